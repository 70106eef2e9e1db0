"""A problem whose parameters are too many for a list of vertices."""

from __future__ import annotations

import functools
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from gmpy2 import mpq

from ..._methods.settings import Settings
from ..._model.accuracy import Accuracy
from ..._model.effect import Response
from ..._model.exact import ZERO, Point
from ..._model.matroids import Indices
from ..._model.numbering import Position, Removal
from ..._model.polytope import Polytope
from ..._model.problem import Problem
from ..._oracles.oracle import EXACT, Goal
from ..._oracles.rules import Rules
from ..._stop import Stop
from ..control import Control
from ..estimates import Estimator
from ..mapper import Mapper
from ..objective import PeakObjective
from ..outcomes import Best, Extreme, FoundLoss, FoundWitness, Leaders, Peak
from ..prepared import PreparedProblem, Valuer
from ..spreading import Spread, in_turn

if TYPE_CHECKING:
    from .enclosure import Preparer
    from .whole import WholeBox

_KEPT_POINTS = 32
"""The problems of so many recent points stay prepared. More take memory, and fewer are prepared again."""


class PreparedBox(PreparedProblem):
    """What is asked at a point goes to the problem that is fixed there.

    What needs a polytope goes to the follower's own searches, which refuse it.
    """

    def __init__(self, problem: Problem, prepare: Preparer) -> None:
        super().__init__(problem)
        self._prepare = prepare
        self.at = functools.lru_cache(_KEPT_POINTS)(lambda point: prepare(problem.fixed(point)))

    @cached_property
    def whole(self) -> WholeBox:
        """Raises `InputError` unless the space is a box, and the follower says what is monotone."""
        from .whole import WholeBox

        return WholeBox(self.problem, self._prepare, self.at)

    @cached_property
    def _anywhere(self) -> PreparedProblem:
        """It answers what is the same at all points."""
        return self.at(self.problem.space.centre)

    @cached_property
    def _own(self) -> PreparedProblem:
        return self._prepare(self.problem)

    @property
    def is_monotone(self) -> bool:
        return self._own.is_monotone

    def located(self, point: Point) -> tuple[PreparedProblem, Point]:
        return self.at(point), ()

    def respond(self, removal: Collection[Position], point: Point) -> Response:
        """Its `function` is a constant, which holds at this point only."""
        response = self.at(point).respond(removal, ())
        return replace(response, function=(*response.function, *[ZERO] * len(point)))

    def baseline(self, point: Point) -> mpq:
        return self.at(point).baseline(())

    def reference(self, point: Point) -> mpq:
        return self.at(point).reference(())

    def damage(self, removal: Collection[Position], point: Point) -> mpq | None:
        return self.at(point).damage(removal, ())

    def rank_lost(self, removal: Collection[Position]) -> int | mpq:
        return self._anywhere.rank_lost(removal)

    def cut_off(self, removal: Removal, point: Point) -> list[list[str]]:
        return self.at(point).cut_off(removal, ())

    def minimal(
        self, witness: FoundWitness, enough: mpq | None, stop: Stop, valuer: Valuer | None = None
    ) -> FoundWitness:
        point = witness.point

        def value(_: Point, removal: Collection[Position]) -> FoundWitness:
            return (valuer or self.witness)(point, removal)._replace(point=())

        return self.at(point).minimal(witness._replace(point=()), enough, stop, value)._replace(point=point)

    def best(
        self, point: Point, rules: Rules, stop: Stop, goal: Goal = EXACT, hint: Sequence[Position] = ()
    ) -> Best:
        return self.at(point).best((), rules, stop, goal, hint)

    def leaders(self, control: Control, point: Point, rules: Rules, top: int, hint: Removal = ()) -> Leaders:
        leaders = self.at(point).leaders(control, (), rules, top, hint)
        return leaders._replace(found=[witness._replace(point=point) for witness in leaders.found])

    def single_losses(
        self, point: Point, stop: Stop, spread: Spread = in_turn
    ) -> tuple[list[FoundLoss], bool]:
        return self.at(point).single_losses((), stop, spread)

    def greatest_damage(self, point: Point) -> mpq | None:
        return self.at(point).greatest_damage(())

    def cheapest_cut(self, rules: Rules, stop: Stop) -> Removal | None:
        return self._anywhere.cheapest_cut(rules, stop)

    def quick_loss(self, point: Point, rules: Rules) -> Removal:
        return self.at(point).quick_loss((), rules)

    def lone_cuts(self, rules: Rules) -> list[Position]:
        return self._anywhere.lone_cuts(rules)

    def estimator(self) -> Estimator | None:
        return self._own.estimator()

    def extreme(self, control: Control, removal: Removal, cell: Polytope, sign: int) -> Extreme:
        return self._own.extreme(control, removal, cell, sign)

    def affine_cells(self, removal: Removal, stop: Stop) -> list[Polytope]:
        return self._own.affine_cells(removal, stop)

    def savings(
        self, point: Point, missing: Indices, response: Response, candidates: Indices
    ) -> Sequence[mpq | float]:
        return self.at(point).savings((), missing, response, candidates)

    def peak(
        self,
        control: Control,
        rules: Rules,
        objective: PeakObjective,
        start: FoundWitness,
        enough: mpq | None,
    ) -> Peak:
        return self._own.peak(control, rules, objective, start, enough)

    def mapper(self, settings: Settings, accuracy: Accuracy) -> Mapper:
        return self._own.mapper(settings, accuracy)
