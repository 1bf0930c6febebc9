"""What a program can rely on, as plain data. It uses public names only, so that it runs against any release."""

import argparse
import contextlib
import csv
import dataclasses
import inspect
import io
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataReader

import branchmapping as bm
from branchmapping import filters, plots
from branchmapping.cli import main
from branchmapping.cli.arguments import parser

ROOT = Path(bm.SAMPLE_SERIES).parents[1]
FIELDS = ROOT / "sample_data" / "ttk_synthetic" / "fields.vtm"


def surface():
    return {
        "python": {module.__name__: _module(module) for module in (bm, plots, filters)},
        "command": _commands(),
        "paraview": {file.stem: _proxy(file) for file in sorted((ROOT / "xml").glob("*.xml"))},
        "ports": _ports(),
        "files": _files(),
    }


def _module(module):
    return {name: _describe(getattr(module, name)) for name in module.__all__}


def _describe(thing):
    if isinstance(thing, tuple):
        return {"has": list(thing)}
    if inspect.isfunction(thing):
        return _signature(thing)
    if not inspect.isclass(thing):
        return {}
    own = [kind for kind in thing.__mro__ if kind.__module__.startswith("branchmapping")]
    names = {name for kind in own for name in vars(kind) if name == "__init__" or not name.startswith("_")}
    names |= {field.name for field in dataclasses.fields(thing)} if dataclasses.is_dataclass(thing) else set()
    members = {name: getattr(thing, name, None) for name in sorted(names)}
    return {
        "is": {"has": [kind.__name__ for kind in thing.__mro__ if kind not in own]},
        "members": {name: _signature(member) if inspect.isfunction(member) else {} for name, member in members.items()},
    }


def _signature(function):
    parameters = inspect.signature(function).parameters.values()
    named = [p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    return {
        "positional": {"starts": [p.name for p in named if p.kind == p.POSITIONAL_OR_KEYWORD]},
        "defaults": {p.name: repr(p.default) for p in named if p.default is not p.empty},
        "required": {"within": [p.name for p in named if p.default is p.empty]},
    }


def _commands():
    (commands,) = (action for action in parser()._actions if isinstance(action, argparse._SubParsersAction))
    return {
        name: {
            flag: {
                "default": str(action.default),
                "nargs": action.nargs,
                "choices": {"has": list(action.choices or ())},
            }
            for action in command._actions
            for flag in action.option_strings or [action.dest]
        }
        for name, command in commands.choices.items()
    }


def _proxy(file):
    proxy = ElementTree.parse(file).find(".//SourceProxy")
    properties = {
        element.get("name"): {
            "kind": element.tag,
            "default": element.get("default_values"),
            "choices": {"has": [entry.get("value") for entry in element.iter("String")]},
        }
        for element in proxy
        if element.tag.endswith("Property")
    }
    return {"properties": properties, "ports": {"starts": [port.get("name") for port in proxy.iter("OutputPort")]}}


def _ports():
    reader = vtkXMLMultiBlockDataReader()
    reader.SetFileName(str(FIELDS))
    compared, heat_map = filters.BranchMapping(), filters.DistanceHeatMap()
    compared.AddInputConnection(reader.GetOutputPort())
    compared.SetAnalyseMatrix(1)
    heat_map.SetInputConnection(compared.GetOutputPort(0))
    heat_map.Update()
    return {
        type(algorithm).__name__: {
            str(port): _arrays(algorithm.GetOutputDataObject(port))
            for port in range(algorithm.GetNumberOfOutputPorts())
        }
        for algorithm in (compared, heat_map)
    }


def _arrays(data):
    found = {"type": data.GetClassName()}
    if data.IsA("vtkMultiBlockDataSet"):
        return {**found, "block": _arrays(data.GetBlock(0))}
    for kind in "POINT", "CELL", "FIELD", "ROW":
        group = data.GetAttributesAsFieldData(getattr(vtkDataObject, kind))
        for array in map(group.GetAbstractArray, range(group.GetNumberOfArrays())) if group else ():
            size = array.GetDataTypeSize() if array.IsNumeric() else "text"
            found[f"{kind} {array.GetName()}"] = [size, array.GetNumberOfComponents()]
    return found


def _files():
    """What the commands write, and the columns of the tables."""
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        assert main(["track", str(FIELDS), "-o", f"{folder}/tracked.vtm"]) == 0
        assert main(["matrix", str(FIELDS), "--analyse-matrix", "-o", f"{folder}/matrix.csv"]) == 0
        return {
            file.name: {"starts": next(csv.reader(file.read_text().splitlines()))} if file.suffix == ".csv" else {}
            for file in sorted(Path(folder).iterdir())
            if file.is_file()
        }


def breaks(released, now, place=""):
    """Where `now` does not keep what was released. Lists come wrapped in the rule that they are held to."""
    if not isinstance(released, dict):
        return [] if released == now else [f"{place}: {released!r} became {now!r}"]
    if len(released) == 1 and next(iter(released)) in _RULES:
        ((rule, old),) = released.items()
        new = now.get(rule, [])
        return [] if _RULES[rule](old, new) else [f"{place}: {old} became {new}"]
    missing = [f"{place}/{key} is gone" for key in released if key not in now]
    return missing + [b for key in released if key in now for b in breaks(released[key], now[key], f"{place}/{key}")]


_RULES = {
    "has": lambda old, new: set(old) <= set(new),
    "within": lambda old, new: set(new) <= set(old),
    "starts": lambda old, new: new[: len(old)] == old,
}


def checkpoint_trees():
    return bm.read(list(np.random.default_rng(0).integers(0, 9, (6, 4, 5, 6))), saddle_merge_threshold=2)
