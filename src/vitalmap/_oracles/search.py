"""The exact oracle for matroids that need a search. A subclass supplies the search tree."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from .._model.exact import ONE, Point
from .._model.matroids import Indices
from .._model.numbering import ElementSet, Place
from .._model.weights import Floats
from .._stop import Stop, Stopped
from .incumbent import Incumbent, rounding_margin
from .oracle import EXACT, Answer, Goal
from .ordering import GreedyOrder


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

    def select(self, places: Indices) -> Prices:
        return Prices._make(column[places] for column in self)


class Walk(Protocol):
    """One pass through the search tree, in floating point, taken in short legs."""

    ceiling: float
    """No removal is worth more. It may fall as the walk goes on."""
    steps: int
    done: bool

    def advance(self, threshold: float, climb: float, room: int) -> tuple[Indices, Floats]:
        """Up to `room` more removals worth over `threshold` (places, padded with -1), and their worth.

        After a find, the walk may skip what is worth less than that find plus `climb`.
        """
        ...


class Search(ABC):
    """The removals of an ordering. Its bounds depend on the order alone, so they serve any weights."""

    short_work: ClassVar[int]
    """Steps that take about a tenth of a second."""
    listing_work: ClassVar[int] = 60_000
    """Steps that any listing of rivals is worth, since they cost less than splitting a cell."""

    def __init__(self, ordering: GreedyOrder) -> None:
        self.ordering = ordering
        self.patience = math.inf
        """After a walk of this many steps, `sharpen` is worth its time."""
        self.steps = 0
        """What the last complete walk of `best` took."""
        self.hard_work = 0
        """If its walks for rivals can close hard cases, the steps that one of them is worth."""
        self.work = 0
        """All the steps that `best` has taken."""

    @cached_property
    def prices(self) -> Prices:
        """Under which a removal is worth its damage."""
        zeros = np.zeros(len(self.ordering.elements))
        return Prices(self.ordering.floats[0], zeros, zeros, zeros > 0)

    @abstractmethod
    def walk(self, prices: Prices, stop: Stop) -> Walk:
        """Through every removal whose elements are all mobile or in the greedy algorithm's way."""

    @abstractmethod
    def guess(self, stop: Stop) -> list[Place]:
        """A good removal, quickly. Even if the stop is due, it does harm where a single loss can."""

    def sharpen(self, prices: Prices, stop: Stop) -> None:  # noqa: B027 - only for a finite patience
        """Spend more on the bounds of later walks, for prices like these."""

    def rival_walks(self, prices: list[Prices], ranks: Indices, stop: Stop) -> list[Walk]:
        """Walks that may pass over a removal if another does as much harm in each order of `ranks`."""
        return [self.walk(priced, stop) for priced in prices]

    def margin(self, weights: Floats, error: float) -> float:
        return rounding_margin(self.ordering, weights, error)

    def above(self, bar: mpq, point: Point) -> float:
        return self.ordering.interdiction.weights.next_above(bar, point)

    def best(self, goal: Goal, hint: ElementSet, stop: Stop) -> Answer:
        answer = self._reach(goal, hint, stop)
        if not goal.tries_exact or answer.bound == answer.damage or stop.due():
            return answer
        limit = self.work + max(self.work // 2, self.short_work)
        exact = self._reach(EXACT, answer.removal, Stop(poll=lambda: self.work > limit or stop.due()))
        return replace(exact, bound=min(exact.bound, answer.bound))

    def _reach(self, goal: Goal, hint: ElementSet, stop: Stop) -> Answer:
        incumbent = Incumbent(self.ordering, goal, hint)
        try:
            self._close(incumbent, stop)
        except Stopped:
            incumbent.consider(self.guess(stop))
        return incumbent.answer()

    def _close(self, incumbent: Incumbent, stop: Stop) -> None:
        """Search until the incumbent is proven."""
        self._descend(incumbent, stop, self.work + self.short_work)
        if not incumbent.is_proven:
            # High thresholds find nothing for long. So get a removal to prune with.
            incumbent.consider(self.guess(stop))
            self._descend(incumbent, stop, math.inf)

    def _descend(self, incumbent: Incumbent, stop: Stop, limit: float) -> None:
        """Walk for ever lower thresholds, until the work reaches `limit`. Each walk lowers the ceiling."""
        stride, steps_before = math.nan, 0
        while not incumbent.is_proven and self.work <= limit:
            walk = self.walk(self.prices, stop)
            incumbent.ceiling = min(incumbent.ceiling, walk.ceiling)
            if math.isnan(stride):
                # A hint is usually close to the best; without one, most of the gap is the floor's fault.
                stride = (incumbent.ceiling - incumbent.floor) / (1 if incumbent.removal else 24)
            threshold = incumbent.ceiling - stride
            while (
                not (walk.done or incumbent.is_proven) and walk.steps <= self.patience and self.work <= limit
            ):
                if before := walk.steps:
                    stop.check()
                incumbent.settle(*walk.advance(max(threshold, incumbent.floor), incumbent.climb, 64))
                self.work += walk.steps - before
            if walk.done:
                # Aim for walks that each take about three times as long as the last.
                growth = walk.steps / max(steps_before, len(self.ordering.elements), walk.steps / 16, 1)
                stride *= min(2.0, math.log(3) / math.log(max(growth, 1.1))) if steps_before else 1.0
                incumbent.ceiling = (
                    max(threshold, incumbent.floor) if incumbent.floor < math.inf else incumbent.ceiling
                )
                self.steps = steps_before = walk.steps
            elif walk.steps > self.patience:
                self.sharpen(self.prices, stop)
                stride, steps_before = stride / 2, 0


class SearchOracle:
    beta = ONE

    def __init__(self, search: type[Search]) -> None:
        self.search = search

    def best(self, ordering: GreedyOrder, goal: Goal, hint: ElementSet, stop: Stop) -> Answer:
        return self.search(ordering.capped).best(goal, hint, stop)
