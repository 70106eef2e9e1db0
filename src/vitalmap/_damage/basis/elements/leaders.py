"""The worst minimal removals of single elements, by walks where those are quick."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from gmpy2 import mpq

from ...._effort import spend
from ...._model.exact import ZERO, Point, evaluate
from ...._model.matroids import indices
from ...._model.numbering import Position, Removal
from ...._oracles.interdiction import Interdiction
from ...._oracles.oracle import EXACT
from ...._oracles.ordering import GreedyOrder
from ...._oracles.rules import Rules
from ...._oracles.walks import Listed, walk_above
from ...._stop import Stop
from ...control import Control
from ...leaders import MOST_TIES, Enumeration, TopList
from ...outcomes import Best, FoundWitness, Leaders
from ..bracket import crude_bound
from .points import ElementsAtPoints

_ROOM_PER_ENTRY = 10
"""A walk also finds removals that are not minimal, so it may list this many times the longest ranking."""
_THRESHOLDS = (100, 98, 95, 90, 85, 80, 70, 60, 50, 35, 20, 10, 0)
"""These are in percent of the hint's damage, or without a hint, of the upper bound. Finer steps take more
walks, and coarser ones overshoot into a walk that is far longer than needed.
"""
_SECONDS_PER_ELEMENT = 1.5e-6
"""What ordering the elements counts for in the work of a report. With more, its ranking has fewer points."""


class ElementEnumeration(Enumeration):
    """All subproblems share one greedy order of the elements that can matter at the point."""

    def __init__(
        self, prepared: ElementsAtPoints, control: Control, point: Point, rules: Rules, top: int
    ) -> None:
        super().__init__(prepared, control, point, rules, top)
        spend(_SECONDS_PER_ELEMENT * prepared.size)
        self.kind = prepared.kind
        self.interdiction = prepared.under(rules, spare_twins=False)
        elements = self.interdiction.relevant(self.interdiction.elements, [point])
        self.ordering = GreedyOrder.at(self.interdiction, elements, point)
        self._place_of = np.full(prepared.ground.matroid.size, -1)
        self._place_of[self.interdiction.ground.origin[self.ordering.elements]] = self.ordering.everything
        self._minimal: dict[Removal, FoundWitness | None] = {}
        """What `if_minimal` has said, since each walk finds the removals of the last one again."""

    def witness(self, point: Point, removal: Collection[Position]) -> FoundWitness:
        ordering, places = self.ordering, self._place_of[indices(list(removal))]
        basis, damage = ordering.avoiding(places[places >= 0].tolist()), None
        if len(basis) == len(ordering.base):
            damage = evaluate(ordering.difference(basis, ordering.base), point)
        return FoundWitness(point, tuple(sorted(removal)), damage)

    def upper_bound(self) -> mpq | None:
        if self.prepared.problem.has_infinite_cuts:
            return None
        return crude_bound(self.interdiction, [self.point])

    def best(self, forced: Removal, banned: Removal, guess: Removal, stop: Stop) -> Best:
        interdiction = Interdiction(self.interdiction.ground, self.rules.protecting(banned).prepaying(forced))
        if (cut := interdiction.cheapest_cut(stop)) is not None:
            return Best(cut, None, None)
        ordering = GreedyOrder(interdiction, self.ordering.elements, self.point)
        answer = self.kind.oracle.best(ordering, EXACT, interdiction.as_hint(guess), stop)
        return Best(interdiction.export(answer.removal), answer.damage, answer.bound)

    def by_walks(self, hint: Removal) -> Leaders | None:
        """Walk with ever lower thresholds until enough are found. None if a walk outruns its allowance."""
        interdiction, stop, weights = self.interdiction, self.control.stop, self.interdiction.weights
        if self.kind.search is None or not interdiction.max_removals:
            return None
        if interdiction.cheapest_cut(stop) is not None:
            return None
        search = self.kind.search(self.ordering.capped)
        margin = search.margin(*search.ordering.floats)
        first = self.witness(self.point, hint).damage
        first = first or mpq(search.walk(search.objective, stop).upper_bound) * weights.unit
        room, allowance = _ROOM_PER_ENTRY * (self.top + MOST_TIES), 4 * self.kind.allowance
        for percent in _THRESHOLDS:
            least = first * percent / 100
            threshold = weights.to_float(least) if least else search.threshold_above(ZERO, self.point)
            walked = walk_above(search, search.objective, threshold - margin, room, allowance, stop)
            if not walked.done:
                return None
            listed = self._top_list(walked, least, margin)
            if listed.last or not least:
                break
        return Leaders(listed.found, listed.last, True, listed.has_dropped_ties)

    def _top_list(self, walked: Listed, least: mpq, margin: float) -> TopList:
        """The worst minimal removals of a walk that do the `least` damage. Its values are within `margin`."""
        listed, interdiction = TopList(self.top), self.interdiction
        for row in np.argsort(-walked.values, kind="stable").tolist():
            if listed.last and walked.values[row] + 2 * margin < interdiction.weights.to_float(listed.last):
                break
            self.control.stop.check()
            places = (place for place in walked.places[row].tolist() if place >= 0)
            removal = interdiction.export(self.ordering.capped.name(places))
            if removal not in self._minimal:
                self._minimal[removal] = self.if_minimal(removal)
            if (witness := self._minimal[removal]) is not None and witness.damage >= least:
                listed.add(witness)
        return listed
