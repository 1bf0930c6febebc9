"""The least that a mapping still pays beyond a candidate's A. docs/method.md derives these bounds."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

from ....runtime.engines import inlined, kernel
from ...costs import MAXIMUM, PERSISTENCE, SHIFTING, power
from ..forest import Forest
from .outline import Pair
from .terms import Terms

_GREATEST = sys.float_info.max
_ROUNDING = 1e-10  # far more than that of the sums which are compared with a limit, and than a tie


class Limit(NamedTuple):
    total: float
    d: float  #: the greatest |d| that costs no more


class Remainder(NamedTuple):
    """`fixed`, plus `weight` times the power of the gap between x and the range `low` to `high`."""

    fixed: float
    weight: float
    low: float
    high: float


@kernel
def limit_for(forest: Forest, pair: Pair, total: float) -> Limit:
    """It keeps every mapping of up to this total, and is finite."""
    scale = total
    for nodes, offset in (pair.a, pair.offsets[0]), (pair.b, pair.offsets[1]):
        scale += forest.gone[offset + len(nodes) - 1] + (0.0 if pair.terms.squared else abs(nodes[-1].base))
    total = min(total + _ROUNDING * scale, _GREATEST)
    return Limit(total, total**0.5 if pair.terms.squared else total)


@inlined
def for_any_candidate(a: Any, b: Any) -> float:
    """At two nodes of an outline. What is left of the trees costs at least the difference of its lengths."""
    return max(max(a.shortest - b.longest, b.shortest - a.longest), 0.0)  # type: ignore[no-any-return]


@inlined
def still_to_pay(remainder: Remainder, squared: bool, x: float) -> float:
    return remainder.fixed + remainder.weight * power(max(max(remainder.low - x, x - remainder.high), 0.0), squared)


@inlined
def remainder_of(terms: Terms, term: int, surplus: float, own_x: float, low: float, high: float) -> Remainder:
    """`surplus` is the difference of the two nodes' `shortest`, `own_x` is theirs, and d lies from `low` to `high`."""
    formula, factor = terms.formula[term], terms.delete_factor
    if terms.squared:
        return Remainder(0.0, 1.0, low, high) if formula == PERSISTENCE else Remainder(0.0, 1.0, 0.0, 0.0)
    if terms.weight_b[term] < 0:  # a cap
        return Remainder(abs(surplus), 1.0, own_x, own_x)
    if formula <= MAXIMUM:
        return Remainder(abs(factor * own_x - surplus), factor, 0.0, 0.0)
    even = own_x - surplus  # the x that leaves both trees the same length
    if formula == PERSISTENCE:
        return Remainder(0.0, 1.0, even, even)
    return Remainder(abs(even), 2.0 if formula == SHIFTING else 1.0, min(even, 0.0), max(even, 0.0))
