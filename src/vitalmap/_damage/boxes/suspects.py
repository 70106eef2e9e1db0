"""The removals that may exceed a threshold somewhere in a box, for a follower whose elements are substitutes.

A removal does most damage if its own elements are lightest and all others heaviest. That is its damage with
all weights heaviest, plus what the baseline saves once its elements are light. They save no more together
than apart, so each risk gets a bonus, and the engine's search does the rest.
"""

from __future__ import annotations

import heapq
from collections.abc import Collection, Sequence
from typing import cast

from gmpy2 import mpq

from ..._model.exact import ZERO, Affine, common_divisor
from ..._model.matroids import indices, max_removals
from ..._model.numbering import Position, Removal
from ..._oracles.risks.relaxation import BARRED
from ..._oracles.risks.search import RiskSearch
from ..._oracles.rules import Rules
from ..._stop import Stop
from .enclosure import Enclosure

_GREATEST_BONUS = -BARRED // 8
"""In parts of the scale, for all risks together. More could overflow beside the values and loads."""


def bonuses(enclosure: Enclosure) -> list[mpq]:
    """By risk, the most that the baseline saves if its elements alone are light."""
    lightest = [row[0] for row in enclosure.easy if row is not None]
    discounts, risks = enclosure.hardest.discounts((), lightest), enclosure.terms.problem.risks
    return [sum((discounts[element] for element in risks.lost([risk])), ZERO) for risk in range(len(risks))]


def _joint_discount(enclosure: Enclosure, removal: Collection[Position]) -> mpq:
    lost, lightest = enclosure.terms.problem.risks.lost(removal), cast(list[Affine], enclosure.easy)
    return enclosure.hardest.joint_discount((), {element: lightest[element][0] for element in lost})


def ceiling(enclosure: Enclosure, removal: Removal) -> mpq:
    """The damage of a legal removal if its own elements are lightest and all others heaviest."""
    return cast(mpq, enclosure.hardest.damage(removal, ())) + _joint_discount(enclosure, removal)


def greedy(enclosure: Enclosure, bonus: Sequence[mpq], rules: Rules, stop: Stop) -> Removal:
    """A legal removal whose elements save much together.

    Where many compete for one place, as in a catalogue, the removals with the highest bonus save little.
    """
    queue = [(-own, Position(risk)) for risk, own in enumerate(bonus) if own]
    heapq.heapify(queue)
    removal, saved = list[Position](), ZERO
    while queue:
        stop.check()
        trial = [*removal, heapq.heappop(queue)[1]]
        if not rules.permit(trial) or not (gain := _joint_discount(enclosure, trial) - saved):
            continue
        if queue and gain < -queue[0][0]:
            heapq.heappush(queue, (-gain, trial[-1]))
        elif enclosure.hardest.is_allowed(trial):
            removal, saved = trial, saved + gain
    return tuple(sorted(removal))


class Suspects:
    def __init__(self, enclosure: Enclosure, bonus: Sequence[mpq], rules: Rules, stop: Stop) -> None:
        costs, budget = rules.in_integers()
        bonus = [own if cost <= budget else ZERO for own, cost in zip(bonus, costs.tolist(), strict=True)]
        self.greatest_bonus = sum(heapq.nlargest(max_removals(costs, budget), bonus), ZERO)
        """No legal removal has more."""
        hardest = enclosure.hardest
        relaxation = hardest.relaxation((), rules, stop)
        self._scale = scale = relaxation.scale
        self._part = scale.unit / scale.parts
        self._grain = ZERO if scale.slack else common_divisor([scale.unit, *set(bonus)])
        """Unless it is 0, each damage plus its bonus is a multiple of this."""
        parts = [self._in_parts(own) for own in bonus]
        self._offset = scale.slack * scale.unit
        """A value in the search lacks at most this."""
        if sum(parts) <= _GREATEST_BONUS:
            relaxation.reward(indices(parts))
        else:
            self._grain, self._offset = ZERO, self._offset + self.greatest_bonus
        self._search = RiskSearch(relaxation, costs, budget, stop)
        self._steps = self._search.removals(takes_free=hardest.is_monotone and not hardest.problem.keep_rank)

    def _in_parts(self, amount: mpq) -> int:
        """Rounded up."""
        return -int(-amount // self._part)

    @property
    def bound(self) -> mpq:
        """No removal that is still to be listed does more damage anywhere."""
        bound = max(self._search.bound, 0) * self._part + self._offset
        return bound // self._grain * self._grain if self._grain else bound

    def next_above(self, threshold: mpq) -> Removal | None:
        """A further removal that may exceed the threshold, which must never fall. None ends the list."""
        if self._grain:
            threshold = (threshold // self._grain + 1) * self._grain
        least = self._in_parts(threshold - self._offset)
        self._search.threshold = min(max(least, BARRED + 1), -BARRED)
        return next((found[0] for found in self._steps if found), None)
