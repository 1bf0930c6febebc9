"""Every arrangement of TTK's output gives what the clean one gives, in `bm.read` and in the filter."""

import json

import numpy as np
import pytest

import branchmapping as bm
from branchmapping.datasets.arrays import find, poly_data, to_numpy
from sample_data.public import PUBLIC
from support import SYNTHETIC, needs_public_data
from vtk_support import (
    TTK_MATRIX,
    applied,
    heights,
    matrix_of,
    maxima,
    nested,
    partitioned,
    point_data,
    region_ids,
    sample_fields,
    ttk_parts,
    with_arrays,
)

pytestmark = pytest.mark.usefixtures("vtk_messages")

SAMPLES = ["ftm_split", "ftm_sampled_arcs", "extreem_split", "ftm_join_of_negated", "contour_tree"]


def shuffled_nodes(nodes):
    order = np.random.default_rng(0).permutation(nodes.GetNumberOfPoints())
    data = poly_data(to_numpy(nodes.GetPoints().GetData())[order], np.arange(len(order)), None)
    arrays = {name: find(nodes.GetPointData(), name) for name in ("NodeId", "VertexId", "Scalar")}
    return with_arrays(data, **{name: values[order] for name, values in arrays.items() if values is not None})


ARRANGEMENTS = {
    "by role": lambda n, a, s: [nested([n, a, s])],
    "by role, reordered": lambda n, a, s: [nested([s, a, n])],
    "by member": lambda n, a, s: [nested(list(zip(n, a, s)))],
    "flat": lambda n, a, s: [nested(n + a + s)],
    "a port per role": lambda n, a, s: [nested(a), nested(s), nested(n)],
    "a port per block, in any order": lambda n, a, s: [*s[::-1], *a, *n[1:], n[0]],
    "partitioned by role": lambda n, a, s: [partitioned([n, a, s])],
    "partitioned by member": lambda n, a, s: [partitioned(zip(n, a, s))],
    "partitioned, flat": lambda n, a, s: [partitioned([data] for data in n + a + s)],
    "nodes shuffled": lambda n, a, s: [nested([[shuffled_nodes(nodes) for nodes in n], a, s])],
    "no segmentation": lambda n, a, s: [nested([n, a])],
    "segmentation off": lambda n, a, s: [nested([n, a, [mesh.NewInstance() for mesh in s]])],
    "segmentation off, by member": lambda n, a, s: [nested([[*pair, pair[0].NewInstance()] for pair in zip(n, a)])],
    "arcs and segmentation": lambda n, a, s: [nested([a, s])],
    "arcs alone": lambda n, a, s: [nested(a)],
}


@pytest.mark.parametrize("members", [2, 3, 4])
@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_any_arrangement_gives_ttks_matrix_and_the_labels_of_the_fields(sample, arrangement, members):
    inputs = ARRANGEMENTS[arrangement](*(role[:members] for role in ttk_parts(sample)))
    fields = sample_fields()[:members]
    trees = bm.read(inputs)
    np.testing.assert_allclose(bm.distance_matrix(trees), TTK_MATRIX[:members, :members], rtol=1e-5)
    assert maxima(trees) == maxima(bm.read(fields))
    for regions in "peaks", "branches":
        ours, clean = applied(*inputs, Regions=regions), applied(*fields, Regions=regions)
        np.testing.assert_allclose(matrix_of(ours), TTK_MATRIX[:members, :members], rtol=1e-5)
        assert point_data(ours, 1, "FeatureId").tolist() == point_data(clean, 1, "FeatureId").tolist()
        has_meshes = not arrangement.startswith(("no segmentation", "segmentation off", "arcs alone"))
        np.testing.assert_array_equal(region_ids(ours), region_ids(clean) if has_meshes else [])


@pytest.mark.parametrize("arrangement", ["by role", "arcs and segmentation"])
def test_a_contour_tree_gives_the_join_tree_too(arrangement):
    ours = applied(*ARRANGEMENTS[arrangement](*ttk_parts("contour_tree")), TreeType="join")
    clean = applied(*sample_fields(), TreeType="join")
    np.testing.assert_allclose(matrix_of(ours), matrix_of(clean))
    np.testing.assert_array_equal(region_ids(ours), region_ids(clean))


