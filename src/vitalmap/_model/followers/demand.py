"""The follower that serves as much of a network's demand as it can."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self, TypeAlias

from gmpy2 import mpq

from ..exact import ONE, Affine, Point, added, evaluate
from ..matroids import Graphic, Indices
from ..problem import Problem
from ..sparse import SparseRows, entries_of, selected, summed, to_dense, values_at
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
    """The most that each link can carry from its first end to its second."""
    reverse_capacities: Sequence[Affine | None] | None = None
    """The most that each link can carry back, which is 0 for a one-way link. Without these, `capacities` hold
    in either direction. A link is lost as a whole.
    """

    is_convex = True
    reference_name = "a total demand"
    monotone_fields: ClassVar[Mapping[str, int]] = {
        "demands": 1,
        "supplies": -1,
        "capacities": -1,
        "reverse_capacities": -1,
    }
    supermodular_fields = ("demands", "supplies")

    @property
    def steepest_slope(self) -> mpq:
        return ONE

    def fixed(self, point: Point) -> Self:
        reverse = self.reverse_capacities
        return replace(
            self,
            demands=values_at(self.demands, point),
            supplies=values_at(self.supplies, point),
            capacities=values_at(self.capacities, point),
            reverse_capacities=None if reverse is None else values_at(reverse, point),
        )

    def select(self, elements: Indices) -> Self:
        graph, capacities = self.graph.select(elements), selected(self.capacities, elements)
        reverse = self.reverse_capacities and selected(self.reverse_capacities, elements)
        return replace(self, graph=graph, capacities=capacities, reverse_capacities=reverse)

    @property
    def element_quantities(self) -> Quantities:
        if self.reverse_capacities is None:
            return {"capacity": self.capacities}
        return {"capacity": self.capacities, "reverse_capacity": self.reverse_capacities}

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
    def unreachable(self) -> list[int]:
        """The nodes that no supply can reach even before any loss, whatever the parameters are."""
        reverse = self.capacities if self.reverse_capacities is None else self.reverse_capacities
        firsts, seconds = self.graph.ends.T.tolist()
        ahead: list[list[int]] = [[] for _ in self.graph.nodes]
        for tails, heads, capacities in (firsts, seconds, self.capacities), (seconds, firsts, reverse):
            for tail, head, capacity in zip(tails, heads, entries_of(capacities), strict=True):
                if capacity != ():
                    ahead[tail].append(head)
        is_reached = [False] * len(ahead)
        pending = list(self.suppliers)
        while pending:
            if not is_reached[node := pending.pop()]:
                is_reached[node] = True
                pending += ahead[node]
        return [node for node, reached in enumerate(is_reached) if not reached]

    def reachable(self, nodes: Sequence[int]) -> Sequence[int]:
        """A one-way link may lead into an area from nodes that never had any supply. Those are left out."""
        return nodes if self.reverse_capacities is None else sorted(set(nodes).difference(self.unreachable))

    @cached_property
    def strains(self) -> list[tuple[bool, bool]]:
        """Per parameter, whether raising it only adds demand and takes away supply and capacity; and whether
        lowering it does.
        """
        rises, falls = set[int](), set[int]()
        limits = [self.supplies, *self.element_quantities.values()]
        for sign, amounts in ((1, self.demands), *((-1, rows) for rows in limits)):
            for row in entries_of(amounts):
                for index, slope in row or ():
                    (rises if sign * slope > 0 else falls).add(index)
        return [(index not in falls, index not in rises) for index in range(1, len(self.total))]


DemandProblem: TypeAlias = Problem[UnservedDemand]
