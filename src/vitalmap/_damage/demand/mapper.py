"""Maps of unserved demand: Algorithm 2, in steps that can be stopped, saved and shared among workers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import cast

from gmpy2 import mpq

from ..._errors import InputError
from ..._methods.cell import Cell, proposing, proven_by, rounded_down
from ..._methods.envelope import envelope
from ..._methods.point import concluded
from ..._methods.settings import Settings
from ..._model.accuracy import Accuracy
from ..._model.exact import ZERO, Affine, Point, evaluate, subtract
from ..._model.numbering import ElementSet, Removal
from ..._model.polytope import Polytope
from ..._oracles.oracle import Goal, OracleAnswer
from ..._stop import Stop, heed
from ..mapper import Mapper
from ..outcomes import FoundWitness
from .flows import Flows
from .points import DemandAtPoints

_KEPT_POINTS = 100_000
"""So many answers are kept. Each saves a search when a neighbouring cell asks, and takes a little memory."""
_QUICK_SECONDS = 0.2
"""A stopped run overruns by so much, to find some harmful loss or to make one minimal."""
_TIES_TRIED = 8
"""So many earlier removals are tried in place of a new one. Each costs a flow, and may save a strategy."""


class DemandMapper(Mapper):
    """No weights cross, so the arrangement method and the adaptive one come to the same."""

    def __init__(self, prepared: DemandAtPoints, settings: Settings, accuracy: Accuracy) -> None:
        if settings.oracle == "approx":
            raise InputError("--oracle approx approximates spanning trees, so it does not apply to --demand")
        if callable(settings.oracle):
            raise InputError("your own oracle is asked about weights, so it does not apply to --demand")
        self._prepared = prepared
        self.method = ConvexMethod(prepared, accuracy)

    def adopt(self, removal: Removal) -> ElementSet | None:
        return cast(ElementSet, removal) if self._prepared.rules.permit(removal) else None

    def tangent(self, removal: Removal, cell: Polytope) -> Callable[[Point], Affine]:
        return lambda point: self._prepared.flows.respond(removal, point).function

    def quick_loss(self) -> Removal:
        prepared = self._prepared
        return prepared.best(
            prepared.problem.space.polytope.centre(), prepared.rules, Stop(_QUICK_SECONDS)
        ).removal


@dataclass(frozen=True)
class ConvexMethod:
    """Where the baseline is linear, the greatest damage is convex. A removal's lies above its tangents.

    So a tangent that comes close to the oracle's bound at the vertices of a cell does so throughout. If none
    does, the cell falls into the regions on which each is highest. That ends, since the tangents are finitely
    many.
    """

    prepared: DemandAtPoints
    accuracy: Accuracy
    _answers: dict[Point, tuple[OracleAnswer, Affine]] = field(default_factory=dict)
    """Neighbouring cells share vertices."""

    @property
    def flows(self) -> Flows:
        return self.prepared.flows

    def step(self, cell: Cell, stop: Stop) -> list[Cell]:
        polytope, centre = cell.polytope, cell.polytope.centre()
        if not polytope.dimension:
            baseline = self.flows.unserved((), centre)
            goal = Goal(self.accuracy.ratio, self.accuracy.offset(lambda: baseline), tries_exact=True)
            return [concluded(cell, self._worst(centre, goal, cell.strategy, stop), baseline, self.accuracy)]
        before = self.flows.respond((), centre).function
        for vertex in polytope.vertices:
            heed()
            if self.flows.unserved((), vertex) > evaluate(before, vertex):
                return cell.halves(subtract(self.flows.respond((), vertex).function, before))
        answers = [self._answer(vertex, stop) for vertex in polytope.vertices]
        tangents = {self.flows.respond(cell.strategy, centre).function: cell.strategy}
        for vertex, (answer, tangent) in zip(polytope.vertices, answers, strict=True):
            if tangent not in tangents:
                tangents.setdefault(*self._familiar(tangent, answer.removal, vertex, tangents.values()))
        bounds = [answer.bound for answer, _ in answers]
        ratios = {tangent: self._ratio(polytope, tangent, before, bounds) for tangent in tangents}
        best = max(ratios, key=lambda tangent: min(ratios[tangent], self.accuracy.ratio))
        ratio = rounded_down(ratios[best], self.accuracy.ratio)
        if ratio >= self.accuracy.ratio:
            return [Cell(polytope, cell.path, tangents[best], ratio, done=True)]
        if stop.due():
            return [cell if cell.ratio > ratio else replace(cell, strategy=tangents[best], ratio=ratio)]

        def highest(point: Point) -> tuple[ElementSet, Affine]:
            tangent = max(tangents, key=lambda function: evaluate(function, point))
            return tangents[tangent], tangent

        facets = enumerate(envelope(polytope, highest, ZERO, maximize=True))
        if cell.ratio > ratio:
            return [Cell(part, (*cell.path, i), cell.strategy, cell.ratio) for i, (part, _, _) in facets]
        return [Cell(part, (*cell.path, i), strategy, ratio) for i, (part, strategy, _) in facets]

    def _familiar(
        self, tangent: Affine, removal: ElementSet, point: Point, earlier: Iterable[ElementSet]
    ) -> tuple[Affine, ElementSet]:
        """An earlier removal that does as much here takes its place, so that ties add no strategies."""
        for other in list(dict.fromkeys(earlier))[:_TIES_TRIED]:
            if (response := self.flows.respond(other, point)).value == evaluate(tangent, point):
                return response.function, other
        return tangent, removal

    def _ratio(self, polytope: Polytope, tangent: Affine, before: Affine, bounds: list[mpq]) -> mpq:
        ratios = []
        for vertex, bound in zip(polytope.vertices, bounds, strict=True):
            baseline = evaluate(before, vertex)
            offset = baseline if self.accuracy.counts_baseline else ZERO
            ratios.append(proven_by(evaluate(tangent, vertex) - baseline + offset, bound + offset))
        return min(ratios)

    def _answer(self, point: Point, stop: Stop) -> tuple[OracleAnswer, Affine]:
        """The oracle gets no hint, so that an answer does not depend on which cell asks first."""
        if point in self._answers:
            return self._answers[point]
        heed()
        answer = self._worst(point, proposing(self.accuracy), (), stop)
        found = answer, self.flows.respond(answer.removal, point).function
        if len(self._answers) >= _KEPT_POINTS:
            self._answers.clear()
        if not stop.due():
            self._answers[point] = found
        return found

    def _worst(self, point: Point, goal: Goal, hint: ElementSet, stop: Stop) -> OracleAnswer:
        """The oracle's answer, without the risks that add nothing to it."""
        prepared = self.prepared
        removal, damage, bound = prepared.best(point, prepared.rules, stop, goal, cast(Removal, hint))
        minimal = prepared.minimal(FoundWitness(point, removal, damage), None, stop.extended(_QUICK_SECONDS))
        return OracleAnswer(cast(ElementSet, minimal.removal), damage, bound)
