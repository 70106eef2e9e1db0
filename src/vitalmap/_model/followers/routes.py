"""The follower that sends each of its trips along a shortest route."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self, TypeAlias

import numpy as np
from gmpy2 import mpq

from ..exact import ZERO, Affine, Point
from ..matroids import Graphic, Indices
from ..problem import Problem
from ..sparse import selected, values_at
from .follower import Quantities
from .weighted import Weighted

NEAREST_SOURCE = -1
"""The origin of a trip that starts at whichever source is nearest to its destination."""


class Trips(NamedTuple):
    """Parallel sequences. No pair of origin and destination stands twice, and the two are never equal."""

    origins: Indices
    destinations: Indices
    amounts: Sequence[mpq]
    """Each is above 0."""


@dataclass(frozen=True, eq=False)
class ShortestRoutes(Weighted):
    """Each trip pays its amount times the weight of its route, or times the penalty if that is less.

    A trip that has no route before any loss does not count. A cut is a removal that strands any other trip.
    No weight is negative anywhere, and neither is the penalty.
    """

    graph: Graphic
    weights: Sequence[Affine]
    """Of each link, from its first end to its second."""
    trips: Trips
    reverse_weights: Sequence[Affine | None] | None = None
    """Those for the way back, where None makes a link one-way. Without them, the `weights` hold both ways."""
    depots: Sequence[int] = ()
    """The sources, ascending."""
    zones: Sequence[int] = ()
    """The nodes through which no route passes, ascending."""

    monotone_fields: ClassVar[Mapping[str, int]] = {"weights": 1, "reverse_weights": 1}

    @property
    def steepest_slope(self) -> mpq:
        return sum(self.trips.amounts, ZERO)

    def fixed(self, point: Point) -> Self:
        reverse = self.reverse_weights and values_at(self.reverse_weights, point)
        return replace(super().fixed(point), reverse_weights=reverse)

    def select(self, elements: Indices) -> Self:
        graph, weights = self.graph.select(elements), selected(self.weights, elements)
        reverse = self.reverse_weights and selected(self.reverse_weights, elements)
        return replace(self, graph=graph, weights=weights, reverse_weights=reverse)

    @property
    def passes(self) -> int:
        """There is one for each origin."""
        return len(np.unique(self.trips.origins))

    @property
    def element_quantities(self) -> Quantities:
        reverse = {} if self.reverse_weights is None else {"reverse_weight": self.reverse_weights}
        return {"weight": self.weights, **reverse}

    @property
    def network(self) -> Graphic:
        return self.graph

    @property
    def sources(self) -> Sequence[int]:
        return self.depots


RoutesProblem: TypeAlias = Problem[ShortestRoutes]
