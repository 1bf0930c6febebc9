import numpy as np
import pytest

import branchmapping as bm
from sample_data.peaks import drifting_peaks

MATCHINGS = ["topology", "topology+position"]
BLANKS = [bm.MergeTree([-1], [3.0]), bm.MergeTree([-1, 0], [0, 0], [(0, 0, 0), (5, 5, 0)])]


@pytest.mark.parametrize("order", ["sequence", "ensemble"])
@pytest.mark.parametrize("matching", MATCHINGS)
def test_constant_members_keep_their_place_and_break_no_track(matching, order):
    trees = bm.read(drifting_peaks(3, steps=4).fields, persistence_threshold=1)
    padded = [BLANKS[0], *trees[:2], BLANKS[1], *trees[2:], BLANKS[0]]
    tracking, plain = (bm.track(members, order=order, matching=matching) for members in (padded, trees))
    assert [tracking.labels[k].max() for k in (0, 3, 6)] == [-1, -1, -1]
    assert [tracking.labels[k].tolist() for k in (1, 2, 4, 5)] == [labels.tolist() for labels in plain.labels]
    assert tracking.length == pytest.approx(plain.length)
    assert tracking.split_from.tolist() == plain.split_from.tolist()
    assert set(tracking.edit_table()["MemberB"]) <= {1, 2, 4, 5}


@pytest.mark.parametrize("peaks", [0, 1])
@pytest.mark.parametrize("order", ["sequence", "ensemble"])
@pytest.mark.parametrize("matching", MATCHINGS)
def test_tables_keep_their_columns_with_next_to_no_features(matching, order, peaks):
    peak = bm.MergeTree([-1, 0], [0, 1], [(0, 0), (1, 1)])
    tracking, usual = (bm.track(m, order=order, matching=matching) for m in (BLANKS + [peak] * peaks, [peak] * 2))
    for name, rows in ("feature", peaks), ("track", peaks), ("sighting", peaks), ("event", 0), ("edit", 0):
        table, expected = (getattr(result, f"{name}_table")() for result in (tracking, usual))
        assert {n: (len(c), c.dtype.kind) for n, c in table.items()} == {
            n: (rows, c.dtype.kind) for n, c in expected.items()
        }
    assert tracking.colors.shape == (peaks, 3)
    assert len(tracking.by_feature) == len(tracking.tracks) == len(tracking.polylines().sizes) == peaks
    assert tracking.sample_labels(1, np.array([0, 1, -1]), True, 1).tolist() == [-1, -1, -1]
