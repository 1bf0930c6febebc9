import numpy as np
import pytest

import branchmapping as bm
import references
from benchmarks import algorithm_1
from support import random_tree


@pytest.mark.parametrize("cost", bm.COSTS)
@pytest.mark.parametrize("squared", [False, True])
def test_the_baseline_is_algorithm_1(cost, squared):
    rng = np.random.default_rng(0)
    trees = [random_tree(rng, 6) for _ in range(2)]
    expected = references.algorithm_1(*map(references.Tree, trees), references.cost_function(cost), squared)
    assert algorithm_1.run(trees, cost, squared)[1][0, 1] == pytest.approx(expected)
