"""The worst removal of single elements at one point, and the table of single losses."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ...._model.exact import ZERO, Point
from ...._model.matroids import Indices, indices
from ...._model.numbering import Position, Removal
from ...._oracles.ground import Ground
from ...._oracles.interdiction import Interdiction
from ...._oracles.oracle import EXACT, Goal
from ...._oracles.ordering import GreedyOrder
from ...._oracles.rules import Rules
from ...._stop import Stop
from ...outcomes import Best, FoundLoss, size
from ..prepared import PreparedBasis


class ElementsAtPoints(PreparedBasis):
    """Rules that are stricter than the problem's own cost least, since they share its trimmed ground set."""

    @property
    def size(self) -> int:
        return self._trimmed.matroid.size

    def under(self, rules: Rules, *, spare_twins: bool = True) -> Interdiction:
        """The problem without the elements that can matter nowhere under these rules."""
        ground = self._trimmed if rules.is_within(self.rules) else self._trim(rules)
        return Interdiction(ground, rules, spare_twins)

    def best(
        self, point: Point, rules: Rules, stop: Stop, goal: Goal = EXACT, hint: Sequence[Position] = ()
    ) -> Best:
        interdiction = self.under(rules)
        if (cut := interdiction.cheapest_cut(stop)) is not None:
            return Best(cut, None, None)
        can_trim = interdiction.polytope.dimension or rules.budget < self.rules.budget
        candidates = interdiction.elements if can_trim else None
        return self.best_among(interdiction, candidates, point, goal, hint, stop)

    def best_among(
        self,
        interdiction: Interdiction,
        candidates: Indices | None,
        point: Point,
        goal: Goal,
        hint: Sequence[Position],
        stop: Stop,
    ) -> Best:
        """`best` without cuts. It keeps the `candidates` that matter at the point, or all elements."""
        start, elements = interdiction.as_hint(hint), interdiction.elements
        if candidates is not None:
            elements = np.union1d(interdiction.relevant(candidates, [point]), indices(start))
        answer = self.kind.oracle.best(GreedyOrder.at(interdiction, elements, point), goal, start, stop)
        return Best(interdiction.export(answer.removal), answer.damage, answer.bound)

    def quick_single_losses(self, point: Point, stop: Stop) -> Iterator[FoundLoss]:
        costs, budget = self.rules.in_integers()
        removable, penalty = set(np.flatnonzero(costs <= budget).tolist()), self.problem.penalty
        for element, other, stranded in self.kind.replacements(self.matroid, self.order(point), stop):
            if element not in removable:
                continue
            removable.remove(element)
            replacement, paid = None, penalty
            if other is not None:
                weight = self.weight(other, point)
                if penalty is None or weight <= penalty:
                    replacement, paid = Position(other), weight
            damage = None if paid is None else max(paid - self.weight(element, point), ZERO)
            yield FoundLoss((Position(element),), damage, other is None, replacement, stranded)
        yield from (FoundLoss((Position(element),), ZERO, False) for element in removable)

    def greatest_damage(self, point: Point) -> mpq | None:
        greatest = super().greatest_damage(point)
        if not self.problem.keep_rank:
            return greatest
        return min(sum(self.dearest_weights(point), ZERO) - self.baseline(point), greatest, key=size)

    def cheapest_cut(self, rules: Rules, stop: Stop) -> Removal | None:
        return self.under(rules).cheapest_cut(stop)

    def lone_cuts(self, rules: Rules) -> list[Position]:
        if not self.problem.has_infinite_cuts:
            return []
        costs, budget = rules.in_integers()
        return [Position(e) for e in self.kind.coloops(self.matroid) if costs[e] <= budget]

    def interchangeable(self) -> tuple[Rules, list[list[int]]]:
        costs = self.rules.in_integers()[0]
        groups = [g[costs[g] == cost].tolist() for g in self.ground.twins for cost in np.unique(costs[g])]
        return self.rules.protecting(self.under(self.rules).spared.tolist()), groups

    @cached_property
    def _trimmed(self) -> Ground:
        return self._trim(self.rules)

    def _trim(self, rules: Rules) -> Ground:
        return self.ground.trimmed(*rules.in_integers(), self.kind.coloops)
