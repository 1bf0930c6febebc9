"""Chooses between NumPy and Numba, and compiles kernels on demand.

A kernel is a plain Python function. Numba is imported only when a job is worth it, so neither
importing the package nor running a small job waits for it.
"""

from __future__ import annotations

import functools
import hashlib
import importlib.util
import os
import sys
import threading
import warnings
from pathlib import Path
from typing import Any, Callable, TypeVar

import numpy as np

from .errors import BranchMappingWarning, InputError, require_choice

ENGINES = ("auto", "numba", "numpy")

# Seconds of NumPy work, summed over the process, from which "auto" takes each step.
_WORTH_LOADING = 0.005
_WORTH_COMPILING = 0.5
_WORTH_ADVISING = 10.0

Function = TypeVar("Function", bound=Callable[..., Any])

_unregistered: list[tuple[Callable[..., Any], Callable[..., Any]]] = []
_compiled: dict[Callable[..., Any], Callable[..., Any]] = {}
_numpy_seconds: dict[Callable[..., Any], float] = {}
_lock = threading.Lock()


def kernel(function: Function) -> Function:
    """Let compiled code call `function`. It stays an ordinary Python function."""
    _unregistered.append((function, function))
    return function


def compiled_as(loops: Callable[..., Any]) -> Callable[[Function], Function]:
    """Let compiled code call a vectorised function, by running its twin `loops` in its place."""

    def register(function: Function) -> Function:
        _unregistered.append((function, loops))
        return function

    return register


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


def use_numba(function: Callable[..., Any], numpy_seconds: float, engine: str | None = None) -> bool:
    """Whether to run `function` compiled, for a job that takes NumPy about `numpy_seconds`.

    `engine` is one of `ENGINES`; None reads BRANCHMAPPING_ENGINE, which defaults to "auto".
    """
    engine = engine or os.environ.get("BRANCHMAPPING_ENGINE") or "auto"
    require_choice("engine", engine, ENGINES)
    if engine == "numpy":
        return False
    if function in _compiled:
        return True
    if engine == "numba":
        if not has_numba():
            raise InputError(f"engine='numba' needs Numba, which is not installed. {numba_advice()}")
        return True
    if not has_numba():
        if numpy_seconds >= _WORTH_ADVISING:
            _advise_once()
        return False
    spent = _numpy_seconds[function] = _numpy_seconds.get(function, 0.0) + numpy_seconds
    return spent >= _WORTH_COMPILING or (spent >= _WORTH_LOADING and _is_cached(function))


def compiled(function: Function) -> Function:
    """The compiled form of `function`: cached on disk, and releasing the GIL."""
    with _lock:
        if function not in _compiled:
            _compiled[function] = _compile(function)
    return _compiled[function]  # type: ignore[return-value]


@functools.cache
def cache_folder() -> Path:
    """Where compiled code is kept: never in the install, which may be read-only.

    Numba notices edits only to the file of the function it was given, not to the kernels that this
    calls, so the folder is named after the sources of all of them.
    """
    package = Path(__file__).parent
    digest = hashlib.sha256(f"{package}{sys.version}{np.__version__}".encode())
    for source in sorted([*package.glob("trees/*.py"), *package.glob("distances/*.py")]):
        digest.update(source.read_bytes())
    user_cache = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    default = os.path.join(user_cache or os.path.expanduser("~/.cache"), "branchmapping")
    return Path(os.environ.get("BRANCHMAPPING_CACHE") or default) / digest.hexdigest()[:16]


def _is_cached(function: Callable[..., Any]) -> bool:
    module = function.__module__.rpartition(".")[2]
    return any(cache_folder().glob(f"*/{module}.{function.__name__}-*.nbi"))


@functools.cache
def _advise_once() -> None:
    message = f"Numba would make this job many times faster. {numba_advice()}"
    warnings.warn(message, BranchMappingWarning, stacklevel=4)


def _compile(function: Callable[..., Any]) -> Callable[..., Any]:
    try:
        import numba
        from numba.extending import overload
    except ImportError as error:
        raise InputError(
            f"Numba is installed but does not load ({error}). Reinstall it, or choose the engine 'numpy'."
        ) from error

    options = {"error_model": "numpy"}
    while _unregistered:
        name, body = _unregistered.pop()
        overload(name, jit_options=options, strict=False)(_returning(body))
    dispatcher = numba.njit(nogil=True, **options)(function)
    others_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        message = f"{cache_folder()} is not writable, so every run compiles again. Set BRANCHMAPPING_CACHE."
        warnings.warn(message, BranchMappingWarning, stacklevel=2)
    finally:
        numba.config.CACHE_DIR = others_folder
    return dispatcher


def _returning(body: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *argument_types: body
