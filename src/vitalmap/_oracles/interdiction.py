"""A prepared problem under one set of rules: the plain form that oracles and methods work on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._model.exact import Affine, Point
from .._model.matroids import Graphic, Indices, Mask, Matroid, indices, max_removals
from .._model.numbering import Element, ElementSet, Position, Removal
from .._model.polytope import Polytope
from .._model.weights import Weights
from .._stop import Stop
from .ground import Ground, Settled
from .rules import Rules


class CellMinor(NamedTuple):
    """What is left of a network on a cell.

    Edges that stay in every cheapest basis there are contracted, and some that enter none are deleted.
    """

    nodes: int
    edges: Indices
    ends: Indices
    removable: Mask
    """By edge. The other edges count as protected."""
    settled: Affine
    """The weight of the contracted edges and of those that the ground has settled."""


@dataclass(frozen=True, eq=False)
class Interdiction:
    """All that depends on the rules is derived from them. `ElementsAtPoints.under` makes one."""

    ground: Ground
    rules: Rules
    spare_twins: bool = True
    """Whether to keep all but enough of interchangeable elements out of removals. No optimum is lost."""

    @property
    def matroid(self) -> Matroid:
        return self.ground.matroid

    @property
    def weights(self) -> Weights:
        return self.ground.weights

    @property
    def polytope(self) -> Polytope:
        return self.ground.polytope

    @property
    def elements(self) -> Indices:
        return np.arange(self.matroid.size)

    @property
    def budget(self) -> int:
        return self._scaled[1]

    @cached_property
    def costs(self) -> Indices:
        """Integers, by element. One that cannot be removed costs more than the budget."""
        costs = self._scaled[0].copy()
        costs[self.spared] = self.budget + 1
        costs = self.ground.by_element(costs, self.budget)
        costs.flags.writeable = False
        return costs

    @cached_property
    def max_removals(self) -> int:
        """The greatest number of elements in a removal."""
        return max_removals(self.costs, self.budget)

    @cached_property
    def spared(self) -> Indices:
        """Positions that count as protected here, because others are just like them.

        Road networks have hundreds of equal connectors, and a search would try every choice among them.
        """
        costs, spared = self._scaled[0], [indices([])]
        enough = max_removals(costs, self.budget)
        for group in self.ground.twins if self.spare_twins else ():
            if len(group) > enough:
                spared += [group[costs[group] == cost][enough:] for cost in np.unique(costs[group])]
        return np.concatenate(spared)

    @cached_property
    def _scaled(self) -> tuple[Indices, int]:
        return self.rules.in_integers()

    def relevant(self, elements: Indices, corners: Sequence[Point]) -> Indices:
        """`elements` less some that no removal brings into a cheapest basis between the `corners`."""
        return self.ground.relevant(elements, corners, self.costs, self.budget)

    def within(self, minor: CellMinor | None) -> Interdiction:
        """The same elements on a cell that has this minor. Those outside it have become loops."""
        if minor is None:
            return self
        ground, graph = self.ground, self.matroid
        assert isinstance(graph, Graphic)
        ends = np.zeros(graph.ends.shape, np.int64)
        ends[minor.edges] = minor.ends
        matroid = type(graph)(graph.nodes[: minor.nodes], ends)
        settled = Settled(ground.settled.positions, minor.settled)
        part = replace(self, ground=replace(ground, matroid=matroid, settled=settled))
        costs = np.full(len(self.costs), self.budget + 1)
        removable = minor.edges[minor.removable]
        costs[removable] = self.costs[removable]
        vars(part).update(_scaled=self._scaled, costs=costs, max_removals=self.max_removals)
        return part

    def cheapest_cut(self, stop: Stop) -> Removal | None:
        """A cheapest legal removal that makes the value infinite."""
        if self.ground.keep_rank or self.ground.penalised:
            return None
        cut = self.matroid.cheapest_cut(self.costs.copy(), self.budget, stop)
        return None if cut is None else self.export(map(Element, cut))

    def allows(self, removal: Iterable[Element]) -> bool:
        """Whether the guard, if there is one, keeps its rank."""
        if (guard := self.ground.guard) is None:
            return True
        left = np.delete(np.arange(guard.size), self.ground.origin[indices(list(removal))])
        return len(guard.basis(left)) == guard.rank

    def is_legal(self, removal: Sequence[Position]) -> bool:
        """Whether a removal can serve as a strategy here."""
        own, barred = indices(self.adopt(removal)), np.append(self.spared, self.ground.settled.positions)
        if sum(self.costs[own].tolist()) > self.budget or np.isin(removal, barred).any():
            return False
        left = np.delete(self.elements, own)
        return len(self.matroid.basis(left)) == self.matroid.rank and self.allows(own)

    def as_hint(self, removal: Sequence[Position]) -> ElementSet:
        """The removal, or nothing if it is not legal."""
        return self.adopt(removal) if removal and self.is_legal(removal) else ()

    def export(self, removal: Iterable[Element]) -> Removal:
        return tuple(sorted(self.ground.origin[indices(list(removal))].tolist()))

    def adopt(self, removal: Sequence[Position]) -> ElementSet:
        """Trimmed elements drop out."""
        return tuple(map(Element, np.flatnonzero(np.isin(self.ground.origin, indices(removal))).tolist()))
