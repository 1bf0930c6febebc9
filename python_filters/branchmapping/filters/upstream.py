"""A filter's input connections, as the steps of the job."""

from __future__ import annotations

import functools
from typing import Any, Callable

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkExecutive
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..datasets.arrays import shallow_copy
from ..datasets.files.collections import listed_steps
from ..datasets.files.formats import PARALLEL_GRIDS, READERS
from ..datasets.files.vtk_files import read_vtk
from ..datasets.member import Block
from ..datasets.meshes.blocks import as_parts, blocks_in, is_empty
from ..datasets.meshes.cells import sample_shape
from ..datasets.meshes.ghosts import without_duplicate_flags
from ..errors import InputError, member_error
from ..job.entries import time_name
from ..job.options import Options
from ..job.steps import Step, chosen_steps
from .producers import ROUNDING, chain, errors_seen, file_of, is_close, is_cropped, step_at, steps_off, times_of
from .shortcut import Shortcut


class Upstream:
    """It steps the inputs through time itself: an error in VTK's own loop would hang that.

    `name_of` gives the name by which the user knows an algorithm, if any.
    """

    def __init__(self, connections: Any, name_of: Callable[[Any], str] = lambda _: "") -> None:
        self.inputs = [
            _Input(connections.GetInformationObject(k), k) for k in range(connections.GetNumberOfInformationObjects())
        ]
        self._name_of = name_of

    def state(self) -> list[tuple[str, int, int]]:
        """Changes whenever anything upstream does, except for the time."""
        return [(given.executive.__this__, given.port, given.executive.GetPipelineMTime()) for given in self.inputs]

    def steps(self, options: Options) -> list[Step]:
        """The chosen time steps, of any input; or one without a time, unless the inputs have several."""
        counts = [len(given.times) for given in self.inputs]
        if not any(counts):
            return [Step(functools.partial(self._blocks, None), "", is_whole=True)]
        if not all(counts):
            other = next(index for index, count in enumerate(counts) if bool(count) != bool(counts[0]))
            raise InputError(
                f"Input {other} has other time steps ({counts[other]}) than input 0 ({counts[0]}). "
                "Give only series or only single steps, or pass each series through Group Time Steps."
            )
        times = self.inputs[0].times
        for given in self.inputs[1:]:
            if not np.array_equal(given.times, times):
                times = np.union1d(times, [t for t in given.times if not is_close(times, step_at(times, t), t)])
        names = list(map(time_name, times))
        names = names if len(set(names)) == len(names) else [f"t={time!r}" for time in times.tolist()]
        steps = [
            Step(functools.partial(self._blocks, t, name), name, t, is_whole=True)
            for t, name in zip(times.tolist(), names)
        ]
        return chosen_steps(steps, options)

    def request(self, time: float | None) -> None:
        for given in self.inputs:
            given.request(None if time is None else given.times[step_at(given.times, time)])

    @functools.cached_property
    def _names(self) -> list[str]:
        """Empty for a single input, and where none is known."""
        names = []
        for given in self.inputs if len(self.inputs) > 1 else ():
            source, file = given.chain[0], file_of(given.chain[-1])
            own = self._name_of(source) or getattr(source, "GetObjectName", str)()
            names.append(own or (file.name if file else ""))
        return names or [""]

    def _blocks(self, time: float | None, name: str = "") -> list[Block]:
        blocks = []
        for given, own in zip(self.inputs, self._names):
            source = f"{name}/{own}".strip("/") if len(set(self._names)) > 1 else name
            outer = Block(None, source, f"input {given.index}", {}, path=(given.index,))
            if len(self.inputs) > 1:
                label = own if own and self._names.count(own) == 1 else f"{own or 'input'} {given.index}"
                outer = outer._replace(levels=(label,), series="" if time is None else label)
            if time is None:
                blocks += given.static_blocks(outer)
                continue
            step = step_at(given.times, time)
            if is_close(given.times, step, time):
                outer = outer._replace(place=f"{outer.place} at {name}", fields={"TimeValue": time})
                blocks += given.blocks_at(step, name, outer)
        return blocks


