"""From steps to the trees of all members."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterator, Sequence
from typing import Callable

import numpy as np

from ..datasets.grouping import MemberFinder
from ..datasets.member import Block, Built, Member
from ..errors import BranchMappingWarning, InputError, member_error
from ..runtime.progress import Progress, reporter
from ..runtime.ranks import Communicator, OneProcess, on_each, together
from ..trees.merge_tree import BOTH_TYPES, MergeTree
from .options import Options
from .steps import Step

#: A member with the tree and the regions that were built from it.
Visit = tuple[Member, Built]


class Series:
    """All members' trees, but not their meshes, which `visit` loads again. Rank r builds member r, r + size, ...

    Parameters
    ----------
    complete : function
        Gives a rank all blocks of a step, if loading leaves them spread over the ranks.
    keep : function
        What to keep of each tree, if less than all is needed.

    Attributes
    ----------
    trees, joins : lists of MergeTree
        Without thresholds. `joins` are the second trees of `split+join`.
    step_of : list of int
        The step that completed each member.
    size : (3,) floats
        The largest extent of a member.
    """

    def __init__(
        self,
        steps: Sequence[Step],
        options: Options,
        comm: Communicator | None = None,
        progress: Progress = None,
        complete: Callable[[list[Block]], list[Block]] = lambda blocks: blocks,
        keep: Callable[[MergeTree], MergeTree] = lambda tree: tree,
    ) -> None:
        self.steps, self.options, self.comm = list(steps), options, comm or OneProcess()
        self._complete, self._keep, self._report = complete, keep, reporter(progress, "members")
        self._finder = MemberFinder(options.value("scalar_array"), options.value("component"), options.prefer_cells)
        self.step_of: list[int] = []
        self.has_meshes = False
        self._batch_of: list[range] = []
        self._join_count = 0
        self._built: dict[tuple[bool, int], tuple[MergeTree, np.ndarray]] = {}
        self._visits: dict[int, Visit] = {}

        for batch, members in self._batches(range(len(steps))):
            on_each(self.comm, lambda: self._add(batch, members))  # noqa: B023
        built = {key: entry for share in together(self.comm, lambda: self._built) for key, entry in share.items()}
        self._report(1, 1)
        self.trees = [built[False, number][0] for number in range(len(self.step_of))]
        self.joins = [built[True, number][0] for number in range(self._join_count)]
        self.size = np.max([np.zeros(3), *(size for _, size in built.values())], axis=0)

    def owns(self, number: int) -> bool:
        return number % self.comm.size == self.comm.rank

    def shown_at(self, step: int) -> list[int]:
        """The members that belong to a step."""
        return np.flatnonzero(np.array(self.step_of) == step).tolist()  # type: ignore[no-any-return]

    def visit(self, numbers: Collection[int], alone: bool = False) -> Iterator[tuple[int, Member, Built]]:
        """This rank's share of these members, with their meshes, which are loaded one step at a time.

        All ranks call this, unless one asks for all the members `alone`.
        """
        comm = OneProcess() if alone else self.comm
        wanted = {number for number in numbers if alone or self.owns(number)}
        if len(self.steps) == 1 and all(comm.allgather(wanted <= self._visits.keys())):
            yield from ((number, *self._visits[number]) for number in sorted(wanted))
            return
        for batch in dict.fromkeys(self._batch_of[number] for number in sorted(numbers)):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", BranchMappingWarning)  # the first pass gave them
                members = [member for _, found in self._batches(batch, comm) for member in found]
                visits = on_each(comm, lambda: self._rebuild(batch, members, wanted))  # noqa: B023
            yield from visits

    def _batches(self, steps: range, comm: Communicator | None = None) -> Iterator[tuple[range, list[Member]]]:
        """The members of each step; or of several, where TTK's parts lie in files of their own."""
        comm, begin = comm or self.comm, steps.start
        for index in steps:
            blocks = self._complete(on_each(comm, self.steps[index].load))
            if not blocks:
                name = self.steps[index].name or "The input"
                raise InputError(f"{name} has no blocks. Check that its file is whole, or remove it.")
            if not self.steps[index].is_whole and self._finder.is_partial(blocks):
                self._finder.hold(blocks)
                continue
            if begin < index:
                yield range(begin, index), self._finder.release()
            yield range(index, index + 1), self._finder.find(blocks)
            begin = index + 1
        if begin < steps.stop:
            yield range(begin, steps.stop), self._finder.release()

    def _add(self, batch: range, members: list[Member]) -> None:
        for place, member in enumerate(members):
            self._report(batch.start * len(members) + place * len(batch), len(self.steps) * len(members))
            self.has_meshes |= member.mesh is not None
            for is_second, tree_type in member.wanted(self.options.tree_type):
                number = self._join_count if is_second else len(self.step_of)
                if is_second:
                    self._join_count += 1
                else:
                    self.step_of.append(batch[place] if len(batch) == len(members) else batch[-1])
                    self._batch_of.append(batch)
                if self.owns(number):
                    built = member.build(tree_type)
                    self._built[is_second, number] = self._keep(built[0]), member.size(built[0])
                    if len(self.steps) == 1 and not is_second:
                        self._visits[number] = member, built

    def _rebuild(self, batch: range, members: list[Member], wanted: set[int]) -> list[tuple[int, Member, Built]]:
        firsts = [member for member in members if self.options.tree_type != BOTH_TYPES or member.tree_type != "join"]
        visits = []
        for number, member in enumerate(firsts, self._batch_of.index(batch)):
            if number in wanted:
                built = member.build(self.trees[number].tree_type)
                if not np.array_equal(built[0].value, self.trees[number].value):
                    raise member_error(built[0].name, "it has changed since the series was read. Reload its files.")
                visits.append((number, member, built))
        return visits