@pytest.mark.filterwarnings("ignore:.*separate parts")
@pytest.mark.parametrize("arrangement", ["by role", "nodes shuffled", "arcs alone"])
@pytest.mark.parametrize("sample", ["ftm_plateaus", "ftm_islands"])
def test_plateaus_and_islands_give_the_trees_of_their_fields(sample, arrangement):
    parts = ttk_parts(sample)
    theirs, ours = bm.read(ARRANGEMENTS[arrangement](*parts)), bm.read(parts[2], array="height")
    assert [tree.normal.digest for tree in theirs] == [tree.normal.digest for tree in ours]
    assert maxima(theirs) == maxima(ours)


def test_extreem_repeats_a_saddle_of_higher_degree():
    """As TTK writes it: the vertex 4 is two nodes, with an arc from itself to itself."""
    vertex, value = np.array([1, 2, 3, 4, 4, 5]), np.float32([9, 8, 7, 2, 2, 0])
    places, ends = np.outer(vertex, [1, 0, 0]), np.array([[0, 3], [1, 3], [2, 3], [3, 3], [3, 5]])
    nodes = with_arrays(poly_data(places, np.arange(6), None), VertexId=vertex, Scalar=value)
    arcs = with_arrays(poly_data(places, ends.ravel(), [2] * 5), Scalar=value, GlobalPointIds=vertex)
    arcs = with_arrays(arcs, "Cell", downNodeId=vertex[ends[:, 0]], upNodeId=vertex[ends[:, 1]])
    for inputs in [nodes, arcs], [arcs]:
        (tree,) = bm.read(inputs)
        assert (tree.parent.tolist(), tree.value.tolist()) == ([3, 3, 3, 4, -1], [9, 8, 7, 2, 0])


def test_islands_hang_on_the_lowest_value_and_say_so():
    with pytest.warns(bm.BranchMappingWarning, match="separate parts. They are joined under one root at 0.25"):
        tree = bm.read(SYNTHETIC / "ftm_islands.vtm")[0]
    lowest = find(ttk_parts("ftm_islands")[2][0].GetPointData(), "height").min()
    np.testing.assert_allclose(tree.persistence[tree.leaves], tree.value[tree.leaves] - lowest)


def test_bare_single_arcs_take_the_type_of_the_others():
    _, arcs, _ = ttk_parts("ftm_join_of_negated")
    single = with_arrays(poly_data([[0, 0, 0], [1, 0, 0]], np.arange(2), [2]), Scalar=np.float32([-1, 0]))
    single = with_arrays(single, "Cell", downNodeId=[0], upNodeId=[1])
    assert [tree.tree_type for tree in bm.read([single, arcs[0]])] == ["join", "join"]


def test_field_data_reaches_the_table_also_if_only_some_members_have_it():
    nodes, arcs, meshes = ttk_parts()
    meshes[1] = with_arrays(meshes[1], "Field", run=[7], label=["a & b"], treeID=[9], wind=[[1.0, 2.0]])
    table = applied(nested([nodes, arcs, meshes])).GetOutputDataObject(0).GetRowData()
    assert find(table, "TimeValue").tolist() == [to_numpy(m.GetFieldData().GetArray("TimeValue"))[0] for m in meshes]
    np.testing.assert_array_equal(find(table, "run"), [np.nan, 7, np.nan, np.nan])
    assert [table.GetAbstractArray("label").GetValue(k) for k in range(3)] == ["", "a & b", ""]
    assert find(table, "treeID").tolist() == [0, 1, 2, 3]
    assert find(table, "Field treeID")[1] == 9
    assert find(table, "wind")[1].tolist() == [1, 2]


def changed(role, change):
    parts = ttk_parts()
    parts[role][2] = change(parts[role][2])
    return nested(parts)


def rewired(arcs, name, cell, node):
    ids = find(arcs.GetCellData(), name).copy()
    ids[cell] = node(ids)
    return with_arrays(arcs, "Cell", **{name: ids})


def without_first_arc(arcs):
    line = poly_data(
        to_numpy(arcs.GetPoints().GetData()), to_numpy(arcs.GetCells().GetConnectivityArray())[2:], [2] * 12
    )
    ids = {name: find(arcs.GetCellData(), name)[1:] for name in ("upNodeId", "downNodeId", "SegmentationId")}
    return with_arrays(with_arrays(line, "Cell", **ids), Scalar=find(arcs.GetPointData(), "Scalar"))


