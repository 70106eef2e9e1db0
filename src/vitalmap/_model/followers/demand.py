"""The follower that serves as much of a network's demand as it can."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeAlias

from gmpy2 import mpq

from ..exact import Affine, Point, added, evaluate
from ..matroids import Graphic
from ..problem import Problem
from ..sparse import SparseRows, entries_of, summed, to_dense, values_at
from .follower import Follower, Quantities


@dataclass(frozen=True, eq=False)
class UnservedDemand(Follower):
    """The value is the demand that goes unserved. No amount is negative anywhere, and None is unlimited."""

    graph: Graphic
    demands: Sequence[Affine]
    """One for each node."""
    supplies: Sequence[Affine | None]
    """The most that each node can feed in. A node with unlimited supply is a source."""
    capacities: Sequence[Affine | None]
    """The most that each link can carry, in either direction."""

    is_convex = True
    reference_name = "a total demand"

    def fixed(self, point: Point) -> Self:
        return replace(
            self,
            demands=values_at(self.demands, point),
            supplies=values_at(self.supplies, point),
            capacities=values_at(self.capacities, point),
        )

    @property
    def element_quantities(self) -> Quantities:
        return {"capacity": self.capacities}

    @property
    def node_quantities(self) -> Quantities:
        return {"demand": self.demands, "supply": self.supplies}

    @property
    def network(self) -> Graphic:
        return self.graph

    @property
    def sources(self) -> Sequence[int]:
        return [node for node, supply in enumerate(entries_of(self.supplies)) if supply is None]

    def reference(self, point: Point, baseline: mpq) -> mpq:
        return evaluate(self.total, point)

    @cached_property
    def total(self) -> Affine:
        """All demand."""
        if isinstance(self.demands, SparseRows):
            return to_dense(summed(entries_of(self.demands)), self.demands.parameters)
        return added(self.demands)

    @cached_property
    def suppliers(self) -> list[int]:
        """The nodes that can feed in anything."""
        return [node for node, supply in enumerate(entries_of(self.supplies)) if supply != ()]

    @cached_property
    def strains(self) -> list[tuple[bool, bool]]:
        """Per parameter, whether raising it only adds demand and takes away supply and capacity; and whether
        lowering it does.
        """
        rises, falls = set[int](), set[int]()
        for sign, amounts in ((1, self.demands), (-1, self.supplies), (-1, self.capacities)):
            for row in entries_of(amounts):
                for index, slope in row or ():
                    (rises if sign * slope > 0 else falls).add(index)
        return [(index not in falls, index not in rises) for index in range(1, len(self.total))]


DemandProblem: TypeAlias = Problem[UnservedDemand]
