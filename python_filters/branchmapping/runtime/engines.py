"""Chooses between NumPy and Numba, and compiles kernels on demand.

A kernel is a plain Python function. Numba is imported only when a job is worth it, so neither
importing the package nor running a small job waits for it.
"""

from __future__ import annotations

import contextlib
import functools
import importlib
import math
import os
import threading
import time
import warnings
from collections.abc import Iterator
from typing import Any, Callable, ClassVar, TypeVar

from ..errors import BranchMappingWarning, InputError, require_choice
from ..resources import NUMBA_INSTALLER
from . import background, compiling, fitted_numba
from .code_cache import StoredCode, report_trouble
from .interpreters import in_paraview, own_interpreter

ENGINES = ("auto", "numba", "numpy")

# Seconds of NumPy work, summed over the process, from which "auto" takes each step. For one kernel:
_WORTH_LOADING = 0.005
_WORTH_REQUESTING = 0.05
_WORTH_COMPILING = 2.0  # where compiling in the background is switched off
_WORTH_ADVISING = 10.0
_WORTH_WAITING = 30.0  # longer than any kernel takes to compile
# For all kernels together; about what it takes to import Numba and load the first one:
_WORTH_IMPORTING = 0.7
_WORTH_IMPORTING_MIDWAY = 2.0  # seconds saved, of which the calls before the import forgo some

_LOOK_AGAIN_SECONDS = 0.25

Function = TypeVar("Function", bound=Callable[..., Any])

_lock = threading.RLock()
_compiler = background.Compiler()
_forgone: dict[str, float] = {}
_overrides: list[Callable[[Entry], bool]] = []


def kernel(function: Function) -> Function:
    """Let compiled code call `function`. It stays an ordinary Python function."""
    compiling.unregistered.append((function, function, False))
    return function


def inlined(function: Function) -> Function:
    """A `kernel` that is pasted into its callers: passing it arrays would cost more than running it."""
    compiling.unregistered.append((function, function, True))
    return function


def compiled_as(loops: Callable[..., Any]) -> Callable[[Function], Function]:
    """Let compiled code call a vectorised function, by running its twin `loops` in its place."""

    def register(function: Function) -> Function:
        compiling.unregistered.append((function, loops, False))
        return function

    return register


class Entry:
    """A kernel that Python calls: `function` in `module`, which is imported only when it is needed.

    Entries that compile one function for different argument types each have a `name` of their own.
    One of the jobs in job/warm_up.py must reach it, with all the types that it meets.
    """

    #: Those of the modules imported so far.
    known: ClassVar[list[Entry]] = []

    def __init__(self, module: str, function: str, name: str = "") -> None:
        self.module, self.function, self.name = module, function, name or function
        self.key = f"{module}.{self.name}"
        self._plain: Callable[..., Any] | None = None
        self._compiled: Callable[..., Any] | None = None
        self._numpy_seconds = 0.0
        self._is_ready, self._looked_at, self._requested_at = False, -math.inf, -math.inf
        self.known.append(self)

    def is_worthwhile(self, numpy_seconds: float, engine: str | None = None, commit: bool = True) -> bool:
        """Whether to run compiled, for a job that takes NumPy about `numpy_seconds`.

        With `commit` the job counts toward later decisions, and may have the kernel compiled in the
        background. So the answer can turn from False to True at any call.

        `engine` is one of `ENGINES`; None reads BRANCHMAPPING_ENGINE, which defaults to "auto".
        """
        if _overrides and engine != "numpy":
            return _overrides[-1](self)
        engine = _chosen(engine)
        if engine == "numpy" or self._compiled is not None:
            return engine != "numpy"
        if engine == "numba":
            require_numba()
            return True
        if not has_numba():
            if commit and numpy_seconds >= _WORTH_ADVISING:
                _advise_once()
            return False
        return self._pays(numpy_seconds, commit) and _numba_works()

    def get(self, compiled: bool) -> Callable[..., Any]:
        """The plain kernel, or its compiled form, which is cached on disk and releases the GIL."""
        if not compiled:
            return self._load()
        if self._compiled is None:
            with _lock:
                if self._compiled is None:
                    require_numba()
                    self._compiled = compiling.dispatcher_for(self._load(), self.stored())
        return self._compiled

    @property
    def has_run_compiled(self) -> bool:
        return bool(getattr(self._compiled, "signatures", None))

    def stored(self) -> StoredCode:
        return StoredCode(self.module, self.name)

    def _pays(self, seconds: float, commit: bool) -> bool:
        spent, by_all = self._numpy_seconds + seconds, seconds + sum(entry._numpy_seconds for entry in self.known)
        if commit:
            self._numpy_seconds = spent
        is_small = by_all < _WORTH_IMPORTING
        if spent < _WORTH_LOADING or (is_small and not any(entry._compiled for entry in self.known)):
            return False
        if self._can_be_loaded():
            return True
        if not background.is_enabled():
            return spent >= _WORTH_COMPILING
        if is_small or spent < _WORTH_REQUESTING:
            return False
        if commit and seconds < _WORTH_WAITING and time.monotonic() - self._requested_at >= _LOOK_AGAIN_SECONDS:
            self._requested_at = time.monotonic()
            _compiler.request(self.key)
        failure = _compiler.failure(self.key)
        return failure != background.BROKEN and (spent if failure else seconds) >= _WORTH_WAITING

    def _can_be_loaded(self) -> bool:
        if not self._is_ready and time.monotonic() - self._looked_at >= _LOOK_AGAIN_SECONDS:
            is_held_back = background.is_enabled() and _compiler.holds_back(self.key)
            self._is_ready = not is_held_back and self.stored().exists()
            self._looked_at = time.monotonic()
        return self._is_ready

    def _load(self) -> Callable[..., Any]:
        if self._plain is None:  # import_module waits for a thread that is still importing it
            self._plain = getattr(importlib.import_module(self.module), self.function)
        return self._plain


