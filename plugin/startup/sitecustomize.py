"""With this folder on PYTHONPATH, Debian 12's ParaView can load Python plugins.

Its loader imports `inspect.getargspec`, which its Python no longer has, before any plugin runs.
"""

import importlib.machinery
import importlib.util
import inspect
import os
import sys


def _run_the_hidden_one() -> None:
    """Python runs only the first sitecustomize on its path, and a site may set up its packages in its own."""
    here = os.path.realpath(os.path.dirname(__file__))
    folders = [os.path.realpath(folder) for folder in sys.path]
    later = [folder for folder in folders[folders.index(here) :] if folder != here] if here in folders else []
    spec = importlib.machinery.PathFinder.find_spec("sitecustomize", later)
    if spec and spec.loader:
        module = sys.modules["sitecustomize"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)


vars(inspect).setdefault("getargspec", inspect.getfullargspec)
_run_the_hidden_one()
