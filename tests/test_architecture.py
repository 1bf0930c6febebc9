"""Imports point one way, and each folder is one subject."""

import ast
import graphlib
import importlib.util
import re
import sys

import pytest

from support import ROOT

PACKAGE = ROOT / "python_filters" / "branchmapping"
#: From the bottom up, with the third-party packages that each layer adds.
LAYERS = {
    "base": {"numpy"},
    "runtime": {"numba", "llvmlite"},
    "trees": set(),
    "fields": set(),
    "distances": set(),
    "tracking": set(),
    "ensembles": set(),
    "datasets": {"vtkmodules"},
    "job": set(),
    "filters": set(),
    "pv": {"paraview"},
    "plots": {"matplotlib"},
    "cli": set(),
}
MOST_MODULES = 14
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted(PACKAGE.rglob("*.py"))
    if path.parent != PACKAGE or not path.stem.startswith("__")
}


def imports_of(module):
    """All that it imports, inside functions too: our modules by their full names, others by their package."""
    path = MODULES[module]
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name if alias.name in MODULES else alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            for name in (f"{origin}.{alias.name}" for alias in node.names):
                yield next((known for known in (name, origin) if known in MODULES), origin.split(".")[0])


def layer_of(module):
    return module.split(".")[1] if MODULES[module].parent != PACKAGE else "base"


@pytest.mark.skipif(sys.version_info < (3, 10), reason="needs the list of standard modules")
@pytest.mark.parametrize("module", MODULES)
def test_a_module_imports_only_from_its_layer_and_those_under_it(module):
    allowed = list(LAYERS)[: list(LAYERS).index(layer_of(module)) + 1]
    outside = sys.stdlib_module_names.union(*(LAYERS[layer] for layer in allowed))
    for name in imports_of(module):
        assert layer_of(name) in allowed if name in MODULES else name in outside, name


def test_no_imports_run_in_a_cycle():
    graphlib.TopologicalSorter({module: set(imports_of(module)) for module in MODULES}).prepare()


@pytest.mark.parametrize("package", [module for module, path in MODULES.items() if path.stem == "__init__"])
def test_a_folder_is_small_and_says_where_to_start(package):
    folder = MODULES[package].parent
    assert len(list(folder.glob("[!_]*.py"))) <= MOST_MODULES
    start = re.search(r"Start\s+at\s+(\S+\.py)", ast.get_docstring(ast.parse(MODULES[package].read_text("utf-8"))))
    assert start and (folder / start[1]).is_file()


def test_paraview_finds_one_file_in_the_plugin_folder():
    assert [path.name for path in (ROOT / "plugin").glob("*.py")] == ["BranchMapping.py"]
