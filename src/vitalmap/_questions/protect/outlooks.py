"""The problem as it is once some candidates are built, with all damages counted from today's baseline."""

from __future__ import annotations

import bisect
import functools
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ..._analysis.worst_point import topmost
from ..._damage.inquiry import Inquiry
from ..._damage.known import prepare
from ..._damage.objective import PeakObjective
from ..._damage.outcomes import FoundWitness, Peak, size
from ..._errors import InputError
from ..._model.exact import ONE, ZERO, Point
from ..._model.matroids import indices
from ..._model.numbering import Position, Removal
from ..._model.polytope import Polytope
from ..._model.problem import Problem
from ..._model.wording import shown
from ..._oracles.oracle import EXACT, Goal
from ..._oracles.rules import Rules
from ..._stop import Stop, Stopped
from .plans import Plan

_KEPT_OUTLOOKS = 16
"""Each holds a prepared problem. More take memory, and fewer prepare a plan's neighbours again."""
_KEPT_DAMAGES = 50_000
"""So many damages are kept for an outlook. Each saves a valuation when a guess meets it again."""


def check_candidates(problem: Problem, existing: int) -> None:
    """A candidate must not add to what the follower has to do, or a plan would be charged for doing more."""
    single = prepare(replace(problem, risks=problem.risks.as_elements(problem.ids)))
    candidates = list(map(Position, range(existing, len(problem.ids))))
    if added := single.rank_lost(candidates):
        first = bisect.bisect_left(
            range(len(candidates)), True, key=lambda built: single.rank_lost(candidates[built + 1 :]) < added
        )
        raise InputError(
            f"--candidates: with {shown(problem.ids[candidates[first]])}, something can be connected, bought "
            "or reached that cannot today, so the values before and after cannot be compared; make it part "
            "of the source, or leave it out"
        )


def new_risks(problem: Problem, today: Problem) -> Plan:
    """The risks that come with the candidates. They cannot be protected."""
    return frozenset(risk for risk, name in enumerate(problem.risks.names) if name not in today.risks.numbers)


class Outlooks:
    """The `inquiry` is about the whole problem, in which the candidates follow the `existing` elements."""

    def __init__(self, inquiry: Inquiry, existing: int) -> None:
        self.inquiry, self.existing = inquiry, existing
        self._risks, self._elements = len(inquiry.problem.risks), len(inquiry.problem.ids)
        self.candidates = frozenset(range(self._risks + existing, self._risks + self._elements))
        """The measures that build them."""
        self._of_built = functools.lru_cache(_KEPT_OUTLOOKS)(functools.partial(Outlook, self))
        self.today = Outlook(self, Plan())

    def of(self, plan: Plan) -> Outlook:
        built = plan & self.candidates
        return self._of_built(built) if built else self.today

    def protected(self, plan: Plan) -> Removal:
        return tuple(map(Position, sorted(plan - self.candidates)))

    def built(self, plan: Plan) -> list[Position]:
        """The elements that a plan builds."""
        return [Position(measure - self._risks) for measure in sorted(plan & self.candidates)]

    def savings(self, plan: Plan, witness: FoundWitness) -> dict[int, mpq | float]:
        """For each candidate that may help against a loss after a plan, the most that it saves."""
        whole, (point, removal, _) = self.inquiry.prepared, witness
        absent, lost = self.built(self.candidates - plan), set(whole.problem.risks.lost(removal))
        if not (candidates := [element for element in absent if element not in lost]):
            return {}
        outlook = self.of(plan)
        response = outlook.inquiry.prepared.respond(outlook.own(removal), point)
        savings = whole.savings(point, indices(sorted(lost.union(absent))), response, indices(candidates))
        found = zip(candidates, savings, strict=True)
        return {self._risks + element: saving for element, saving in found if saving}

    def floor(self, point: Point) -> mpq:
        """No plan leaves less damage: with all candidates built, this is that of no loss."""
        if not self.candidates:
            return ZERO
        return self.inquiry.prepared.baseline(point) - self.today.baseline(point)


