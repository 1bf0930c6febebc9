"""From steps to the trees of all members."""

from __future__ import annotations

import functools
import time
import warnings
from collections.abc import Collection, Iterator, Sequence
from typing import Any, Callable

import numpy as np

from ..datasets.fill_values import parsed_fill
from ..datasets.grouping import MemberFinder
from ..datasets.member import Block, Built, Member, Reading, empty_block
from ..errors import BranchMappingWarning, InputError, member_error
from ..fields.periodic import periodic_axes
from ..runtime.engines import engine_for_many_calls
from ..runtime.memory import byte_limit
from ..runtime.progress import Progress, reporter
from ..runtime.ranks import Communicator, OneProcess, on_each, together
from ..runtime.threads import thread_count
from ..trees.members import RUN_FIELD, member_runs
from ..trees.merge_tree import BOTH_TYPES, MergeTree
from .options import READING, Options
from .steps import Step
from .sweep.blanks import with_blanks
from .sweep.builders import Builders
from .sweep.kept_arcs import KeptArcs
from .sweep.runs import Runs

#: Whether a tree is a member's second, and the member's number.
Key = tuple[bool, int]
_KEPT_SHARE = 1 / 8  # of the memory limit
_SAVED_SECONDS_PER_SAMPLE = 3e-8  # by compiled code


