"""A head start for the Hungarian method where most of the matrix compares sorted leaves.

Saddle merging leaves hundreds of leaves on one saddle. Their costs are convex in the difference of the
heights, which is the worst case for augmenting paths, but means that the best matching among them has
no crossings. Its dual prices are nearly those of the whole problem. Prices only steer the search:
the result is exact whatever they are.
"""

from __future__ import annotations

import numpy as np

from ...runtime.engines import compiled_as, kernel


@kernel
def guess_prices(saving: np.ndarray, row_begin: int, column_begin: int) -> np.ndarray:
    """Column prices for `saving` (entries <= 0), which is sorted from the given row and column on."""
    rows, columns = saving.shape
    best = _prefix_optima(saving, row_begin, column_begin)
    row_at, column_at = np.empty(rows, np.int64), np.empty(rows, np.int64)
    # Unmatched rows and columns have the price 0, which bounds that of the others.
    column_bound, idle_column = np.zeros(columns), np.zeros(columns)
    i, j, count = rows, columns, 0
    for column in range(column_begin, columns):
        idle_column[column] = 1.0
    while i > row_begin:
        if best[i, j] == best[i - 1, j]:
            i -= 1
            _lower_to(column_bound, saving[i], 0.0)
        elif best[i, j] == best[i, j - 1]:
            j -= 1
        else:
            i, j = i - 1, j - 1
            row_at[count], column_at[count], idle_column[j] = i, j, 0.0
            count += 1

    highest, lowest = np.empty(count), np.empty(count)
    for t in range(count):
        highest[t] = column_bound[column_at[t]]
        lowest[t] = saving[row_at[t], column_at[t]] - _least_product(saving[row_at[t]], idle_column)
    # No matched row may prefer its neighbour's column: pass that along the chain, forth and back.
    for step in range(2 * count - 2):
        t = step if step < count - 1 else 2 * count - 2 - step
        s = t + 1 if step < count - 1 else t - 1
        highest[s] = min(highest[s], highest[t] + saving[row_at[t], column_at[s]] - saving[row_at[t], column_at[t]])
        lowest[s] = max(lowest[s], lowest[t] + saving[row_at[s], column_at[s]] - saving[row_at[s], column_at[t]])

    price = np.zeros(columns)
    for t in range(count):
        # Midway between the bounds no row is torn between two columns.
        price[column_at[t]] = (highest[t] + lowest[t]) / 2
        row_price = saving[row_at[t], column_at[t]] - price[column_at[t]]
        _lower_to(column_bound[:column_begin], saving[row_at[t]], row_price)
    for column in range(column_begin):
        price[column] = column_bound[column]
    return price


def _prefix_optima_loops(saving: np.ndarray, row_begin: int, column_begin: int) -> np.ndarray:
    rows, columns = saving.shape
    best = np.zeros((rows + 1, columns + 1))
    for i in range(row_begin, rows):
        running = 0.0
        for j in range(np.uint64(column_begin), np.uint64(columns)):
            after = j + np.uint64(1)
            skipped, matched = best[i, after], best[i, j] + saving[i, j]
            option = skipped if skipped < matched else matched
            running = option if option < running else running
            best[i + 1, after] = running
    return best


@compiled_as(_prefix_optima_loops)
def _prefix_optima(saving: np.ndarray, row_begin: int, column_begin: int) -> np.ndarray:
    """Entry (i, j) is the best crossing-free matching of the sorted rows before i and columns before j."""
    best = np.zeros((saving.shape[0] + 1, saving.shape[1] + 1))
    for i in range(row_begin, len(saving)):
        options = np.minimum(best[i, column_begin + 1 :], best[i, column_begin:-1] + saving[i, column_begin:])
        np.minimum.accumulate(options, out=best[i + 1, column_begin + 1 :])
    return best


def _lower_to_loops(bound: np.ndarray, values: np.ndarray, offset: float) -> None:
    for j in range(len(bound)):
        bound[j] = min(bound[j], values[j] - offset)


@compiled_as(_lower_to_loops)
def _lower_to(bound: np.ndarray, values: np.ndarray, offset: float) -> None:
    np.minimum(bound, values[: len(bound)] - offset, out=bound)


def _least_product_loops(values: np.ndarray, weights: np.ndarray) -> float:
    least = 0.0
    for j in range(len(values)):
        least = values[j] * weights[j] if values[j] * weights[j] < least else least
    return least


@compiled_as(_least_product_loops)
def _least_product(values: np.ndarray, weights: np.ndarray) -> float:
    return (values * weights).min()
