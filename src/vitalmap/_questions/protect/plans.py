"""Plans within the means that meet every threat: a hitting set search that may learn threats as it goes."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from gmpy2 import mpq

from ..._model.exact import ZERO
from ..._model.numbering import Position
from ..._stop import Stop

Plan: TypeAlias = frozenset[Position]


@dataclass(frozen=True)
class Means:
    """What a plan may hold. If there are `prices`, an element without one cannot be protected."""

    count: int | None = None
    prices: Mapping[Position, mpq] | None = None
    funds: mpq = ZERO

    def price(self, position: Position) -> mpq | float:
        return ZERO if self.prices is None else self.prices.get(position, math.inf)

    def left(self, plan: Plan) -> tuple[float, mpq]:
        """How many more elements the plan may take, and what they may cost."""
        slots = math.inf if self.count is None else self.count - len(plan)
        return slots, self.funds - sum(map(self.price, plan))


def meets_all(threats: list[Plan], means: Means, stop: Stop, accept: Callable[[Plan], bool]) -> bool:
    """Whether some plan meets every threat and is accepted. To refuse one, `accept` adds a threat.

    A node of the search holds a partial plan, the elements barred from it, the threats that it does not meet,
    and how many of all threats it has been compared with.
    """
    nodes: list[tuple[Plan, Plan, list[Plan], int]] = [(frozenset(), frozenset(), [], 0)]
    while nodes:
        stop.check()
        plan, barred, unmet, seen = nodes.pop()
        slots, funds = means.left(plan)
        unmet = [threat - barred for threat in (*unmet, *threats[seen:]) if threat.isdisjoint(plan)]
        if means.prices is not None:
            unmet = [frozenset(e for e in threat if means.price(e) <= funds) for threat in unmet]
        if not unmet:
            seen = len(threats)
            if accept(plan):
                return True
            nodes.append((plan, barred, [], seen))
            continue
        unmet.sort(key=len)
        if not unmet[0] or _beyond(unmet, means, slots, funds):
            continue
        if len(unmet[0]) == 1:
            forced = plan.union(*(threat for threat in unmet if len(threat) == 1))
            nodes.append((forced, barred, unmet, len(threats)))
            continue
        # With one place left, only an element of every threat will do.
        options = unmet[0].intersection(*unmet) if slots == 1 else unmet[0]
        choices = sorted(options, key=lambda e: (-sum(e in threat for threat in unmet), means.price(e), e))
        for i in reversed(range(len(choices))):
            nodes.append((plan | {choices[i]}, barred.union(choices[:i]), unmet, len(threats)))
    return False


def _beyond(threats: list[Plan], means: Means, slots: float, funds: mpq) -> bool:
    """Whether the means cannot meet the threats, since disjoint ones need an element each."""
    taken: set[Position] = set()
    for threat in threats:
        if taken.isdisjoint(threat):
            taken |= threat
            slots, funds = slots - 1, funds - min(map(means.price, threat))
            if slots < 0 or funds < 0:
                return True
    return False
