"""The searches for the loss that leaves the most demand unserved."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from gmpy2 import mpq

from ..._methods.settings import Settings
from ..._model.accuracy import Accuracy
from ..._model.effect import Effect
from ..._model.exact import ZERO, Point
from ..._model.numbering import Position, Removal
from ..._model.polytope import Polytope
from ..._oracles.oracle import EXACT, Goal
from ..._oracles.rules import Rules
from ..._stop import Stop, Stopped
from ..inquiry import Inquiry
from ..mapper import Mapper
from ..outcomes import Best, Extreme, Loss, Peak, Witness
from ..prepared import PreparedProblem

if TYPE_CHECKING:
    from .flows import Flows


class UnservedDemand(PreparedProblem):
    """The baseline is the demand that is unserved before any loss. No damage is infinite."""

    is_convex = True

    @cached_property
    def flows(self) -> Flows:
        from .flows import Flows

        return Flows(self.problem)

    def baseline(self, point: Point) -> mpq:
        return self.flows.unserved((), point)

    def damage(self, removal: Collection[Position], point: Point) -> mpq:
        return self.flows.unserved(removal, point) - self.baseline(point)

    def effect(self, removal: Removal, point: Point) -> Effect:
        before, after = self.flows.respond((), point), self.flows.respond(removal, point)
        return Effect(removal, self.problem.risks.lost(removal), before, after)

    def cut_off(self, removal: Removal, point: Point) -> list[list[str]]:
        return self.problem.short_parts(removal, self.flows.respond(removal, point).short)

    def extreme(self, inquiry: Inquiry, removal: Removal, cell: Polytope, sign: int) -> Extreme:
        from .extremes import extreme

        return extreme(self, inquiry, removal, cell, sign)

    def best(
        self, point: Point, rules: Rules, stop: Stop, goal: Goal = EXACT, hint: Sequence[Position] = ()
    ) -> Best:
        start = hint if rules.permit(hint) else ()
        found = self.flows.at(point).worst(*rules.in_integers(), goal, start, stop)
        return Best(tuple(map(Position, found.removal)), found.damage, found.bound)

    def peak(
        self, inquiry: Inquiry, rules: Rules, relative: bool, start: Witness, enough: mpq | None
    ) -> Peak:
        from .extremes import PeakSearch

        return PeakSearch(self, inquiry, rules, relative, start).result(enough)

    def single_losses(self, inquiry: Inquiry, point: Point) -> tuple[list[Loss], bool]:
        (costs, budget), baseline = inquiry.rules.in_integers(), self.baseline(point)
        try:
            amounts = self.flows.at(point).single_losses(inquiry.stop)
        except Stopped:
            return [], False
        risks = np.flatnonzero(costs <= budget).tolist()
        return [Loss((Position(risk),), amounts[risk] - baseline, False) for risk in risks], True

    def mapper(self, settings: Settings, accuracy: Accuracy) -> Mapper:
        from .mapper import DemandMapper

        return DemandMapper(self, settings, accuracy)

    def greatest_damage(self, point: Point) -> mpq:
        return self.damage(list(map(Position, np.flatnonzero(~self.rules.protected).tolist())), point)

    def all_demand(self, point: Point) -> mpq:
        return self.problem.reference(point, ZERO)