class Series:
    """All members' trees, but not their meshes, which `visit` loads again. Rank r builds member r, r + size, ...

    Parameters
    ----------
    complete : function
        Gives a rank all blocks of a step, if loading leaves them spread over the ranks.
    keep : function
        What to keep of each tree, if the meshes will not be visited.
    for_tracking : bool
        Whether the trees get the measures of their regions.

    Attributes
    ----------
    trees, joins : lists of MergeTree
        Without thresholds. `joins` are the second trees of `split+join`.
    step_of : list of int
        The step that each member comes from.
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
        keep: Callable[[MergeTree], MergeTree] | None = None,
        for_tracking: bool = True,
    ) -> None:
        self.steps, self.options, self.comm = list(steps), options, comm or OneProcess()
        self.step_of: list[int] = []
        self.has_meshes = False
        self._complete, self._keep, self._for_tracking = complete, keep, for_tracking
        self._finder, self._runs = MemberFinder(_reading(options)), Runs(options.group_by)
        self._threads = thread_count(options.value("threads") or (1 if self.comm.size > 1 else None))
        self._engine = options.value("engine")
        self._batch_of: list[range] = []
        self._join_count = 0
        self._built: dict[Key, tuple[MergeTree, np.ndarray]] = {}
        self._empty: dict[Key, Member] = {}
        self._visits: dict[int, tuple[Member, Built]] = {}
        self._arcs = KeptArcs(_KEPT_SHARE * byte_limit(options.value("memory_limit")))
        self._sweep(reporter(progress, "members"))

        built = {key: entry for share in together(self.comm, lambda: self._built) for key, entry in share.items()}
        self.size = np.max([np.zeros(3), *(size for _, size in built.values())], axis=0)
        found: dict[Key, MergeTree | Member] = {**self._empty, **{key: tree for key, (tree, _) in built.items()}}
        self.trees = with_blanks([found[False, number] for number in range(len(self.step_of))])
        self.joins = with_blanks([found[True, number] for number in range(self._join_count)], warn=False)
        for tree, run in zip(self.trees, self._runs.labels()):
            tree.fields[RUN_FIELD] = run

    def owns(self, number: int) -> bool:
        return number % self.comm.size == self.comm.rank

    def shown_at(self, step: int) -> list[int]:
        """The members of a step. A run that lacks it shows its last one before it."""
        step_of, shown = np.array(self.step_of), []
        for run in member_runs(self.trees):
            shown += run[step_of[run] == step_of[run].max(initial=-1, where=step_of[run] <= step)].tolist()
        return sorted(shown)

    def visit(
        self, numbers: Collection[int], alone: bool = False, arcs_suffice: bool = False
    ) -> Iterator[tuple[int, Member, Built]]:
        """This rank's share of these members, with their meshes, which are loaded one step at a time.

        All ranks call this, unless one asks for all the members `alone`. Members without data are left out.
        Unless `arcs_suffice`, their regions can be cut in any way, which takes building their trees again.
        """
        comm = OneProcess() if alone else self.comm
        wanted = {number for number in numbers if (alone or self.owns(number)) and (False, number) not in self._empty}
        if len(self.steps) == 1 and all(comm.allgather(wanted <= self._visits.keys())):
            yield from ((number, *self._visits[number]) for number in sorted(wanted))
            return
        for batch in dict.fromkeys(self._batch_of[number] for number in sorted(numbers)):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", BranchMappingWarning)  # the first pass gave them
                members = [member for _, found in self._batches(batch, comm) for member in found]
                visits = on_each(comm, functools.partial(self._rebuild, batch, members, wanted, arcs_suffice))
            yield from visits

    def _sweep(self, report: Callable[[int, int], object]) -> None:
        position = [0, 1]
        with Builders(self._threads, lambda: report(*position)) as builders:

            def add(batch: range, members: list[Member]) -> None:
                self._runs.add(self._firsts(members), self.steps[batch.start].time is not None and len(batch) == 1)
                for place, member in enumerate(members):
                    position[:] = batch.start * len(members) + place * len(batch), len(self.steps) * len(members)
                    report(*position)
                    self._add(member, batch, batch[place] if len(batch) == len(members) else batch[-1], builders)

            loading_since = time.perf_counter()
            for batch, members in self._batches(range(len(self.steps)), self.comm):
                seconds, samples = time.perf_counter() - loading_since, sum(member.samples for member in members)
                batches_left = (len(self.steps) - batch.stop) / len(batch)
                if not batch.start:
                    self._choose_engine(samples * (1 + batches_left))
                builders.expect(seconds * batches_left, samples * batches_left, self._engine)
                on_each(self.comm, functools.partial(add, batch, members))
                loading_since = time.perf_counter()
            on_each(self.comm, builders.finish)
        report(1, 1)

    def _batches(self, steps: range, comm: Communicator) -> Iterator[tuple[range, list[Member]]]:
        """The members of each step; or of several, where TTK's parts lie in files of their own."""
        begin = steps.start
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

    def _add(self, member: Member, batch: range, step: int, builders: Builders) -> None:
        self.has_meshes |= member.mesh is not None
        for is_second, tree_type in member.wanted(self.options.tree_type):
            key = is_second, self._join_count if is_second else len(self.step_of)
            if is_second:
                self._join_count += 1
            else:
                self.step_of.append(step)
                self._batch_of.append(batch)
            if member.builder is None:
                if self.steps[step].is_whole and self.steps[step].time is None and len(member.block.path) == 1:
                    raise empty_block(member.block.place)  # all that a filter sees of a reader that failed
                self._empty[key] = member
            elif self.owns(key[1]):
                options = self._building(self._for_tracking and not is_second)
                builders.submit(member, tree_type, options, functools.partial(self._collect, key, member))

    def _choose_engine(self, samples: float) -> None:
        if samples:
            saved = samples * _SAVED_SECONDS_PER_SAMPLE / (self._threads * self.comm.size)
            self._engine = engine_for_many_calls("trees", saved, self._engine)

    def _building(self, is_tracked: bool) -> dict[str, Any]:
        resources = {"engine": self._engine, "memory_limit": self.options.value("memory_limit")}
        return {"measures": is_tracked, "probes": is_tracked, **resources}

    def _collect(self, key: Key, member: Member, built: Built) -> None:
        self._built[key] = self._keep(built[0]) if self._keep else built[0], member.size(built[0])
        if key[0] or not self._for_tracking or self._keep:
            return
        if len(self.steps) == 1:
            self._visits[key[1]] = member, built
        else:
            self._arcs.offer(key[1], member, built)

    def _firsts(self, members: list[Member]) -> list[Member]:
        return [member for member in members if self.options.tree_type != BOTH_TYPES or member.tree_type != "join"]

    def _rebuild(
        self, batch: range, members: list[Member], wanted: set[int], arcs_suffice: bool
    ) -> list[tuple[int, Member, Built]]:
        visits = []
        for number, member in enumerate(self._firsts(members), self._batch_of.index(batch)):
            if number in wanted:
                tree = self.trees[number]
                arcs = self._arcs.recall(number, member) if arcs_suffice else None
                built = (tree, arcs) if arcs else self._built_again(member, tree)
                visits.append((number, member, built))
        return visits

    def _built_again(self, member: Member, tree: MergeTree) -> Built:
        built = member.builder and member.build(tree.tree_type, threads=self._threads, **self._building(False))
        if not built or not np.array_equal(built[0].value, tree.value):
            raise member_error(tree.name, "it has changed since the series was read. Reload its files.")
        return built


def _reading(options: Options) -> Reading:
    periodic_axes(options.periodic)
    chosen = {name: value for name, value in options.of(READING).items() if name in Reading._fields}
    return Reading(**chosen)._replace(fill_value=parsed_fill(options.fill_value), periodic=options.periodic.strip())
