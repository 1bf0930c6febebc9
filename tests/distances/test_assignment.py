import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from branchmapping.distances.assignment import batched
from branchmapping.distances.assignment.dense import best_assignment, totals_without_each_pair


def scipy_total(match, skip_row, skip_column):
    savings = np.minimum(match - skip_row[:, None] - skip_column, 0)
    return savings[linear_sum_assignment(savings)].sum() + skip_row.sum() + skip_column.sum()


def problems(count, largest):
    rng = np.random.default_rng(0)
    for k in range(count):
        rows, columns = rng.integers(1, largest, 2)
        draw = (lambda *shape: rng.integers(0, 4, shape) * 1.0) if k % 2 else (lambda *shape: rng.random(shape))
        yield draw(rows, columns), draw(rows) / 2, draw(columns) / 2


def test_the_total_is_optimal_even_after_a_guess_that_does_not_hold():
    for match, skip_row, skip_column in problems(200, 14):
        for sorted_tail in (0, 0), match.shape:
            total, _ = best_assignment(match, skip_row, skip_column, sorted_tail)
            assert total == pytest.approx(scipy_total(match, skip_row, skip_column))


def test_totals_without_each_pair():
    for match, skip_row, skip_column in problems(60, 7):
        for (i, j), total in np.ndenumerate(totals_without_each_pair(match, skip_row, skip_column)):
            rest = np.delete(np.delete(match, i, 0), j, 1), np.delete(skip_row, i), np.delete(skip_column, j)
            assert total == pytest.approx(scipy_total(*rest), abs=1e-12)


@pytest.mark.parametrize("largest", [3, 6, 30])
@pytest.mark.parametrize("rounds", [0, 24])
def test_totals_of_many_problems_at_once(monkeypatch, largest, rounds):
    monkeypatch.setattr(batched, "_BIDDING_ROUNDS", rounds)
    drawn = list(problems(120, largest))
    sizes = np.array([match.shape for match, _, _ in drawn])
    begins = np.cumsum(sizes, axis=0) - sizes
    table = np.full(sizes.sum(axis=0), np.nan)
    for (match, _, _), (i, j) in zip(drawn, begins):
        match[match > 0.95 * match.max()] = np.inf
        table[i : i + match.shape[0], j : j + match.shape[1]] = match
    skips = [np.concatenate([problem[side] for problem in drawn]) for side in (1, 2)]
    rows, columns = (batched.Sets(np.arange(len(skips[k])), begins[:, k], sizes[:, k], skips[k]) for k in (0, 1))
    totals = batched.set_totals(table, rows, columns, np.zeros(1))
    assert totals == pytest.approx([scipy_total(*problem) for problem in drawn])
