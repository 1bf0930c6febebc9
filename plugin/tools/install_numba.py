"""Installs the Numba that fits a ParaView, and needs no pip. Run: pvpython THIS"""

import inspect
import runpy
import sys
from pathlib import Path

if __name__ == "__main__":
    vars(inspect).setdefault("getargspec", inspect.getfullargspec)  # see startup/sitecustomize.py
    runpy.run_path(str(Path(__file__).resolve().parent.parent / "BranchMapping.py"))  # imports the package

    from branchmapping.errors import InputError
    from branchmapping.runtime.interpreters import own_interpreter
    from branchmapping.runtime.numba_install import install_for

    try:
        print(install_for(own_interpreter() or "pvpython"))
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")
