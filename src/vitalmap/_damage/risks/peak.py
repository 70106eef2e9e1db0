"""The greatest damage over all removals and points, by branch and bound over the cells of the polytope."""

from __future__ import annotations

import contextlib
import heapq
import itertools
from functools import partial
from typing import NamedTuple

from gmpy2 import mpq

from ..._model.exact import ONE, Affine, Point
from ..._model.matroids import Indices
from ..._model.numbering import Removal
from ..._model.polytope import Polytope
from ..._model.wording import counted
from ..._oracles.oracle import Goal
from ..._oracles.rules import Rules
from ..._stop import Stop, Stopped
from ..inquiry import Inquiry, Progress
from ..outcomes import Peak, Witness, size
from .prepared import SharedRisks
from .rivals import Contest, Crowded


class _Node(NamedTuple):
    key: mpq
    """The upper bound, negated."""
    number: int
    cell: Polytope
    depth: int
    elements: Indices | None
    rivals: list[Removal] | None
    """Once they are listed, the removals that may still exceed the threshold on the cell."""


class PeakSearch:
    """The objective is the damage divided by `scale`, which is concave.

    So a convex bound on a damage that stays below a multiple of the scale at the vertices does so throughout.
    """

    def __init__(
        self, prepared: SharedRisks, inquiry: Inquiry, rules: Rules, relative: bool, start: Witness
    ) -> None:
        self.prepared, self.inquiry, self.rules = prepared, inquiry, rules
        self.scale = prepared.baseline if relative else lambda _: ONE
        self.best, self.value = start, start.damage / self.scale(start.point)
        self._queue: list[_Node] = []
        self._numbers = itertools.count()

    @property
    def threshold(self) -> mpq:
        return self.value / self.inquiry.ratio

    @property
    def bound(self) -> mpq:
        return max([self.threshold, *(-node.key for node in self._queue[:1])])

    def progress(self) -> Progress:
        return counted(len(self._queue), "open cell"), self.value, self.bound

    def result(self, enough: mpq | None) -> Peak:
        inquiry, whole = self.inquiry, self.inquiry.polytope
        if not whole.dimension:
            bound = self._ask(whole.centre(), inquiry.stop)
            return Peak(self.best, bound, bound <= self.threshold)
        contest = Contest(self.prepared, self.rules, whole, None, inquiry.stop)
        self._queue.append(_Node(-self._upper_bound(contest), next(self._numbers), whole, 0, None, None))
        with contextlib.suppress(Stopped), inquiry.reporting(self.progress):
            self._ask(whole.centre(), inquiry.stop)
            while self.bound > self.threshold and self.value < size(enough):
                inquiry.stop.check()
                parts = self._refined(self._queue[0])
                heapq.heappop(self._queue)
                for part in parts:
                    heapq.heappush(self._queue, part)
        return Peak(self.best, self.bound, self.bound <= self.threshold)

    def _ask(self, point: Point, stop: Stop) -> mpq:
        """Solve at a point, and return a bound on the objective there."""
        goal = Goal(self.inquiry.ratio)
        removal, damage, bound = self.prepared.best_without_cuts(
            point, self.rules, stop, goal, self.best.removal
        )
        self._offer(Witness(point, removal, damage))
        return bound / self.scale(point)

    def _offer(self, witness: Witness) -> None:
        if (value := witness.damage / self.scale(witness.point)) > self.value:
            self.best, self.value = witness, value

    def _upper_bound(self, contest: Contest) -> mpq:
        return max(
            contest.upper_bound(v) / self.scale(point) for v, point in enumerate(contest.cell.vertices)
        )

    def _refined(self, node: _Node) -> list[_Node]:
        contest, rivals = (
            Contest(self.prepared, self.rules, node.cell, node.elements, self.inquiry.stop),
            node.rivals,
        )
        corners = [(vertex, point, self.scale(point)) for vertex, point in enumerate(node.cell.vertices)]
        if rivals is None:
            contest, rivals, value = contest.trimmed(), [], self.value
            node = node._replace(elements=contest.elements)
            try:
                for vertex, point, scale in corners:
                    for rival in contest.rivals(vertex, partial(self._needed, scale), node.depth):
                        self._offer(self.prepared.witness(point, rival))
                        rivals.append(rival)
            except Crowded as crowded:
                if self.value > value:
                    self._ask(self.best.point, self.inquiry.stop)
                return self._split(node, crowded.plane, self._upper_bound(contest), None)
        highs = {}
        for rival in dict.fromkeys(rivals):
            self.inquiry.stop.check()
            highs[rival] = max((contest.bracket(rival).high(v) / scale, v) for v, _, scale in corners)
        if not highs:
            return []
        leader = max(highs, key=highs.__getitem__)
        highest, vertex = highs[leader]
        self._offer(self.prepared.witness(node.cell.vertices[vertex], leader))
        if highest <= self.threshold:
            return []
        rivals = [rival for rival, (high, _) in highs.items() if high > self.threshold]
        return self._split(node, contest.bracket(leader).at(vertex).plane, highest, rivals)

    def _needed(self, scale: mpq) -> mpq:
        return self.threshold * scale

    def _split(self, node: _Node, plane: Affine, bound: mpq, rivals: list[Removal] | None) -> list[_Node]:
        above, below = node.cell.split(plane)
        assert above is not None
        assert below is not None
        key = max(node.key, -bound)
        return [
            _Node(key, next(self._numbers), part, node.depth + 1, node.elements, rivals)
            for part in (above, below)
        ]
