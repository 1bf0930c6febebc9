"""The CompareMembers filter."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..datasets.outputs import geometry
from ..datasets.outputs.layouts import layout_axes
from ..datasets.outputs.lines import diagram_lines
from ..datasets.outputs.pair import Pair
from ..datasets.outputs.planar import PITCH, WIDTH, Lines
from ..errors import InputError
from ..job.memo import Memo
from ..job.scenes import chosen_pair, pair_of
from ..job.study import Study
from ..runtime.ranks import on_each
from ..tracking.tracks import positions_3d
from .branch_mapping import study_behind
from .ports import BLOCKS, POLY_DATA, TABLE, mesh_contents
from .reporting import report_error, reported_warnings

_PORTS = {
    "Edits": TABLE,
    "Features": POLY_DATA,
    "Segmentation": BLOCKS,
    "Trees": POLY_DATA,
    "Surfaces": POLY_DATA,
    "Labels": POLY_DATA,
}


class CompareMembers(VTKPythonAlgorithmBase):
    """Any port of BranchMapping, or its heat map, in; two of its members under their optimal mapping out."""

    def __init__(self) -> None:
        super().__init__(inputType="vtkDataObject", nOutputPorts=len(_PORTS))
        self._members, self._memo = (-1, -1), Memo()
        self._reported = ""

    def SetMembers(self, first: int, second: int) -> None:
        self._members = first, second
        self.Modified()

    def FillOutputPortInformation(self, port: int, info: Any) -> int:
        info.Set(vtkDataObject.DATA_TYPE_NAME(), list(_PORTS.values())[port])
        return 1

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        for info in map(outputs.GetInformationObject, range(len(_PORTS))):
            info.Remove(Pipeline.TIME_STEPS())
            info.Remove(Pipeline.TIME_RANGE())
            info.Set(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST(), 1)
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        try:
            with reported_warnings(self):
                study = study_behind(self)
                members = chosen_pair(study, self._members)
                key = study.trees, study.options, members
                contents = self._memo.get("contents", key, lambda: _contents(study, members))
        except InputError as error:
            if str(error) != self._reported:  # ParaView asks again for each port
                report_error(self, error)
            self._reported = str(error)
            return 0
        self._reported = ""
        for port, name in enumerate(_PORTS):
            if contents.get(name) is not None:
                self.GetOutputData(outputs, port).ShallowCopy(contents[name])
        return 1


def _contents(study: Study, members: tuple[int, int]) -> dict[str, Any]:
    pair = on_each(study.comm, lambda: pair_of(study, members))
    scene = pair.scene
    own = [
        geometry.Regions(side, member.mesh, member.on_cells, scene.ids(side)[study.leaves(number, built)])
        for number, member, built in study.visit(set(members))
        for side in range(2)
        if members[side] == number and member.mesh is not None
    ]
    contents = mesh_contents(study, scene, dict(enumerate(scene.captions)), own)
    if study.comm.rank == 0:
        table = pair.table()
        for member, letter in zip(members, "AB"):
            table[f"Feature{letter}"] = np.append(study.tracking().labels[member], -1)[table[f"Leaf{letter}"]]
        contents.update(Edits=geometry.table(table), Features=geometry.features(scene, [0, 1]))
        contents["Trees"] = diagram_lines(scene, *(_beside_members(pair, lines) for lines in pair.diagram()[:2]))
    return contents


def _beside_members(pair: Pair, lines: Lines) -> Lines:
    """A tree hangs under a flat member, and stands behind a volume."""
    size, corner = pair.scene.size, np.min([positions_3d(tree).min(axis=0) for tree in pair.trees], axis=0)
    across, down = layout_axes(size)
    pitch, (x, y) = pair.scene.shifts[1, across], np.moveaxis(lines.points, 2, 0)
    points = np.tile(corner, (*x.shape, 1))
    points[..., across] += (x + (PITCH - WIDTH) / 4) / PITCH * pitch
    if size.all():
        points[..., down] += size[down]
        points[..., 2] += size[2] + (0.15 + 0.55 * y) * pitch
    else:
        points[..., down] += (y - 1.15) * min(0.8 * pitch, max(size[down], 0.4 * pitch))
    return lines._replace(points=points)
