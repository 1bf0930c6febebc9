"""One field, cut up and stored in many ways."""

import itertools

import numpy as np
from vtkmodules import vtkIOParallelXML
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkRectilinearGrid
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkFiltersGeneral import vtkImageDataToPointSet

from branchmapping.datasets.arrays import add_arrays, to_vtk
from branchmapping.datasets.files.vtk_files import write_vtk


def _through(algorithm, data):
    algorithm.SetInputDataObject(data)
    algorithm.Update()
    return algorithm.GetOutputDataObject(0)


def _rectilinear(image):
    grid = vtkRectilinearGrid()
    grid.SetExtent(image.GetExtent())
    for axis, letter in enumerate("XYZ"):
        index = np.arange(image.GetExtent()[2 * axis], image.GetExtent()[2 * axis + 1] + 1)
        getattr(grid, f"Set{letter}Coordinates")(
            to_vtk(letter, image.GetOrigin()[axis] + index * image.GetSpacing()[axis])
        )
    grid.GetPointData().ShallowCopy(image.GetPointData())
    grid.GetCellData().ShallowCopy(image.GetCellData())
    return grid


def unstructured(mesh):
    append = vtkAppendFilter()
    append.SetOutputPointsPrecision(append.DOUBLE_PRECISION)
    return _through(append, mesh)


KINDS = {
    "ImageData": lambda image: image,
    "RectilinearGrid": _rectilinear,
    "StructuredGrid": lambda image: _through(vtkImageDataToPointSet(), image),
    "UnstructuredGrid": unstructured,
}


class Volume:
    """`values` have the axes (z, y, x). Boxes are (first, last) point indices by (z, y, x)."""

    def __init__(self, values, on_cells=False, origin=(0, 0, 0), spacing=(1, 1, 1)):
        self.values, self.on_cells, self.origin, self.spacing = values, on_cells, np.array(origin, float), spacing
        self.last = np.array(values.shape) - 1 + on_cells * (np.array(values.shape) > 1)

    def piece(self, box=None, ghosts=0, own_origin=False, stale=False):
        """With `stale`, the ghosts hold nonsense. With `own_origin`, the extent starts at 0."""
        box = np.array([self.last * 0, self.last] if box is None else box)
        low, high = np.maximum(box[0] - ghosts, 0), np.minimum(box[1] + ghosts, self.last)
        image = vtkImageData()
        image.SetSpacing(self.spacing)
        image.SetOrigin(self.origin + own_origin * low[::-1] * self.spacing)
        image.SetExtent((np.array([low, high]) - own_origin * low).T[::-1].ravel().tolist())
        for on_cells in False, True:
            ends = np.maximum(high + 1 - on_cells, low + 1)
            index = np.stack(np.meshgrid(*map(np.arange, low, ends), indexing="ij"), axis=-1).reshape(-1, 3)
            is_ghost = ((index < box[0]) | (index > np.maximum(box[1] - on_cells, box[0]))).any(axis=1)
            arrays = {"vtkGhostType": np.uint8(is_ghost)} if ghosts else {}
            if on_cells == self.on_cells:
                arrays["f"] = np.where(is_ghost & stale, 77, self.values[tuple(index.T)])
            add_arrays(image.GetCellData() if on_cells else image.GetPointData(), arrays)
        return image

    def random_boxes(self, rng):
        """At least two, in any order."""
        cuts = [np.unique([0, last, *rng.integers(0, last + 1, rng.integers(3))]) for last in self.last]
        cuts[2] = np.union1d(cuts[2], [rng.integers(1, self.last[2])])
        spans = [list(zip(along, along[1:])) or [(0, 0)] for along in cuts]
        return list(rng.permutation([np.array(box).T for box in itertools.product(*spans)]))


class Pieces(VTKPythonAlgorithmBase):
    """Serves what a parallel writer asks for: any extent of a grid, or piece k of an unstructured one."""

    def __init__(self, volume, kind, boxes):
        super().__init__(nInputPorts=0, outputType=f"vtk{kind}")
        self.volume, self.kind, self.boxes = volume, kind, boxes

    def RequestInformation(self, request, inputs, outputs):
        info, is_grid = outputs.GetInformationObject(0), self.kind != "UnstructuredGrid"
        info.Set(vtkAlgorithm.CAN_PRODUCE_SUB_EXTENT() if is_grid else vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST(), 1)
        if is_grid:
            info.Set(Pipeline.WHOLE_EXTENT(), self.volume.piece().GetExtent(), 6)
        return 1

    def RequestData(self, request, inputs, outputs):
        info = outputs.GetInformationObject(0)
        if self.kind == "UnstructuredGrid":
            box, ghosts = (
                self.boxes[info.Get(Pipeline.UPDATE_PIECE_NUMBER())],
                info.Get(Pipeline.UPDATE_NUMBER_OF_GHOST_LEVELS()),
            )
        else:
            box, ghosts = np.reshape(info.Get(Pipeline.UPDATE_EXTENT()), (3, 2))[::-1].T, 0
        self.GetOutputData(outputs, 0).ShallowCopy(KINDS[self.kind](self.volume.piece(box, ghosts)))
        return 1


def write_parallel(source, kind, count, ghosts, stem):
    writer = getattr(vtkIOParallelXML, f"vtkXMLP{kind}Writer")()
    path = stem.with_suffix(f".{writer.GetDefaultFileExtension()}")
    writer.SetFileName(str(path))
    writer.SetInputConnection(source.GetOutputPort())
    writer.SetNumberOfPieces(count)
    writer.SetEndPiece(count - 1)
    writer.SetGhostLevel(ghosts)
    writer.SetDataModeToBinary()
    assert writer.Write()
    return path


def write_pvd(path, entries):
    """Entries are (time, part, data set)."""
    files = [write_vtk(data, path.with_name(f"{path.stem}_{k}")).name for k, (*_, data) in enumerate(entries)]
    rows = [
        f'<DataSet timestep="{time!r}" part="{part}" file="{file}"/>' for (time, part, _), file in zip(entries, files)
    ]
    path.write_text(f'<VTKFile type="Collection" version="0.1"><Collection>{"".join(rows)}</Collection></VTKFile>')
    return path
