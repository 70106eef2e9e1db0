"""Plans within the means that meet every threat: a hitting set search that may learn threats as it goes.

A plan is a set of *measures*. Measure r protects risk r, and the measures after the risks build candidates.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from ..._model.exact import ZERO
from ..._stop import Stop

Plan: TypeAlias = frozenset[int]


@dataclass(frozen=True)
class Means:
    """What a plan may hold. If there are `prices`, a measure without one cannot be taken."""

    count: int | None = None
    prices: Mapping[int, mpq] | None = None
    funds: mpq = ZERO
    barred: Plan = frozenset()

    def price(self, measure: int) -> mpq | float:
        if measure in self.barred:
            return math.inf
        return ZERO if self.prices is None else self.prices.get(measure, math.inf)

    def cost(self, plan: Plan) -> mpq:
        return sum(map(self.price, plan), ZERO)

    def left(self, plan: Plan) -> tuple[float, mpq]:
        """How many more measures the plan may take, and what they may cost."""
        slots = math.inf if self.count is None else self.count - len(plan)
        return slots, self.funds - self.cost(plan)


class Threat(NamedTuple):
    """A loss that does at least the damage to beat, and what a plan can do about it."""

    answers: Plan
    """Any one of these measures meets it."""
    savings: Sequence[tuple[int, mpq]] = ()
    """Other measures, each with the most that it takes off the damage. The greatest comes first."""
    excess: mpq = ZERO
    """Those meet it only if together they take off more than this."""
    needs: Plan = frozenset()
    """Without all of these measures the loss may be illegal, and so is no threat."""

    def is_met(self, plan: Plan) -> bool:
        return not self.answers.isdisjoint(plan) or self._saved(plan) > self.excess

    def _saved(self, plan: Plan) -> mpq:
        return sum([saving for measure, saving in self.savings if measure in plan], ZERO)

    def options(self, plan: Plan, barred: Plan, means: Means) -> Plan:
        """Measures of which every extension of the plan that meets the threat holds one."""
        (slots, funds), answers = means.left(plan), self.answers - barred
        if means.prices is not None:
            answers = frozenset(measure for measure in answers if means.price(measure) <= funds)
        savings = [
            (measure, saving)
            for measure, saving in self.savings
            if measure not in plan and measure not in barred and means.price(measure) <= funds
        ]
        if not savings:
            return answers
        if cheapest := min(means.price(measure) for measure, _ in savings):
            slots = min(slots, funds // cheapest)
        # An extension saves no more than the greatest of its savings and those that follow that in the list.
        width, missing, leaders = int(min(slots, len(savings))), self.excess - self._saved(plan), []
        most = sum([saving for _, saving in savings[:width]], ZERO)
        for place, (measure, saving) in enumerate(savings):
            if most <= missing:
                break
            leaders.append(measure)
            most += (savings[place + width][1] if place + width < len(savings) else ZERO) - saving
        return answers.union(leaders)


def meets_all(threats: list[Threat], means: Means, stop: Stop, accept: Callable[[Plan], bool]) -> bool:
    """Whether some plan meets every threat and is accepted. To refuse one, `accept` adds a threat.

    A node of the search holds a partial plan, the measures barred from it, the threats that it does not meet,
    and how many of all threats it has been compared with.
    """
    nodes: list[tuple[Plan, Plan, list[Threat], int]] = [(frozenset(), means.barred, [], 0)]
    while nodes:
        stop.check()
        plan, barred, unmet, seen = nodes.pop()
        slots, funds = means.left(plan)
        unmet = [threat for threat in (*unmet, *threats[seen:]) if not threat.is_met(plan)]
        options, seen = _options(unmet, plan, barred, means), len(threats)
        if not options:
            if accept(plan):
                return True
            nodes.append((plan, barred, unmet, seen))
            continue
        if not options[0] or _beyond(options, means, slots, funds):
            continue
        if len(options[0]) == 1:
            forced = plan.union(*(own for own in options if len(own) == 1))
            nodes.append((forced, barred, unmet, seen))
            continue
        # With one place left, only an option for every threat will do.
        choices = sorted(
            options[0].intersection(*options) if slots == 1 else options[0],
            key=lambda measure: (-sum(measure in own for own in options), means.price(measure), measure),
        )
        for i in reversed(range(len(choices))):
            nodes.append((plan | {choices[i]}, barred.union(choices[:i]), unmet, seen))
    return False


def _options(unmet: list[Threat], plan: Plan, barred: Plan, means: Means) -> list[Plan]:
    """Those for each threat that applies to the plan, fewest first. One threat without any ends the list."""
    found = []
    for threat in unmet:
        if threat.needs <= plan:
            found.append(threat.options(plan, barred, means))
            if not found[-1]:
                break
    return sorted(found, key=len)


def _beyond(options: list[Plan], means: Means, slots: float, funds: mpq) -> bool:
    """Whether the means cannot meet the threats, since those with disjoint options need a measure each."""
    taken: set[int] = set()
    for own in options:
        if taken.isdisjoint(own):
            taken |= own
            slots, funds = slots - 1, funds - min(map(means.price, own))
            if slots < 0 or funds < 0:
                return True
    return False
