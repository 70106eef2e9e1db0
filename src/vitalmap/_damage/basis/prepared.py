"""The cheapest basis after any given loss."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._model.accuracy import Accuracy
from ..._model.effect import Effect, Follower
from ..._model.exact import ZERO, Point, evaluate
from ..._model.matroids import Indices, Matroid, indices
from ..._model.numbering import Position, Removal
from ..._model.numbers import exact_text
from ..._model.polytope import Polytope
from ..._oracles.ground import Ground
from ..._oracles.interdiction import Interdiction
from ..._oracles.rules import Rules
from ..inquiry import Inquiry
from ..outcomes import Extreme
from ..pointwise import Pointwise
from ..prepared import PreparedProblem
from .kinds import Kind, kind_of

LARGE = 30_000
"""From this many elements on, compiled code repays its loading even for one greedy basis."""


class CheapestBasis(PreparedProblem):
    """Subclasses add the search for the worst removal, which depends on how elements are bought."""

    is_convex = False
    _sorted: tuple[Point, Indices, Indices] | None = None

    @cached_property
    def kind(self) -> Kind:
        return kind_of(self.problem.matroid)

    @cached_property
    def matroid(self) -> Matroid:
        """The problem's, in its fast form."""
        return self.kind.fast(self.problem.matroid)

    @cached_property
    def ground(self) -> Ground:
        """It is not trimmed, so its first elements are the positions."""
        coloops = () if self.problem.penalty is None else self.kind.coloops(self.matroid)
        return Ground.of(self.problem, self.matroid, coloops)

    @cached_property
    def _charging(self) -> tuple[Ground, mpq]:
        """A ground in which a lost node is the loss of its links, and the penalty that this is charged.

        Where the problem has no penalty, any amount above all weights serves.
        """
        problem = self.problem
        if problem.penalty is not None or not problem.risks.are_nodes:
            return self.ground, problem.penalty or ZERO
        table = problem.weight_table
        values, error = table.floats(np.arange(len(problem.ids)), problem.space.polytope.vertices)
        _, exponent = math.frexp(float(np.abs(values).max(initial=0.0)) + error)
        penalty = mpq(2) ** (exponent + 1) * table.unit
        return Ground.of(replace(problem, penalty=penalty), self.matroid, ()), penalty

    @cached_property
    def unrestricted(self) -> Interdiction:
        """Bounds on a cell use this. In it, the damage is that of the lost elements less the `refund`."""
        free = np.zeros(len(self.problem.ids), np.int64)
        return Interdiction(self._charging[0], Rules(ZERO, (ZERO,), free, free > 0), spare_twins=False)

    def refund(self, removal: Collection[Position]) -> mpq:
        """The penalty for the units of rank that lost nodes waive."""
        return self.problem.waived(removal) * self._charging[1]

    def baseline(self, point: Point) -> mpq:
        return evaluate(self.ground.weights.total(self.greedy(point)[1].tolist()), point)

    def basis_after(self, removal: Collection[Position], point: Point) -> Indices:
        """The greedy basis of what is left of the ground."""
        order = self.greedy(point)[0]
        is_left = np.ones(len(order), np.bool_)
        is_left[indices(self.problem.risks.lost(removal))] = False
        return self.ground.matroid.basis(order[is_left[order]])

    def damage(self, removal: Collection[Position], point: Point) -> mpq | None:
        before, after = self.greedy(point)[1], self.basis_after(removal, point)
        waived, penalty = self.problem.waived(removal), self.problem.penalty
        if len(after) + waived < len(before):
            return None
        return evaluate(self.ground.weights.difference(after, before), point) - waived * (penalty or ZERO)

    def effect(self, removal: Removal, point: Point) -> Effect:
        is_quick = len(self.problem.ids) >= LARGE or "matroid" in vars(self)
        follower = Follower(self.problem, point, self.matroid if is_quick else None)
        return Effect(
            removal, self.problem.risks.lost(removal), follower.respond(), follower.respond(removal)
        )

    def extreme(self, inquiry: Inquiry, removal: Removal, cell: Polytope, sign: int) -> Extreme:
        from .extremes import extreme

        return extreme(inquiry, self._charging[0], removal, self.refund(removal), cell, sign)

    def pointwise(self) -> Pointwise:
        from .pointwise import pointwise

        return pointwise(self.problem, self.matroid)

    def rank_lost(self, removal: Collection[Position]) -> int:
        left = np.delete(np.arange(self.matroid.size), indices(self.problem.risks.lost(removal)))
        return self.matroid.rank - self.problem.waived(removal) - len(self.matroid.basis(left))

    def cut_off(self, removal: Removal, point: Point) -> list[list[str]]:
        risks = self.problem.risks
        return self.problem.matroid.cut_off(risks.lost(removal), risks.lost_nodes(removal))

    def check_measure(self, accuracy: Accuracy) -> None:
        """A ratio of total weights means nothing if they can be negative."""
        problem = self.problem
        if not accuracy.counts_baseline:
            return
        advice = (
            "the total measure needs weights of at least 0; the damage measure with the exact oracle does not"
        )
        if problem.penalty is not None and problem.penalty < 0:
            raise InputError(f"the penalty is negative, but {advice}")
        for vertex in problem.space.polytope.vertices:
            (values,), error = problem.weight_table.floats(np.arange(len(problem.ids)), [vertex])
            for element in np.flatnonzero(values <= error).tolist():
                if (weight := evaluate(problem.weights[element], vertex)) < 0:
                    raise InputError(
                        f"{problem.ids[element]!r} weighs {exact_text(weight)} "
                        f"at {problem.space.text(vertex)}, but {advice}"
                    )

    def greedy(self, point: Point) -> tuple[Indices, Indices]:
        """The order of all elements, and its basis. Those of the last point are kept."""
        if self._sorted is None or self._sorted[0] != point:
            order = self.ground.weights.order(np.arange(self.ground.matroid.size), point)
            self._sorted = point, order, self.ground.matroid.basis(order)
        return self._sorted[1:]
