"""The exact oracle by branch and bound. A subclass supplies the search tree for its kind of matroid."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from .._effort import spend
from .._model.exact import ONE, Point
from .._model.matroids import Indices
from .._model.numbering import ElementSet, Place
from .._model.weights import Floats
from .._stop import Stop, Stopped
from .incumbent import Incumbent, rounding_margin
from .oracle import EXACT, Goal, OracleAnswer
from .ordering import GreedyOrder


class Objective(NamedTuple):
    """The function that a search maximises, with one entry per place.

    The value of a removal is its damage under the weights `levels`, plus the `bonus` of each removed element,
    less the `refund` of each replacement.
    """

    levels: Floats
    """These weights never fall along the order."""
    bonus: Floats
    refund: Floats
    """No refund is negative."""
    overtaking: NDArray[np.bool_]
    """Marks the elements whose removal can matter even if the greedy algorithm would skip them, because they
    overtake another element somewhere on a cell.
    """

    def select(self, places: Indices) -> Objective:
        return Objective._make(column[places] for column in self)


class Walk(Protocol):
    """A resumable enumeration of the removals whose value exceeds a threshold, in floating point."""

    upper_bound: float
    """An upper bound on the value of every removal. It may fall as the walk goes on."""
    steps: int
    done: bool

    def advance(self, threshold: float, increment: float, room: int) -> tuple[Indices, Floats]:
        """Do a short amount of work, and return up to `room` new removals above `threshold` and their values.

        A removal is a row of places, padded with -1, and no removal is returned twice. After it has found one
        of value v, the walk may skip those up to v + `increment`.
        """
        ...


class Search(ABC):
    """A search among the removals of one greedy order. Its bounds serve any objective on that order."""

    short_work: ClassVar[int]
    """The number of steps that takes about a tenth of a second."""
    listing_work: ClassVar[int] = 60_000
    """Every enumeration of rivals may take this many steps, since splitting the cell would cost more."""

    def __init__(self, ordering: GreedyOrder) -> None:
        self.ordering = ordering
        self.tighten_after = math.inf
        """Once a walk has taken this many steps, it pays to `tighten` the bounds and start again."""
        self.steps = 0
        """The steps that the last complete walk of `best` took."""
        self.hard_work = 0
        """The steps to grant one of the `rival_walks` if they can solve hard instances, and otherwise 0."""
        self.work = 0
        """All the steps that `best` has taken."""

    @cached_property
    def objective(self) -> Objective:
        """The objective under which the value of a removal is its damage."""
        zeros = np.zeros(len(self.ordering.elements))
        return Objective(self.ordering.floats[0], zeros, zeros, zeros > 0)

    @abstractmethod
    def walk(self, objective: Objective, stop: Stop) -> Walk:
        """Enumerate the removals whose elements are each overtaking or taken by the greedy algorithm."""

    @abstractmethod
    def guess(self, stop: Stop) -> list[Place]:
        """Find a good removal heuristically. Even after a stop, it does damage if a single element can."""

    def tighten(self, objective: Objective, stop: Stop) -> None:  # noqa: B027 - optional
        """Compute tighter bounds for later walks whose objective is similar to this one."""

    def rival_walks(self, objectives: list[Objective], ranks: Indices, stop: Stop) -> list[Walk]:
        """One walk per objective. It may skip a removal that another dominates in every order of `ranks`."""
        return [self.walk(objective, stop) for objective in objectives]

    def count(self, steps: int) -> None:
        """Record work, here and on the meter of a report."""
        self.work += steps
        spend(steps / self.short_work / 10)

    def margin(self, weights: Floats, error: float) -> float:
        return rounding_margin(self.ordering, weights, error)

    def threshold_above(self, threshold: mpq, point: Point) -> float:
        return self.ordering.interdiction.weights.next_above(threshold, point)

    def best(self, goal: Goal, hint: ElementSet, stop: Stop) -> OracleAnswer:
        answer = self._solve(goal, hint, stop)
        if not goal.tries_exact or answer.bound == answer.damage or stop.due():
            return answer
        limit = self.work + max(self.work // 2, self.short_work)
        exact = self._solve(EXACT, answer.removal, Stop(poll=lambda: self.work > limit or stop.due()))
        return replace(exact, bound=min(exact.bound, answer.bound))

    def _solve(self, goal: Goal, hint: ElementSet, stop: Stop) -> OracleAnswer:
        incumbent = Incumbent(self.ordering, goal, hint)
        try:
            self._prove(incumbent, stop)
        except Stopped:
            incumbent.consider(self.guess(stop))
        return incumbent.answer()

    def _prove(self, incumbent: Incumbent, stop: Stop) -> None:
        """Search until the incumbent is proven to meet its goal."""
        self._lower_thresholds(incumbent, stop, self.work + self.short_work)
        if not incumbent.is_proven:
            # Walks with high thresholds find nothing for a long time, so get an incumbent to prune with.
            incumbent.consider(self.guess(stop))
            self._lower_thresholds(incumbent, stop, math.inf)

    def _lower_thresholds(self, incumbent: Incumbent, stop: Stop, limit: float) -> None:
        """Walk with falling thresholds until the work reaches `limit`. Each walk lowers the upper bound."""
        stride, steps_before = math.nan, 0
        while not incumbent.is_proven and self.work <= limit:
            walk = self.walk(self.objective, stop)
            incumbent.upper_bound = min(incumbent.upper_bound, walk.upper_bound)
            if math.isnan(stride):
                # A hint is usually near the optimum. Without one the gap is mostly due to the poor incumbent,
                # so the first threshold stays close to the upper bound.
                stride = (incumbent.upper_bound - incumbent.threshold) / (1 if incumbent.removal else 24)
            threshold = incumbent.upper_bound - stride
            while (
                not (walk.done or incumbent.is_proven)
                and walk.steps <= self.tighten_after
                and self.work <= limit
            ):
                if before := walk.steps:
                    stop.check()
                incumbent.evaluate(
                    *walk.advance(max(threshold, incumbent.threshold), incumbent.increment, 64)
                )
                self.count(walk.steps - before)
            if walk.done:
                # Aim for walks that each take about three times as long as the last.
                growth = walk.steps / max(steps_before, len(self.ordering.elements), walk.steps / 16, 1)
                stride *= min(2.0, math.log(3) / math.log(max(growth, 1.1))) if steps_before else 1.0
                if incumbent.threshold < math.inf:
                    incumbent.upper_bound = max(threshold, incumbent.threshold)
                self.steps = steps_before = walk.steps
            elif walk.steps > self.tighten_after:
                self.tighten(self.objective, stop)
                stride, steps_before = stride / 2, 0


class SearchOracle:
    beta = ONE

    def __init__(self, search: type[Search]) -> None:
        self.search = search

    def best(self, ordering: GreedyOrder, goal: Goal, hint: ElementSet, stop: Stop) -> OracleAnswer:
        return self.search(ordering.capped).best(goal, hint, stop)
