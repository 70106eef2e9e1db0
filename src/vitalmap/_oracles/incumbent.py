"""The best removal that a search has found, and the bounds that it has proven."""

from __future__ import annotations

import math

import numpy as np
from gmpy2 import mpq

from .._model.exact import ZERO
from .._model.matroids import Indices
from .._model.numbering import ElementSet, Place
from .._model.weights import ROUNDOFF, Floats
from .oracle import Goal, OracleAnswer
from .ordering import GreedyOrder


def rounding_margin(ordering: GreedyOrder, weights: Floats, error: float) -> float:
    """Bound the rounding error of a walk whose objective is made of `weights`, each within `error`."""
    spread = float(np.ptp(weights)) if len(weights) else 0.0
    return 16 * (ordering.interdiction.max_removals + 1) * (error + (len(weights) + 8) * ROUNDOFF * spread)


class Incumbent:
    """The search needs only removals whose value exceeds `threshold`. No value exceeds `upper_bound`."""

    def __init__(self, ordering: GreedyOrder, goal: Goal, hint: ElementSet) -> None:
        assert not ordering.hides_cuts, "the best removal is searched for in the capped order"
        self._ordering, self._goal, self._weights = ordering, goal, ordering.interdiction.weights
        self._margin = rounding_margin(ordering, *ordering.floats)
        self._grain = self._weights.grain(ordering.point)
        self.increment = self._weights.to_float(self._grain) - 2 * self._margin
        """Damages are multiples of the grain, so a better removal is better by at least this much."""
        self.upper_bound = math.inf
        self._adopt(hint, ordering.damage(ordering.find(hint)) if hint else ZERO)

    @property
    def is_proven(self) -> bool:
        return self.upper_bound <= self.threshold

    def consider(self, places: list[Place]) -> None:
        """Adopt the removal if it is better. It must be within the budget and keep the ordering's rank."""
        if (damage := self._ordering.damage(places)) > self.damage:
            self._adopt(self._ordering.name(places), damage)

    def evaluate(self, found: Indices, values: Floats) -> None:
        """Compute the exact damage of each removal from a walk that may beat the incumbent."""
        for row in np.argsort(-values, kind="stable").tolist():
            if values[row] < self._weights.to_float(self.damage) - self._margin:
                break
            self.consider(found[row][found[row] >= 0].tolist())

    def answer(self) -> OracleAnswer:
        ordering, size = self._ordering, len(self._ordering.elements)
        spread = ordering.weight(Place(size - 1)) - ordering.weight(Place(0)) if size else ZERO
        bound = ordering.interdiction.max_removals * spread
        if self.upper_bound < math.inf:
            bound = min(bound, mpq(self.upper_bound + self._margin) * self._weights.unit)
        if self.upper_bound <= self.threshold < math.inf:
            bound = min(bound, self._exact_threshold)
        bound = bound // self._grain * self._grain if self._grain else bound
        return OracleAnswer(self.removal, self.damage, max(self.damage, bound))

    def _adopt(self, removal: ElementSet, damage: mpq) -> None:
        self.removal, self.damage, self._exact_threshold = removal, damage, self._goal.threshold(damage)
        self.threshold = self._weights.next_above(self._exact_threshold, self._ordering.point) - self._margin
        if (enough := self._goal.enough) is not None:
            self._exact_threshold = enough
            self.threshold = math.inf if damage >= enough else self._weights.to_float(enough) - self._margin
