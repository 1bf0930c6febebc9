"""Optimal assignments in which either side may stay unmatched, at a price."""

from __future__ import annotations

import numpy as np

from ...runtime.engines import Entry, compiled_as, kernel
from .hungarian import cheapest_columns, price_of_forcing
from .monge import guess_prices

_NUMPY_SECONDS_PER_ENTRY = 2e-6
_ASSIGNMENT = Entry(__name__, "best_assignment")


def assign(
    match: np.ndarray, skip_row: np.ndarray, skip_column: np.ndarray, *, engine: str | None = None
) -> np.ndarray:
    """The column for each row, or -1, that minimises the matches plus the skips. Matches may be inf."""
    arguments = [np.array(array, np.float64, order="C") for array in (match, skip_row, skip_column)]
    compiled = _ASSIGNMENT.is_worthwhile(match.size * _NUMPY_SECONDS_PER_ENTRY, engine if match.size > 400 else "numpy")
    return _ASSIGNMENT.get(compiled)(*arguments, None)[1]


@kernel
def best_assignment(
    match: np.ndarray, skip_row: np.ndarray, skip_column: np.ndarray, sorted_tail: tuple[int, int] | None
) -> tuple[float, np.ndarray]:
    """The least total, and the column for each row or -1.

    `sorted_tail` says how many of the last rows and columns are leaves in order of height. With None,
    Numba does not compile the code that makes use of that.
    """
    savings = _savings(match, skip_row, skip_column)
    guess = np.empty(0)
    if sorted_tail is not None:
        flip = int(match.shape[0] > match.shape[1])
        row_begin, column_begin = savings.shape[0] - sorted_tail[flip], savings.shape[1] - sorted_tail[1 - flip]
        guess = guess_prices(savings, row_begin, column_begin) if sorted_tail[0] else guess
    return _read_out(cheapest_columns(savings, guess)[0], match, skip_row, skip_column)


@kernel
def totals_without_each_pair(match: np.ndarray, skip_row: np.ndarray, skip_column: np.ndarray) -> np.ndarray:
    """Entry (i, j) is the least total once row i and column j are taken away.

    One assignment gives them all: freeing i and j costs one shortest alternating path.
    """
    savings = _savings(match, skip_row, skip_column)
    column_of, row_price, column_price = cheapest_columns(savings, np.empty(0))
    total = _read_out(column_of, match, skip_row, skip_column)[0]
    extra = price_of_forcing(savings, column_of, row_price, column_price)
    if match.shape[0] > match.shape[1]:
        extra = extra.T.copy()
    return _take_away(total, extra, match, skip_row, skip_column)


@kernel
def children_total(
    table: np.ndarray, rows: np.ndarray, columns: np.ndarray, skip_row: np.ndarray, skip_column: np.ndarray
) -> float:
    """The least total for `table[rows][:, columns]`, with skips indexed like the table."""
    if len(rows) <= 2:
        return _two_against_many(table, rows, columns, skip_row, skip_column)
    if len(columns) <= 2:
        return _two_against_many(table.T, columns, rows, skip_column, skip_row)
    return best_assignment(submatrix(table, rows, columns), pick(skip_row, rows), pick(skip_column, columns), None)[0]


@kernel
def _two_against_many(
    table: np.ndarray, few: np.ndarray, many: np.ndarray, skip_few: np.ndarray, skip_many: np.ndarray
) -> float:
    # The least total so far with neither, the first, the second and both of `few` settled.
    neither = 0.0
    first = skip_few[few[0]] if len(few) > 0 else 0.0
    second = skip_few[few[1]] if len(few) > 1 else 0.0
    both = first + second
    for column in many:
        skip = skip_many[column]
        with_first = table[few[0], column] if len(few) > 0 else np.inf
        with_second = table[few[1], column] if len(few) > 1 else np.inf
        both = min(both + skip, first + with_second, second + with_first)
        first = min(first + skip, neither + with_first)
        second = min(second + skip, neither + with_second)
        neither += skip
    return both


@kernel
def pick(values: np.ndarray, indices: np.ndarray) -> np.ndarray:
    """`values[indices]`, in a form that compiles quickly."""
    picked = np.empty(len(indices), values.dtype)
    for place in range(len(indices)):
        picked[place] = values[indices[place]]
    return picked


def _submatrix_loops(table: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    block = np.empty((len(rows), len(columns)))
    for i in range(len(rows)):
        for j in range(len(columns)):
            block[i, j] = table[rows[i], columns[j]]
    return block


@compiled_as(_submatrix_loops)
def submatrix(table: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return table[np.ix_(rows, columns)]


@kernel
def _read_out(
    partner: np.ndarray, match: np.ndarray, skip_row: np.ndarray, skip_column: np.ndarray
) -> tuple[float, np.ndarray]:
    """Add up the chosen entries themselves: the savings have lost the digits of small matches."""
    rows, columns = match.shape
    column_of = np.full(rows, -1)
    taken = np.zeros(columns, np.bool_)
    for index in range(len(partner)):
        i, j = (index, partner[index]) if rows <= columns else (partner[index], index)
        if match[i, j] <= skip_row[i] + skip_column[j]:
            column_of[i], taken[j] = j, True
    total = 0.0
    for i in range(rows):
        total += skip_row[i] if column_of[i] < 0 else match[i, column_of[i]]
    for j in range(columns):
        total += 0.0 if taken[j] else skip_column[j]
    return total, column_of


def _savings_loops(match: np.ndarray, skip_row: np.ndarray, skip_column: np.ndarray) -> np.ndarray:
    rows, columns = match.shape
    savings = np.empty((min(rows, columns), max(rows, columns)))
    for i in range(rows):
        for j in range(columns):
            saving = min(match[i, j] - (skip_row[i] + skip_column[j]), 0.0)
            if rows <= columns:
                savings[i, j] = saving
            else:
                savings[j, i] = saving
    return savings


@compiled_as(_savings_loops)
def _savings(match: np.ndarray, skip_row: np.ndarray, skip_column: np.ndarray) -> np.ndarray:
    """What each pair changes against skipping both, with the shorter side as rows."""
    savings = np.minimum(match - (skip_row[:, None] + skip_column), 0.0)
    return savings if match.shape[0] <= match.shape[1] else savings.T.copy()


def _take_away_loops(
    total: float, extra: np.ndarray, match: np.ndarray, skip_row: np.ndarray, skip_column: np.ndarray
) -> np.ndarray:
    for i in range(match.shape[0]):
        for j in range(match.shape[1]):
            extra[i, j] = max(total + extra[i, j] - min(match[i, j], skip_row[i] + skip_column[j]), 0.0)
    return extra


@compiled_as(_take_away_loops)
def _take_away(
    total: float, extra: np.ndarray, match: np.ndarray, skip_row: np.ndarray, skip_column: np.ndarray
) -> np.ndarray:
    return np.maximum(total + extra - np.minimum(match, skip_row[:, None] + skip_column), 0.0)
