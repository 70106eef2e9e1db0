"""The exact oracle for matroids that need a search. A subclass supplies the search tree."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import NamedTuple, Protocol

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from .._model.exact import ONE, Point
from .._model.matroids import Indices
from .._model.numbering import ElementSet, Place
from .._model.weights import ROUNDOFF, Floats
from .._stop import Stop, Stopped
from .oracle import Answer, Goal
from .ordering import GreedyOrder

_LEGS_BEFORE_SCOUTING = 12


class Prices(NamedTuple):
    """What removals are worth, by place: the damage under `levels`, plus the `bonus` of each element
    removed, less the `refund` of each one that comes in as a replacement.
    """

    levels: Floats
    """They never fall."""
    bonus: Floats
    refund: Floats
    """Never negative."""
    mobile: NDArray[np.bool_]
    """Which elements are worth removing even where the greedy algorithm would pass them over."""


class Walk(Protocol):
    """One pass through the search tree, in floating point, taken in short legs."""

    ceiling: float
    """No removal is worth more."""
    steps: int
    done: bool

    def advance(self, threshold: float, climb: float, room: int) -> tuple[Indices, Floats]:
        """Up to `room` more removals worth over `threshold` (places, padded with -1), and their worth.

        After a find, the walk may skip what is worth less than that find plus `climb`.
        """
        ...


class Search(ABC):
    """The removals of an ordering. Its bounds depend on the order alone, so they serve any weights."""

    def __init__(self, ordering: GreedyOrder) -> None:
        self.ordering = ordering
        self.patience = math.inf
        """After a walk of this many steps, `sharpen` is worth its time."""
        self.steps = 0
        """What the last complete walk of `best` took."""

    @abstractmethod
    def walk(self, prices: Prices, stop: Stop) -> Walk: ...

    def sharpen(self, prices: Prices, stop: Stop) -> None:  # noqa: B027 - only for a finite patience
        """Spend more on the bounds of later walks, for prices like these."""

    def guess(self, stop: Stop) -> list[Place] | None:
        """The places of a good removal, if there is a quick way to one."""
        return None

    def margin(self, weights: Floats, error: float) -> float:
        """How far off a walk's figures can be, for prices made of `weights`, each within `error`."""
        spread = float(np.ptp(weights)) if len(weights) else 0.0
        return (
            16
            * (self.ordering.interdiction.max_removals + 1)
            * (error + (len(weights) + 8) * ROUNDOFF * spread)
        )

    def above(self, bar: mpq, point: Point) -> float:
        """In floats, the least worth above `bar` that a removal can have at `point`. This prunes ties."""
        weights = self.ordering.interdiction.weights
        grain = weights.grain(point)
        return weights.to_float((bar // grain + 1) * grain if grain else bar)

    def best(self, goal: Goal, hint: ElementSet, stop: Stop) -> Answer:
        return _Descent(self, goal, hint).run(stop)


class _Descent:
    """Walks for ever lower thresholds, from the bound down: each one that finds nothing lowers the bound."""

    def __init__(self, search: Search, goal: Goal, hint: ElementSet) -> None:
        self.search, self.goal, self.ordering = search, goal, search.ordering
        self.weights = self.ordering.interdiction.weights
        self.levels, error = self.ordering.floats
        self.margin = search.margin(self.levels, error)
        self.grain = self.weights.grain(self.ordering.point)
        zeros = np.zeros(len(self.levels))
        self.prices = Prices(self.levels, zeros, zeros, zeros > 0)
        self.ceiling, self.legs = math.inf, 0
        self._adopt(hint, self.ordering.damage(self.ordering.find(hint)))

    def _adopt(self, removal: ElementSet, damage: mpq) -> None:
        self.removal, self.damage, self.bar = removal, damage, self.goal.bar(damage)
        self.floor = self.search.above(self.bar, self.ordering.point) - self.margin
        if (enough := self.goal.enough) is not None:
            self.bar = enough
            self.floor = math.inf if damage >= enough else self.weights.to_float(enough) - self.margin

    def run(self, stop: Stop) -> Answer:
        stride, steps_before = math.nan, 0
        try:
            while self.floor < math.inf:
                walk = self.search.walk(self.prices, stop)
                self.ceiling = min(self.ceiling, walk.ceiling)
                if math.isnan(stride):
                    # A hint is usually close to the best; without one, most of the gap is the floor's fault.
                    stride = (self.ceiling - self.floor) / (1 if self.removal else 24)
                threshold = max(self.floor, self.ceiling - stride)
                if not self._follow(walk, threshold, stop):
                    self.search.sharpen(self.prices, stop)
                    stride, steps_before = stride / 2, 0
                    continue
                self.search.steps = walk.steps
                if self.floor == math.inf:
                    break
                if threshold <= self.floor:
                    return Answer(self.removal, self.damage, self._on_grain(self.bar))
                # Aim for walks that each take about three times as long as the last.
                growth = walk.steps / max(steps_before, len(self.levels), walk.steps / 16)
                stride *= min(2.0, math.log(3) / math.log(max(growth, 1.1))) if steps_before else 1.0
                self.ceiling, steps_before = threshold, walk.steps
        except Stopped:
            pass
        return Answer(self.removal, self.damage, self._on_grain(self._proven()))

    def _follow(self, walk: Walk, threshold: float, stop: Stop) -> bool:
        """Settle a walk's finds exactly. False if it has outrun the search's patience."""
        while not walk.done and self.floor < math.inf:
            self._leg(walk, threshold)
            if not walk.done:
                self.legs += 1
                if self.legs == _LEGS_BEFORE_SCOUTING:
                    self._scout(stop)
                stop.check()
                if walk.steps > self.search.patience:
                    return False
        return True

    def _leg(self, walk: Walk, threshold: float) -> None:
        climb = (
            -math.inf
            if self.ordering.interdiction.ground.guard
            else self.weights.to_float(self.grain) - 2 * self.margin
        )
        found, worth = walk.advance(max(threshold, self.floor), climb, 64)
        for row in np.argsort(-worth, kind="stable").tolist():
            if worth[row] < self.weights.to_float(self.damage) - self.margin:
                break
            self._consider(found[row][found[row] >= 0].tolist())

    def _scout(self, stop: Stop) -> None:
        """High thresholds find nothing for long. So get a removal to show if stopped, and to prune with."""
        for share in 0.9, 0.7, 0.4, 0.0:
            stop.check()
            if self.floor < (threshold := share * self.ceiling) or not self.damage:
                self._leg(self.search.walk(self.prices, stop), threshold)
        if (guess := self.search.guess(stop)) is not None:
            self._consider(guess)

    def _consider(self, places: list[Place]) -> None:
        damage = self.ordering.damage(places)
        if damage > self.damage and self.ordering.interdiction.allows(removal := self.ordering.name(places)):
            self._adopt(removal, damage)

    def _proven(self) -> mpq:
        if self.ceiling < math.inf:
            return mpq(self.ceiling + self.margin) * self.weights.unit
        size = len(self.levels)
        return (
            self.ordering.interdiction.max_removals
            * (self.ordering.weight(Place(size - 1)) - self.ordering.weight(Place(0)))
            if size
            else 0
        )

    def _on_grain(self, bound: mpq) -> mpq:
        return max(self.damage, bound // self.grain * self.grain if self.grain else bound)


class SearchOracle:
    beta = ONE

    def __init__(self, search: type[Search]) -> None:
        self.search = search

    def best(self, ordering: GreedyOrder, goal: Goal, hint: ElementSet, stop: Stop) -> Answer:
        return self.search(ordering).best(goal, hint, stop)
