"""Chooses the rows of a Cinema table by values, lists and ranges."""

from __future__ import annotations

import functools
import math
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from ...errors import BranchMappingWarning, InputError
from .cinema_table import Table, folded, number_in
from .paths import natural_key

_MOST_VALUES_SHOWN = 12
_ROUNDING = 1e-14


def rows_where(table: Table, where: Mapping[str, Any]) -> list[int]:
    """The rows that meet every condition: a value, a slice, text such as "1,5" or "3.5..4.2", or a list of those."""
    rows, met = list(range(len(table.lines))), []
    for name, wanted in where.items():
        column = _Column(table, table.column(name))
        choices = list(wanted) if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
        found = set().union(*map(column.rows_for, choices))
        met.append(f"{column.name} = {_abridged(list(map(_spelt, choices)))}")
        if found.isdisjoint(rows):
            raise column.nothing_found(" and ".join(met), rows)
        rows = [row for row in rows if row in found]
    return rows


class _Column:
    def __init__(self, table: Table, name: str) -> None:
        self.table, self.name, self.values = table, name, table.values[name]
        self.rows_of: dict[Any, list[int]] = {}
        for row, value in enumerate(self.values):
            self.rows_of.setdefault(value, []).append(row)

    def rows_for(self, choice: Any) -> set[int]:
        if isinstance(choice, slice):
            if choice.step is not None:
                raise InputError(f"{choice} for the column {self.name} has a step. Give a list or a `range` instead.")
            return self._between(*("" if end is None else str(end) for end in (choice.start, choice.stop)))
        return self._rows_for_text(choice.strip()) if isinstance(choice, str) else self._equal(str(choice))

    def nothing_found(self, conditions: str, rows: Iterable[int]) -> InputError:
        present = {self.values[row] for row in rows} - {""}
        ordered = sorted(present, key=lambda value: natural_key(value) if isinstance(value, str) else value)
        offer = f"Choose among: {_abridged(list(map(str, ordered)))}" if ordered else "The column is empty there"
        return InputError(f"{self.table.path} has no row with {conditions}. {offer}.")

    def _rows_for_text(self, text: str) -> set[int]:
        """A value that is in the column counts as itself, whatever commas and dots it holds."""
        literal, items = self._equal(text), self._items(text)
        if literal:
            if len(items) > 1 and number_in(text) is not None and all(map(self._equal, items)):
                message = f"{self.name} = {text} is taken as one number. For a list, write '{', '.join(items)}'."
                warnings.warn(message, BranchMappingWarning, stacklevel=2)
            return literal
        if len(items) == 1:
            low, dots, high = text.partition("..")
            return self._between(low.strip(), high.strip()) if dots else set()
        found = {item: self._rows_for_text(item) for item in filter(None, items)}
        for item in (item for item, rows in found.items() if not rows):
            raise self.nothing_found(f"{self.name} = {item}, of the list {text}", range(len(self.values)))
        return set().union(*found.values())

    def _items(self, text: str) -> list[str]:
        """Where the column has decimal commas, a comma separates only if a space follows."""
        for separator in ";", ", ", ",":
            if separator in text and not (separator == "," and self.table.has_decimal_commas(self.name)):
                return [item.strip() for item in text.split(separator)]
        return [text]

    def _equal(self, text: str) -> set[int]:
        number, name = number_in(text), folded(text)

        def is_equal(value: Any) -> bool:
            if isinstance(value, str) or number is None:
                return folded(str(value)) == name
            return math.isclose(value, number, rel_tol=_ROUNDING)

        return {row for value, rows in self.rows_of.items() if is_equal(value) for row in rows}

    def _between(self, low: str, high: str) -> set[int]:
        """Both ends count, and an empty one is open. Names are compared in natural order."""
        ends = [number_in(end) for end in (low, high) if end]
        if None not in ends and any(number is not None for number in self._numbers):
            for text in [v for v, number in zip(self.values, self._numbers) if v and number is None][:1]:
                message = f"{self.table.path}: rows whose {self.name} is no number, such as {text!r}, are in no range."
                warnings.warn(message, BranchMappingWarning, stacklevel=2)
            least, most = (
                sign * math.inf if end is None else end + sign * abs(end) * _ROUNDING
                for sign, end in ((-1, number_in(low)), (1, number_in(high)))
            )
            return {row for row, number in enumerate(self._numbers) if number is not None and least <= number <= most}
        if not all(isinstance(value, str) for value in self.rows_of):
            raise InputError(f"{low}..{high} is no range of numbers, which {self.name} holds. Write it as 3.5..4.2.")
        keys = {row: natural_key(value) for row, value in enumerate(self.values) if value}
        return {row for row, key in keys.items() if natural_key(low) <= key and (not high or key <= natural_key(high))}

    @functools.cached_property
    def _numbers(self) -> list[float | None]:
        return self.table.numbers(self.name)


def _spelt(choice: Any) -> str:
    if isinstance(choice, slice):
        return "..".join("" if end is None else str(end) for end in (choice.start, choice.stop))
    return str(choice)


def _abridged(words: list[str]) -> str:
    if len(words) <= _MOST_VALUES_SHOWN:
        return ", ".join(words)
    return f"{', '.join([*words[: _MOST_VALUES_SHOWN - 3], '...', *words[-2:]])} ({len(words)} values)"
