"""What it costs to match two branches or to delete one.

For branches (l1, s1) and (l2, s2), x = l1 - l2 is the difference of the leaves and d = s1 - s2 that
of the saddles, so x - d is the difference of the persistences.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Callable, NamedTuple, Optional

import numpy as np

from ..errors import InputError
from ..runtime.engines import inlined, kernel

# The first three depend on |x| and |d| alone.
EUCLIDEAN, MANHATTAN, MAXIMUM, PERSISTENCE, SHIFTING, BIRTH_PERSISTENCE = range(6)


@inlined
def formula_value(formula: int, squared: bool, x: Any, d: Any) -> Any:
    """One of the formulas above, on numbers or on arrays."""
    if formula == EUCLIDEAN:
        return x * x + d * d if squared else np.sqrt(x * x + d * d)
    if formula == MANHATTAN:
        value = abs(x) + abs(d)
    elif formula == MAXIMUM:
        value = np.fmax(abs(x), abs(d))
    elif formula == PERSISTENCE:
        value = abs(x - d)
    elif formula == SHIFTING:
        value = abs(x) + abs(x - d)
    else:
        value = abs(d) + abs(x - d)
    return value * value if squared else value


@kernel
def power(x: Any, squared: bool) -> Any:
    return x * x if squared else abs(x)


class Term(NamedTuple):
    """A formula of x = weight_a·l1 - weight_b·l2 and d = weight_a·s1 - weight_b·s2."""

    formula: int
    weight_a: float = 1.0
    weight_b: float = 1.0


class Branch(NamedTuple):
    """What a user's cost function is given. A join tree's values are negated, so leaf >= saddle."""

    leaf: float
    saddle: float


CostFunction = Callable[[Optional[Branch], Optional[Branch]], float]

# Per cost: the terms whose minimum is a match, and the square of what a deletion costs per persistence.
_DEFINITIONS = {
    "wasserstein2": ((Term(EUCLIDEAN),), 0.5),
    "wasserstein1": ((Term(MANHATTAN),), 1.0),
    "persistence": ((Term(PERSISTENCE),), 1.0),
    "shifting": ((Term(SHIFTING),), 1.0),
    "birth_persistence": ((Term(BIRTH_PERSISTENCE),), 1.0),
    "linf": ((Term(MAXIMUM), Term(PERSISTENCE, 0.5, -0.5)), 0.25),
    "overhang": ((Term(MANHATTAN), Term(PERSISTENCE, 1.0, -1.0)), 1.0),
}
COSTS = tuple(_DEFINITIONS)


@dataclass(frozen=True)
class NamedCost:
    """One of `COSTS`. Its methods broadcast, and give squares if `squared`."""

    name: str
    squared: bool

    @property
    def terms(self) -> tuple[Term, ...]:
        return _DEFINITIONS[self.name][0]

    @property
    def delete_factor(self) -> float:
        factor = _DEFINITIONS[self.name][1]
        return factor if self.squared else math.sqrt(factor)

    @property
    def is_sum(self) -> bool:
        """Whether a match costs power(x) + power(d)."""
        return self.name == ("wasserstein2" if self.squared else "wasserstein1")

    @property
    def has_short_lists(self) -> bool:
        """Whether real trees leave about two candidates per cell, rather than ten."""
        formula = self.terms[0].formula
        return formula == MANHATTAN or (not self.squared and formula in (PERSISTENCE, BIRTH_PERSISTENCE))

    def match(self, leaf_a: Any, saddle_a: Any, leaf_b: Any, saddle_b: Any) -> np.ndarray:
        values = [
            formula_value(formula, self.squared, wa * leaf_a - wb * leaf_b, wa * saddle_a - wb * saddle_b)
            for formula, wa, wb in self.terms
        ]
        return values[0] if len(values) == 1 else np.minimum(*values)

    def delete(self, leaf: Any, saddle: Any) -> np.ndarray:
        return self.delete_factor * power(leaf - saddle, self.squared)


@dataclass(frozen=True)
class UserCost:
    """A user's `function(a, b)`, behind the interface of `NamedCost`. A deletion is `function(a, None)`."""

    function: CostFunction
    squared: bool

    def match(self, leaf_a: Any, saddle_a: Any, leaf_b: Any, saddle_b: Any) -> np.ndarray:
        points = np.broadcast(leaf_a, saddle_a, leaf_b, saddle_b)
        values = [self._checked(Branch(l1, s1), Branch(l2, s2)) for l1, s1, l2, s2 in points]
        return power(np.reshape(values, points.shape), self.squared)

    def delete(self, leaf: Any, saddle: Any) -> np.ndarray:
        points = np.broadcast(leaf, saddle)
        values = [self._checked(Branch(*point), None) for point in points]
        return power(np.reshape(values, points.shape), self.squared)

    def _checked(self, a: Branch, b: Branch | None) -> float:
        value = self.function(a, b)
        if not isinstance(value, (int, float, np.number)) or not 0 <= value < math.inf:
            raise InputError(f"The cost function gave {value!r} for {a}, {b}. Return a finite number >= 0.")
        return float(value)
