"""All that touches Numba itself: loading it, telling it of the kernels, and handing it the cache."""

from __future__ import annotations

import functools
import importlib
import pickle
import types
from typing import Any, Callable

from .code_cache import StoredCode

_OPTIONS = {"error_model": "numpy"}

#: What compiled code may call, what runs in its place, and whether that is pasted into its callers.
unregistered: list[tuple[Callable[..., Any], Callable[..., Any], bool]] = []


@functools.cache
def why_unusable() -> str:
    """Imports Numba. Empty if it can compile."""
    try:
        numba = importlib.import_module("numba")
        if numba.config.DISABLE_JIT:
            return "Numba's compiler is switched off. Unset NUMBA_DISABLE_JIT"
    except Exception as error:  # LLVM fails with OSError, and a NumPy that does not fit in many ways
        return f"Numba is installed but does not load ({' '.join(str(error).split())}). Reinstall it"
    return ""


def dispatcher_for(function: Callable[..., Any], stored: StoredCode) -> Callable[..., Any]:
    """Compiles `function`, or loads it, when it is first called with each combination of types."""
    import numba
    from numba.core.compiler_lock import global_compiler_lock
    from numba.extending import overload

    with global_compiler_lock:  # another thread may be compiling
        while unregistered:
            called, body, inline = unregistered.pop()
            overload(called, jit_options={**_OPTIONS, "forceinline": inline}, strict=False)(_returning(body))
    # Entries that share a function must not share its symbol.
    renamed = types.FunctionType(function.__code__, function.__globals__, stored.name)
    renamed.__qualname__ = stored.name
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(renamed)
    dispatcher._cache = _Cache(stored)
    return dispatcher  # type: ignore[no-any-return]


class _Cache:
    """Stands in for Numba's own, which raises on a full disk or a damaged file, and cannot read without writing."""

    def __init__(self, stored: StoredCode) -> None:
        self.stored, self.cache_path = stored, str(stored.folder)

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        context.refresh()
        key = repr((signature, context.codegen().magic_tuple()))
        code = self.stored.load(key)
        try:
            return code and CompileResult._rebuild(context, *pickle.loads(code))
        except Exception:
            self.stored.discard(key)
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        from numba.core.serialize import dumps

        if not result.library.has_dynamic_globals:  # addresses hold only in this process
            self.stored.save(repr((signature, result.codegen.magic_tuple())), dumps(result._reduce()))


def _returning(body: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *argument_types: body
