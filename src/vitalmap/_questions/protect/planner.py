"""The plan that leaves the least greatest damage, within any means.

A *threat* is a removal that somewhere does at least the damage to beat. A better plan has to protect one of
its risks, or build candidates that help against it. So the search branches on those, and asks the adversary
only about plans that meet all the threats known.
"""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Callable

from gmpy2 import mpq

from ..._damage.control import Progress
from ..._damage.outcomes import FoundWitness, Peak, size
from ..._model.exact import ONE, ZERO, Point
from ..._model.wording import counted
from ..._stop import Stop, Stopped
from .outlooks import Outlooks
from .plans import Means, Plan, Threat, meets_all
from .pool import Pool

_POINTS = 3
"""The oracle is asked at so many of the points that last refuted a plan, before the polytope is searched."""
_MOST_DISJOINT = 64
"""Each disjoint removal takes a search. So many are enough to bound the plans that can be searched at all."""
_LEVELS = 32
"""A stopped search tries so many equal steps up to the best plan's damage as its lower bound."""


class Planner:
    """What it learns within some means serves for all others."""

    def __init__(self, outlooks: Outlooks, means: Means, before: Peak) -> None:
        self.inquiry, self.outlooks, self.pool = outlooks.inquiry, outlooks, Pool(outlooks)
        self.means = means
        self.plan = Plan()
        self.adopted = {self.plan: before}
        """Each plan that has been the best for some means, with its worst case."""
        self._threats: list[Threat] = []
        self._points: list[Point] = []
        self._disjoint = [before.witness]
        self._tried = 0
        self.pool.add_single_losses(before.witness.point)
        self._learn(self.plan, before.witness)

    @property
    def after(self) -> Peak:
        return self.adopted[self.plan]

    @property
    def target(self) -> mpq | None:
        """A plan is of interest only if it keeps every damage below this."""
        bound = self.after.bound
        return None if bound is None else bound - abs(bound) * (ONE - self.inquiry.ratio)

    def progress(self) -> Progress:
        return f"{counted(self._tried, 'plan')} tried", None, self.after.bound

    def turn_to(self, means: Means) -> None:
        """Go on from the best plan so far that is within these means."""

        def merit(plan: Plan) -> tuple[mpq | float, ...]:
            witness, bound, _ = self.adopted[plan]
            return size(bound), size(witness.damage), means.cost(plan), len(plan)

        self.means = means
        self.plan = min((plan for plan in self.adopted if min(means.left(plan)) >= 0), key=merit)

    def search(self) -> None:
        """Afterwards no plan within the means keeps every damage below the `target`."""
        stop = self.inquiry.stop
        self._find_disjoint()
        self._renew_threats()
        while meets_all(self._threats, self.means, stop, self._improves):
            plan, witness = self._greedy(functools.partial(self._ask, stop=stop))
            if plan != self.plan and size(witness.damage) < size(self.target):
                self._improves(plan)
            self._renew_threats()

    def plan_greedily(self) -> None:
        """Build a greedy plan against short searches, and against the pool alone once the time is up."""
        stop, late = self.inquiry.stop, self.inquiry.in_grace().stop

        def respond(plan: Plan, point: Point) -> FoundWitness:
            if not stop.due():
                turns = min(self.means.left(plan)[0], 8) + 3
                with contextlib.suppress(Stopped):
                    self._ask(plan, point, stop.within(stop.remaining() / turns))
            self._learn(plan, witness := self.pool.guess(plan, late))
            return witness

        plan, witness = self._greedy(respond, late)
        # If cuts are forbidden, what is built can make a loss legal that is worse than any before.
        builds = not (plan - self.plan).isdisjoint(self.outlooks.candidates)
        bound = None if builds and self.inquiry.problem.keep_rank else self.after.bound
        if plan != self.plan:
            self._adopt(plan, Peak(witness, bound, False))
        stop.check()
        after = self.outlooks.of(plan).peak(plan, stop, witness)
        self._adopt(plan, after._replace(bound=min(after.bound, bound, key=size)))
        self._learn(plan, after.witness)

    def drop_redundant(self) -> None:
        """Give up each measure that the plan does as well without."""
        stop = self.inquiry.stop
        for measure in sorted(self.plan, key=lambda measure: (-self.means.price(measure), measure)):
            rest, bound = self.plan - {measure}, size(self.after.bound)
            outlook = self.outlooks.of(rest)
            known = (witness for built, witness in self.pool.known if built == outlook.built)
            if any(size(witness.damage) > bound and rest.isdisjoint(witness.removal) for witness in known):
                continue
            stop.check()
            is_same = outlook.built == self.outlooks.of(self.plan).built
            start = self.after.witness if is_same else self.pool.guess(rest, stop)
            if size(start.damage) <= bound:
                after = outlook.peak(rest, stop, start)
                if after.finished and size(after.bound) <= bound:
                    self._adopt(rest, after)

    def lower_bound(self, stop: Stop) -> mpq | None:
        """The greatest damage that every plan is shown to leave, by known and then by guessed removals."""
        floor = proven = self.outlooks.floor(self.after.witness.point)
        span = (self.after.witness.damage or ZERO) - floor

        def survives(plan: Plan) -> bool:
            if guessing and size((witness := self.pool.guess(plan, stop, level)).damage) >= size(level):
                threats.extend(self.pool.threats(self.pool.add(plan, witness), level, stop))
                return False
            return True

        with contextlib.suppress(Stopped):
            for guessing in False, True:
                parts = [floor + span * k / _LEVELS for k in range(_LEVELS + 1)] if guessing else []
                levels = sorted({*parts, *(known.witness.damage for known in self.pool.known)}, key=size)
                while levels := [each for each in levels if size(each) > size(proven)]:
                    level, threats = levels[len(levels) // 2], []
                    for known in self.pool.reaching(level):
                        stop.check()
                        threats.append(self.pool.threat(known, level))
                    if meets_all(threats, self.means, stop, survives):
                        del levels[len(levels) // 2 :]
                    else:
                        proven = level
        return proven

    def _adopt(self, plan: Plan, after: Peak) -> None:
        self.plan, self.adopted[plan] = plan, after

    def _learn(self, plan: Plan, witness: FoundWitness) -> None:
        known = self.pool.add(plan, witness)
        self._points = [witness.point, *(point for point in self._points if point != witness.point)]
        if size(witness.damage) >= size(self.target):
            self._threats += self.pool.threats(known, self.target, self.inquiry.overtime)

    def _renew_threats(self) -> None:
        threats, stop = [], self.inquiry.stop
        for known in self.pool.reaching(self.target):
            stop.check()
            threats += self.pool.threats(known, self.target, stop)
        self._threats = list(dict.fromkeys(threats))

    def _ask(self, plan: Plan, point: Point, stop: Stop) -> FoundWitness:
        """The oracle's minimal answer to a plan."""
        outlook = self.outlooks.of(plan)
        self._learn(plan, witness := outlook.minimal(outlook.best(plan, point, stop)))
        stop.check()
        return witness

    def _find_disjoint(self) -> None:
        """Find disjoint removals. If a plan cannot meet them all, the least harmful is a lower bound."""
        (slots, funds), taken = self.means.left(Plan()), Plan()
        for number in range(_MOST_DISJOINT):
            point, removal, damage = self._disjoint[number]
            if not removal or damage is None:
                return
            slots, funds = slots - 1, funds - min(map(self.means.price, removal))
            if slots < 0 or funds < 0:
                return
            taken = taken.union(removal)
            if number + 1 == len(self._disjoint):
                self._disjoint.append(self._ask(taken, point, self.inquiry.stop))

    def _greedy(
        self, respond: Callable[[Plan, Point], FoundWitness], stop: Stop | None = None
    ) -> tuple[Plan, FoundWitness]:
        """Spend what is left, each time on the measure that promises most against the last response."""
        plan, witness = self.plan, self.after.witness
        while (stop is None or not stop.due()) and self.means.left(plan)[0] >= 1:
            if not (rests := self._rests(plan, witness)):
                break
            plan |= {min(rests, key=lambda measure: (rests[measure], self.means.price(measure)))}
            witness = respond(plan, witness.point)
        return plan, witness

    def _rests(self, plan: Plan, witness: FoundWitness) -> dict[int, mpq | float]:
        """For each affordable measure against a loss, an estimate of the damage that it leaves."""
        outlook, funds, (point, removal, damage) = self.outlooks.of(plan), self.means.left(plan)[1], witness
        rests: dict[int, mpq | float] = {}
        for risk in removal:
            if self.means.price(risk) <= funds:
                rests[risk] = size(outlook.witness(point, set(removal) - {risk}).damage)
                if self.inquiry.overtime.due():
                    break
        for measure, saving in self.pool.savings(outlook.built, witness).items():
            if self.means.price(measure) > funds:
                continue
            if saving == math.inf:
                rests[measure] = ZERO
            elif damage is not None:
                rests[measure] = damage - saving
        return rests

    def _improves(self, plan: Plan) -> bool:
        """Adopt the plan, or learn a threat that it misses. The quickest ways to find one are tried first."""
        stop, target, outlook = self.inquiry.stop, self.target, self.outlooks.of(plan)
        self._tried += 1
        witness = None
        if target is not None:
            witness = self.pool.guess(plan, stop, target)
            for point in self._points[:_POINTS]:
                if size(witness.damage) < target:
                    found = outlook.best(plan, point, stop, target, witness.removal)
                    witness = max(witness, found, key=lambda each: size(each.damage))
                    stop.check()
            if size(witness.damage) >= target:
                self._learn(plan, witness)
                return False
        after = outlook.peak(plan, stop, witness, target)
        refuted = size(after.witness.damage) >= size(target)
        if not refuted and size(after.bound) < size(self.after.bound):
            self._adopt(plan, after)
        self._learn(plan, after.witness)
        if not refuted and not after.finished:
            raise Stopped
        return not refuted
