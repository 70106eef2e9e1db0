"""The follower that picks the cheapest basis of a matroid."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

from ..exact import Affine
from ..matroids import Custom, Graphic, Indices, Matroid
from ..problem import Problem
from ..risks import Risks
from ..sparse import selected
from .weighted import Weighted


@dataclass(frozen=True, eq=False)
class CheapestBasis(Weighted):
    """With sources, the matroid is that of the network in which they are merged."""

    matroid: Matroid
    weights: Sequence[Affine]

    has_substitutes = True

    def select(self, elements: Indices) -> Self:
        return replace(self, matroid=self.matroid.select(elements), weights=selected(self.weights, elements))

    @property
    def has_own_function(self) -> bool:
        return isinstance(self.matroid, Custom)

    @property
    def network(self) -> Graphic | None:
        return self.matroid.network

    @property
    def sources(self) -> Sequence[int]:
        return self.matroid.sources

    def waived(self, risks: Risks, removal: Iterable[int]) -> int:
        """The units of rank that are no longer needed after a removal, since lost nodes need no link."""
        return self.matroid.waived(risks.lost_nodes(removal))


BasisProblem: TypeAlias = Problem[CheapestBasis]
