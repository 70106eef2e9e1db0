"""The cheapest basis after any given loss."""

from __future__ import annotations

import bisect
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ..._methods.cell_bounds import CellBounds
from ..._model.effect import Response
from ..._model.exact import ZERO, Point, evaluate
from ..._model.followers.basis import BasisProblem
from ..._model.matroids import Indices, Matroid, indices
from ..._model.numbering import Position, Removal
from ..._model.polytope import Polytope
from ..._model.risks import NodeRisks
from ..._model.weights import Weights
from ..._oracles.ground import Ground
from ..._oracles.interdiction import Interdiction
from ..._oracles.rules import Rules
from ..._stop import Stop
from ..bracket import Bracket
from ..control import Control
from ..estimates import Estimator
from ..extremes import Bracketing, ExtremeSearch, affine_cells
from ..outcomes import Extreme
from ..prepared import PreparedProblem
from .bracket import BasisBracket, crude_bound
from .kinds import Kind, kind_of
from .savings import basis_savings

LARGE = 30_000
"""From this many elements on, compiled code repays its loading even for one greedy basis."""


class PreparedBasis(PreparedProblem):
    """Subclasses add the search for the worst removal, which depends on how elements are bought."""

    problem: BasisProblem
    _last_order: tuple[Point, Indices] | None = None
    _last_greedy: tuple[Point, Indices, Indices] | None = None

    @cached_property
    def kind(self) -> Kind:
        return kind_of(self.problem.follower.matroid)

    @cached_property
    def matroid(self) -> Matroid:
        """The problem's, in its fast form."""
        return self.kind.fast(self.problem.follower.matroid)

    @property
    def loses_nodes(self) -> bool:
        return isinstance(self.problem.risks, NodeRisks)

    @property
    def is_monotone(self) -> bool:
        """A lost node need not be reached, so its loss can make the forest cheaper or mend a cut."""
        return not self.loses_nodes

    @property
    def weights(self) -> Weights:
        return self.problem.follower.weight_table(self.problem.space)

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
        if problem.penalty is not None or not self.loses_nodes:
            return self.ground, problem.penalty or ZERO
        values, error = self.weights.floats(np.arange(len(problem.ids)), problem.space.polytope.vertices)
        _, exponent = math.frexp(float(np.abs(values).max(initial=0.0)) + error)
        penalty = mpq(2) ** (exponent + 1) * self.weights.unit
        return Ground.of(replace(problem, penalty=penalty), self.matroid, ()), penalty

    @cached_property
    def unrestricted(self) -> Interdiction:
        """Bounds on a cell use this. In it, the damage is that of the lost elements less the `refund`."""
        return self._freeing(np.arange(len(self.problem.ids)))

    def _freeing(self, elements: Indices) -> Interdiction:
        """These elements cost nothing, and no others can be removed."""
        protected = np.ones(len(self.problem.ids), np.bool_)
        protected[elements] = False
        rules = Rules(ZERO, (ZERO,), np.zeros(len(protected), np.int64), protected)
        return Interdiction(self._charging[0], rules, spare_twins=False)

    def waived(self, removal: Collection[Position]) -> int:
        return self.problem.follower.waived(self.problem.risks, removal)

    def refund(self, removal: Collection[Position]) -> mpq:
        """The penalty for the units of rank that lost nodes waive."""
        return self.waived(removal) * self._charging[1]

    def order(self, point: Point) -> Indices:
        """The problem's elements from cheap to dear. That of the last point is kept."""
        if self._last_order is None or self._last_order[0] != point:
            self._last_order = point, self.weights.order(np.arange(len(self.problem.ids)), point)
        return self._last_order[1]

    def greedy(self, point: Point) -> tuple[Indices, Indices]:
        """The order of the ground's elements, and its basis. Those of the last point are kept."""
        if self._last_greedy is None or self._last_greedy[0] != point:
            order = self.ground.weights.order(np.arange(self.ground.matroid.size), point)
            self._last_greedy = point, order, self.ground.matroid.basis(order)
        return self._last_greedy[1:]

    def respond(self, removal: Collection[Position], point: Point) -> Response:
        problem, penalty, order = self.problem, self.problem.penalty, self.order(point)
        is_quick = len(problem.ids) >= LARGE or "matroid" in vars(self)
        matroid = self.matroid if is_quick else problem.follower.matroid
        basis = matroid.basis(order[~np.isin(order, indices(problem.risks.lost(removal)))]).tolist()
        if penalty is not None:
            basis = [element for element in basis if self.weight(element, point) <= penalty]
        constant, *slopes = self.weights.total(basis)
        missing = matroid.rank - self.waived(removal) - len(basis)
        function = (constant + missing * (penalty or ZERO), *slopes)
        if penalty is None:
            return Response(None if missing else evaluate(function, point), function, basis)
        return Response(evaluate(function, point), function, basis, missing)

    def weight(self, element: int, point: Point) -> mpq:
        return evaluate(self.problem.follower.weights[element], point)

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
        waived = self.waived(removal)
        if len(after) + waived < len(before):
            return None
        added = evaluate(self.ground.weights.difference(after, before), point)
        return added - waived * (self.problem.penalty or ZERO)

    def _element_bracketing(self, removal: Removal) -> tuple[Interdiction, Bracketing]:
        lost, refund = self.problem.risks.lost(removal), self.refund(removal)
        interdiction = self._freeing(indices(lost))
        removed = interdiction.adopt(lost)

        def bracketing(part: Polytope, elements: Indices | None) -> tuple[Bracket, Indices]:
            elements = interdiction.elements if elements is None else elements
            elements = interdiction.relevant(elements, part.vertices)
            bounds = CellBounds(interdiction, elements, part)
            return BasisBracket(bounds, bounds.centre.find(removed), refund), elements

        return interdiction, bracketing

    def extreme(self, control: Control, removal: Removal, cell: Polytope, sign: int) -> Extreme:
        (interdiction, bracketing), refund = self._element_bracketing(removal), self.refund(removal)
        first_bound = crude_bound(interdiction, cell.vertices) - refund if sign > 0 else refund
        return ExtremeSearch(self, control, removal, cell, sign, bracketing).extreme(first_bound)

    def affine_cells(self, removal: Removal, stop: Stop) -> list[Polytope]:
        return affine_cells(self.problem.space.polytope, self._element_bracketing(removal)[1], stop)

    def savings(
        self, point: Point, missing: Indices, response: Response, candidates: Indices
    ) -> Sequence[mpq | float]:
        order = self.order(point)
        basis = self.matroid.basis(order[~np.isin(order, missing)])
        return basis_savings(self.problem, point, basis, candidates)

    def estimator(self) -> Estimator | None:
        from .estimators.floats import fits_floats

        if self.kind.estimator is None or not fits_floats(self.problem):
            return None
        return self.kind.estimator(self.problem, self.matroid)

    def rank_lost(self, removal: Collection[Position]) -> int:
        left = np.delete(np.arange(self.matroid.size), indices(self.problem.risks.lost(removal)))
        return self.matroid.rank - self.waived(removal) - len(self.matroid.basis(left))

    def cut_off(self, removal: Removal, point: Point) -> list[list[str]]:
        risks = self.problem.risks
        return self.problem.follower.matroid.cut_off(risks.lost(removal), risks.lost_nodes(removal))

    def discounts(self, point: Point, lightest: Sequence[mpq]) -> Sequence[mpq]:
        """An element saves what it comes to undercut: its own weight, or else the dearest on its circuit."""
        order, basis = self.greedy(point)
        places, rows = np.arange(len(order)), self.ground.weights.rows
        base = np.flatnonzero(np.isin(order, basis))
        in_base = np.full(len(order), -1.0)
        in_base[base] = base
        dearest = self.ground.matroid.select(order).circuit_maxima(in_base, base)
        rivals = np.empty_like(order)
        rivals[order] = order[dearest.clip(0, places).astype(np.int64)]
        pairs = zip(rivals.tolist(), lightest, strict=False)
        return [max(evaluate(rows[rival], point) - weight, ZERO) for rival, weight in pairs]

    def joint_discount(self, point: Point, lightest: Mapping[Position, mpq]) -> mpq:
        """The new basis lies within the old one and these elements."""
        basis, rows = self.greedy(point)[1], self.ground.weights.rows

        def weight(element: int) -> mpq:
            return evaluate(rows[element], point)

        falling = sorted(lightest, key=lightest.__getitem__)
        others = basis[~np.isin(basis, indices(falling))]
        places = [bisect.bisect(others, lightest[element], key=weight) for element in falling]
        cheaper = self.ground.matroid.basis(np.insert(others, indices(places), indices(falling)))
        swaps = evaluate(self.ground.weights.difference(basis, cheaper), point)
        entered = cheaper[np.isin(cheaper, indices(falling))].tolist()
        return swaps + sum((weight(element) - lightest[element] for element in entered), ZERO)

    def dearest_weights(self, point: Point) -> list[mpq]:
        """The weights of the dearest basis, which bounds the value after any removal that keeps the rank."""
        return [self.weight(e, point) for e in self.matroid.basis(self.order(point)[::-1].copy()).tolist()]
