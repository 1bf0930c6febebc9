"""The commands `summary-tree`, `cluster-centers`, `key-frames` and `self-similarity`."""

from __future__ import annotations

import argparse
import dataclasses
import functools
import json
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ..datasets.grouping import require_vtk
from ..job.options import DISPLAY, MATRIX, property_name
from ..job.summaries import kinds
from ..resources import XML_FOLDER
from .grammar import add_command, add_job_arguments, add_options, announce, flag, flag_settings, suffix_among
from .job import Job
from .writing import name_by_content, staging, write_csv

_COMMANDS: dict[str, Any] = {
    "summary-tree": (kinds.SummaryTree, "align all members in one tree, or average them", "runs/*.vti"),
    "cluster-centers": (kinds.ClusterCenters, "cluster the members around barycentres", "runs/*.vti --count 3"),
    "key-frames": (kinds.KeyFrames, "find the steps that the others can be rebuilt from", "series.pvd --count 5"),
    "self-similarity": (kinds.SelfSimilarity, "find structure that repeats within a member", "field.vti"),
}
_GEOMETRY = ("Chart", "Surfaces", "Features")


def declare(commands: Any) -> None:
    for name, (kind, purpose, example) in _COMMANDS.items():
        command = add_command(commands, name, functools.partial(run, kind), purpose, f"{name} {example}")
        formats = "the table as .csv; or the meshes as .vtm, with the table and the other ports beside it"
        add_job_arguments(command, f"{name.replace('-', '_')}.csv", formats)
        command.add_argument(
            "--plot", type=Path, metavar="FILE", help="also draw the chart into this .png, .pdf or .svg"
        )
        group, proxy = command.add_argument_group("summary"), ElementTree.parse(XML_FOLDER / f"{kind.__name__}.xml")
        for field in dataclasses.fields(kind):
            element = proxy.find(f".//SourceProxy/*[@name='{property_name(field.name)}']")
            group.add_argument(flag(field.name), default=field.default, **flag_settings(field.default, element))
        add_options(command, lambda option, stage: option == "regions" or stage not in (MATRIX, DISPLAY))


def run(kind: Any, given: argparse.Namespace) -> None:
    output, plot = given.output, given.plot
    with_meshes = suffix_among(output, ".csv", ".vtm") == ".vtm"
    if with_meshes:
        require_vtk()
    if plot:
        suffix_among(plot, ".png", ".pdf", ".svg")
        from ..plots.summaries import figure_of
    settings = kind(**{field.name: getattr(given, field.name) for field in dataclasses.fields(kind)})
    names = {"record": f"{output.name}.json", "Table": f"{output.stem}.csv" if with_meshes else output.name}
    names.update({"Trees": f"{output.stem}_trees.csv"} if kind is kinds.ClusterCenters else {})
    if with_meshes:
        names.update({port: f"{output.stem}_{port.lower()}.vtp" for port in _GEOMETRY}, Segmentation=output.name)
    job = Job(given, [*map(output.with_name, names.values()), *filter(None, [plot])])
    study = job.study
    if len(study.trees) > 1:
        announce(study, matrix=kind in (kinds.SummaryTree, kinds.ClusterCenters), tracking=True)
        if given.checkpoint:
            job.matrix()
        study.tracking(job.progress)
    if job.comm.rank:
        return
    result = settings.compute(study, 0, job.progress)
    report = settings.report(study, 0, result)
    print(f"{report.chart.title}.")

    with staging(output.parent) as scratch:
        paths = {part: scratch / name for part, name in names.items()}
        record = {**json.loads(job.record(with_members=True)), "summary": dataclasses.asdict(settings)}
        paths["record"].write_text(json.dumps(record, indent=1))
        write_csv(paths["Table"], report.table)
        if "Trees" in paths:
            write_csv(paths["Trees"], report.nodes)
        if with_meshes:
            _write_ports(job, report, settings.meshes(study, 0, result, True), paths)
    if plot:
        with staging(plot.parent) as scratch:
            job.save_figure(figure_of(report.chart), scratch / plot.name)


def _write_ports(job: Job, report: Any, meshes: Any, paths: dict[str, Path]) -> None:
    from ..datasets.files.vtk_files import write_vtk
    from ..datasets.outputs.summaries.vtk_objects import summary_objects

    ports, main = summary_objects(report, meshes, kinds.scene_for(job.study)), paths["Segmentation"]
    for port in _GEOMETRY:
        if ports[port].GetNumberOfPoints():
            write_vtk(ports[port], paths[port].with_suffix(""))
    root = ElementTree.Element("VTKFile", type="vtkMultiBlockDataSet", version="1.0")
    entries, blocks = ElementTree.SubElement(root, "vtkMultiBlockDataSet"), ports["Segmentation"]
    filled = [block for block in range(blocks.GetNumberOfBlocks()) if blocks.GetBlock(block) is not None]
    if filled:
        folder = main.with_name(f"{main.stem}_pieces")
        folder.mkdir()
        files = [write_vtk(blocks.GetBlock(block), folder / f"block_{block}").name for block in filled]
        folder, names = name_by_content(folder), list(meshes.names.values())
        for index, (block, file) in enumerate(zip(filled, files)):
            name = "".join(filter(str.isprintable, names[block]))
            ElementTree.SubElement(entries, "DataSet", index=str(index), name=name, file=f"{folder.name}/{file}")
    ElementTree.ElementTree(root).write(main, encoding="utf-8", xml_declaration=True)
