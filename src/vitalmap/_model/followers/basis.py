"""The follower that picks the cheapest basis of a matroid."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeAlias

from ..exact import Affine, Point
from ..matroids import Graphic, Matroid
from ..problem import Problem
from ..risks import Risks
from ..space import Space
from ..sparse import SparseRows, entries_of, values_at
from ..weights import Weights
from .follower import Follower, Quantities

_FEW_PARAMETERS = 3
"""With more, most coefficients are zero, and sparse rows are quicker to evaluate than full ones."""


@dataclass(frozen=True, eq=False)
class CheapestBasis(Follower):
    """With sources, the matroid is that of the network in which they are merged."""

    matroid: Matroid
    weights: Sequence[Affine]

    has_cuts = True

    def fixed(self, point: Point) -> Self:
        rows = self._sparse_weights if len(point) > _FEW_PARAMETERS else self.weights
        return replace(self, weights=values_at(rows, point))

    @property
    def element_quantities(self) -> Quantities:
        return {"weight": self.weights}

    @property
    def network(self) -> Graphic | None:
        return self.matroid.network

    @property
    def sources(self) -> Sequence[int]:
        return self.matroid.sources

    def waived(self, risks: Risks, removal: Iterable[int]) -> int:
        """The units of rank that are no longer needed after a removal, since lost nodes need no link."""
        return self.matroid.waived(risks.lost_nodes(removal))

    def weight_table(self, space: Space) -> Weights:
        """The weights in floating point as well, for the points of a space. The last table is kept."""
        last_space, table = vars(self).get("_last_table", (None, None))
        if last_space is not space:
            table = Weights(self.weights, space.extremes)
            vars(self)["_last_table"] = space, table
        return table

    @cached_property
    def _sparse_weights(self) -> Sequence[Affine]:
        if isinstance(self.weights, SparseRows):
            return self.weights
        return SparseRows(entries_of(self.weights), len(self.weights[0]) - 1)


BasisProblem: TypeAlias = Problem[CheapestBasis]
