"""The follower that buys amounts from offers, as cheaply as its needs and caps allow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

from ..exact import Affine
from ..matroids import Indices
from ..polymatroid import Polymatroid
from ..problem import Problem
from ..sparse import selected
from .weighted import Weighted


@dataclass(frozen=True, eq=False)
class CheapestOffers(Weighted):
    """It picks the cheapest base of a polymatroid. Weights and the penalty are per unit.

    It has to buy as much as could be had before any loss. So a need that was never met costs no penalty,
    and a cut is a removal after which less can be had.
    """

    polymatroid: Polymatroid
    weights: Sequence[Affine]

    has_substitutes = True

    def select(self, elements: Indices) -> Self:
        polymatroid = self.polymatroid.select(elements.tolist())
        return replace(self, polymatroid=polymatroid, weights=selected(self.weights, elements))


OffersProblem: TypeAlias = Problem[CheapestOffers]
