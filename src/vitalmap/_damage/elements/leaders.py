"""The worst minimal removals of single elements, by walks where those are quick."""

from __future__ import annotations

import bisect
from collections.abc import Collection

import numpy as np
from gmpy2 import mpq

from ..._model.exact import ZERO, Point, evaluate
from ..._model.matroids import indices
from ..._model.numbering import Position, Removal
from ..._oracles.interdiction import Interdiction
from ..._oracles.oracle import EXACT
from ..._oracles.ordering import GreedyOrder
from ..._oracles.rules import Rules
from ..._oracles.walks import walk_above
from ..._stop import Stop
from .. import leaders
from ..basis.bracket import crude_bound
from ..inquiry import Inquiry
from ..outcomes import Best, Witness, size
from .prepared import SingleElements

_ROOM_PER_ENTRY = 10
"""A walk also finds removals that are not minimal, so it may list this many times the longest ranking."""
_THRESHOLDS = (100, 98, 95, 90, 85, 80, 70, 60, 50, 35, 20, 10, 0)
"""These are in percent of the hint's damage, or without a hint, of the upper bound."""


class ElementEnumeration(leaders.Enumeration):
    """All subproblems share one greedy order of the elements that can matter at the point."""

    def __init__(
        self, prepared: SingleElements, inquiry: Inquiry, point: Point, rules: Rules, top: int
    ) -> None:
        super().__init__(inquiry, point, rules, top)
        self.kind, self.interdiction = prepared.kind, prepared.under(rules, spare_twins=False)
        elements = self.interdiction.relevant(self.interdiction.elements, [point])
        self.ordering = GreedyOrder.at(self.interdiction, elements, point)
        self._place_of = np.full(prepared.ground.matroid.size, -1)
        self._place_of[self.interdiction.ground.origin[self.ordering.elements]] = self.ordering.everything

    def witness(self, point: Point, removal: Collection[Position]) -> Witness:
        ordering, places = self.ordering, self._place_of[indices(list(removal))]
        basis, damage = ordering.avoiding(places[places >= 0].tolist()), None
        if len(basis) == len(ordering.base):
            damage = evaluate(ordering.difference(basis, ordering.base), point)
        return Witness(point, tuple(sorted(removal)), damage)

    def upper_bound(self) -> mpq | None:
        problem = self.inquiry.problem
        is_finite = problem.keep_rank or problem.penalty is not None
        return crude_bound(self.interdiction, [self.point]) if is_finite else None

    def best(self, forced: Removal, banned: Removal, guess: Removal, stop: Stop) -> Best:
        interdiction = Interdiction(self.interdiction.ground, self.rules.protecting(banned).prepaying(forced))
        if (cut := interdiction.cheapest_cut(stop)) is not None:
            return Best(cut, None, None)
        ordering = GreedyOrder(interdiction, self.ordering.elements, self.point)
        answer = self.kind.oracle.best(ordering, EXACT, interdiction.as_hint(guess), stop)
        return Best(interdiction.export(answer.removal), answer.damage, answer.bound)

    def by_walks(self, hint: Removal) -> leaders.Leaders | None:
        """Walk with ever lower thresholds until enough are found. None if a walk outruns its allowance."""
        interdiction, ordering, top = self.interdiction, self.ordering.capped, self.top
        kind, stop, weights = self.kind, self.inquiry.stop, interdiction.weights
        if (
            kind.search is None
            or not interdiction.max_removals
            or interdiction.cheapest_cut(stop) is not None
        ):
            return None
        search, longest = kind.search(ordering), top + leaders.MOST_TIES
        margin, first = search.margin(*ordering.floats), self.witness(self.point, hint).damage
        first = first or mpq(search.walk(search.objective, stop).upper_bound) * weights.unit
        known: dict[Removal, Witness | None] = {}
        for percent in _THRESHOLDS:
            least = first * percent / 100
            threshold = weights.to_float(least) if least else search.threshold_above(ZERO, self.point)
            room, allowance = _ROOM_PER_ENTRY * longest, 4 * kind.allowance
            listed = walk_above(search, search.objective, threshold - margin, room, allowance, stop)
            if not listed.done:
                return None
            found: list[Witness] = []
            for row in np.argsort(-listed.values, kind="stable").tolist():
                if len(found) >= top and listed.values[row] + 2 * margin < weights.to_float(
                    found[top - 1].damage
                ):
                    break
                stop.check()
                elements = ordering.name(place for place in listed.places[row].tolist() if place >= 0)
                if (removal := interdiction.export(elements)) not in known:
                    known[removal] = self.if_minimal(removal)
                if (witness := known[removal]) is not None and witness.damage >= least:
                    bisect.insort(found, witness, key=lambda each: -size(each.damage))
            if len(found) >= top or not least:
                break
        count = leaders.through_ties([each.damage for each in found], top)
        bound = found[top - 1].damage if len(found) >= top else ZERO
        return leaders.Leaders(found[: min(count, longest)], bound, True, count > longest)