BAD_INPUTS = {
    "block 0, block 2 is empty.*remove it": lambda: changed(0, lambda nodes: nodes.NewInstance()),
    "block 0, block 1 is empty": lambda: nested(
        [[role[0], role[1].NewInstance(), role[2]] for role in ttk_parts()[:2]]
    ),
    "block 2, block 2 is empty": lambda: changed(2, lambda mesh: None),
    "'#2': its nodes lack the array 'Scalar' .*Value": lambda: changed(
        0, lambda nodes: with_arrays(nodes, Scalar=None, Value=find(nodes.GetPointData(), "Scalar"))
    ),
    "'#2': its arcs lack the array 'upNodeId'": lambda: changed(1, lambda a: with_arrays(a, "Cell", upNodeId=None)),
    "'#2': its arcs form no tree: they refer to node 99": lambda: changed(
        1, lambda a: rewired(a, "upNodeId", 0, lambda _: 99)
    ),
    "'#2': its arcs form no tree: they run in a cycle": lambda: changed(
        1, lambda a: rewired(a, "upNodeId", -1, lambda _: 0)
    ),
    "'#2': its arcs form no tree: a node has two": lambda: changed(
        1, lambda a: rewired(a, "downNodeId", 0, lambda ids: ids[-2])
    ),
    "'#2': its arcs form no tree: some are missing": lambda: changed(1, without_first_arc),
    "'#2': value of node 0 is NaN": lambda: changed(
        0, lambda n: with_arrays(n, Scalar=np.append(np.float32("nan"), find(n.GetPointData(), "Scalar")[1:]))
    ),
    "'#2': the segmentation does not fit its tree": lambda: changed(2, lambda _: ttk_parts()[2][0]),
    "no array 'SegmentationId': .*block 2, block 2": lambda: changed(2, lambda m: with_arrays(m, SegmentationId=None)),
    "block 1, block 2 is a persistence diagram": lambda: changed(
        1, lambda a: with_arrays(a, "Cell", PairIdentifier=np.arange(a.GetNumberOfCells()))
    ),
    "4 blocks of TTK's arcs but 3 of its nodes": lambda: nested([ttk_parts()[0][:3], ttk_parts()[1]]),
    "0 blocks of TTK's arcs but 4 of its nodes": lambda: nested(ttk_parts()[0]),
    "only one member": lambda: nested([role[0] for role in ttk_parts()]),
    "member 0 .* is a split tree, but member 1 .* is a join tree": lambda: nested(
        [ttk_parts()[1][0], ttk_parts("ftm_join_of_negated")[1][1]]
    ),
    "'#1': it has no numeric array 'height' .*depth": lambda: nested(
        [sample_fields()[0], with_arrays(sample_fields()[1], height=None, depth=heights(sample_fields()[1]).ravel())]
    ),
    "has no blocks|Input 0 is empty": lambda: nested([]),
}


@pytest.mark.parametrize("message", BAD_INPUTS)
def test_bad_input_gets_one_message_and_leaves_no_stale_output(message, vtk_messages):
    with pytest.raises(bm.InputError, match=message):
        bm.distance_matrix(bm.read(BAD_INPUTS[message]()))
    good = nested(ttk_parts())
    algorithm = applied(good)
    algorithm.SetInputDataObject(BAD_INPUTS[message]())
    algorithm.Update()
    algorithm.Update(2)
    with pytest.raises(bm.InputError, match=message):
        raise algorithm.error
    assert vtk_messages.take().count(str(algorithm.error)) == 1
    assert not algorithm.GetOutputDataObject(0).GetNumberOfRows()
    assert not algorithm.GetOutputDataObject(1).GetNumberOfPoints()
    assert not region_ids(algorithm)
    algorithm.SetInputDataObject(good)
    algorithm.Update()
    np.testing.assert_allclose(matrix_of(algorithm), TTK_MATRIX, rtol=1e-5)


def test_a_merge_tree_cannot_give_the_other_type():
    with pytest.raises(bm.InputError, match="it is a split tree, not a join tree"):
        bm.read(SYNTHETIC / "ftm_split.vtm", tree_type="join")


@needs_public_data
def test_the_heated_cylinder_from_ttk_and_from_its_fields():
    recorded = json.loads((PUBLIC / "heated_cylinder_run5_expected.json").read_text())["wasserstein2_squared"]
    theirs = bm.read(PUBLIC / "heated_cylinder_run5_ttk.vtm")
    ours = bm.read(PUBLIC / "heated_cylinder.cdb", "nrrd", "split", 1, where={"sim": 5}, order_by="time")
    for trees in theirs, ours:
        np.testing.assert_allclose(bm.distance_matrix(trees), recorded, rtol=1e-5)
    assert maxima(theirs) == maxima(ours)
