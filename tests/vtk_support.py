"""Builders of VTK inputs, and readers of the filter's outputs."""

import json

import numpy as np
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonDataModel import vtkMultiBlockDataSet, vtkPartitionedDataSetCollection
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

import branchmapping as bm
from branchmapping.datasets.arrays import add_arrays, find
from branchmapping.datasets.files.vtk_files import read_vtk
from branchmapping.filters import BranchMapping
from support import SYNTHETIC

TTK_MATRIX = np.array(json.loads((SYNTHETIC / "expected.json").read_text())["wasserstein2_squared"])


def children(block):
    return [block.GetBlock(index) for index in range(block.GetNumberOfBlocks())]


def ttk_parts(name="ftm_split"):
    """Lists of nodes, arcs and segmentations."""
    return [children(role) for role in children(read_vtk(SYNTHETIC / f"{name}.vtm"))]


def sample_fields():
    return children(read_vtk(SYNTHETIC / "fields.vtm"))


def heights(image):
    return find(image.GetPointData(), "height").reshape(40, 40)


def nested(items):
    if not isinstance(items, (list, tuple)):
        return items
    block = vtkMultiBlockDataSet()
    for index, item in enumerate(items):
        block.SetBlock(index, nested(item))
    return block


def partitioned(groups):
    collection = vtkPartitionedDataSetCollection()
    for index, group in enumerate(groups):
        for place, data in enumerate(group):
            collection.SetPartition(index, place, data)
    return collection


def with_arrays(data, where="Point", **arrays):
    """A copy with arrays replaced, or removed where None is given."""
    copy = data.NewInstance()
    copy.DeepCopy(data)
    attributes = getattr(copy, f"Get{where}Data")()
    for name in arrays:
        attributes.RemoveArray(name)
    add_arrays(attributes, {name: values for name, values in arrays.items() if values is not None})
    return copy


def through(algorithm, data):
    algorithm.SetInputDataObject(data)
    algorithm.Update()
    return algorithm.GetOutputDataObject(0)


def applied(*inputs, **properties):
    algorithm = BranchMapping()
    for data in inputs:
        if data.IsA("vtkAlgorithm"):
            algorithm.AddInputConnection(data.GetOutputPort())
        else:
            algorithm.AddInputDataObject(data)
    for name, value in properties.items():
        getattr(algorithm, f"Set{name}")(*(value if isinstance(value, tuple) else [value]))
    algorithm.Update()
    return algorithm


def matrix_of(algorithm):
    table = algorithm.GetOutputDataObject(0)
    count = table.GetNumberOfRows()
    return np.array([find(table.GetRowData(), f"Tree{k:0{len(str(count - 1))}}") for k in range(count)])


def point_data(algorithm, port, name):
    return find(algorithm.GetOutputDataObject(port).GetPointData(), name)


def cell_data(algorithm, port, name):
    return find(algorithm.GetOutputDataObject(port).GetCellData(), name)


def region_ids(algorithm):
    return [find(mesh.GetPointData(), "FeatureId") for mesh in children(algorithm.GetOutputDataObject(2))]


def maxima(trees):
    """Each member's (feature, |value|) pairs, in a form that does not depend on how the trees were stored."""
    labels = bm.track(trees).labels
    return [sorted((ids[n], np.float32(abs(tree.value[n]))) for n in tree.leaves) for tree, ids in zip(trees, labels)]


class TimeSource(VTKPythonAlgorithmBase):
    """Plays data objects at `times`, by default 0, 0.5, 1, ..., and notes which it was asked for."""

    def __init__(self, steps, times=None):
        super().__init__(nInputPorts=0, outputType=steps[0].GetClassName())
        self.steps, self.served = steps, []
        self.times = [k / 2 for k in range(len(steps))] if times is None else list(map(float, times))

    def RequestInformation(self, request, inputs, outputs):
        info, times = outputs.GetInformationObject(0), self.times
        info.Set(Pipeline.TIME_STEPS(), times, len(times))
        info.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)
        if self.steps[0].IsA("vtkImageData"):
            info.Set(Pipeline.WHOLE_EXTENT(), self.steps[0].GetExtent(), 6)
        return 1

    def RequestData(self, request, inputs, outputs):
        asked = outputs.GetInformationObject(0).Get(Pipeline.UPDATE_TIME_STEP()) or 0
        self.served.append(int(abs(np.array(self.times) - asked).argmin()))
        self.GetOutputData(outputs, 0).ShallowCopy(self.steps[self.served[-1]])
        return 1
