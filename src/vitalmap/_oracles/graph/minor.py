"""A graph in greedy order, with the edges that no removal can affect contracted or deleted."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._model.matroids import Graphic, Indices, Mask, max_removals
from ..._model.weights import Floats
from ..ordering import GreedyOrder
from ..search import Objective
from . import forests, trees


@dataclass(frozen=True, eq=False)
class Minor:
    """Edges are numbered in greedy order. An edge that costs more than the budget cannot be removed."""

    nodes: int
    ends: Indices
    costs: Indices
    budget: int
    max_removals: int
    """No removal has more edges."""
    in_base: Mask
    places: Indices
    """Per edge, its place in the order that this was made from."""

    @classmethod
    def of(cls, ordering: GreedyOrder) -> Minor:
        graph = ordering.matroid
        budget, most = ordering.interdiction.budget, ordering.interdiction.max_removals
        assert isinstance(graph, Graphic)
        in_base = np.zeros(graph.size, np.bool_)
        in_base[ordering.base] = True
        return cls(len(graph.nodes), graph.ends, ordering.costs, budget, most, in_base, ordering.everything)

    @property
    def size(self) -> int:
        return len(self.ends)

    @cached_property
    def adjacency(self) -> trees.Adjacency:
        return trees.adjacency(self.nodes, self.ends)

    @cached_property
    def forest(self) -> trees.DepthFirstForest:
        return trees.rooted(self.nodes, self.ends, np.flatnonzero(self.in_base))

    def protecting(self, protected: Mask) -> Minor:
        """Return the minor in which these edges are protected too.

        Protected edges of the base stay in it, so they are contracted, and protected loops are deleted.
        Neither changes what the greedy algorithm does with the other edges.
        """
        costs = np.where(protected, self.budget + 1, self.costs)
        stays = costs > self.budget
        components = forests.contracted(self.nodes, self.ends, np.flatnonzero(stays & self.in_base))
        ends = components[self.ends]
        kept = np.flatnonzero(~stays | (ends[:, 0] != ends[:, 1]))
        is_used = np.zeros(self.nodes, np.bool_)
        is_used[ends[kept]] = True
        ends = (is_used.cumsum() - 1)[ends[kept]]
        return Minor(
            int(is_used.sum()),
            ends,
            costs[kept],
            self.budget,
            max_removals(costs[kept], self.budget),
            self.in_base[kept],
            self.places[kept],
        )

    def dominated(self, ranks: Indices) -> Mask:
        """Return the edges that some optimal removal avoids, in this order and in each order of `ranks`.

        A removal that keeps the rank takes no bridge, and at most one of the edges that lie on the same
        cycles. The others of those then stay in the tree, so it may as well take a lighter one.
        """
        classes = trees.series_classes(self.nodes, self.ends)
        order = np.argsort(classes, kind="stable")
        # Each class gets lower numbers than the one before, so that one running minimum serves them all.
        starts = np.diff(classes[order], prepend=-2) != 0
        cost_ranks = np.unique(self.costs, return_inverse=True)[1]
        keys = cost_ranks[order] - starts.cumsum() * (self.size + 1)
        is_record = np.diff(np.minimum.accumulate(keys), prepend=keys[:1] + 1) < 0
        dominators = order[np.maximum.accumulate(np.where(is_record, np.arange(self.size), 0))]
        dominated = classes < 0
        dominated[order] |= ~is_record & (ranks[:, dominators] <= ranks[:, order]).all(axis=0)
        return dominated

    def has_weak_node(self) -> bool:
        """Whether the budget pays for all the edges of some node."""
        # The small addition tells a node whose edges cost nothing from one that has none.
        degrees = np.bincount(self.ends.ravel(), self.costs.repeat(2) + 1e-9, self.nodes)
        return bool(((degrees > 0) & (degrees < self.budget + 0.5)).any())

    def kept(self, removed: Indices) -> Indices:
        return np.delete(np.arange(self.size), removed)

    def without(self, removed: Indices) -> Minor:
        """Return the graph and the budget that are left after a removal, which must keep the rank."""
        rest = self.reordered(self.kept(removed))
        budget = self.budget - sum(self.costs[removed].tolist())
        return replace(rest, budget=budget, max_removals=self.max_removals - len(removed))

    def reordered(self, edges: Indices) -> Minor:
        """Return the graph of these edges, with theirs as its greedy order."""
        in_base = np.zeros(self.size, np.bool_)
        in_base[forests.greedy(self.nodes, self.ends, edges)] = True
        ends, costs, places = self.ends.take(edges, 0), self.costs[edges], self.places[edges]
        return Minor(self.nodes, ends, costs, self.budget, self.max_removals, in_base[edges], places)

    def value(self, removed: Indices, objective: Objective) -> float:
        """Return the objective value of a removal, or minus infinity if it lowers the rank."""
        taken = np.zeros(self.size, np.bool_)
        taken[forests.greedy(self.nodes, self.ends, self.kept(removed))] = True
        entering, leaving = np.flatnonzero(taken & ~self.in_base), np.flatnonzero(self.in_base & ~taken)
        if len(entering) < len(leaving):
            return -math.inf
        gains = objective.levels[entering] - objective.levels[leaving] - objective.refund[entering]
        return float(gains.sum() + objective.bonus[removed].sum())

    def within_budget(self, scores: Floats, least: float) -> Indices:
        """Return the edges whose score exceeds `least`, best first, while the budget pays for them."""
        wanted = np.flatnonzero(scores > least)
        wanted = wanted[np.argsort(-scores[wanted], kind="stable")[: self.max_removals]]
        return wanted[self.costs[wanted].astype(object).cumsum() <= self.budget]
