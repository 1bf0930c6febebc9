"""What it costs to make one field of a mesh in eight pieces, each with a layer of ghost cells."""

from __future__ import annotations

import itertools
import time
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPartitionedDataSet

from branchmapping.datasets.arrays import add_arrays, image_of, to_numpy
from branchmapping.datasets.member import Block, Reading
from branchmapping.datasets.meshes.blocks import blocks_in
from branchmapping.datasets.meshes.joining.parts import Parts
from branchmapping.datasets.meshes.joining.pieces import appended
from branchmapping.datasets.meshes.mesh_fields import mesh_field
from branchmapping.datasets.meshes.welding import Welder

from .measuring import duration, heading, peak_megabytes, row


def _pieces(values: np.ndarray, kind: str) -> Any:
    size, pieces = len(values), vtkPartitionedDataSet()
    for number, upper in enumerate(itertools.product((0, 1), repeat=3)):
        spans = [slice(size // 2 - 1, None) if is_upper else slice(size // 2 + 2) for is_upper in upper]
        piece = image_of(values[tuple(spans)], "f")
        piece.SetOrigin([span.start or 0 for span in spans[::-1]])
        own = np.zeros(np.subtract(piece.GetDimensions()[::-1], 2), np.uint8)
        add_arrays(
            piece.GetCellData(), {"vtkGhostType": np.pad(own, [(k, 1 - k) for k in upper], constant_values=1).ravel()}
        )
        if kind != "images":
            piece = appended([piece])
            places = np.asarray(to_numpy(piece.GetPoints().GetData()))
            places.flags.writeable = True
            places += 0.2 * np.sin(places[:, ::-1])  # no lattice, so that nothing is known of the neighbours
        pieces.SetPartition(number, piece)
    return pieces


def _join(pieces: Any, welder: Welder, samples: int) -> float:
    begin = time.perf_counter()
    (whole,) = Parts("auto", lambda _: ("f", False)).members(list(blocks_in(Block(pieces, "", "", {}))))
    field = mesh_field(whole, False, Reading("f"), "split", "", welder)
    assert len(field.values) == samples
    return time.perf_counter() - begin


def joining() -> None:
    heading(
        "Joining eight pieces", "pieces", "points", "first step", "per point", "later steps", "peak bytes per point"
    )
    for kind, size in itertools.product(("images", "bent boxes, unstructured"), (100, 216)):
        pieces, welder = _pieces(np.random.default_rng(0).random((size,) * 3, np.float32), kind), Welder()
        first, later = (_join(pieces, welder, size**3) for _ in range(2))
        del welder
        peak = peak_megabytes(lambda: _join(pieces, Welder(), size**3)) * 1e6 / size**3  # noqa: B023
        row(kind, f"{size**3:,}", duration(first), f"{first / size**3 * 1e9:.0f} ns", duration(later), f"{peak:.0f}")
