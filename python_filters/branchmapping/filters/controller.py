"""VTK's MPI controller behind the interface of mpi4py, which not every ParaView has."""

from __future__ import annotations

import pickle
from typing import Any

import numpy as np
from vtkmodules.vtkParallelCore import vtkMultiProcessController

from ..datasets.arrays import to_numpy, to_vtk
from ..runtime.ranks import Communicator, OneProcess


def global_communicator() -> Communicator:
    controller = vtkMultiProcessController.GetGlobalController()
    return _Ranks(controller) if controller and controller.GetNumberOfProcesses() > 1 else OneProcess()


class _Ranks:
    def __init__(self, controller: Any) -> None:
        self._controller = controller
        self.rank, self.size = controller.GetLocalProcessId(), controller.GetNumberOfProcesses()

    def allgather(self, value: Any) -> list[Any]:
        packed = pickle.dumps(value)
        sent = to_vtk("", np.frombuffer(len(packed).to_bytes(8, "little") + packed, np.uint8))
        received = sent.NewInstance()
        self._controller.AllGatherV(sent, received)
        values, rest = [], to_numpy(received).data
        while len(rest):
            end = 8 + int.from_bytes(rest[:8], "little")
            values.append(pickle.loads(rest[8:end]))
            rest = rest[end:]
        return values
