"""The extremes of a damage over the polytope.

The damage is the unserved demand after a loss less that before it, and both are convex. On a region where the
second is linear, the damage is greatest at a vertex. On one where the first is, it is least at a vertex.
"""

from __future__ import annotations

from typing import NamedTuple

from gmpy2 import mpq

from ..._methods.envelope import envelope
from ..._model.exact import ZERO, Affine, Point
from ..._model.numbering import Removal
from ..._model.polytope import Polytope
from ..._model.wording import counted
from ..._oracles.oracle import Goal
from ..._oracles.rules import Rules
from ..._stop import Stop, Stopped
from ..control import Control, Progress
from ..objective import PeakObjective
from ..outcomes import Extreme, FoundWitness, Peak, size
from ..peak import PeakSearch
from .flows import Flows
from .points import DemandAtPoints


def regions(flows: Flows, removal: Removal, cell: Polytope, stop: Stop) -> list[Polytope]:
    """The parts of a cell on which the demand that a removal leaves unserved is linear."""

    def tangent(point: Point) -> tuple[None, Affine]:
        stop.check()
        return None, flows.respond(removal, point).function

    if not cell.dimension:
        return [cell]
    return [facet.cell for facet in envelope(cell, tangent, ZERO, maximize=True)]


def breakpoints(flows: Flows, removal: Removal, cell: Polytope, stop: Stop) -> list[Point]:
    parts = regions(flows, removal, cell, stop)
    return list(dict.fromkeys(vertex for part in parts for vertex in part.vertices))


def extreme(prepared: DemandAtPoints, removal: Removal, cell: Polytope, sign: int, stop: Stop) -> Extreme:
    best = prepared.witness(cell.centre(), removal)
    try:
        for point in breakpoints(prepared.flows, () if sign > 0 else removal, cell, stop):
            stop.check()
            best = max(best, prepared.witness(point, removal), key=lambda found: sign * size(found.damage))
    except Stopped:
        return Extreme(best, max(map(prepared.reference, cell.vertices)) if sign > 0 else ZERO, False)
    return Extreme(best, best.damage)


class _Breakpoint(NamedTuple):
    point: Point
    bound: mpq


class BreakpointPeak(PeakSearch[_Breakpoint]):
    """It asks the oracle at the baseline's breakpoints. All demand is linear, so a share peaks at one too.

    One answer can lower the bounds of many points, so the queue holds only the point whose bound is highest.
    """

    def __init__(
        self,
        prepared: DemandAtPoints,
        control: Control,
        rules: Rules,
        objective: PeakObjective,
        start: FoundWitness,
    ) -> None:
        super().__init__(control, start, objective)
        self._prepared = prepared
        self._rules = rules
        self._baselines: dict[Point, mpq] = {}
        self._bounds: dict[Point, mpq] = {}

    def progress(self) -> Progress:
        count = sum(bound > self.threshold for bound in self._bounds.values())
        return counted(count, "open point"), self.value, self.bound

    def peak(self, enough: mpq | None) -> Peak:
        prepared, whole = self._prepared, self.objective.cell
        try:
            points = breakpoints(prepared.flows, (), whole, self.control.in_grace().stop)
        except Stopped:
            removal, damage, _ = prepared.best(whole.centre(), self._rules, self.control.stop)
            self.offer(FoundWitness(whole.centre(), removal, damage))
            bound = max(self.objective.value(prepared.reference(vertex), vertex) for vertex in whole.vertices)
            return Peak(self.best, bound, False)
        for point in points:
            self._baselines[point] = prepared.baseline(point)
            self._bounds[point] = self.objective.value(
                prepared.reference(point) - self._baselines[point], point
            )
        self.push(self._highest())
        self.run(enough)
        return self.result

    def refine(self, part: _Breakpoint) -> list[_Breakpoint]:
        """After the first point, most only have to be shown not to beat the incumbent, which is quicker."""
        point = part.point
        enough = self.damage_to_beat(point)
        if enough and point != self.best.point:
            self._ask(point, Goal(enough=enough))
        if self._bounds[point] > self.threshold:
            self._ask(point, Goal(self.control.ratio))
        return self._highest()

    def _highest(self) -> list[_Breakpoint]:
        return [_Breakpoint(*max(self._bounds.items(), key=lambda entry: entry[1]))]

    def _ask(self, point: Point, goal: Goal) -> None:
        found = self._prepared.best(point, self._rules, self.control.stop, goal, self.best.removal)
        self.offer(FoundWitness(point, found.removal, found.damage))
        most_unserved = found.bound + self._baselines[point]
        for other, baseline in self._baselines.items():
            if self._is_no_harder(other, point):
                own = self.objective.value(most_unserved - baseline, other)
                self._bounds[other] = min(self._bounds[other], own)

    def _is_no_harder(self, point: Point, other: Point) -> bool:
        """True only if the point has no more demand than the other, and no less supply or capacity."""
        strains = self._prepared.problem.follower.strains
        return all(
            x == y or (x < y and rise_strains) or (x > y and fall_strains)
            for x, y, (rise_strains, fall_strains) in zip(point, other, strains, strict=True)
        )
