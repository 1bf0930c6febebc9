"""However the work on a field is cut up, the tree is the same."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sweep_reference import allow_notes, check_against_plain_sweep, grid_edges

import branchmapping as bm
from branchmapping.fields import graph_basins, grid_basins, merging
from branchmapping.fields.domains import Graph
from branchmapping.fields.field_trees import Field, array_field, field_tree
from branchmapping.fields.regions import sample_leaves
from support import ENGINES

pytestmark = allow_notes


def everything(field, tree_type, **options):
    tree, nodes = field_tree(field, tree_type, **options)
    basins = sample_leaves(tree.simplified(30), nodes, "basins")
    return [column.tolist() for column in (tree.parent, tree.vertex, nodes(), basins)]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("shape", [(40,), (13, 9), (7, 5, 6)])
def test_slabs_and_threads_change_nothing(shape, engine, monkeypatch):
    rng = np.random.default_rng(shape)
    for levels, periodic, tree_type in (3, "", "split"), (3, "xyz", "join"), (999, "", "join"), (999, "xyz", "split"):
        values = np.where(rng.random(shape) < 0.1, np.nan, rng.integers(0, levels, shape))
        field = array_field(values, "", periodic)
        whole = everything(field, tree_type, engine="numpy")
        for layers in 1, 3:
            with monkeypatch.context() as patch:
                patch.setattr(grid_basins, "_SLAB_SAMPLES", 1)
                patch.setattr(grid_basins, "_LEAST_LAYERS", layers)
                assert everything(field, tree_type, engine=engine, threads=2) == whole


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("tree_type", ["split", "join"])
def test_a_grid_as_a_graph_gives_the_same(tree_type, engine):
    """Large enough that pairs of basins compete for the slots of the table."""
    rng, number = np.random.default_rng(0), np.arange(30**3).reshape(30, 30, 30)
    corner = [np.unravel_index(end, (2, 2, 2)) for edge in grid_edges((2, 2, 2)) for end in edge]
    ends = np.array([number[z : z + 29, y : y + 29, x : x + 29].ravel() for z, y, x in corner])
    graph = Graph(*rng.permutation(np.array([ends[::2].ravel(), ends[1::2].ravel()]), axis=1))
    grid = array_field(rng.integers(0, 200, number.shape), "")
    assert len(graph.first) > 4 * graph_basins._SLOTS
    assert everything(grid._replace(domain=graph), tree_type, engine=engine) == everything(grid, tree_type)


@pytest.mark.parametrize("holes", [0, 0.4])
def test_merging_in_vectors_against_a_plain_sweep(holes, monkeypatch):
    monkeypatch.setenv("BRANCHMAPPING_ENGINE", "numpy")
    monkeypatch.setattr(merging, "_LOOP_CONTACTS", 0)
    rng, edges = np.random.default_rng(0), [(int(a), int(b)) for a, b in grid_edges((11, 12))]
    for levels in 3, 10, 999, 999:
        values = np.where(rng.random((11, 12)) < holes, np.nan, rng.integers(0, levels, (11, 12)))
        check_against_plain_sweep(array_field(values, ""), edges, "split")


def test_a_hub_finds_its_highest_neighbour_in_any_order():
    spokes = np.array([*range(1, 40, 2), *range(40, 0, -2)])
    field = Field(np.arange(41), Graph(np.zeros(40, int), spokes), lambda samples: samples)
    check_against_plain_sweep(field, [(0, spoke) for spoke in spokes], "split")
    tree, nodes = field_tree(field, "split", engine="numpy")
    assert tree.vertex[sample_leaves(tree, nodes, "basins")[0]] == 40


def test_integers_beyond_a_double_keep_their_order():
    values = np.random.default_rng(1).integers(0, 99, (6, 6))
    assert bm.from_field(values + 2**60).vertex.tolist() == bm.from_field(values).vertex.tolist()


def test_members_can_be_built_at_once():
    fields = [array_field(values, "") for values in np.random.default_rng(2).random((6, 20, 20, 20))]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda field: everything(field, "split"), fields)) == [
            everything(f, "split") for f in fields
        ]


def test_a_field_over_the_memory_limit_is_refused():
    with pytest.raises(bm.MemoryLimitError, match=r"Member 'big'.* 8,000,000 samples .* raise the memory limit"):
        field_tree(array_field(np.zeros((200, 200, 200), np.uint8), "big"), "split", "big", memory_limit=0.07)
