"""Where a Numba lies that was installed for one ParaView, or came in the plugin zip."""

from __future__ import annotations

import importlib.util
import os
import platform
import sys
import sysconfig
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..resources import BUNDLED_NUMBA
from .interpreters import in_paraview


class Target(NamedTuple):
    """What a Numba has to fit. The versions have two numbers, as in 3.12."""

    platform: str
    python: str
    numpy: str

    @property
    def folder_name(self) -> str:
        return f"{self.platform}-python{self.python}-numpy{self.numpy}"


def running_target() -> Target:
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    # Windows names the processor even to a program that it emulates.
    machine = sysconfig.get_platform().partition("-")[2] if system == "windows" else platform.machine()
    python = f"{sys.version_info[0]}.{sys.version_info[1]}"
    return Target(f"{system}-{machine.replace('amd64', 'x86_64')}", python, ".".join(np.__version__.split(".")[:2]))


def user_folder(target: Target) -> Path:
    """Among the user's data rather than in the cache, which may be emptied at any time."""
    data = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_DATA_HOME")
    return Path(data or os.path.expanduser("~/.local/share"), "branchmapping", "numba", target.folder_name)


def find_numba() -> ModuleSpec | None:
    """Without importing it. Outside ParaView, a Python's own comes first.

    A fitting folder goes on `sys.path`. It holds Numba and llvmlite alone, so it hides no NumPy.
    """
    if "numba" not in sys.modules and (in_paraview() or not importlib.util.find_spec("numba")):
        folders = user_folder(running_target()), BUNDLED_NUMBA / running_target().folder_name
        found = next((str(folder) for folder in folders if os.path.isdir(folder / "numba")), None)
        if found and found not in sys.path:
            sys.path.insert(0, found)
    return importlib.util.find_spec("numba")


def unfitting_bundles() -> list[str]:
    """The targets that the plugin zip brought a Numba for, other than this one."""
    return sorted({folder.name for folder in BUNDLED_NUMBA.glob("*-python*")} - {running_target().folder_name})
