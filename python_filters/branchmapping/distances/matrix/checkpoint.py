"""A file to which finished tiles are appended, so that a killed run can go on.

Format 1: the line `branchmapping checkpoint 1 <fingerprint>`, then a record per tile: its four bounds
(int64), its distances (float64, row by row), and the CRC-32 of both (uint32), all little-endian.
"""

from __future__ import annotations

import os
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..solvers.solver import Tile

_MAGIC = b"branchmapping checkpoint 1 "
_BOUNDS = struct.Struct("<4q")


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], fingerprint: str) -> None:
        self.path = Path(path)
        self._header = _MAGIC + fingerprint.encode() + b"\n"

    def resume(self) -> Iterator[tuple[Tile, np.ndarray]]:
        """The stored tiles. Creates the file, or cuts off a record that was not written to its end."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.touch()
        with self.path.open("r+b") as file:
            header = file.read(len(self._header))
            if not self._header.startswith(header):
                cause = "was made from other inputs or options" if header.startswith(_MAGIC) else "is no checkpoint"
                raise InputError(f"{self.path} {cause}. Choose another checkpoint file, or delete this one.")
            file.write(self._header[len(header) :])
            size = os.fstat(file.fileno()).st_size
            while True:
                intact = file.tell()
                bounds = file.read(_BOUNDS.size)
                if len(bounds) < _BOUNDS.size:
                    break
                tile = Tile(*_BOUNDS.unpack(bounds))
                shape = (tile.row_end - tile.row_begin, tile.column_end - tile.column_begin)
                if not 0 < 8 * shape[0] * shape[1] < size:
                    break
                values = file.read(8 * shape[0] * shape[1])
                if file.read(4) != _checksum(bounds + values):
                    break
                yield tile, np.frombuffer(values, "<f8").reshape(shape)
            file.truncate(intact)

    def add(self, tile: Tile, distances: np.ndarray) -> None:
        record = _BOUNDS.pack(*tile) + distances.astype("<f8").tobytes()
        with self.path.open("ab") as file:
            file.write(record + _checksum(record))


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4, "little")
