"""With this folder on PYTHONPATH, Debian 12's ParaView can load Python plugins.

Its loader imports `inspect.getargspec`, which its Python no longer has, before any plugin runs.
"""

import inspect

vars(inspect).setdefault("getargspec", inspect.getfullargspec)
