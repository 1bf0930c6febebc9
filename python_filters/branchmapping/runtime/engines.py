"""Chooses between NumPy and Numba, and compiles kernels on demand.

A kernel is a plain Python function. Numba is imported only when a job is worth it, so neither
importing the package nor running a small job waits for it.
"""

from __future__ import annotations

import functools
import hashlib
import importlib.util
import os
import re
import sys
import threading
import types
import warnings
from pathlib import Path
from typing import Any, Callable, TypeVar

import numpy as np

from ..errors import BranchMappingWarning, InputError, require_choice
from ..resources import PACKAGE

ENGINES = ("auto", "numba", "numpy")

# Seconds of NumPy work, summed over the process, from which "auto" takes each step.
_WORTH_LOADING = 0.005
_WORTH_COMPILING = 2.0
_WORTH_ADVISING = 10.0

Function = TypeVar("Function", bound=Callable[..., Any])

_unregistered: list[tuple[Callable[..., Any], Callable[..., Any], bool]] = []
_lock = threading.RLock()


def kernel(function: Function) -> Function:
    """Let compiled code call `function`. It stays an ordinary Python function."""
    _unregistered.append((function, function, False))
    return function


def inlined(function: Function) -> Function:
    """A `kernel` that is pasted into its callers: passing it arrays would cost more than running it."""
    _unregistered.append((function, function, True))
    return function


def compiled_as(loops: Callable[..., Any]) -> Callable[[Function], Function]:
    """Let compiled code call a vectorised function, by running its twin `loops` in its place."""

    def register(function: Function) -> Function:
        _unregistered.append((function, loops, False))
        return function

    return register


class Entry:
    """A kernel that Python calls: `function` in `module`, which is imported only when it is needed.

    Entries that compile one function for different argument types each have a `name` of their own.
    """

    def __init__(self, module: str, function: str, name: str = "") -> None:
        self.module, self.function, self.name = module, function, name or function
        self._compiled: Callable[..., Any] | None = None
        self._numpy_seconds = 0.0

    def is_worthwhile(self, numpy_seconds: float, engine: str | None = None, commit: bool = True) -> bool:
        """Whether to run compiled, for a job that takes NumPy about `numpy_seconds`.

        With `commit` the job counts toward later decisions.

        `engine` is one of `ENGINES`; None reads BRANCHMAPPING_ENGINE, which defaults to "auto".
        """
        engine = engine or os.environ.get("BRANCHMAPPING_ENGINE") or "auto"
        require_choice("engine", engine, ENGINES)
        if engine == "numpy" or self._compiled is not None:
            return engine != "numpy"
        if not has_numba():
            if engine == "numba":
                raise InputError(f"The engine 'numba' needs Numba, which is not installed. {numba_advice()}")
            if commit and numpy_seconds >= _WORTH_ADVISING:
                _advise_once()
            return False
        spent = self._numpy_seconds + numpy_seconds
        if commit:
            self._numpy_seconds = spent
        if engine == "numba" or spent >= _WORTH_COMPILING:
            return True
        return spent >= _WORTH_LOADING and any(cache_folder(self.module).glob(f"*/*.{self.name}-*.nbi"))

    def get(self, compiled: bool) -> Callable[..., Any]:
        """The plain kernel, or its compiled form, which is cached on disk and releases the GIL."""
        if not compiled:
            return self._load()
        with _lock:
            if self._compiled is None:
                self._compiled = _compile(self.name, self._load, cache_folder(self.module))
        return self._compiled

    def _load(self) -> Callable[..., Any]:
        return getattr(sys.modules.get(self.module) or importlib.import_module(self.module), self.function)


@functools.cache
def has_numba() -> bool:
    """Whether Numba is installed, without importing it."""
    return importlib.util.find_spec("numba") is not None


def numba_advice() -> str:
    """How to get Numba into the Python that is running."""
    if "paraview" not in sys.modules:
        return "Install it with: pip install numba"
    python = f"{sys.version_info[0]}.{sys.version_info[1]}"
    return (
        f"To add it to this ParaView, run `pip install --target DIR --python-version {python} "
        f"--only-binary :all: numba numpy=={np.__version__}` and start ParaView with PYTHONPATH=DIR."
    )


def cache_root() -> Path:
    """Where compiled code is kept: never in the install, which may be read-only."""
    user_cache = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    default = os.path.join(user_cache or os.path.expanduser("~/.cache"), "branchmapping")
    return Path(os.environ.get("BRANCHMAPPING_CACHE") or default)


@functools.cache
def cache_folder(module: str) -> Path:
    """The folder for the entries of one module.

    Numba notices edits only to the file of the function it was given, not to the kernels that this
    calls, so the folder is named after all the sources that the module imports, this one included.
    """
    digest = hashlib.sha256(f"{PACKAGE}{sys.version}{np.__version__}".encode())
    reached = list(dict.fromkeys([module, __name__]))
    for name in reached:
        file = PACKAGE.joinpath(*name.split(".")[1:]).with_suffix(".py")
        source = file.read_text("utf-8") if file.is_file() else ""
        digest.update(source.encode())
        for origin, names in re.findall(r"^ *from (\.[\w.]*) import (\([^)]*|.*)", source, re.MULTILINE):
            origin = importlib.util.resolve_name(origin, name.rpartition(".")[0])
            modules = [origin, *(f"{origin}.{word}" for word in re.findall(r"\w+", names))]
            reached += [found for found in modules if found not in reached]
    return cache_root() / digest.hexdigest()[:16]


@functools.cache
def _advise_once() -> None:
    message = f"Numba would make this job many times faster. {numba_advice()}"
    warnings.warn(message, BranchMappingWarning, stacklevel=4)


def _compile(name: str, load: Callable[[], Any], folder: Path) -> Callable[..., Any]:
    try:
        import numba
        from numba.extending import overload
    except ImportError as error:
        raise InputError(
            f"Numba is installed but does not load ({error}). Reinstall it, or choose the engine 'numpy'."
        ) from error

    function = load()
    options = {"error_model": "numpy"}
    while _unregistered:
        called, body, inline = _unregistered.pop()
        overload(called, jit_options={**options, "forceinline": inline}, strict=False)(_returning(body))
    # The cache files take the function's name, by which `Entry` looks for them.
    renamed = types.FunctionType(function.__code__, function.__globals__, name)
    renamed.__qualname__ = name
    dispatcher = numba.njit(nogil=True, **options)(renamed)
    others_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        message = f"{cache_root()} is not writable, so every run compiles again. Set BRANCHMAPPING_CACHE."
        warnings.warn(message, BranchMappingWarning, stacklevel=2)
    finally:
        numba.config.CACHE_DIR = others_folder
    return dispatcher


def _returning(body: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *argument_types: body
