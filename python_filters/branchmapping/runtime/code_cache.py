"""Compiled code on disk. The cache is a convenience: whatever is wrong with it costs a warning, and no result.

Each compiled signature has an index, NAME-KEY.nbi, which holds the checksum of its code, NAME-CHECKSUM.nbc.
So damage shows before any code is loaded, and processes may write at the same time.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import importlib.util
import os
import platform
import re
import sys
import threading
import uuid
import warnings
from pathlib import Path

import numpy as np

from ..errors import BranchMappingWarning
from ..resources import PACKAGE
from .fitted_numba import find_numba

_CHECKSUM_LENGTH = 16

_has_warned = threading.Event()


def report_trouble(message: str) -> None:
    """Warn of the first trouble with Numba or its cache. Later ones mostly follow from it."""
    if not _has_warned.is_set():
        _has_warned.set()
        warnings.warn(message, BranchMappingWarning, stacklevel=3)


def report_unwritable(error: OSError) -> None:
    report_trouble(
        f"Compiled code cannot be kept in {cache_root()} ({error.strerror}), so jobs are slower than they could be. "
        "Free some space there, or set BRANCHMAPPING_CACHE to another folder."
    )


def cache_root() -> Path:
    """Where compiled code is kept: never in the install, which may be read-only."""
    user_cache = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    default = os.path.join(user_cache or os.path.expanduser("~/.cache"), "branchmapping")
    return Path(os.path.abspath(os.environ.get("BRANCHMAPPING_CACHE") or default))


@functools.cache
def installation_folder() -> Path:
    """For all that this copy of the package compiles with this Python, NumPy, Numba and processor."""
    numba = find_numba()
    version = _text_of(Path(numba.origin).with_name("_version.py")) if numba and numba.origin else ""
    processor = re.findall(r"^(?:model name|flags|Features)\b.*", _text_of(Path("/proc/cpuinfo"), 8000), re.MULTILINE)
    parts = PACKAGE, sys.version, np.__version__, version, platform.machine(), processor[:2]
    return cache_root() / _checksum(repr(parts).encode())


@functools.cache
def cache_folder(module: str) -> Path:
    """The folder for the entries of one module, named after all the sources that it imports, itself included."""
    reached, sources = [module, f"{__package__}.compiling"], []
    for name in reached:
        sources.append(_text_of(PACKAGE.joinpath(*name.split(".")[1:]).with_suffix(".py")))
        for origin, names in re.findall(r"^ *from (\.[\w.]*) import (\([^)]*|.*)", sources[-1], re.MULTILINE):
            origin = importlib.util.resolve_name(origin, name.rpartition(".")[0])
            modules = [origin, *(f"{origin}.{word}" for word in re.findall(r"\w+", names))]
            # Nothing else of this folder ends up in compiled code.
            reached += [found for found in modules if found not in reached and not found.startswith(f"{__package__}.")]
    return installation_folder() / _checksum("".join(sources).encode())


class StoredCode:
    """The files of one entry."""

    def __init__(self, module: str, name: str) -> None:
        self.folder, self.name = cache_folder(module), name

    def exists(self) -> bool:
        """Whether there is code, and all of it is intact."""
        try:
            intact = [self._read(index) is not None for index in self.folder.glob(f"{self.name}-*.nbi")]
        except OSError:
            return False
        return bool(intact) and all(intact)

    def load(self, key: str) -> bytes | None:
        return self._read(self._index(key))

    def save(self, key: str, code: bytes) -> None:
        checksum = _checksum(code)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            _write_whole(self._index(key), checksum.encode())
            _write_whole(self.folder / f"{self.name}-{checksum}.nbc", code)
        except OSError as error:
            report_unwritable(error)

    def discard(self, key: str) -> None:
        self._discard(self._index(key))

    def _index(self, key: str) -> Path:
        return self.folder / f"{self.name}-{_checksum(key.encode())}.nbi"

    def _read(self, index: Path) -> bytes | None:
        try:
            checksum = index.read_text("ascii", "replace")
            if re.fullmatch(f"[0-9a-f]{{{_CHECKSUM_LENGTH}}}", checksum):
                code = (self.folder / f"{self.name}-{checksum}.nbc").read_bytes()
                if _checksum(code) == checksum:
                    return code
        except OSError:  # not there, or not yet
            return None
        self._discard(index)
        return None

    def _discard(self, index: Path) -> None:
        with contextlib.suppress(OSError):
            index.unlink()
        report_trouble(f"Compiled code in {cache_root()} was damaged, and is compiled anew. Results are not affected.")


def _write_whole(path: Path, content: bytes) -> None:
    scratch = path.with_suffix(f".{uuid.uuid4().hex}")
    try:
        scratch.write_bytes(content)
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_CHECKSUM_LENGTH]


def _text_of(path: Path, most: int = -1) -> str:
    """Empty if there is no such file."""
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            return file.read(most)
    except OSError:
        return ""
