"""A graph in greedy order, less what no removal can change."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._model.matroids import Indices, Mask, max_removals
from ..._model.weights import Floats
from ..search import Prices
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

    @property
    def size(self) -> int:
        return len(self.ends)

    @cached_property
    def adjacency(self) -> trees.Adjacency:
        return trees.adjacency(self.nodes, self.ends)

    @cached_property
    def forest(self) -> trees.Rooted:
        return trees.rooted(self.nodes, self.ends, np.flatnonzero(self.in_base))

    def sparing(self, spared: Mask) -> Minor:
        """With these edges protected too. A protected edge of the base stays in it, so it is contracted.

        That leaves what the greedy algorithm does with the others as it was. Loops go if they are protected.
        """
        costs = np.where(spared, self.budget + 1, self.costs)
        safe = costs > self.budget
        ends = forests.contracted(self.nodes, self.ends, np.flatnonzero(safe & self.in_base))[self.ends]
        kept = np.flatnonzero(~safe | (ends[:, 0] != ends[:, 1]))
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
        """Edges that some best removal does without, in this order and in each of those that `ranks` gives.

        A removal that keeps the rank takes no bridge, and at most one of the edges that lie on the same
        cycles. The others of those then stay in the tree, so it may as well take a lighter one.
        """
        classes = trees.series_classes(self.nodes, self.ends)
        order = np.argsort(classes, kind="stable")
        # Each class gets lower numbers than the one before, so that one running minimum serves them all.
        starts = np.diff(classes[order], prepend=-2) != 0
        prices = np.unique(self.costs, return_inverse=True)[1][order] - starts.cumsum() * (self.size + 1)
        is_record = np.diff(np.minimum.accumulate(prices), prepend=prices[:1] + 1) < 0
        leaders = order[np.maximum.accumulate(np.where(is_record, np.arange(self.size), 0))]
        dominated = classes < 0
        dominated[order] |= ~is_record & (ranks[:, leaders] <= ranks[:, order]).all(axis=0)
        return dominated

    def has_weak_node(self) -> bool:
        """Whether the budget pays for all the edges of some node."""
        degrees = np.bincount(self.ends.ravel(), self.costs.repeat(2) + 1e-9, self.nodes)
        return bool(((degrees > 0) & (degrees < self.budget + 0.5)).any())

    def kept(self, removed: Indices) -> Indices:
        return np.delete(np.arange(self.size), removed)

    def without(self, removed: Indices) -> Minor:
        """After a removal that keeps the rank, with the rest of the budget."""
        kept, budget = self.kept(removed), self.budget - sum(self.costs[removed].tolist())
        in_base = np.zeros(self.size, np.bool_)
        in_base[forests.greedy(self.nodes, self.ends, kept)] = True
        return Minor(
            self.nodes,
            self.ends[kept],
            self.costs[kept],
            budget,
            self.max_removals - len(removed),
            in_base[kept],
            self.places[kept],
        )

    def worth(self, removed: Indices, prices: Prices) -> float:
        """Of a removal, or minus infinity if it lowers the rank."""
        taken = np.zeros(self.size, np.bool_)
        taken[forests.greedy(self.nodes, self.ends, self.kept(removed))] = True
        entering, leaving = np.flatnonzero(taken & ~self.in_base), np.flatnonzero(self.in_base & ~taken)
        if len(entering) < len(leaving):
            return -math.inf
        gains = prices.levels[entering] - prices.levels[leaving] - prices.refund[entering]
        return float(gains.sum() + prices.bonus[removed].sum())

    def within_budget(self, merits: Floats, least: float) -> Indices:
        """Of the edges with more than the `least` merit, as many of the best as the budget pays for."""
        wanted = np.flatnonzero(merits > least)
        wanted = wanted[np.argsort(-merits[wanted], kind="stable")[: self.max_removals]]
        return wanted[self.costs[wanted].astype(object).cumsum() <= self.budget]
