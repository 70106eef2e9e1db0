"""The protection that leaves the least greatest damage.

A *threat* is a removal and a point with at least the damage to beat. A better plan has to protect an
element of every threat, so the search branches on those, and asks the adversary only about plans that meet
all the threats known.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from gmpy2 import mpq

from .._model.exact import ZERO, Point
from .._model.numbering import Position
from .._model.wording import counted
from .._oracles.oracle import Goal
from .._stop import Stop, Stopped
from .answers import Peak, ProtectAnswer, Witness, size
from .inquiry import Inquiry, Progress, status_of
from .peak import peak

Plan: TypeAlias = frozenset[Position]

_POINTS = 3
"""At so many of the points that last refuted a plan, the oracle is asked before the polytope is searched."""
_MOST_SEPARATE = 64


@dataclass(frozen=True)
class Means:
    """What a plan may hold. If there are `prices`, an element without one cannot be protected."""

    count: int | None = None
    prices: Mapping[Position, mpq] | None = None
    funds: mpq = ZERO

    def price(self, position: Position) -> mpq | float:
        return ZERO if self.prices is None else self.prices.get(position, math.inf)

    def left(self, plan: Plan) -> tuple[float, mpq]:
        """How many more elements, and for how much."""
        slots = math.inf if self.count is None else self.count - len(plan)
        return slots, self.funds - sum(map(self.price, plan))


def protect(inquiry: Inquiry, means: Means) -> ProtectAnswer:
    before = peak(inquiry, inquiry.rules)
    planner, finished = _Planner(inquiry, means, before), False
    with contextlib.suppress(Stopped), inquiry.reporting(planner.progress):
        if before.finished:
            planner.search()
            finished = True
            planner.economise()
    return ProtectAnswer(
        inquiry.problem,
        status_of(finished, planner.after.witness.damage),
        tuple(sorted(planner.plan)),
        None if means.prices is None else sum(map(means.price, planner.plan), ZERO),
        before,
        planner.after,
        planner.target if finished else planner.lower_bound(inquiry.in_grace().stop),
    )


def _meets_all(threats: list[Plan], means: Means, stop: Stop, accept: Callable[[Plan], bool]) -> bool:
    """Whether some plan meets every threat and is accepted. To refuse one, `accept` adds a threat.

    A node is a plan so far, what it may no longer take, and its unmet threats among the first so many.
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
    """Whether the threats ask too much: those that share no element need one each."""
    taken: set[Position] = set()
    for threat in threats:
        if taken.isdisjoint(threat):
            taken |= threat
            slots, funds = slots - 1, funds - min(map(means.price, threat))
            if slots < 0 or funds < 0:
                return True
    return False


