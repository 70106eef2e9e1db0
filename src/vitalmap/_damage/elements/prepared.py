"""The searches among single elements. Each is imported by the first question that needs it."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from gmpy2 import mpq

from ..._methods.settings import Settings
from ..._model.accuracy import Accuracy
from ..._model.exact import ZERO, Point, evaluate
from ..._model.matroids import Indices, indices
from ..._model.numbering import Position, Removal
from ..._model.polytope import Polytope
from ..._oracles.ground import Ground
from ..._oracles.interdiction import Interdiction
from ..._oracles.oracle import EXACT, Goal
from ..._oracles.ordering import GreedyOrder
from ..._oracles.rules import Rules
from ..._stop import Stop, Stopped
from ..basis.prepared import CheapestBasis
from ..inquiry import Inquiry
from ..mapper import Mapper
from ..outcomes import Best, Loss, Peak, Witness

if TYPE_CHECKING:
    from ..leaders import Leaders


class SingleElements(CheapestBasis):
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
        return self.best_among(
            interdiction, interdiction.elements if can_trim else None, point, goal, hint, stop
        )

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

    def peak(
        self, inquiry: Inquiry, rules: Rules, relative: bool, start: Witness, enough: mpq | None
    ) -> Peak:
        from .peak import PeakSearch

        return PeakSearch(self, inquiry, rules, relative, start).result(enough)

    def leaders(self, inquiry: Inquiry, point: Point, rules: Rules, top: int, hint: Removal = ()) -> Leaders:
        from .leaders import ElementEnumeration

        enumeration = ElementEnumeration(self, inquiry, point, rules, top)
        with contextlib.suppress(Stopped):
            if (listed := enumeration.by_walks(hint)) is not None:
                return listed
        return enumeration.by_partition()

    def mapper(self, settings: Settings, accuracy: Accuracy) -> Mapper:
        from .mapper import ElementMapper

        return ElementMapper(self, settings, accuracy)

    def padding(self, removal: Removal, cells: Sequence[Polytope]) -> set[int]:
        from .padding import padding

        return padding(self.problem, removal, cells)

    def single_losses(self, inquiry: Inquiry, point: Point) -> tuple[list[Loss], bool]:
        problem, (costs, budget), losses = self.problem, inquiry.rules.in_integers(), []
        penalty, removable = problem.penalty, set(np.flatnonzero(costs <= budget).tolist())
        order = problem.weight_table.order(np.arange(len(costs)), point)

        def weight(element: int) -> mpq:
            return evaluate(problem.weights[element], point)

        try:
            for element, other, stranded in self.kind.replacements(self.matroid, order, inquiry.stop):
                if element in removable:
                    removable.remove(element)
                    is_used = other is not None and (penalty is None or weight(other) <= penalty)
                    replacement = Position(other) if other is not None and is_used else None
                    paid = penalty if replacement is None else weight(replacement)
                    damage = None if paid is None else max(paid - weight(element), ZERO)
                    losses.append(Loss((Position(element),), damage, other is None, replacement, stranded))
        except Stopped:
            return losses, False
        return losses + [Loss((Position(element),), ZERO, False) for element in removable], True

    def greatest_damage(self, point: Point) -> mpq | None:
        """Losing all that is not protected gives a bound; if the rank is kept, so does the dearest basis."""
        greatest = self.damage(list(map(Position, np.flatnonzero(~self.rules.protected).tolist())), point)
        if not self.problem.keep_rank:
            return greatest
        weights = self.problem.weight_table
        dearest = self.matroid.basis(weights.order(np.arange(self.matroid.size), point)[::-1].copy())
        bound = evaluate(weights.total(dearest.tolist()), point) - self.baseline(point)
        return bound if greatest is None else min(bound, greatest)

    def cheapest_cut(self, rules: Rules, stop: Stop) -> Removal | None:
        return self.under(rules).cheapest_cut(stop)

    def lone_cuts(self, rules: Rules) -> list[Position]:
        if self.problem.keep_rank or self.problem.penalty is not None:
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
