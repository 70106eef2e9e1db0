"""The protection that leaves the least greatest damage.

A *threat* is a removal that somewhere does at least the damage to beat. A better plan has to protect an
element of every threat, so the search branches on those, and asks the adversary only about plans that meet
all the threats known.
"""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable
from dataclasses import dataclass

from gmpy2 import mpq

from ..._damage.control import Progress
from ..._damage.inquiry import Inquiry
from ..._damage.outcomes import FoundWitness, Peak, size
from ..._model.exact import ZERO, Point
from ..._model.numbering import Removal
from ..._model.problem import Problem
from ..._model.solution import Status
from ..._model.wording import counted
from ..._oracles.oracle import Goal
from ..._stop import Stop, Stopped
from ..answer import status_of
from .plans import Means, Plan, meets_all
from .pool import Pool

_POINTS = 3
"""The oracle is asked at so many of the points that last refuted a plan, before the polytope is searched."""
_MOST_DISJOINT = 64
"""Each disjoint removal takes a search. So many are enough to bound the plans that can be searched at all."""
_LEVELS = 32
"""A stopped search tries so many equal steps up to the best plan's damage as its lower bound."""


@dataclass(frozen=True)
class ProtectAnswer:
    problem: Problem
    status: Status
    """`cut`: every plan leaves one."""
    plan: Removal
    cost: mpq | None
    """Of the plan; None if protection has no prices."""
    before: Peak
    after: Peak
    lower_bound: mpq | None
    """Every plan leaves at least this damage somewhere."""


def search(inquiry: Inquiry, means: Means) -> ProtectAnswer:
    """If the worst case without protection takes half of the time, the rest goes to a greedy plan first."""
    stop, finished = inquiry.stop, False
    before = inquiry.until(stop.within(stop.remaining() / 2)).peak(inquiry.rules)
    planner = _Planner(inquiry, means, before)
    with contextlib.suppress(Stopped), inquiry.reporting(planner.progress):
        if not before.finished:
            planner.plan_greedily()
            stop.check()
            again = inquiry.peak(inquiry.rules, start=before.witness)
            before = again._replace(bound=min(again.bound, before.bound, key=size))
        if before.finished and planner.after.finished:
            planner.search()
            finished = True
            planner.drop_redundant()
    if not finished and not planner.plan:
        with contextlib.suppress(Stopped):
            planner.plan_greedily()
    return ProtectAnswer(
        inquiry.problem,
        status_of(finished, planner.after.witness.damage),
        tuple(sorted(planner.plan)),
        None if means.prices is None else sum(map(means.price, planner.plan), ZERO),
        before,
        planner.after,
        planner.target if finished else planner.lower_bound(inquiry.in_grace().stop),
    )


