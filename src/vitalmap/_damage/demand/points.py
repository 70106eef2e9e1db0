"""The unserved demand after a loss, and the worst loss, at one point."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ..._model.effect import Response, short_parts
from ..._model.exact import ONE, Point, evaluate
from ..._model.followers.demand import DemandProblem
from ..._model.numbering import Position, Removal
from ..._oracles.oracle import EXACT, Goal
from ..._oracles.rules import Rules
from ..._stop import Stop
from ..outcomes import Best, FoundLoss
from ..prepared import PreparedProblem, Slopes
from .flows import Flows

_SINGLES_PER_BATCH = 128
"""So many single losses are rerouted in one call. More save calls, and workers share them less evenly."""


class DemandAtPoints(PreparedProblem):
    """The baseline is the demand that is unserved before any loss. No damage is infinite."""

    problem: DemandProblem

    @cached_property
    def flows(self) -> Flows:
        return Flows(self.problem)

    def respond(self, removal: Collection[Position], point: Point) -> Response:
        return self.flows.respond(removal, point)

    def baseline(self, point: Point) -> mpq:
        return self.flows.unserved((), point)

    def reference(self, point: Point) -> mpq:
        """All demand, which also bounds every value."""
        return evaluate(self.problem.follower.total, point)

    def damage(self, removal: Collection[Position], point: Point) -> mpq:
        return self.flows.unserved(removal, point) - self.baseline(point)

    def slopes(self, removal: Collection[Position], point: Point) -> Slopes:
        """The demand and the supply of the nodes that are short count in full, as do the links to them."""
        follower, short = self.problem.follower, list(self.respond(removal, point).short)
        is_short = np.zeros(len(follower.graph.nodes), np.bool_)
        is_short[short] = True
        first, second = is_short[follower.graph.ends].T
        is_left = np.ones(len(first), np.bool_)
        is_left[self.problem.risks.lost(removal)] = False
        supplied = set(short).difference(self.problem.risks.lost_nodes(removal))
        links = {"capacities": first != second}
        if follower.reverse_capacities is not None:
            is_left &= ~np.isin(follower.graph.ends, follower.unreachable).any(axis=1)
            links = {"capacities": second & ~first, "reverse_capacities": first & ~second}
        places = {name: np.flatnonzero(is_left & is_entering).tolist() for name, is_entering in links.items()}
        places |= {"demands": short, "supplies": sorted(supplied)}
        return {name: dict.fromkeys(own, ONE) for name, own in places.items()}

    def cut_off(self, removal: Removal, point: Point) -> list[list[str]]:
        short = self.problem.follower.reachable(self.respond(removal, point).short)
        return short_parts(self.problem, removal, short)

    def best(
        self, point: Point, rules: Rules, stop: Stop, goal: Goal = EXACT, hint: Sequence[Position] = ()
    ) -> Best:
        start = hint if rules.permit(hint) else ()
        found = self.flows.at(point).worst(*rules.in_integers(), goal, start, stop)
        return Best(tuple(map(Position, found.removal)), found.damage, found.bound)

    @property
    def singles_per_batch(self) -> int:
        return _SINGLES_PER_BATCH

    def value_singly(self, point: Point, risks: Sequence[Position], stop: Stop) -> list[FoundLoss]:
        baseline, amounts = self.baseline(point), self.flows.at(point).single_losses(risks, stop)
        pairs = zip(risks, amounts, strict=True)
        return [FoundLoss((risk,), amount - baseline, False) for risk, amount in pairs]
