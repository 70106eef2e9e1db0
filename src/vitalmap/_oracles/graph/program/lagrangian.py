"""The Lagrangian bound: with the rows and the budget dualised, a maximum spanning forest problem remains."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._model.matroids import Mask
from ...._model.weights import ROUNDOFF, Floats
from .. import forests, trees
from ..minor import Minor
from .rows import Rows

TAKEN, PASSED, REMOVED = 1, 2, 4
"""The states of an edge: in the new forest, skipped by the greedy algorithm, or removed.

A node of the search allows each edge a set of states, given as bits.
"""
States = NDArray[np.int8]
_LARGEST = 1e250
"""No sum or product in the bound overflows if its inputs are smaller than this."""


class Coefficients(NamedTuple):
    """A removal's value is the `weight` of its forest less that of the base, plus its edges' `bonus`."""

    weight: Floats
    bonus: Floats


class Lagrangian:
    """`bound` is at least the value of every removal that the `states` allow, rounding included.

    It is infinite if an input is NaN or could overflow, and minus infinity if no removal is allowed.
    """

    def __init__(
        self,
        graph: Minor,
        coefficients: Coefficients,
        states: States,
        rows: Rows,
        duals: Floats,
        budget_dual: float,
    ) -> None:
        self._graph, size = graph, graph.size
        is_usable = all(np.all(np.abs(numbers) < _LARGEST) for numbers in (*coefficients, duals, budget_dual))
        if not is_usable:
            coefficients, duals, budget_dual = Coefficients(*np.zeros((2, size))), np.zeros(len(duals)), 0.0
        duals, budget_dual = np.where(rows.in_tree_polytope | (duals < 0), 0.0, duals), max(0.0, budget_dual)
        entries = np.flatnonzero(duals[rows.row])
        charges = np.bincount(rows.variable[entries], duals[rows.row[entries]] * rows.sign[entries], 2 * size)
        taken = coefficients.weight - charges[:size]
        self.removed = np.where(
            states & REMOVED, coefficients.bonus - charges[size:] - budget_dual * graph.costs, -math.inf
        )
        """Per edge, the reduced profit of removing it."""
        self._absent = np.where(states & PASSED, np.maximum(self.removed, 0.0), self.removed)
        self._advantage = np.where(states & TAKEN, taken - self._absent, -math.inf)
        """Per edge, its reduced profit in the forest less its best one outside."""
        self.order = np.argsort(-self._advantage)[: np.count_nonzero(states & TAKEN)]
        self.forest = forests.greedy(graph.nodes, graph.ends, self.order)
        self._in_forest = np.zeros(size, np.bool_)
        self._in_forest[self.forest] = True

        changed = np.flatnonzero(self._in_forest != graph.in_base)
        terms = np.concatenate(
            [
                np.where(graph.in_base[changed], -1.0, 1.0) * taken[changed],
                self._absent[~self._in_forest & (self._absent != 0)],
                duals * rows.limit,
                [budget_dual * graph.budget],
            ]
        )
        self.bound = self._margin = -math.inf if is_usable else math.inf
        if is_usable and len(self.forest) == np.count_nonzero(graph.in_base) and terms.min() > -math.inf:
            # A removal changes few edges, so only that many rounding errors of reduced profits add up.
            largest = sum(np.abs(numbers).max(initial=0.0) for numbers in coefficients)
            per_edge = (np.count_nonzero(duals) + 8) * (largest + duals.sum() + budget_dual * graph.budget)
            edges = 3 * graph.max_removals + len(terms) + 8
            self._margin = float(2 * ROUNDOFF * edges * per_edge)
            self.bound = math.fsum(terms[terms != 0].tolist()) + self._margin

    def fixable(self, threshold: float) -> Mask:
        """Reduced-cost fixing: the edges that are in no removal with a value above the threshold.

        Forcing the removal of a forest edge changes the Lagrangian solution by one exchange.
        """
        if self.bound == math.inf:
            return self.removed == -math.inf
        graph, advantage = self._graph, np.append(self._advantage, -math.inf)
        forest = trees.rooted(graph.nodes, graph.ends, self.forest)
        entering = trees.replacements(forest, graph.ends, self.order[~self._in_forest[self.order]])
        free = np.flatnonzero(self.removed > -math.inf)
        swap = (
            np.where(self._in_forest, self._advantage, 0.0)[free]
            - np.where(self._in_forest, advantage[entering], 0.0)[free]
        )
        fixable = np.ones(graph.size, np.bool_)
        fixable[free] = (
            self.bound + self._margin - swap - self._absent[free] + self.removed[free] <= threshold
        )
        return fixable
