"""The Hungarian method by shortest augmenting paths. SciPy's is out of reach in ParaView and in Numba.

Each inner step has a NumPy form and a loop form with the same arithmetic, so both break ties alike.
"""

from __future__ import annotations

import numpy as np

from ...runtime.engines import compiled_as, kernel


@kernel
def cheapest_columns(cost: np.ndarray, guess: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A distinct column for each row at the least total, and the dual prices of rows and columns.

    There must be no more rows than columns. Columns left free have the price 0. `guess` is empty, or
    holds column prices to start from; then rows of zeros fill the matrix up, so that no column is left.
    """
    given, columns = cost.shape
    rows = columns if len(guess) else given
    column_of, row_of = np.full(rows, -1), np.full(columns, -1)
    row_price, column_price = np.zeros(rows), np.zeros(columns)
    taken, via = np.zeros(columns, np.int64), np.zeros(columns, np.int64)
    reach, open_price = np.empty(columns), np.zeros(columns)
    visited, visited_at = np.empty(columns, np.int64), np.empty(columns)
    zeros = np.zeros(columns)
    for column in range(len(guess)):
        column_price[column] = open_price[column] = guess[column]
    # Last rows first: they are the ones that a guess is good for.
    for step in range(rows):
        new_row = given - 1 - step if step < given else step
        reach.fill(np.inf)
        # Savings are negative; starting above them keeps every distance positive.
        row_price[new_row] = _least_difference(cost[new_row] if new_row < given else zeros, column_price)
        row, distance, count = new_row, 0.0, 0
        while True:
            entries = cost[row] if row < given else zeros
            column = _relax(entries, distance - row_price[row], row, open_price, taken, reach, via)
            distance = reach[column]
            if not taken[column]:
                break
            visited[count], visited_at[count] = column, distance
            count += 1
            reach[column], open_price[column] = np.inf, -np.inf
            row = row_of[column]
        row_price[new_row] += distance
        for index in range(count):
            passed = visited[index]
            row_price[row_of[passed]] += distance - visited_at[index]
            column_price[passed] -= distance - visited_at[index]
            open_price[passed] = column_price[passed]
        taken[column] = 1
        while column >= 0:
            row = via[column]
            row_of[column] = row
            column_of[row], column = column, column_of[row]
    return column_of[:given], row_price, column_price


def _least_difference_loops(cost: np.ndarray, price: np.ndarray) -> float:
    least = np.inf
    for j in range(len(cost)):
        least = min(least, cost[j] - price[j])
    return least


@compiled_as(_least_difference_loops)
def _least_difference(cost: np.ndarray, price: np.ndarray) -> float:
    return (cost - price).min()


def _relax_loops(
    cost: np.ndarray, offset: float, row: int, price: np.ndarray, taken: np.ndarray, reach: np.ndarray, via: np.ndarray
) -> int:
    for j in range(len(cost)):
        through = abs(cost[j] - price[j] + offset)
        shorter = through < reach[j]
        via[j] = row if shorter else via[j]
        reach[j] = through if shorter else reach[j]
    # Positive floats sort like their bits, and only integer minima compile to vector code.
    bits = reach.view(np.int64)
    least = nearest = 2**63 - 1
    for j in range(len(cost)):
        least = min(least, bits[j] & ~1 | taken[j])
    for j in range(len(cost)):
        nearest = min(nearest, j if bits[j] & ~1 | taken[j] == least else len(cost))
    return nearest


@compiled_as(_relax_loops)
def _relax(
    cost: np.ndarray, offset: float, row: int, price: np.ndarray, taken: np.ndarray, reach: np.ndarray, via: np.ndarray
) -> int:
    """Shorten the paths through `row`, and return the nearest open column: of equals, a free one."""
    through = abs(cost - price + offset)
    via[through < reach] = row
    np.minimum(reach, through, out=reach)
    return int((reach.view(np.int64) & ~1 | taken).argmin())


def _price_of_forcing_loops(
    cost: np.ndarray, column_of: np.ndarray, row_price: np.ndarray, column_price: np.ndarray
) -> np.ndarray:
    rows, columns = cost.shape
    holder = np.full(columns, rows)
    for i in range(rows):
        holder[column_of[i]] = i
    slack = np.empty((rows, columns))
    path = np.full((rows + 1, rows + 1), np.inf)
    for i in range(rows + 1):
        for j in range(columns):
            step = -column_price[j] if i == rows else max(cost[i, j] - row_price[i] - column_price[j], 0.0)
            step = 0.0 if holder[j] == i else step
            path[i, holder[j]] = min(path[i, holder[j]], step)
            if i < rows:
                slack[i, j] = step
    for middle in range(rows + 1):
        onward = path[middle].copy()
        for i in range(rows + 1):
            to_middle, direct = path[i, middle], path[i]
            for k in range(rows + 1):
                direct[k] = min(direct[k], to_middle + onward[k])
    for i in range(rows):
        for j in range(columns):
            slack[i, j] += path[holder[j], i]
    return slack


@compiled_as(_price_of_forcing_loops)
def price_of_forcing(
    cost: np.ndarray, column_of: np.ndarray, row_price: np.ndarray, column_price: np.ndarray
) -> np.ndarray:
    """How much dearer than `cheapest_columns`' result the best assignment with row i in column j is.

    The row that held j must find its way to i's column. One extra row stands for all free columns.
    """
    rows, columns = cost.shape
    holder = np.full(columns, rows)
    holder[column_of] = np.arange(rows)
    slack = np.vstack([np.maximum(cost - row_price[:, None] - column_price, 0.0), -column_price])
    slack[holder, np.arange(columns)] = 0.0
    path = np.column_stack([slack[:, column_of], slack[:, holder == rows].min(axis=1, initial=np.inf)])
    for middle in range(rows + 1):
        np.minimum(path, path[:, middle, None] + path[middle], out=path)
    return slack[:rows] + path[holder, :rows].T