class _Planner:
    def __init__(self, inquiry: Inquiry, means: Means, before: Peak) -> None:
        self.inquiry, self.means, self.pool = inquiry, means, Pool(inquiry)
        self.plan, self.after = Plan(), before
        self.threats = [Plan(witness.removal) for witness in self.pool.known]
        self._points: list[Point] = []
        self._tried = 0
        self.pool.add_single_losses(before.witness.point)
        self._learn(before.witness)

    @property
    def target(self) -> mpq | None:
        """A plan is of interest only if it keeps every damage below this."""
        return None if self.after.bound is None else self.after.bound * self.inquiry.ratio

    def progress(self) -> Progress:
        return f"{counted(self._tried, 'plan')} tried", None, self.after.bound

    def search(self) -> None:
        stop = self.inquiry.stop
        self._find_disjoint()
        self.threats = self.pool.threats(self.target, stop)
        while self.target != 0 and meets_all(self.threats, self.means, stop, self._improves):
            plan, witness = self._greedy(functools.partial(self._ask, stop=stop))
            if plan != self.plan and size(witness.damage) < size(self.target):
                self._improves(plan)
            self.threats = self.pool.threats(self.target, stop)

    def plan_greedily(self) -> None:
        """Build a greedy plan against short searches, and against the pool alone once the time is up."""
        stop, late = self.inquiry.stop, self.inquiry.in_grace().stop

        def respond(plan: Plan, point: Point) -> FoundWitness:
            if not stop.due():
                turns = min(self.means.left(plan)[0], 8) + 3
                with contextlib.suppress(Stopped):
                    self._ask(plan, point, stop.within(stop.remaining() / turns))
            self._learn(witness := self.pool.guess(plan, late))
            return witness

        plan, witness = self._greedy(respond, late)
        self.plan, self.after = plan, Peak(witness, self.after.bound, False)
        stop.check()
        after = self.inquiry.peak(self.inquiry.rules.protecting(plan), start=witness)
        self.after = after._replace(bound=min(after.bound, self.after.bound, key=size))
        self._learn(after.witness)

    def drop_redundant(self) -> None:
        """Give up each element that the plan does as well without."""
        inquiry = self.inquiry
        for position in sorted(self.plan, key=lambda e: (-self.means.price(e), e)):
            rest, bound = self.plan - {position}, size(self.after.bound)
            if not any(size(w.damage) > bound and rest.isdisjoint(w.removal) for w in self.pool.known):
                inquiry.stop.check()
                after = inquiry.peak(inquiry.rules.protecting(rest), start=self.after.witness)
                if after.finished and size(after.bound) <= bound:
                    self.plan, self.after = rest, after

    def lower_bound(self, stop: Stop) -> mpq | None:
        """The greatest damage that every plan is shown to leave, by known and then by guessed removals."""
        proven, reached = ZERO, self.after.witness.damage or ZERO

        def survives(plan: Plan) -> bool:
            if guessing and size((witness := self.pool.guess(plan, stop, level)).damage) >= size(level):
                threats.append(Plan(self.inquiry.minimal(witness, level).removal))
                return False
            return True

        with contextlib.suppress(Stopped):
            for guessing in False, True:
                parts = [reached * k / _LEVELS for k in range(_LEVELS + 1)] if guessing else []
                levels = sorted({*parts, *(witness.damage for witness in self.pool.known)}, key=size)
                while levels := [each for each in levels if size(each) > size(proven)]:
                    level = levels[len(levels) // 2]
                    threats = [Plan(w.removal) for w in self.pool.known if size(w.damage) >= size(level)]
                    if meets_all(threats, self.means, stop, survives):
                        del levels[len(levels) // 2 :]
                    else:
                        proven = level
        return proven

    def _learn(self, witness: FoundWitness) -> None:
        self.pool.add(witness)
        self._points = [witness.point, *(point for point in self._points if point != witness.point)]
        if size(witness.damage) >= size(self.target):
            self.threats.append(Plan(self.inquiry.minimal(witness, self.target).removal))

    def _ask(self, plan: Plan, point: Point, stop: Stop) -> FoundWitness:
        """The oracle's minimal answer to a plan."""
        found = self.inquiry.prepared.best(point, self.inquiry.rules.protecting(plan), stop)
        self._learn(witness := self.inquiry.minimal(FoundWitness(point, found.removal, found.damage)))
        stop.check()
        return witness

    def _find_disjoint(self) -> None:
        """Find disjoint removals. If a plan cannot meet them all, the least harmful is a lower bound."""
        (slots, funds), witness, taken = self.means.left(Plan()), self.pool.known[-1], Plan()
        for _ in range(_MOST_DISJOINT):
            if not witness.removal or witness.damage is None:
                return
            slots, funds = slots - 1, funds - min(map(self.means.price, witness.removal))
            if slots < 0 or funds < 0:
                return
            taken = taken.union(witness.removal)
            witness = self._ask(taken, witness.point, self.inquiry.stop)

    def _greedy(
        self, respond: Callable[[Plan, Point], FoundWitness], stop: Stop | None = None
    ) -> tuple[Plan, FoundWitness]:
        """Spend what is left, each time on the element that the last response can least do without."""
        plan, witness = self.plan, self.after.witness
        while stop is None or not stop.due():
            slots, funds = self.means.left(plan)
            options = [e for e in witness.removal if self.means.price(e) <= funds]
            if slots < 1 or not options:
                break
            rests = {}
            for e in options:
                rests[e] = self.inquiry.witness(witness.point, set(witness.removal) - {e})
                if self.inquiry.overtime.due():
                    break
            plan |= {min(rests, key=lambda e: (size(rests[e].damage), self.means.price(e)))}
            witness = respond(plan, witness.point)
        return plan, witness

    def _improves(self, plan: Plan) -> bool:
        """Adopt the plan, or learn a threat that it misses. The quickest ways to find one are tried first."""
        inquiry, target, rules = self.inquiry, self.target, self.inquiry.rules.protecting(plan)
        self._tried += 1
        witness = self.pool.guess(plan, inquiry.stop, target) if target is not None else None
        for point in self._points[:_POINTS] if target is not None else ():
            if witness is None or size(witness.damage) >= size(target):
                break
            found = inquiry.prepared.best(point, rules, inquiry.stop, Goal(enough=target), witness.removal)
            witness = max(
                witness, FoundWitness(point, found.removal, found.damage), key=lambda w: size(w.damage)
            )
            inquiry.stop.check()
        if witness is not None and size(witness.damage) >= size(target):
            self._learn(witness)
            return False
        after = inquiry.peak(rules, start=witness, enough=target)
        refuted = size(after.witness.damage) >= size(target)
        if not refuted and size(after.bound) < size(self.after.bound):
            self.plan, self.after = plan, after
        self._learn(after.witness)
        if not refuted and not after.finished:
            raise Stopped
        return not refuted
