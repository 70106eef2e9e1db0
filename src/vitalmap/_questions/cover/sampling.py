"""The sampling that finds a cover's list and tests it.

1. Points are searched, and their worst removals form a pool, until that seldom misses.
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
from ..._damage.estimates import Appraisal, Estimate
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
_POOL_MISSES, _LIST_MISSES = mpq(4, 5), mpq(1, 4)
"""They end once those points show these parts of that share."""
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

    def estimate(self, number: int, tied: Point, removals: Sequence[Removal], stop: Stop) -> Estimate:
        return self.pointwise.estimate(self.grid.site(number, tied), removals, stop)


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
        """The points whose worst removal was new."""
        self._test_start: int | None = None
        self._expected = miss

    def progress(self) -> Progress:
        return f"{counted(len(self.findings), 'point')}, {len(self._listed):,} listed", None, None

    def run(self, workers: Workers[Prober]) -> None:
        while not self._is_pool_ready():
            self._search(workers, 1 + len(self.findings) // 8, adds_all=True)
        misses, window = self._latest()
        self._expected = mpq(misses + 1, window)
        self._choose(workers)
        self._test_start = len(self._is_missed)
        while (lacking := self._lacking()) > 0:
            self._search(workers, lacking, adds_all=False)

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
        return self._greedy(self._listed if self.is_complete else list(self.pool))

    def _latest(self) -> tuple[int, int]:
        """The number of misses among the latest points, and the number of those."""
        window = max(math.ceil(_WINDOW / self._miss), len(self._is_missed) // 4)
        return sum(self._is_missed[-window:]), window

    def _is_pool_ready(self) -> bool:
        """The first point is always missed, so it takes more points than the window."""
        misses, window = self._latest()
        return bool(self.findings) and misses + math.sqrt(misses) <= _POOL_MISSES * self._miss * window

    def _lacking(self) -> int:
        tested = self._is_missed[self._test_start :]
        return promise.needed(sum(tested), self._miss, self._confidence, self._expected) - len(tested)

    def _search(self, workers: Workers[Prober], count: int, adds_all: bool) -> None:
        """A point is covered only if a proven damage of the list is within eps of a proven bound."""
        listed, first = tuple(self._listed), len(self.findings)
        points = range(first, first + min(count, _LARGEST_BATCH))
        calls = ((point, self._tied(point), listed) for point in points)
        numbers, known = self._numbers(listed), set(listed)
        for estimate, reached, (removal, _, bound) in workers.map(Prober.appraise, calls):
            is_missed = reached is None or reached < self._ratio * bound
            finding = self._finding(estimate, numbers)
            if (is_missed or adds_all) and removal not in known:
                if removal not in self._listed:
                    self._listed.append(removal)
                self._origins.append(len(self.findings))
                number = self.pool.setdefault(removal, len(self.pool))
                finding = finding._replace(
                    strategies=np.append(finding.strategies, number), ratios=np.append(finding.ratios, 1.0)
                )
            self.findings.append(finding)
            self._is_missed.append(is_missed)

    def _choose(self, workers: Workers[Prober]) -> None:
        """The points that brought a strategy may have a later one. Then new points try each list in turn."""
        pool, count = tuple(self.pool), math.ceil(_TRIAL / self._miss)
        self._estimate(workers, pool, self._origins)
        while True:
            self._listed = [removal for removal, points in self._greedy(pool) if points]
            if len(self._listed) == len(pool):
                return
            is_listed, first = self._marked(self._listed), len(self.findings)
            self._estimate(workers, pool, range(first, first + count))
            misses = sum(
                not is_listed[f.strategies].any() for f in self.findings[first:] if len(f.strategies)
            )
            if misses <= _LIST_MISSES * _TRIAL:
                self._listed = [removal for removal, points in self._greedy(pool) if points]
                return

    def _estimate(self, workers: Workers[Prober], pool: Sequence[Removal], points: Sequence[int]) -> None:
        found = workers.map(Prober.estimate, ((point, self._tied(point), pool) for point in points))
        numbers = self._numbers(pool)
        for point, estimate in zip(points, found, strict=True):
            self.findings[point : point + 1] = [self._finding(estimate, numbers)]

    def _numbers(self, removals: Sequence[Removal]) -> Indices:
        return np.array([self.pool[removal] for removal in removals], np.int64)

    def _marked(self, removals: Sequence[Removal]) -> Mask:
        return np.isin(np.arange(len(self.pool)), self._numbers(removals))

    def _finding(self, estimate: Estimate, numbers: Indices) -> Finding:
        is_near = estimate.ratios >= float(self._ratio) - _TIE
        return Finding(numbers[is_near], estimate.ratios[is_near], estimate.damage, estimate.reference)

    def _greedy(self, removals: Sequence[Removal]) -> list[tuple[Removal, int]]:
        """In the order of greedy set cover, each with the number of points that it is the first to cover."""
        points: list[list[int]] = [[] for _ in self.pool]
        for number, finding in enumerate(self.findings):
            for strategy in finding.strategies.tolist():
                points[strategy].append(number)
        counts = np.where(self._marked(removals), list(map(len, points)), -1)
        pool, covered, order = list(self.pool), set[int](), []
        for _ in removals:
            strategy = int(counts.argmax())
            order.append((pool[strategy], int(counts[strategy])))
            for number in set(points[strategy]) - covered:
                counts[self.findings[number].strategies] -= 1
            covered.update(points[strategy])
            counts[strategy] = -1
        return order
