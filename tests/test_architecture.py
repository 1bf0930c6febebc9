"""Imports point one way."""

import ast
import importlib.util
import sys

import pytest

from support import ROOT

PACKAGE = ROOT / "python_filters" / "branchmapping"
#: From the bottom up, with the third-party packages that each layer adds.
LAYERS = {
    "base": {"numpy", "numba", "llvmlite"},
    "trees": set(),
    "distances": set(),
    "analysis": set(),
    "datasets": {"vtkmodules"},
    "filters": set(),
    "pv": {"paraview"},
    "plots": {"matplotlib"},
    "cli": set(),
}
MODULES = sorted(path for path in PACKAGE.rglob("*.py") if path.parent != PACKAGE or not path.stem.startswith("__"))


def layer_of(parts):
    return parts[1] if parts[1] in LAYERS else "base"


@pytest.mark.skipif(sys.version_info < (3, 10), reason="needs the list of standard modules")
@pytest.mark.parametrize("path", MODULES, ids=lambda path: path.relative_to(PACKAGE).as_posix())
def test_a_module_imports_only_from_its_layer_and_those_under_it(path):
    parts = path.relative_to(PACKAGE.parent).parts
    allowed = list(LAYERS)[: list(LAYERS).index(layer_of(parts)) + 1]
    outside = sys.stdlib_module_names.union(*(LAYERS[layer] for layer in allowed))
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            origin = ""
            if isinstance(node, ast.ImportFrom):
                origin = importlib.util.resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1])) + "."
            for name in ((origin + alias.name).split(".") for alias in node.names):
                assert layer_of(name) in allowed if name[0] == "branchmapping" else name[0] in outside, name


def test_paraview_finds_one_file_in_the_plugin_folder():
    assert [path.name for path in (ROOT / "plugin").glob("*.py")] == ["BranchMapping.py"]
