"""The sampling that finds a cover's list and tests it.

1. Points are searched, and their worst removals form a pool, until that seldom misses. Most new removals only
   recombine the pool's risks. So if the follower has a quick local search, that tries many more points.
2. The pool is valued at further points, which needs no search, and greedy set cover picks the list from it.
3. Fresh points test the list, and its misses add to it, until the promise is met.

Points come in batches whose sizes depend on earlier findings alone. Each meets the strategies as they were
before its batch, so the number of workers makes no difference.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._damage.control import Progress
from ..._damage.estimates import Appraisal, Estimate, Improvement
from ..._damage.pointwise import Pointwise
from ..._methods.cell import proposing
from ..._model.accuracy import Accuracy
from ..._model.exact import Point
from ..._model.matroids import Indices, Mask
from ..._model.numbering import Removal
from ..._model.weights import Floats
from ..._model.wording import counted
from ..._solver.workers import Workers
from ..._stop import Stop
from . import promise
from .drawing import Grid
from .promise import Promise

_LARGEST_BATCH = 128
"""So many points meet the same list. More keep more workers busy, and let the list learn later."""
_WINDOW, _TRIAL = 2, 8
"""The first two stages are judged by at least so many points, divided by the share that may be missed."""
_POOL_MISSES, _LIST_MISSES = mpq(4, 5), mpq(1, 2)
"""They end once those points show these parts of that share. Lower parts lengthen the list, not the test."""
_LOCAL_PER_SEARCH = 16
"""So many points get a local search for each that is searched. More save searches, but overshoot the need."""
_PATIENCE = 50
"""Only the first tolerance is tried up to so many points, divided by the share that may be missed.

