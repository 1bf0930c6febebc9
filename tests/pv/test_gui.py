"""Clicks played in the real GUI. It is slow to start, so one run serves most tests."""

import json
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest

import branchmapping as bm
from branchmapping.datasets.arrays import image_of
from piece_support import write_pvd
from pv_support import SCRIPTS, colours_in, command, environment, pvpython, run

WINDOW = "pqClientMainWindow"
PANEL = f"{WINDOW}/propertiesDock/propertiesPanel"
PROPERTIES = f"{PANEL}/scrollArea/qt_scrollarea_viewport/scrollAreaWidgetContents/PropertiesFrame/ProxyPanel"
#: The plugin arranges the views in a few turns of the event loop.
SETTLE = [(WINDOW, "pause", "100")] * 6
APPLY = [(f"{PANEL}/Accept", "activate", ""), *SETTLE]


def menu(name, *path):
    return [
        (f"{WINDOW}/menubar", "activate", name),
        ("/".join([WINDOW, "menubar", name, *path[:-1]]), "activate", path[-1]),
    ]


def add(name):
    return [*menu("menuFilters", "Branch Mapping", name), *APPLY]


def shell(line):
    return [(f"{WINDOW}/pythonShellDock/pythonShell/consoleWidget", "executeCommand", line), *SETTLE]


OPEN = [
    *APPLY,
    *menu("menu_View", "Python Shell"),
    *shell(f"import sys; sys.path.append({str(SCRIPTS)!r}); from after_clicks import *"),
]


def play(steps, folder, data, display):
    """A step is (widget, command, argument). With a command such as "?visible", that property is checked."""
    script = ElementTree.Element("pqevents")
    for widget, action, argument in steps:
        kind, key = ("pqcheck", "property") if action[0] == "?" else ("pqevent", "command")
        ElementTree.SubElement(script, kind, {key: action.lstrip("?")}, object=widget, arguments=argument)
    ElementTree.ElementTree(script).write(folder / "clicks.xml")
    folder.chmod(0o700)
    env = environment(DISPLAY=display, **dict.fromkeys(["HOME", "XDG_RUNTIME_DIR", "RESULT_FOLDER"], str(folder)))
    return run(
        [*command("paraview"), "--dr", f"--data={data}", f"--test-script={folder / 'clicks.xml'}", "--exit"], env
    )


def can_show_help():
    """ParaView 5 on Qt 6 leaves Qt's help engine read-only, so no help file gets into it."""
    libraries = subprocess.run(["ldd", *command("paraview")], capture_output=True, text=True).stdout
    return not ("libQt6Core" in libraries and "-pv5." in libraries)


@pytest.fixture(scope="module")
def clicked(xvfb, tmp_path_factory):
    folder = tmp_path_factory.mktemp("gui")
    steps = [
        *OPEN,
        *add("BranchMapping"),
        (f"{PROPERTIES}/Lookahead", "?visible", "true"),
        (f"{PROPERTIES}/Reference", "?visible", "false"),
        *shell("keep_trace_and_state(); note('first')"),
        *add("DistanceHeatMap"),
        *shell("select_cell(0, 5)"),
        *add("CompareMembers"),
        *shell("note('pair'); select_cell(6, 2)"),
        *shell("note('other pair')"),
        (f"{PANEL}/Help", "activate", ""),
    ]
    if can_show_help():
        steps.append((f"{WINDOW}/pqHelpWindow/1QTextBrowser0", "?documentTitle", "Compare Members"))
    play(steps, folder, bm.SAMPLE_SERIES, xvfb)
    return folder


def seen(folder, name):
    return json.loads((folder / f"{name}.json").read_text())


def test_the_first_apply_shows_the_features_the_distances_and_the_curve(clicked):
    assert seen(clicked, "first")["shown"] == {
        "RenderView1": ["Features", "Segmentation", "Surfaces", "Labels"],
        "SpreadSheetView1": ["Distance Matrix"],
        "LineChartView1": ["Persistence Curve"],
    }
    assert sorted(seen(clicked, "first")["hidden"]) == ["Row ID", "TimeValue", "treeID"]
    tracking = bm.track(bm.read(bm.SAMPLE_SERIES, persistence_threshold="auto"), matching="topology+position")
    first_step = tracking.colors_of(tracking.sightings.feature[tracking.sightings.member == 0])
    assert colours_in(clicked / "first.png", 5) >= set(map(tuple, first_step.tolist()))


def test_traces_and_states_record_the_start_of_a_filter_made_by_hand(clicked, screen):
    for name in "trace.py", "state.py":
        for line in "AutoThreshold = 1", "FillValue = 'auto'", "Matching = 'topology+position'", "TimeLimit = 60.0":
            assert line in (clicked / name).read_text()
    pvpython("replay.py", clicked)
    for name in "trace.py", "state.py", "state.pvsm":
        assert len(colours_in(clicked / f"{name}.png", 5) & colours_in(clicked / "first.png", 5)) > 20


def test_large_flat_grids_get_a_backdrop_that_traces_and_states_keep(xvfb, screen, tmp_path):
    y, x = np.mgrid[:400, :600]
    steps = [np.sin(x / 60 + shift) * np.sin(y / 60) for shift in (0, 0.1)]
    write_pvd(tmp_path / "waves.pvd", [(time, 0, image_of(values)) for time, values in enumerate(steps)])
    clicks = [*OPEN, *add("BranchMapping"), *shell("keep_trace_and_state(); note('first')")]
    play([*clicks, *add("CompareMembers"), *shell("note('pair')")], tmp_path, tmp_path / "waves.pvd", xvfb)
    assert sorted(seen(tmp_path, "first")["shown"]["RenderView1"]) == ["Backdrop", "Features", "Labels", "Surfaces"]
    assert "Backdrop" not in seen(tmp_path, "pair")["shown"]["RenderView1"]
    pvpython("replay.py", tmp_path, tmp_path / "waves.pvd")
    for name in "trace.py", "state.py", "state.pvsm":
        assert len(colours_in(tmp_path / f"{name}.png", 5) & colours_in(tmp_path / "first.png", 5)) > 100


def test_a_cell_of_the_heat_map_chooses_the_pair(clicked):
    assert (seen(clicked, "pair")["pair"], seen(clicked, "other pair")["pair"]) == ([0, 5], [6, 2])
    shown = seen(clicked, "pair")["shown"]
    assert shown["RenderView1"] == ["Features", "Segmentation", "Trees", "Surfaces", "Labels"]
    assert (shown["RenderView2"], shown["SpreadSheetView1"]) == (["Squares", "Axes", "Distance"], ["Edits"])
    assert (clicked / "pair.png").read_bytes() != (clicked / "other pair.png").read_bytes()