@contextlib.contextmanager
def compiled_only(is_chosen: Callable[[Entry], bool]) -> Iterator[None]:
    """Meanwhile the chosen entries run compiled however small the job, and the others do not."""
    require_numba()
    _overrides.append(is_chosen)
    try:
        yield
    finally:
        _overrides.pop()


def engine_for_many_calls(work: str, saved_seconds: float, engine: str | None) -> str | None:
    """The engine for a job of many small calls, on all of which compiled code would save about so long.

    Call by call, "auto" would load Numba shortly before a brief job ends. Doing such `work` again adds up.
    """
    if _overrides or _chosen(engine) != "auto" or any(entry._compiled for entry in Entry.known):
        return engine
    _forgone[work] = _forgone.get(work, 0.0) + saved_seconds
    return engine if _forgone[work] >= _WORTH_IMPORTING_MIDWAY else "numpy"


@functools.cache
def has_numba() -> bool:
    """Whether Numba is installed, without importing it."""
    return fitted_numba.find_numba() is not None


def can_compile(engine: str | None = None) -> bool:
    """Whether a long job would run compiled, as far as that shows without importing Numba."""
    return _chosen(engine) != "numpy" and has_numba()


def awaits_code() -> bool:
    """Whether kernels are being compiled for this process. When that ends, a long job should ask again."""
    requested = (entry for entry in Entry.known if entry._requested_at > -math.inf and entry._compiled is None)
    return any(not (entry._can_be_loaded() or _compiler.failure(entry.key)) for entry in requested)


def require_numba() -> None:
    if not has_numba():
        raise InputError(f"The engine 'numba' needs Numba, which is not installed. {numba_advice()}")
    if compiling.why_unusable():
        raise InputError(f"{compiling.why_unusable()}, or choose the engine 'numpy'.")


def numba_advice() -> str:
    """How to get Numba into the Python that is running."""
    if not in_paraview():
        return "Install it with: pip install numba"
    advice = (
        f'To add it to this ParaView, run `"{own_interpreter() or "pvpython"}" "{NUMBA_INSTALLER}"` and start it again.'
    )
    others = ", ".join(fitted_numba.unfitting_bundles())
    needed = fitted_numba.running_target().folder_name
    return f"The plugin brought one for {others}, but this is {needed}. {advice}" if others else advice


def _chosen(engine: str | None) -> str:
    engine = engine or os.environ.get("BRANCHMAPPING_ENGINE") or "auto"
    require_choice("engine", engine, ENGINES)
    return engine


def _numba_works() -> bool:
    if compiling.why_unusable():
        report_trouble(f"{compiling.why_unusable()}. Until then NumPy does the work, more slowly.")
    return not compiling.why_unusable()


@functools.cache
def _advise_once() -> None:
    message = f"Numba would make this job many times faster. {numba_advice()}"
    warnings.warn(message, BranchMappingWarning, stacklevel=4)
