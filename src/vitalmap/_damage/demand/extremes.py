"""The extremes of a damage over the polytope.

The damage is the unserved demand after a loss less that before it, and both are convex. On a region where the
second is linear, the damage is greatest at a vertex. On one where the first is, it is least at a vertex.
"""

from __future__ import annotations

import contextlib

from gmpy2 import mpq

from ..._methods.envelope import envelope
from ..._model.exact import ONE, ZERO, Affine, Point
from ..._model.numbering import Removal
from ..._model.polytope import Polytope
from ..._model.wording import counted
from ..._oracles.oracle import Goal
from ..._oracles.rules import Rules
from ..._stop import Stop, Stopped
from ..inquiry import Inquiry, Progress
from ..outcomes import Extreme, Peak, Witness, size
from .flows import Flows
from .prepared import UnservedDemand


def breakpoints(flows: Flows, removal: Removal, cell: Polytope, stop: Stop) -> list[Point]:
    """The vertices of the regions on which the demand that a removal leaves unserved is linear."""

    def tangent(point: Point) -> tuple[None, Affine]:
        stop.check()
        return None, flows.respond(removal, point).function

    if not cell.dimension:
        return list(cell.vertices)
    facets = envelope(cell, tangent, ZERO, maximize=True)
    return list(dict.fromkeys(vertex for facet in facets for vertex in facet.cell.vertices))


def extreme(
    prepared: UnservedDemand, inquiry: Inquiry, removal: Removal, cell: Polytope, sign: int
) -> Extreme:
    best = inquiry.witness(cell.centre(), removal)
    try:
        for point in breakpoints(prepared.flows, () if sign > 0 else removal, cell, inquiry.stop):
            inquiry.stop.check()
            best = max(best, inquiry.witness(point, removal), key=lambda found: sign * size(found.damage))
    except Stopped:
        return Extreme(best, max(map(prepared.all_demand, cell.vertices)) if sign > 0 else ZERO, False)
    return Extreme(best, best.damage)


class PeakSearch:
    """Asks the oracle at the baseline's breakpoints, highest upper bound first.

    The objective is the damage divided by `scale`. All demand is linear, so its share peaks at such a point
    too.
    """

    def __init__(
        self, prepared: UnservedDemand, inquiry: Inquiry, rules: Rules, relative: bool, start: Witness
    ) -> None:
        self.prepared, self.inquiry, self.rules = prepared, inquiry, rules
        self.scale = prepared.all_demand if relative else lambda _: ONE
        self.best, self.value = start, start.damage / self.scale(start.point)
        self._bounds = {v: prepared.all_demand(v) / self.scale(v) for v in inquiry.polytope.vertices}
        """The objective exceeds the greatest of these nowhere."""
        self._baselines: dict[Point, mpq] = {}

    @property
    def threshold(self) -> mpq:
        return self.value / self.inquiry.ratio

    @property
    def bound(self) -> mpq:
        return max(self.value, *self._bounds.values())

    def progress(self) -> Progress:
        return (
            counted(sum(bound > self.threshold for bound in self._bounds.values()), "open point"),
            self.value,
            self.bound,
        )

    def result(self, enough: mpq | None) -> Peak:
        prepared, inquiry = self.prepared, self.inquiry
        try:
            points = breakpoints(prepared.flows, (), inquiry.polytope, inquiry.in_grace().stop)
        except Stopped:
            centre = inquiry.polytope.centre()
            self._offer(centre, *prepared.best(centre, self.rules, inquiry.stop)[:2])
            return Peak(self.best, self.bound, False)
        self._baselines = {point: prepared.baseline(point) for point in points}
        self._bounds = {v: (prepared.all_demand(v) - b) / self.scale(v) for v, b in self._baselines.items()}
        with contextlib.suppress(Stopped), inquiry.reporting(self.progress):
            while self.bound > self.threshold and self.value < size(enough):
                self._ask(max(points, key=self._bounds.__getitem__))
                inquiry.stop.check()
        return Peak(self.best, self.bound, self.bound <= self.threshold)

    def _ask(self, point: Point) -> None:
        """After the first point, most only have to be shown not to beat the incumbent, which is quicker."""
        goals, enough = [Goal(self.inquiry.ratio)], self.threshold * self.scale(point)
        if enough and point != self.best.point:
            goals.insert(0, Goal(enough=enough))
        for goal in goals:
            removal, damage, bound = self.prepared.best(
                point, self.rules, self.inquiry.stop, goal, self.best.removal
            )
            self._offer(point, removal, damage)
            for other, baseline in self._baselines.items():
                if self._is_no_harder(other, point):
                    own = (bound + self._baselines[point] - baseline) / self.scale(other)
                    self._bounds[other] = min(self._bounds[other], own)
            if self._bounds[point] <= self.threshold:
                return

    def _offer(self, point: Point, removal: Removal, damage: mpq) -> None:
        if (value := damage / self.scale(point)) > self.value:
            self.best, self.value = Witness(point, removal, damage), value

    def _is_no_harder(self, point: Point, other: Point) -> bool:
        """True only if the point has no more demand than the other, and no less supply or capacity."""
        assert self.prepared.problem.demand
        return all(
            x == y or (x < y and may_rise) or (x > y and may_fall)
            for x, y, (may_rise, may_fall) in zip(
                point, other, self.prepared.problem.demand.strains, strict=True
            )
        )
