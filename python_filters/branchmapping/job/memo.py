"""Results that are kept while what they came from stays the same."""

from __future__ import annotations

from typing import Any, Callable, TypeVar

Value = TypeVar("Value")


class Memo:
    """Keeps the last value of each name for as long as its key stays equal."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[Any, Any]] = {}

    def get(self, name: str, key: Any, compute: Callable[[], Value]) -> Value:
        if name not in self._kept or self._kept[name][0] != key:
            self._kept.pop(name, None)
            self._kept[name] = (key, compute())
        return self._kept[name][1]  # type: ignore[no-any-return]
