"""The greatest damage over all removals and points: cells are split until they have no rivals left."""

from __future__ import annotations

import contextlib
from typing import NamedTuple

from gmpy2 import mpq

from ..._model.exact import Affine, Point
from ..._model.matroids import Indices
from ..._model.numbering import Removal
from ..._model.polytope import Polytope
from ..._oracles.oracle import Goal
from ..._oracles.rules import Rules
from ..._stop import Stopped
from ..control import Control
from ..objective import PeakObjective
from ..outcomes import FoundWitness, Peak
from ..peak import PeakSearch
from .cells import FollowerOnCell
from .points import PointEngine
from .rivals import Crowded, RivalSearch


class _RivalCell(NamedTuple):
    cell: Polytope
    bound: mpq
    depth: int = 0
    elements: Indices | None = None
    rivals: list[Removal] | None = None
    """Once they are listed, the removals that may still exceed the threshold on the cell."""


class RivalPeak(PeakSearch[_RivalCell]):
    def __init__(
        self,
        engine: PointEngine,
        control: Control,
        rules: Rules,
        objective: PeakObjective,
        start: FoundWitness,
    ) -> None:
        super().__init__(control, start, objective)
        self._engine = engine
        self._rules = rules

    def peak(self, enough: mpq | None) -> Peak:
        whole = self.objective.cell
        if not whole.dimension:
            bound = self._ask(whole.centre())
            return Peak(self.best, bound, bound <= self.threshold)
        follower = self._engine.on_cell(whole, None, self._rules, self.control.stop)
        self.push([_RivalCell(whole, self._upper_bound(follower))])
        with contextlib.suppress(Stopped), self.control.reporting(self.progress):
            self._ask(whole.centre())
            self.control.stop.check()
            self.run(enough)
        return self.result

    def refine(self, part: _RivalCell) -> list[_RivalCell]:
        follower = self._engine.on_cell(part.cell, part.elements, self._rules, self.control.stop)
        if part.rivals is not None:
            return self._compared(part, follower, part.rivals)
        follower, value = follower.trimmed(), self.value
        part = part._replace(elements=follower.elements)
        try:
            rivals = self._listed(follower, part.depth)
        except Crowded as crowded:
            if self.value > value:
                self._ask(self.best.point)
            return _halves(part, crowded.plane, self._upper_bound(follower))
        return self._compared(part, follower, rivals)

    def _ask(self, point: Point) -> mpq:
        """Solve at a point, and return a bound on the objective there."""
        removal, damage, bound = self._engine.best_without_cuts(
            point, self._rules, self.control.stop, Goal(self.control.ratio), self.best.removal
        )
        self.offer(FoundWitness(point, removal, damage))
        return self.objective.value(bound, point)

    def _search(self, follower: FollowerOnCell) -> RivalSearch:
        return RivalSearch(follower, self._rules, self._engine.takes_free, self.control.stop)

    def _upper_bound(self, follower: FollowerOnCell) -> mpq:
        highs = zip(self._search(follower).upper_bounds(), follower.cell.vertices, strict=True)
        return max(self.objective.value(high, point) for high, point in highs)

    def _listed(self, follower: FollowerOnCell, depth: int) -> list[Removal]:
        points, rivals = follower.cell.vertices, []

        def damage_to_beat(vertex: int) -> mpq:
            return self.damage_to_beat(points[vertex])

        for vertex, rival in self._search(follower).above(follower.vertices, damage_to_beat, depth):
            self.offer(self._engine.witness(points[vertex], rival))
            rivals.append(rival)
        return list(dict.fromkeys(rivals))

    def _compared(
        self, part: _RivalCell, follower: FollowerOnCell, rivals: list[Removal]
    ) -> list[_RivalCell]:
        """Split the cell for the rival whose own convex bound is highest, unless that is low enough."""
        corners, highs = list(enumerate(part.cell.vertices)), {}
        for rival in rivals:
            self.control.stop.check()
            bracket = follower.bracket(rival)
            highs[rival] = max((self.objective.value(bracket.high(v), point), v) for v, point in corners)
        if not highs:
            return []
        leader = max(highs, key=highs.__getitem__)
        highest, vertex = highs[leader]
        self.offer(self._engine.witness(part.cell.vertices[vertex], leader))
        if highest <= self.threshold:
            return []
        part = part._replace(rivals=[rival for rival, (high, _) in highs.items() if high > self.threshold])
        return _halves(part, follower.bracket(leader).at(vertex).plane, highest)


def _halves(part: _RivalCell, plane: Affine, bound: mpq) -> list[_RivalCell]:
    part = part._replace(bound=min(part.bound, bound), depth=part.depth + 1)
    return [part._replace(cell=half) for half in part.cell.halves(plane)]