With more, lists that are long anyway get a little shorter, and take many more points.
"""
_TOLERANCES = 1, 1 / 2, 1 / 4, 0
"""Set cover comes within such a part of eps at the known points. A lower part gives a longer, safer list."""
_TIE = 1e-9
"""An estimated ratio that is short by less than this has only been rounded down."""


class Finding(NamedTuple):
    """An `Estimate` at one point, of the strategies that are within eps there."""

    strategies: Indices
    ratios: Floats
    damage: mpq
    reference: mpq


@dataclass(frozen=True)
class Prober:
    """What the workers hold."""

    pointwise: Pointwise
    grid: Grid
    accuracy: Accuracy

    def appraise(self, number: int, tied: Point, removals: Sequence[Removal], stop: Stop) -> Appraisal:
        return self.pointwise.appraise(self.grid.site(number, tied), removals, proposing(self.accuracy), stop)

    def estimate(self, number: int, tied: Point, removals: Sequence[Removal], stop: Stop) -> Improvement:
        site = self.grid.site(number, tied)
        found = self.pointwise.improve(site, removals)
        return found or Improvement(self.pointwise.estimate(site, removals, stop), None)

    def has_local_search(self, number: int, tied: Point, removals: Sequence[Removal], stop: Stop) -> bool:
        """That depends on the numbers too, since their rounding errors may hide the damage."""
        return self.pointwise.improve(self.grid.site(number, tied), removals) is not None


class Sampling:
    def __init__(self, accuracy: Accuracy, miss: mpq, confidence: mpq, tied: Callable[[int], Point]) -> None:
        """`tied` draws the parameters that constraints tie, so that no worker has to repeat a walk."""
        self._tied = tied
        self._ratio, self._miss, self._confidence = accuracy.ratio, miss, confidence
        self.pool: dict[Removal, int] = {}
        """Every strategy that was found, with its number."""
        self.findings: list[Finding] = []
        """By point."""
        self._listed: list[Removal] = []
        self._is_missed: list[bool] = []
        """By point that was searched."""
        self._origins: list[int] = []
        """The points that brought a strategy, and have not met the later ones."""
        self._test_start: int | None = None
        self._expected = miss

    def progress(self) -> Progress:
        return f"{counted(len(self.findings), 'point')}, {len(self._listed):,} listed", None, None

    def run(self, workers: Workers[Prober]) -> None:
        self._search(workers, 1, adds_all=True)
        (has_local_search,) = workers.map(Prober.has_local_search, [(0, self._tied(0), tuple(self.pool))])
        while not self._is_pool_ready():
            count = min(1 + len(self._is_missed) // 8, _LARGEST_BATCH)
            self._search(workers, count, adds_all=True)
            if has_local_search and any(self._is_missed[-count:]):
                self._estimate(workers, self._fresh(_LOCAL_PER_SEARCH * count))
        misses, window = self._latest()
        self._expected = mpq(misses + 1, window)
        self._revisit(workers)
        if has_local_search or len(self._covering(tuple(self.pool), self.findings, 1)) < len(self.pool):
            self._choose(workers)
        self._test_start = len(self._is_missed)
        while (lacking := self._lacking()) > 0:
            self._search(workers, min(lacking, _LARGEST_BATCH), adds_all=False)

    @property
    def is_complete(self) -> bool:
        return self._test_start is not None and self._lacking() <= 0

    def promise(self) -> Promise:
        """A stopped run keeps its whole pool, and so can count every point that it has searched."""
        miss, confidence, searched = self._miss, self._confidence, len(self._is_missed)
        if self.is_complete:
            return Promise(len(self._is_missed[self._test_start :]), miss, confidence)
        return Promise(searched, promise.weaker(self._is_missed, miss, confidence), confidence)

    def ranked(self) -> list[tuple[Removal, int]]:
        """The answer's strategies, each with the number of points at which it is the first within eps."""
        removals = self._listed if self.is_complete else list(self.pool)
        return self._greedy(removals, [finding.strategies for finding in self.findings])

    def _latest(self) -> tuple[int, int]:
        """The number of misses among the latest points, and the number of those."""
        window = max(math.ceil(_WINDOW / self._miss), len(self._is_missed) // 4)
        return sum(self._is_missed[-window:]), window

    def _is_pool_ready(self) -> bool:
        """The first point is always missed, so it takes more points than the window."""
        return self._is_seldom(*self._latest(), _POOL_MISSES)

    def _is_seldom(self, misses: int, points: int, part: mpq) -> bool:
        return misses + math.sqrt(misses) <= part * self._miss * points

    def _lacking(self) -> int:
        tested = self._is_missed[self._test_start :]
        return promise.needed(sum(tested), self._miss, self._confidence, self._expected) - len(tested)

    def _fresh(self, count: int) -> range:
        return range(len(self.findings), len(self.findings) + count)

    def _search(self, workers: Workers[Prober], count: int, adds_all: bool) -> None:
        """A point is covered only if a proven damage of the list is within eps of a proven bound."""
        listed, points = tuple(self._listed), self._fresh(count)
        found = workers.map(Prober.appraise, ((point, self._tied(point), listed) for point in points))
        numbers, known = self._numbers(listed), set(listed)
        for point, (estimate, reached, (removal, _, bound)) in zip(points, found, strict=True):
            is_missed = reached is None or reached < self._ratio * bound
            joins = (is_missed or adds_all) and removal not in known
            self._record(point, estimate, numbers, removal if joins else None)
            self._is_missed.append(is_missed)

    def _choose(self, workers: Workers[Prober]) -> None:
        """Fresh points try the lists that the earlier ones give, until one of them seldom misses."""
        tolerance = None
        while tolerance is None:
            pool, first = tuple(self.pool), len(self.findings)
            self._estimate(workers, self._fresh(max(math.ceil(_TRIAL / self._miss), first // 8)))
            tolerance = self._passing_tolerance(pool, self.findings[:first], self.findings[first:])
            self._revisit(workers)
        self._listed = self._covering(tuple(self.pool), self.findings, tolerance)

    def _passing_tolerance(
        self, pool: Sequence[Removal], earlier: Sequence[Finding], trial: Sequence[Finding]
    ) -> float | None:
        """The greatest at which the cover of the earlier points passes the trial."""
        if not self._passes(pool, trial):
            return None
        tolerances = _TOLERANCES if len(earlier) * self._miss > _PATIENCE else _TOLERANCES[:1]
        return next((t for t in tolerances if self._passes(self._covering(pool, earlier, t), trial)), None)

    def _passes(self, removals: Sequence[Removal], trial: Sequence[Finding]) -> bool:
        """Whether these removals seldom miss a point at which a good one is known."""
        listed = set(self._numbers(removals).tolist())
        misses = sum(listed.isdisjoint(f.strategies.tolist()) for f in trial if len(f.strategies))
        return self._is_seldom(misses, len(trial), _LIST_MISSES)

    def _revisit(self, workers: Workers[Prober]) -> None:
        """The points that brought a strategy may have a later one."""
        origins, self._origins = self._origins, []
        self._estimate(workers, origins)

    def _estimate(self, workers: Workers[Prober], points: Sequence[int]) -> None:
        pool = tuple(self.pool)
        found = workers.map(Prober.estimate, ((point, self._tied(point), pool) for point in points))
        numbers = self._numbers(pool)
        for point, (estimate, removal) in zip(points, found, strict=True):
            self._record(point, estimate, numbers, removal)

    def _record(self, point: int, estimate: Estimate, numbers: Indices, better: Removal | None) -> None:
        """The estimate is of the strategies with these numbers. A `better` one joins pool and list."""
        is_near = estimate.ratios >= self._least_ratio(1)
        strategies, ratios = numbers[is_near], estimate.ratios[is_near]
        if better is not None:
            if better not in self._listed:
                self._listed.append(better)
            self._origins.append(point)
            strategies = np.append(strategies, self.pool.setdefault(better, len(self.pool)))
            ratios = np.append(ratios, 1.0)
        self.findings[point : point + 1] = [Finding(strategies, ratios, estimate.damage, estimate.reference)]

    def _numbers(self, removals: Sequence[Removal]) -> Indices:
        return np.array([self.pool[removal] for removal in removals], np.int64)

    def _marked(self, removals: Sequence[Removal]) -> Mask:
        return np.isin(np.arange(len(self.pool)), self._numbers(removals))

    def _least_ratio(self, tolerance: float) -> float:
        return 1 - tolerance * float(1 - self._ratio) - _TIE

    def _covering(
        self, removals: Sequence[Removal], findings: Sequence[Finding], tolerance: float
    ) -> list[Removal]:
        """Those that greedy set cover needs to come within this part of eps at these points."""
        least = self._least_ratio(tolerance)
        near = [finding.strategies[finding.ratios >= least] for finding in findings]
        return [removal for removal, points in self._greedy(removals, near) if points]

    def _greedy(self, removals: Sequence[Removal], near: Sequence[Indices]) -> list[tuple[Removal, int]]:
        """In the order of greedy set cover, each with the number of points that it is the first to cover.

        `near` has the numbers of the strategies that cover each point.
        """
        points: list[list[int]] = [[] for _ in self.pool]
        for number, strategies in enumerate(near):
            for strategy in strategies.tolist():
                points[strategy].append(number)
        counts = np.where(self._marked(removals), list(map(len, points)), -1)
        pool, covered, order = list(self.pool), set[int](), []
        for _ in removals:
            strategy = int(counts.argmax())
            order.append((pool[strategy], int(counts[strategy])))
            if newly_covered := [near[number] for number in set(points[strategy]) - covered]:
                np.subtract.at(counts, np.concatenate(newly_covered), 1)
            covered.update(points[strategy])
            counts[strategy] = -1
        return order
