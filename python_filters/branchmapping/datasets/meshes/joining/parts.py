"""Which blocks of an input are one mesh."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Sequence
from typing import Callable

from ....errors import BranchMappingWarning
from ...member import Block
from ..blocks import LISTED, is_empty
from .adjoining import adjoining, dimension, is_patch, lies_inside
from .pieces import joined

_MOST_NAMED = 4


class Parts:
    """Turns the blocks of one input into a block per member. An empty one stands for a member without data.

    `mode` is the option Blocks. `choose` gives the array for a block, and whether it is on the cells;
    or None if the block lacks it.
    """

    def __init__(self, mode: str, choose: Callable[[Block], tuple[str, bool] | None]) -> None:
        self.mode, self._choose = mode, choose
        self._said: set[str] = set()

    def members(self, blocks: Sequence[Block]) -> list[Block]:
        meshes = [mesh for _, pieces in itertools.groupby(blocks, self._whole) for mesh in self._pieces(list(pieces))]
        if self.mode == "members" or len(meshes) == 1:
            return meshes
        filled = self._without_patches([block for block in meshes if not is_empty(block.data)])
        groups = [filled] if self.mode == "parts" and filled else self._adjoining(filled)
        if len(groups) == len(filled) > 1 and not all(_apart(a, [b]) for a, b in zip(filled, filled[1:])):
            # Among members, an empty data set is one more.
            groups += [[block] for block in meshes if block.data is not None and is_empty(block.data)]
            groups.sort(key=lambda group: group[0].path)
        used = {id(block) for group in groups for block in group}
        others = [block for block in meshes if id(block) not in used]
        if groups and others and self.mode == "auto":
            self._say(f"Passed over {_listed(others)}: empty, unticked, a boundary patch, or without the array.")
        return [self._join(group) for group in groups] or meshes[:1]

    def _whole(self, block: Block) -> object:
        """Equal for the pieces of one mesh."""
        is_member = block.whole is None or (self.mode == "members" and block.whole[-1] == LISTED)
        return id(block) if is_member else block.whole

    def _pieces(self, pieces: list[Block]) -> list[Block]:
        """Partitions and the like are one mesh, unless they lie on top of each other."""
        filled = [piece for piece in pieces if not is_empty(piece.data)]
        meshes = [piece.data for piece in filled[:2]]
        if len(filled) > 1 and all(lies_inside(a, [b]) for a, b in (meshes, meshes[::-1])):
            return pieces
        return [self._join(filled)] if filled else pieces[:1]

    def _without_patches(self, blocks: list[Block]) -> list[Block]:
        dimensions = [dimension(block.data) for block in blocks]
        volumes = [block.data for block, own in zip(blocks, dimensions) if own == max(dimensions)]
        blocks = [b for b, own in zip(blocks, dimensions) if own == max(dimensions) or not is_patch(b.data, volumes)]
        having = [block for block in blocks if self._choose(block)]
        # A member that lacks the array is an error; a solid beside the fluid is not.
        return [block for block in blocks if self._choose(block) or not having or not _apart(block, having)]

    def _adjoining(self, blocks: list[Block]) -> list[list[Block]]:
        layers: list[list[Block]] = []
        for block in blocks:
            if layers and self._choose(block) and self._choose(layers[-1][0]) and _apart(block, layers[-1]):
                layers[-1].append(block)
            else:
                layers.append([block])
        if len({len(layer) for layer in layers}) > 1 and any(len(layer) == 1 for layer in layers):
            return [[block] for block in blocks]
        return [group for layer in layers for group in self._connected(layer)]

    def _connected(self, blocks: list[Block]) -> list[list[Block]]:
        if len(blocks) == 1:
            return [blocks]
        first, disagree = adjoining([block.data for block in blocks], *self._choose(blocks[0]) or ("", False))
        groups = [[block for block, own in zip(blocks, first) if own == label] for label in sorted(set(first))]
        if len(groups) < len(blocks):
            self._say(
                f"{max(map(len, groups))} blocks adjoin with agreeing values, and are joined into one mesh. "
                "If they are members, set Blocks to 'members'."
            )
        if len(groups) > 1 and (disagree or len(groups) < len(blocks) or "TimeValue" in blocks[0].fields):
            cause = "differ where they touch" if disagree else "do not touch"
            self._say(f"Some blocks {cause}, and are taken as members. If they are one mesh, set Blocks to 'parts'.")
        return groups

    def _join(self, blocks: list[Block]) -> Block:
        if len(blocks) == 1:
            return blocks[0]
        mesh = joined([block.data for block in blocks], (self._choose(blocks[0]) or (None,))[0])
        return blocks[0]._replace(
            data=mesh, names=tuple(n for n in blocks[0].names if all(n in b.names for b in blocks))
        )

    def _say(self, message: str) -> None:
        """Once, not for each step."""
        if message not in self._said:
            self._said.add(message)
            warnings.warn(message, BranchMappingWarning, stacklevel=2)


def _apart(block: Block, others: Sequence[Block]) -> bool:
    meshes = [other.data for other in others]
    return not lies_inside(block.data, meshes) and not lies_inside(meshes[0], [block.data])


def _listed(blocks: Sequence[Block]) -> str:
    names = list(dict.fromkeys(repr(b.names[-1]) if b.names else f"block {b.path[-1]}" for b in blocks))
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