class _Input:
    def __init__(self, info: Any, index: int) -> None:
        self.info, self.index = info, index
        self.executive, self.port = vtkExecutive.PRODUCER().GetExecutive(info), vtkExecutive.PRODUCER().GetPort(info)
        self.times = times_of(info) if len(times_of(info)) > 1 else np.empty(0)

    @functools.cached_property
    def chain(self) -> list[Any]:
        return chain(self.executive.GetAlgorithm())

    @property
    def _step_asked_for(self) -> int:
        return step_at(self.times, self.info.Get(Pipeline.UPDATE_TIME_STEP()) or 0.0)

    @functools.cached_property
    def _shortcut(self) -> Shortcut:
        return Shortcut(self.chain, self.times, self._step_asked_for, self.info.Get(vtkDataObject.DATA_OBJECT()))

    def blocks_at(self, step: int, name: str, outer: Block) -> list[Block]:
        grid = None if step == self._step_asked_for else self._shortcut.read(step)
        if grid is not None:
            return list(blocks_in(outer._replace(data=grid)))
        self.update(step, name)
        return self.blocks(outer)

    def request(self, time: float | None) -> None:
        """Ask for whole meshes on every rank, which saves sending the pieces."""
        self.info.Set(Pipeline.UPDATE_PIECE_NUMBER(), 0)
        self.info.Set(Pipeline.UPDATE_NUMBER_OF_PIECES(), 1)
        self.info.Set(Pipeline.UPDATE_NUMBER_OF_GHOST_LEVELS(), 0)
        if self.info.Has(Pipeline.WHOLE_EXTENT()):
            self.info.Set(Pipeline.UPDATE_EXTENT(), self.info.Get(Pipeline.WHOLE_EXTENT()), 6)
        if time is not None:
            self.info.Set(Pipeline.UPDATE_TIME_STEP(), time)

    def update(self, step: int, name: str) -> None:
        """Rounding in a filter that shifts the times can land on the next step, so ask a little to its side."""
        time, source = self.times[step], self.chain[-1]
        if source.IsA("vtkTrivialProducer"):
            raise member_error(
                name, "its source holds only the latest step, as in situ. Save the steps, and open those."
            )
        gap = np.diff(self.times[max(step - 1, 0) : step + 2]).min()
        nudge, off = max(min(ROUNDING * gap, ROUNDING * abs(time) or np.inf), 8 * np.spacing(abs(time))), 0
        for _ in range(2):
            self.request(time - off * nudge)
            with errors_seen() as errors:
                succeeded = self.executive.Update(self.port)
            if is_cropped(source):
                raise member_error(
                    name,
                    "its file has another extent than the first, and ParaView cuts it to that. "
                    "List the files in a .pvd and open that, or open each on its own.",
                )
            if errors or not succeeded:
                raise member_error(name, "its source failed. Check that its file exists and is whole.")
            off = steps_off(self.executive.GetAlgorithm())
            if not off:
                return
        raise member_error(name, "its source delivers another time step. Save the steps as a .pvd, and open that.")

    def static_blocks(self, outer: Block) -> list[Block]:
        """Its reader has run before this filter, so an empty block may be all that is left of a failure."""
        blocks, file = self.blocks(outer), file_of(self.chain[-1])
        if file and any(is_empty(block.data) for block in blocks):
            listed = [f for step in listed_steps(file) for f in step.files] if file.suffix == ".pvd" else [file]
            for path in listed:
                if READERS.get(path.suffix.lower(), ("",))[0] in ("vtkIOXML", "vtkIOLegacy"):
                    read_vtk(path)
        return blocks

    def blocks(self, outer: Block) -> list[Block]:
        """Shallow copies, since a source fills the same object at every step."""
        blocks = list(blocks_in(outer._replace(data=self.info.Get(vtkDataObject.DATA_OBJECT())))) or [outer]
        file = file_of(self.chain[-1])
        files = [file] if file else []
        if file and self.chain[-1].IsA("vtkPVDReader"):
            blocks, files = self._as_listed(blocks, file)
        # Their readers leave the ghost flags of the pieces in the whole.
        assembled = any(path.suffix.lower() in PARALLEL_GRIDS for path in files)
        return [block._replace(data=_copy(block.data, assembled)) for block in blocks]

    def _as_listed(self, blocks: list[Block], collection: Any) -> tuple[list[Block], list[Any]]:
        """ParaView gives a block per entry of a .pvd, with those that a restart has repeated."""
        steps = _listing(collection, collection.stat().st_mtime_ns)
        asked = self.chain[-1].GetOutputInformation(0).Get(Pipeline.UPDATE_TIME_STEP())
        step = steps[step_at([listed.time or 0.0 for listed in steps], asked or 0.0)]
        entries = {block.path[1:2] for block in blocks}
        if len(step.files) > 1 and entries == {(k,) for k in range(len(step.files))} and _keeps_blocks(self.chain):
            blocks = [block for block in blocks if not step.is_repeat[block.path[1]]]
            if len(blocks) == step.is_repeat.count(False):
                blocks = as_parts(blocks)
        return blocks, step.files


_listing = functools.lru_cache(maxsize=16)(lambda path, modified: listed_steps(path))


def _keeps_blocks(algorithms: list[Any]) -> bool:
    return not any("Group" in algorithm.GetClassName() for algorithm in algorithms)


def _copy(data: Any, assembled: bool) -> Any:
    if data is None:
        return None
    return without_duplicate_flags(data) if assembled and sample_shape(data, False) else shallow_copy(data)
