"""The cheapest basis on a cell, as the engine asks about it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ...._methods.cell_bounds import CellBounds
from ...._model.exact import Affine, evaluate, subtract
from ...._model.matroids import Indices, Mask
from ...._model.numbering import Element, Place, Removal
from ...._model.polytope import Polytope
from ...._oracles.risks.matroid import Exposure
from ...._oracles.risks.relaxation import Relaxation
from ...._stop import Stop
from ...engine.cells import FollowerOnCell
from ..bracket import BasisBracket
from ..prepared import PreparedBasis
from .relaxations import Relaxations, relevant


class BasisOnCell(FollowerOnCell):
    prepared: PreparedBasis
    elements: Indices

    def __init__(
        self,
        prepared: PreparedBasis,
        cell: Polytope,
        elements: Indices | None,
        exposure: Callable[[], Exposure],
        stop: Stop,
    ) -> None:
        """A cell that has its rivals already never asks for the `exposure`."""
        super().__init__(prepared, cell)
        self.elements = prepared.unrestricted.elements if elements is None else elements
        self._bounds = CellBounds(prepared.unrestricted, self.elements, cell)
        self._exposure = exposure
        self._stop = stop
        self._lost: dict[Removal, frozenset[Place]] = {}
        self._surplus = np.zeros(0, np.int64)
        """By place, what the last relaxation charges too much if that element is a replacement."""

    def relaxation(self, vertex: int) -> Relaxation:
        relaxation, self._surplus = self._relaxations.at_vertex(self._bounds, vertex)
        return relaxation

    def new_bracket(self, removal: Removal) -> BasisBracket:
        return BasisBracket(self._bounds, self._places(removal), self.prepared.refund(removal))

    def lead(self, rival: Removal, champion: Removal, vertex: int) -> Sequence[Affine]:
        bounds = self._bounds
        _, *bends = bounds.excess_terms(self._places(rival), self._places(champion), bounds.order(vertex))
        gap = subtract(self.bracket(rival).linear, self.bracket(champion).linear)
        return gap, *(bounds.centre.difference(*bases) for bases in bends)

    def greatest_lead(self, rival: Removal, champion: Removal, vertex: int) -> mpq:
        bounds, refund = self._bounds, self.prepared.refund
        pairs = bounds.excess_terms(self._places(rival), self._places(champion), bounds.order(vertex))
        return self._above(pairs, vertex, refund(rival) - refund(champion))

    def _above(self, pairs: Sequence[tuple[Indices, Indices]], vertex: int, amount: mpq) -> mpq:
        """By how much the differences of these bases exceed an amount, or a little more of the same sign."""
        bounds, unit = self._bounds, self._bounds.weights.unit
        values, summands = bounds.values[vertex], 2 * len(pairs) * len(bounds.centre.base)
        rough = mpq(sum(float(values[first].sum() - values[second].sum()) for first, second in pairs)) * unit
        error = mpq(summands**2 * bounds.error) * unit
        if abs(rough - amount) > error:
            return rough - amount + error
        point = self.cell.vertices[vertex]
        return sum(evaluate(bounds.centre.difference(*pair), point) for pair in pairs) - amount

    def baseline(self, vertex: int) -> mpq:
        return self._bounds.value((), vertex)

    @cached_property
    def bend(self) -> Affine | None:
        return self._bounds.crossing(by_rank=True)

    def trimmed(self) -> BasisOnCell:
        elements = relevant(self.prepared.kind, self._exposure(), self._bounds, self._stop)
        if len(elements) == len(self.elements):
            return self
        return BasisOnCell(self.prepared, self.cell, elements, self._exposure, self._stop)

    def is_rival(self, removal: Removal, vertex: int, margin: int, threshold: mpq) -> bool:
        """The relaxation, less its surplus, is still above the bracket's convex bound."""
        bounds, removed = self._bounds, self._places(removal)
        basis = bounds.avoiding(removed)
        if self._surplus[basis].sum() > margin:
            return False
        restored = bounds.restored(basis, removed, bounds.order(vertex))
        return self._above([(basis, restored)], vertex, threshold + self.prepared.refund(removal)) > 0

    def active(self, removal: Removal) -> Mask | None:
        """The risks that take an element which is in the cheapest basis after this removal somewhere."""
        if not self.prepared.is_monotone:
            return None
        centre, removed = self._bounds.centre, self._places(removal)
        basis = self._bounds.avoiding(removed)
        may_enter = np.zeros(len(centre.elements), np.bool_)
        for ranks in self._bounds.ranks.astype(np.float64):
            may_enter |= centre.matroid.circuit_maxima(ranks, basis) > ranks
        may_enter[basis] = True
        may_enter[list(removed)] = False
        exposure = self._relaxations.exposure
        return exposure.takers.taking(centre.elements[may_enter], len(exposure.costs))

    @cached_property
    def _relaxations(self) -> Relaxations:
        return Relaxations(self.prepared, self._exposure(), self._bounds.centre.elements, self._stop)

    def _places(self, removal: Removal) -> frozenset[Place]:
        if removal not in self._lost:
            if len(removal) == 1:
                members = map(Element, self.prepared.problem.risks.lost(removal))
                self._lost[removal] = frozenset(self._bounds.centre.find(members))
            else:
                self._lost[removal] = frozenset[Place]().union(*(self._places((risk,)) for risk in removal))
        return self._lost[removal]
