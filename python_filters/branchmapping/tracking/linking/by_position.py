"""Tracking by all evidence. The odds are learnt window by window; one assignment then decides all links."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...runtime.progress import Report
from ..evidence.mappings import Mapper
from ..evidence.overlaps import overlaps
from ..evidence.prices import Prices
from ..maxima import Maxima
from ..motion.expectation import Rest
from ..neighbours import Points, nearest
from ..pairs import NO_PAIRS, Pairs, from_table, joined, probabilities, united
from ..records import GAP, POSITION, SHARED, Step
from . import rounds
from .deciding import Offers, assigned, decide
from .gaps import gap_odds
from .linker import MAPPED, Group, Joins, Linker

MAXIMA_PER_WINDOW = 100_000
_HAS_A_CHANCE = 0.002
_SHARED_CANDIDATES = 4


class Settings(NamedTuple):
    position_weight: float
    reach: float | None
    max_gap: int


def windows(sizes: np.ndarray, max_gap: int) -> Iterator[tuple[int, int, int, int]]:
    """Given the maxima per frame: (start, own start, own end, end). A window prices what leaves its own frames."""
    total, margin = np.cumsum(sizes), max_gap + 1
    count = max(min(-(-total[-1] // MAXIMA_PER_WINDOW), len(sizes) // (2 * margin + 2)), 1)
    cuts = np.unique([0, *np.searchsorted(total, total[-1] * np.arange(1, count) / count), len(sizes)]).tolist()
    for start, end in zip(cuts, cuts[1:]):
        yield max(start - 2, 0), start, end, min(end + margin + 1, len(sizes))


class ByPosition(Linker):
    passes = 2

    def __init__(self, mapper: Mapper, report: Report, pairs: int, settings: Settings) -> None:
        super().__init__(mapper, report, pairs)
        self.settings, self.reach = settings, settings.reach

    def follow(self, steps: Sequence[Step], times: np.ndarray) -> Joins:
        if not steps:
            return Joins.joined([])
        members = [steps[0].member_a, *(step.member_b for step in steps)]
        maxima, number = self._lay_out(members, times[members])
        links, is_mapped, reach = self._link(maxima, dict(enumerate(steps)), self.settings.max_gap)
        self.reach = max(self.reach or 0.0, reach)
        how = np.where(maxima.frame[links.b] - maxima.frame[links.a] > 1, GAP, np.where(is_mapped, MAPPED, POSITION))
        return Joins(number[links.a], number[links.b], links.weight, how)

    def gather(self, groups: Sequence[Group]) -> Joins:
        steps = [step for group in groups for step in group.steps]
        if not steps:
            return Joins.joined([])
        # Each pair of members is a series of one step. They are learnt together, with empty frames between them.
        members = [member for a, b, _ in steps for member in (a, b, None)]
        maxima, number = self._lay_out(members, np.arange(len(members)))
        links, is_mapped, reach = self._link(maxima, dict(zip(range(0, len(members), 3), steps)), 0)
        self.reach = self.reach or reach
        shared = self._share(maxima, links, reach, [len(group.steps) for group in groups])
        how = np.append(np.where(is_mapped, MAPPED, POSITION), np.full(len(shared.a), SHARED))
        links = joined(links, shared)
        return Joins(number[links.a], number[links.b], links.weight, how)

    def _lay_out(self, members: Sequence[int | None], times: np.ndarray) -> tuple[Maxima, np.ndarray]:
        """A frame for each member, and the linker's number of each maximum."""
        present = [member for member in members if member is not None]
        maxima = Maxima.of([None if member is None else self.trees[member] for member in members], times)
        return maxima, np.concatenate([self.maxima_of(member) for member in present])

    def _link(self, maxima: Maxima, steps: dict[int, Step], max_gap: int) -> tuple[Pairs, np.ndarray, float]:
        """The links, which of them the mappings hold, and the reach. `steps` is by the frame that each starts at."""
        mapped = np.full(len(maxima), -1)
        for frame, step in steps.items():
            rows, columns = self.mapper.ranks(*step)
            mapped[maxima.first[frame] + rows] = maxima.first[frame + 1] + columns
        parts, spacings = [], []
        for start, own_start, own_end, end in windows(np.diff(maxima.first), max_gap):
            window, offset = maxima.window(start, end), maxima.first[start]
            partner = mapped[offset : maxima.first[end]] - offset
            partner = np.where((partner >= 0) & (partner < len(window)), partner, -1)
            inner = {frame - start: steps[frame] for frame in range(start, end - 1) if frame in steps}
            offers = self._offers(window, partner, self._overlaps(window, inner), max_gap)
            offers = offers._replace(a=offers.a + offset, b=offers.b + offset)
            parts.append(offers.pick((offers.a >= maxima.first[own_start]) & (offers.a < maxima.first[own_end])))
            spacings.append(window.spacing[0])
            self.done += sum(frame in steps for frame in range(own_start, own_end))
        least_reach = min(float(np.median(spacings)) / 2, 0.25) * float(maxima.space.unit.max())
        position_weight, reach, _ = self.settings
        links, reach = decide(Offers(*map(np.concatenate, zip(*parts))), reach, least_reach, position_weight, self.poll)
        return links, mapped[links.a] == links.b, reach

    def _overlaps(self, maxima: Maxima, steps: dict[int, Step]) -> Pairs:
        parts = []
        for frame, step in steps.items():
            a, b, weight = overlaps(self.trees[step.member_a], self.trees[step.member_b])
            parts.append(Pairs(maxima.first[frame] + a, maxima.first[frame + 1] + b, weight))
        return joined(*parts)

    def _offers(self, maxima: Maxima, mapped: np.ndarray, shared_regions: Pairs, max_gap: int) -> Offers:
        prices, odds, chance = rounds.learn(maxima, mapped, shared_regions, self.settings.reach, self.poll)
        odds = united(odds, gap_odds(prices, odds._replace(weight=chance), max_gap, self.poll))
        # A pair that lost narrowly by itself may still count as half of a swap.
        matters = (probabilities(odds, sweeps=4) > _HAS_A_CHANCE) | (mapped[odds.a] == odds.b)
        return Offers.of(prices, odds.pick(matters & (odds.weight > 0)))

    def _share(self, maxima: Maxima, links: Pairs, reach: float, group_sizes: Sequence[int]) -> Pairs:
        """Links between the maxima that their reference lacks. A feature is described by its first sighting."""
        prices, parts = Prices(Rest(maxima), np.full(len(maxima), -1), NO_PAIRS, self.settings.reach), []
        prices.places.learn(links)
        is_left = np.bincount(links.b, minlength=len(maxima)) == 0
        for frames in np.split(3 * np.arange(sum(group_sizes)) + 1, np.cumsum(group_sizes)[:-1]):
            brought = np.empty(0, np.int64)
            for frame in frames:
                self.poll()
                left = maxima.first[frame] + np.flatnonzero(is_left[maxima.first[frame] : maxima.first[frame + 1]])
                if len(left) and len(brought):
                    points, queries = (Points(maxima.place.take(own, axis=1), 0 * own) for own in (brought, left))
                    near = np.append(brought, -1)[nearest(points, queries, _SHARED_CANDIDATES, maxima.space.period)]
                    a, b, _ = united(from_table(left, near, -1))
                    offers = Offers.of(prices, Pairs(a, b, prices.fit(a, b)))
                    parts.append(
                        assigned(Pairs(*offers.pick(~offers.is_unlike & (offers.miss < reach))[:3]), self.poll)
                    )
                    left = np.setdiff1d(left, parts[-1].b)
                brought = np.append(brought, left)
        return joined(*parts)
