"""The collapses of every saddle: the connected sets of saddles that it may pull down onto itself."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Callable, NamedTuple

import numpy as np

from ....trees.normal_form import NormalForm, depths
from ..forest import Forest, runs, tree_parents

#: Up to this many hanging subtrees, an assignment is quicker than a bound on it.
NARROW = 4
_COUNTLESS = 1e100

#: What something costs for nodes, given the saddles that pull.
Pricing = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Collapses(NamedTuple):
    """Each collapse is known by the subtrees that hang at its saddle afterwards."""

    first: np.ndarray  #: node n has the collapses first[n] to first[n + 1] - 1, the empty one first
    saddle: np.ndarray
    price: np.ndarray  #: of its moves
    reach: np.ndarray  #: it is of use only opposite a saddle below this height
    pairs: np.ndarray  #: and only if this many of its subtrees are matched
    begin: np.ndarray  #: collapse c leaves the subtrees hanging[begin[c] : begin[c + 1]]
    hanging: np.ndarray
    gone: np.ndarray  #: what deleting each of `hanging` then costs
    farthest: np.ndarray  #: per node, the greatest `reach` of its collapses
    by_height: np.ndarray  #: tree by tree, the narrow collapses and then the others, each by rising saddle


class _Generation(NamedTuple):
    """Collapses of equally many saddles. They pull them in pre-order, so that each arises once."""

    saddle: np.ndarray
    price: np.ndarray
    reach: np.ndarray
    tops: np.ndarray  #: how many of its saddles have no pulled child
    size: np.ndarray
    hanging: np.ndarray
    last: np.ndarray  #: the saddle that was pulled last
    settled: np.ndarray  #: how many hanging subtrees come before its children
    earlier_reach: np.ndarray  #: the reach without it


def list_collapses(forest: Forest, lookahead: int, move: Pricing, delete: Pricing, reach: np.ndarray) -> Collapses:
    """All collapses of saddles at most `lookahead` arcs up.

    `reach` is finite for saddles that are worth pulling last only if two of their children are matched.
    """
    parent, degree = tree_parents(forest, 0, len(forest.height)), np.diff(forest.first)
    depth = depths(parent)

    def pull_one_more(old: _Generation) -> _Generation:
        begin, of = np.cumsum(old.size) - old.size, np.repeat(np.arange(len(old.size)), old.size)
        place = np.arange(len(of)) - begin[of]
        near = depth[old.hanging] - depth[old.saddle[of]] <= lookahead
        chosen = near & (degree[old.hanging] > 0) & (place >= old.settled[of])
        pulled, of, place = old.hanging[chosen], of[chosen], place[chosen]
        # Its children take its place among the hanging subtrees.
        starts = np.column_stack([begin[of], len(old.hanging) + forest.first[pulled], begin[of] + place + 1])
        lengths = np.column_stack([place, degree[pulled], old.size[of] - place - 1])
        hanging = np.append(old.hanging, forest.children)[runs(starts.ravel(), lengths.ravel())]
        goes_on = parent[pulled] == old.last[of]
        earlier, tops = np.where(goes_on, old.earlier_reach[of], old.reach[of]), old.tops[of] + ~goes_on
        saddle, size = old.saddle[of], lengths.sum(axis=1)
        price = old.price[of] + move(pulled, saddle)
        return _Generation(
            saddle, price, np.minimum(earlier, reach[pulled]), tops, size, hanging, pulled, place, earlier
        )

    saddles = np.flatnonzero(degree)
    zeros = np.zeros_like(saddles)
    generations = [
        _Generation(
            saddles,
            zeros + 0.0,
            reach[saddles],
            zeros + 1,
            degree[saddles],
            forest.children,
            saddles,
            zeros,
            zeros + np.inf,
        )
    ]
    while len(generations[-1].saddle):
        generations.append(pull_one_more(generations[-1]))
    return _by_saddle(_Generation(*map(np.concatenate, zip(*generations))), forest, delete)


def _by_saddle(found: _Generation, forest: Forest, delete: Pricing) -> Collapses:
    nodes, order = len(forest.height), np.argsort(found.saddle, kind="stable")
    saddle, size, reach = found.saddle[order], found.size[order], found.reach[order]
    hanging = found.hanging[runs((np.cumsum(found.size) - found.size)[order], size)]
    first, farthest = np.searchsorted(saddle, np.arange(nodes + 1)), np.full(nodes, -np.inf)
    np.maximum.at(farthest, saddle, reach)
    gone = delete(hanging, np.repeat(saddle, size))
    by_height = np.lexsort((forest.height[saddle], size > NARROW, np.searchsorted(forest.start, saddle, "right")))
    begin, pairs = np.append(0, np.cumsum(size)), np.where(reach < np.inf, 2 * found.tops[order], 0)
    return Collapses(first, saddle, found.price[order], reach, pairs, begin, hanging, gone, farthest, by_height)


def count_hanging(forms: Sequence[NormalForm]) -> Iterator[np.ndarray]:
    """For look-ahead 0, 1, 2, ... the length of `hanging` per tree, until it grows no more. Lists nothing."""
    start = np.cumsum([0, *map(len, forms)])
    degree = np.concatenate([form.degree for form in forms])
    children = np.concatenate([form.children + offset for form, offset in zip(forms, start)])
    saddles = np.flatnonzero(degree)
    heads = (np.cumsum(degree) - degree)[saddles]
    collapses, hanging = np.zeros((2, len(degree)))
    while True:
        # Each child either hangs as it is, or is pulled down with one of its own collapses.
        ways, before = 1 + collapses[children], hanging.copy()
        with np.errstate(over="ignore"):
            collapses[saddles] = np.minimum(np.multiply.reduceat(ways, heads), _COUNTLESS)
        hanging[saddles] = collapses[saddles] * np.add.reduceat((1 + hanging[children]) / ways, heads)
        yield np.add.reduceat(hanging, start[:-1])
        if (hanging == before).all():
            return
