"""Whether the subtrees that cannot be deleted all find partners."""

from __future__ import annotations

import numpy as np

from ....runtime.engines import kernel


@kernel
def covers(allowed: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> bool:
    """Whether each of `rows` can have one of `columns` to itself. Searches augmenting paths breadth first."""
    row_of, column_of = np.full(len(columns), -1), np.full(len(rows), -1)
    via, queue = np.empty(len(columns), np.int64), np.empty(len(rows), np.int64)
    for new_row in range(len(rows)):
        via.fill(-1)
        queue[0], head, tail, free = new_row, 0, 1, -1
        while head < tail and free < 0:
            row, head = queue[head], head + 1
            for column in range(len(columns)):
                if allowed[rows[row], columns[column]] and via[column] < 0:
                    via[column] = row
                    if row_of[column] < 0:
                        free = column
                        break
                    queue[tail], tail = row_of[column], tail + 1
        if free < 0:
            return False
        while free >= 0:
            row = via[free]
            row_of[free] = row
            column_of[row], free = free, column_of[row]
    return True
