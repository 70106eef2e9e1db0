"""Best-first branch and bound over the parts of a polytope, for every search that asks "where?"."""

from __future__ import annotations

import contextlib
import heapq
import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Generic, Protocol, TypeVar

from gmpy2 import mpq

from .._model.exact import Point
from .._model.wording import counted
from .._stop import Stopped
from .control import Control, Progress
from .objective import PeakObjective
from .outcomes import FoundWitness, Peak, size


class Bounded(Protocol):
    @property
    def bound(self) -> mpq:
        """The objective exceeds this nowhere in the part."""
        ...


Part = TypeVar("Part", bound=Bounded)


class PeakSearch(ABC, Generic[Part]):
    """It maximises the objective. `best` is the incumbent, and `value` is its objective value."""

    def __init__(self, control: Control, start: FoundWitness, objective: PeakObjective) -> None:
        self.control = control
        self.objective = objective
        self.best = start
        self.value = objective.value(start.damage, start.point)
        self.steps = 0
        self._pruned = self.value
        """The objective exceeds this in none of the parts that have been dropped."""
        self._open: list[tuple[mpq, int, Part]] = []
        self._numbers = itertools.count()

    @abstractmethod
    def refine(self, part: Part) -> list[Part]:
        """The parts that replace this one. There are none if the objective stays within the threshold there.

        The parts may leave out removals that stay within it, but only if one of the parts exceeds it.
        """

    @property
    def threshold(self) -> mpq:
        """Only an objective value above this needs to be found."""
        return self.value / self.control.ratio if self.value > 0 else self.value * self.control.ratio

    def damage_to_beat(self, point: Point) -> mpq:
        return self.objective.damage(self.threshold, point)

    @property
    def bound(self) -> mpq:
        return max([self.value, self._pruned, *(part.bound for *_, part in self._open[:1])])

    @property
    def result(self) -> Peak:
        return Peak(self.best, self.bound, self.bound <= self.threshold)

    def progress(self) -> Progress:
        return counted(self.steps, "cell"), self.value, self.bound

    def offer(self, witness: FoundWitness) -> bool:
        """Adopt a legal removal if it beats the incumbent, and say whether it does."""
        value = self.objective.value(witness.damage, witness.point)
        if value <= self.value:
            return False
        self.best, self.value = witness, value
        return True

    def push(self, parts: Iterable[Part]) -> None:
        for part in parts:
            heapq.heappush(self._open, (-part.bound, next(self._numbers), part))

    def run(self, enough: mpq | None = None) -> None:
        """Search until the incumbent is proven, or reaches `enough`, or the stop is due."""
        with contextlib.suppress(Stopped), self.control.reporting(self.progress):
            while self.is_open(enough):
                self.step()

    def is_open(self, enough: mpq | None) -> bool:
        return bool(self._open) and self._open[0][-1].bound > self.threshold and self.value < size(enough)

    def step(self) -> list[Part]:
        """A part stays in the queue until it has been refined, so the bound holds after any stop."""
        parts = self.refine(self._open[0][-1])
        heapq.heappop(self._open)
        self.push(parts)
        if not parts:
            self._pruned = self.threshold
        self.steps += 1
        self.control.stop.check()
        return parts
