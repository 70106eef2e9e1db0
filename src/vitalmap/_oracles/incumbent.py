"""What a search has found and proven so far, and what that lets its floats pass over."""

from __future__ import annotations

import math

import numpy as np
from gmpy2 import mpq

from .._model.exact import ZERO
from .._model.matroids import Indices
from .._model.numbering import ElementSet, Place
from .._model.weights import ROUNDOFF, Floats
from .oracle import Answer, Goal
from .ordering import GreedyOrder


def rounding_margin(ordering: GreedyOrder, weights: Floats, error: float) -> float:
    """How far off a walk's figures can be, for prices made of `weights`, each within `error`."""
    spread = float(np.ptp(weights)) if len(weights) else 0.0
    return 16 * (ordering.interdiction.max_removals + 1) * (error + (len(weights) + 8) * ROUNDOFF * spread)


class Incumbent:
    """Only a removal worth more than `floor` is of interest. None is worth more than `ceiling`."""

    def __init__(self, ordering: GreedyOrder, goal: Goal, hint: ElementSet) -> None:
        assert not ordering.hides_cuts, "the best removal is searched for in the capped order"
        self._ordering, self._goal, self._weights = ordering, goal, ordering.interdiction.weights
        self._margin = rounding_margin(ordering, *ordering.floats)
        self._grain = self._weights.grain(ordering.point)
        self.climb = self._weights.to_float(self._grain) - 2 * self._margin
        """What a walk may add to a find, for the worth that the next one must exceed."""
        self.ceiling = math.inf
        self._adopt(hint, ordering.damage(ordering.find(hint)) if hint else ZERO)

    @property
    def is_proven(self) -> bool:
        return self.ceiling <= self.floor

    def consider(self, places: list[Place]) -> None:
        """A removal within the budget that keeps the ordering's rank."""
        if (damage := self._ordering.damage(places)) > self.damage:
            self._adopt(self._ordering.name(places), damage)

    def settle(self, found: Indices, worth: Floats) -> None:
        """Value exactly those of a walk's finds that may be the best."""
        for row in np.argsort(-worth, kind="stable").tolist():
            if worth[row] < self._weights.to_float(self.damage) - self._margin:
                break
            self.consider(found[row][found[row] >= 0].tolist())

    def answer(self) -> Answer:
        ordering, size = self._ordering, len(self._ordering.elements)
        spread = ordering.weight(Place(size - 1)) - ordering.weight(Place(0)) if size else ZERO
        bound = ordering.interdiction.max_removals * spread
        if self.ceiling < math.inf:
            bound = min(bound, mpq(self.ceiling + self._margin) * self._weights.unit)
        if self.ceiling <= self.floor < math.inf:
            bound = min(bound, self._bar)
        bound = bound // self._grain * self._grain if self._grain else bound
        return Answer(self.removal, self.damage, max(self.damage, bound))

    def _adopt(self, removal: ElementSet, damage: mpq) -> None:
        self.removal, self.damage, self._bar = removal, damage, self._goal.bar(damage)
        self.floor = self._weights.next_above(self._bar, self._ordering.point) - self._margin
        if (enough := self._goal.enough) is not None:
            self._bar = enough
            self.floor = math.inf if damage >= enough else self._weights.to_float(enough) - self._margin