class Outlook:
    """It takes and gives the risks of the whole problem. It ignores those of unbuilt candidates."""

    def __init__(self, outlooks: Outlooks, built: Plan) -> None:
        self.built = built
        self._outlooks = outlooks
        self.inquiry = whole = outlooks.inquiry
        self._in_whole = list(map(Position, range(len(whole.problem.risks))))
        if built != outlooks.candidates:
            problem = whole.problem.select(
                np.append(np.arange(outlooks.existing), indices(outlooks.built(built)))
            )
            self.inquiry = whole.about(prepare(problem))
            self._in_whole = [whole.problem.risks.numbers[name] for name in problem.risks.names]
        self._own: dict[int, Position] = {risk: Position(own) for own, risk in enumerate(self._in_whole)}
        self.baseline = functools.cache(self.inquiry.prepared.baseline)
        self._valued = functools.lru_cache(_KEPT_DAMAGES)(self.inquiry.witness)

    def own(self, risks: Iterable[int]) -> Removal:
        return tuple(sorted(self._own[risk] for risk in risks if risk in self._own))

    def _saving(self, point: Point) -> mpq:
        """By how much what is built lowers the baseline."""
        return self._outlooks.today.baseline(point) - self.baseline(point) if self.built else ZERO

    def _exported(self, witness: FoundWitness) -> FoundWitness:
        point, removal, damage = witness
        risks = tuple(sorted(map(self._in_whole.__getitem__, removal)))
        return FoundWitness(point, risks, None if damage is None else damage - self._saving(point))

    def _imported(self, witness: FoundWitness) -> FoundWitness:
        point, removal, damage = witness
        return FoundWitness(
            point, self.own(removal), None if damage is None else damage + self._saving(point)
        )

    def _rules(self, plan: Plan) -> Rules:
        return self.inquiry.rules.protecting(self.own(plan))

    def _value(self, point: Point, removal: Collection[Position]) -> FoundWitness:
        return self._valued(point, tuple(sorted(removal)))

    def witness(self, point: Point, removal: Iterable[int]) -> FoundWitness:
        return self._exported(self._valued(point, self.own(removal)))

    def is_allowed(self, removal: Iterable[int]) -> bool:
        return self.inquiry.prepared.is_allowed(self.own(removal))

    def minimal(
        self, witness: FoundWitness, enough: mpq | None = None, stop: Stop | None = None
    ) -> FoundWitness:
        """As `Inquiry.minimal`."""
        enough = None if enough is None else enough + self._saving(witness.point)
        return self._exported(self.inquiry.minimal(self._imported(witness), enough, self._value, stop))

    def topmost(self, witness: FoundWitness) -> FoundWitness:
        """As the function of that name, for an outlook that builds nothing."""
        return self._exported(topmost(self.inquiry, self._imported(witness)))

    def lone_cuts(self) -> list[FoundWitness]:
        cuts = self.inquiry.prepared.lone_cuts(self.inquiry.rules)
        return [self._exported(FoundWitness(self.inquiry.centre, (risk,), None)) for risk in cuts]

    def single_losses(self, point: Point) -> Iterable[FoundWitness]:
        """The legal ones that do some finite damage, worst first."""
        for loss in self.inquiry.single_losses(point)[0]:
            is_legal = not (loss.cut and self.inquiry.problem.keep_rank)
            if is_legal and loss.damage is not None and loss.damage > 0:
                yield self._exported(FoundWitness(point, loss.removal, loss.damage))

    def best(
        self, plan: Plan, point: Point, stop: Stop, enough: mpq | None = None, hint: Removal = ()
    ) -> FoundWitness:
        """The worst loss at a point, or any that does `enough` damage."""
        goal = EXACT if enough is None else Goal(enough=max(enough + self._saving(point), ZERO))
        found = self.inquiry.prepared.best(point, self._rules(plan), stop, goal, self.own(hint))
        return self._exported(FoundWitness(point, found.removal, found.damage))

    def peak(
        self, plan: Plan, stop: Stop, start: FoundWitness | None = None, enough: mpq | None = None
    ) -> Peak:
        """As `Inquiry.peak`. The `start` is a loss in this outlook."""
        inquiry, rules, first = self.inquiry.until(stop), self._rules(plan), start and self._imported(start)
        try:
            cells = self._cells if self.built else []
        except Stopped:
            return Peak(start or self.witness(inquiry.centre, ()), None, False)
        corners = list(dict.fromkeys(corner for cell in cells for corner in cell.vertices))
        if not any(map(self._saving, corners)):
            found = inquiry.peak(rules, start=first, enough=enough)
            return found._replace(witness=self._exported(found.witness))
        # An error that is relative to a damage says nothing about its difference from the saving.
        inquiry.ratio = ONE
        starts = [*filter(None, [start]), *(self.witness(corner, ()) for corner in corners)]
        worst, bounds = max(starts, key=lambda witness: size(witness.damage)), []
        for cell in cells:
            objective = PeakObjective(cell, offset=self._saving)
            found = inquiry.peak_of(objective, rules, self._imported(worst), enough)
            worst = self._exported(found.witness)
            bounds.append(found.bound)
            if worst.damage is None or not found.finished:
                break
        bound = max(bounds, key=size) if len(bounds) == len(cells) else None
        return Peak(worst, bound, found.finished)

    @cached_property
    def _cells(self) -> list[Polytope]:
        """On each the saving is affine. It is the damage of losing again what is built."""
        problem, prepared = self.inquiry.problem, self.inquiry.prepared
        if not problem.space.polytope.dimension:
            return [problem.space.polytope]
        if (single := problem.risks.as_elements(problem.ids)) is not problem.risks:
            prepared = prepare(replace(problem, risks=single))
        built = tuple(map(Position, range(self._outlooks.existing, len(problem.ids))))
        return prepared.affine_cells(built, self.inquiry.in_grace().stop)
