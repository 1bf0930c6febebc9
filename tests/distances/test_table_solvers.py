"""What look-ahead, alignments and the worst branch share with all methods: tiles, aborts and the memory limit."""

import re

import numpy as np
import pytest
from written_trees import exactly, seeded_pairs, written

import branchmapping as bm
from branchmapping.distances.comparison import Comparison
from branchmapping.distances.planning import plan
from branchmapping.distances.solvers.solver import NO_LEAF_COST, Tile
from support import ENGINES

OPTIONS = [{"lookahead": 2}, {"method": "path", "lookahead": 2}, {"method": "alignment"}, {"method": "worst_branch"}]
every_solver = pytest.mark.parametrize("options", OPTIONS, ids=str)
every_engine = pytest.mark.parametrize("engine", ENGINES)
TREES = [written("0:0"), *(tree for pair in seeded_pairs(3, 1, 7, widest=4) for tree in pair)]


def prepared(trees, options, engine, for_mapping):
    solver, _ = plan(trees, Comparison(**options, engine=engine), for_mapping)
    solver.prepare(1.0, for_mapping)
    return solver


@every_solver
@every_engine
def test_any_tile_holds_the_distances_of_its_pairs(options, engine):
    solver = prepared(TREES, options, engine, False)
    for tile in Tile(0, 6, 1, 7), Tile(2, 4, 5, 7), Tile(3, 5, 4, 6):
        totals = solver.totals(tile, np.zeros(1, np.uint8))[tile.wanted()]
        alone = [bm.distance(TREES[i], TREES[j], engine=engine, **options) for i, j in tile.pairs()]
        assert np.sqrt(totals) == exactly(alone)


@every_solver
@every_engine
def test_a_stopped_mapping_gives_nothing(options, engine):
    assert prepared(TREES[-2:], options, engine, True).mapping(NO_LEAF_COST, np.ones(1, np.uint8)) is None


@every_solver
def test_too_much_memory_is_refused_with_a_threshold_that_fits(options):
    trees = bm.read(list(np.random.default_rng(0).random((2, 22, 22))))
    with pytest.raises(bm.MemoryLimitError) as refusal:
        bm.match(*trees, memory_limit=1e-4, engine="numpy", **options)
    threshold = float(re.search(r"persistence threshold of (\S+) %", str(refusal.value))[1])
    bm.match(*(tree.simplified(threshold) for tree in trees), memory_limit=1e-4, engine="numpy", **options)


@every_engine
def test_candidate_lists_that_outgrow_the_limit_are_refused(engine):
    solver = prepared(TREES[-2:], OPTIONS[1], engine, False)
    solver.comparison = Comparison(**OPTIONS[1], memory_limit=1e-7)
    with pytest.raises(bm.MemoryLimitError, match="outgrew"):
        solver.totals(Tile(0, 1, 1, 2), np.zeros(1, np.uint8))


@pytest.mark.parametrize("squared", [False, True])
@pytest.mark.parametrize("cost", bm.COSTS)
def test_fixed_branch_keeps_the_triangle_inequality(cost, squared):
    trees = [tree for pair in seeded_pairs(6, 1, 5) for tree in pair]
    matrix = bm.distance_matrix(trees, "fixed_branch", cost, squared, engine="numpy")
    assert (matrix[:, None] <= (matrix[:, :, None] + matrix) * (1 + 1e-12)).all()
