"""A field packed for another process, and the tree that comes back. The mesh stays, so the nodes are placed here."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..trees.merge_tree import MergeTree
from ..trees.validation import checked_column
from .domains import Field, Graph
from .field_trees import field_tree
from .geometry import Geometry
from .regions import probe_key


class Parcel(NamedTuple):
    field: Field  #: without its functions
    geometry: Geometry | None

    @property
    def size(self) -> int:
        """In bytes."""
        domain, geometry = self.field.domain, self.geometry or Geometry((), ())
        parts = [*self.field, *geometry.coordinates, *geometry.widths]
        parts += [domain.first, domain.second] if isinstance(domain, Graph) else []
        return sum(part.nbytes for part in parts if isinstance(part, np.ndarray))


def packed(field: Field, measures: bool) -> Parcel | None:
    """None if the work needs the mesh: periodic regions are measured around the places of their peaks."""
    geometry = field.geometry() if measures and field.geometry else None
    if geometry and np.any(field.period) and not (geometry.is_lattice and field.vertex is None):
        return None
    return Parcel(field._replace(locate=_nowhere, geometry=None), geometry)


def parcel_tree(
    parcel: Parcel, tree_type: str, name: str, options: dict[str, Any]
) -> tuple[MergeTree, np.ndarray | None]:
    """What `field_tree` gives with these options, with the samples' arcs if they are measured."""
    field, geometry = parcel
    if geometry:
        field = field._replace(geometry=lambda: geometry)
        if np.any(field.period):
            field = field._replace(locate=lambda samples: np.column_stack(geometry.at(samples)[1]))
    tree, nodes = field_tree(field, tree_type, name, **options)
    return tree, nodes().astype(np.min_scalar_type(-len(tree.parent))) if geometry else None


def place(tree: MergeTree, field: Field) -> None:
    """Complete the tree of a parcel."""
    assert tree.vertex is not None
    samples = tree.vertex if field.vertex is None or field.sample_of is None else field.sample_of[tree.vertex]
    tree.position = checked_column(tree.name, "position", field.locate(samples), np.float64, len(samples), 2)
    if tree.probes:
        tree.probes = tree.probes._replace(key=probe_key(field))


def _nowhere(samples: np.ndarray) -> np.ndarray:
    return np.zeros((len(samples), 3))