class _Planner:
    def __init__(self, inquiry: Inquiry, means: Means, before: Peak) -> None:
        self.inquiry, self.means = inquiry, means
        self.plan, self.after = frozenset[Position](), before
        centre = inquiry.polytope.centre()
        self.known = [Witness(centre, (position,), None) for position in inquiry.lone_cuts(inquiry.rules)]
        """Every removal that has turned up, with a point."""
        self.threats = [frozenset(witness.removal) for witness in self.known]
        self._points: list[Point] = []
        self._tried = 0
        self._learn(before.witness)

    @property
    def target(self) -> mpq | None:
        """A plan is of interest only if it keeps every damage below this."""
        return None if self.after.bound is None else self.after.bound * self.inquiry.ratio

    def progress(self) -> Progress:
        return f"{counted(self._tried, 'plan')} tried", None, self.after.bound

    def search(self) -> None:
        self._separate()
        while self.target != 0 and _meets_all(self.threats, self.means, self.inquiry.stop, self._improves):
            self._descend()
            self.threats = self._threats(self.target)

    def _threats(self, damage: mpq | None) -> list[Plan]:
        """What is known to do this much, each cut down as far as it still does."""
        threats = []
        for witness in self.known:
            if size(witness.damage) >= size(damage):
                self.inquiry.stop.check()
                lean = witness if damage is None else self.inquiry.lean(witness, damage)
                threats.append(frozenset(lean.removal))
        return list(dict.fromkeys(threats))

    def _learn(self, witness: Witness) -> None:
        self.known.append(witness)
        self._points = [witness.point, *(point for point in self._points if point != witness.point)]
        if size(witness.damage) >= size(self.target):
            self.threats.append(frozenset(self.inquiry.lean(witness, self.target).removal))

    def _separate(self) -> None:
        """Removals that share no element. More of them than a plan can meet bound every plan from below."""
        inquiry, (slots, funds) = self.inquiry, self.means.left(frozenset())
        witness, taken = self.after.witness, frozenset[Position]()
        for _ in range(_MOST_SEPARATE):
            if not witness.removal or witness.damage is None:
                return
            slots, funds = slots - 1, funds - min(map(self.means.price, witness.removal))
            if slots < 0 or funds < 0:
                return
            taken = taken.union(witness.removal)
            found = inquiry.prepared.best(witness.point, inquiry.rules.protecting(taken), inquiry.stop)
            self._learn(witness := inquiry.lean(Witness(witness.point, found.removal, found.damage)))
            inquiry.stop.check()

    def _descend(self) -> None:
        """Spend what is left greedily, so that the search has a good plan to beat."""
        plan, witness = self.plan, self.after.witness
        while True:
            slots, funds = self.means.left(plan)
            options = [e for e in witness.removal if self.means.price(e) <= funds]
            if slots < 1 or not options:
                break
            rests = {e: self.inquiry.witness(witness.point, set(witness.removal) - {e}) for e in options}
            plan |= {min(options, key=lambda e: (size(rests[e].damage), self.means.price(e)))}
            rules = self.inquiry.rules.protecting(plan)
            found = self.inquiry.prepared.best(witness.point, rules, self.inquiry.stop)
            self._learn(witness := self.inquiry.lean(Witness(witness.point, found.removal, found.damage)))
            self.inquiry.stop.check()
        if plan != self.plan and size(witness.damage) < size(self.target):
            self._improves(plan)

    def _improves(self, plan: Plan) -> bool:
        """Adopt the plan, or learn a threat that it misses."""
        inquiry, target, rules = self.inquiry, self.target, self.inquiry.rules.protecting(plan)
        self._tried += 1
        start = None
        for point in self._points[:_POINTS] if target is not None else ():
            found = inquiry.prepared.best(point, rules, inquiry.stop, Goal(enough=target))
            witness = Witness(point, found.removal, found.damage)
            if size(found.damage) >= size(target):
                self._learn(witness)
                return False
            inquiry.stop.check()
            start = witness if start is None or size(found.damage) > size(start.damage) else start
        after = peak(inquiry, rules, start=start, enough=target)
        better = size(after.witness.damage) < size(target) and size(after.bound) < size(self.after.bound)
        if better:
            self.plan, self.after = plan, after
        self._learn(after.witness)
        if not after.finished and (target is None or size(after.witness.damage) < target or better):
            raise Stopped
        return better

    def economise(self) -> None:
        """Give up each element that the plan does as well without."""
        inquiry = self.inquiry
        for position in sorted(self.plan, key=lambda e: (-self.means.price(e), e)):
            rest, bound = self.plan - {position}, size(self.after.bound)
            if not any(size(w.damage) > bound and rest.isdisjoint(w.removal) for w in self.known):
                inquiry.stop.check()
                after = peak(inquiry, inquiry.rules.protecting(rest), start=self.after.witness)
                if after.finished and size(after.bound) <= bound:
                    self.plan, self.after = rest, after

    def lower_bound(self, stop: Stop) -> mpq | None:
        """The greatest damage at which the known removals are more than any plan can meet."""
        levels = sorted({ZERO, *(witness.damage for witness in self.known)}, key=size)
        low, high = 0, len(levels) - 1
        with contextlib.suppress(Stopped):
            while low < high:
                middle = (low + high + 1) // 2
                threats = [frozenset(w.removal) for w in self.known if size(w.damage) >= size(levels[middle])]
                if _meets_all(threats, self.means, stop, lambda _: True):
                    high = middle - 1
                else:
                    low = middle
        return levels[low]
