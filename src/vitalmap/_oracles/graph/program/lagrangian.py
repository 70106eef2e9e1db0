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
        self._graph = graph
        is_usable = all(np.all(np.abs(numbers) < _LARGEST) for numbers in (*coefficients, duals, budget_dual))
        if not is_usable:
            coefficients = Coefficients(*np.zeros((2, graph.size)))
            duals, budget_dual = np.zeros(len(duals)), 0.0
        duals = np.where(rows.in_tree_polytope | (duals < 0), 0.0, duals)
        budget_dual = max(0.0, budget_dual)

        # A variable's reduced profit is its coefficient less what the duals of its rows charge for it.
        entries = np.flatnonzero(duals[rows.row])
        amounts = duals[rows.row[entries]] * rows.sign[entries]
        x_charges, z_charges = np.bincount(rows.variable[entries], amounts, 2 * graph.size).reshape(2, -1)
        taken = coefficients.weight - x_charges
        removed = coefficients.bonus - z_charges - budget_dual * graph.costs
        self.removed = np.where(states & REMOVED, removed, -math.inf)
        """Per edge, the reduced profit of removing it."""
        self._absent = np.where(states & PASSED, np.maximum(self.removed, 0.0), self.removed)
        """Per edge, its best reduced profit outside the forest."""
        self._advantage = np.where(states & TAKEN, taken - self._absent, -math.inf)
        """Per edge, its reduced profit in the forest less its best one outside."""
        self.order = np.argsort(-self._advantage)[: np.count_nonzero(states & TAKEN)]
        self.forest = forests.greedy(graph.nodes, graph.ends, self.order)
        self._in_forest = np.zeros(graph.size, np.bool_)
        self._in_forest[self.forest] = True

        terms = np.concatenate([self._edge_terms(taken), duals * rows.limit, [budget_dual * graph.budget]])
        self.bound = self._margin = -math.inf if is_usable else math.inf
        if is_usable and len(self.forest) == np.count_nonzero(graph.in_base) and terms.min() > -math.inf:
            self._margin = _rounding_error(graph, coefficients, duals, budget_dual, len(terms))
            self.bound = math.fsum(terms[terms != 0].tolist()) + self._margin

    def _edge_terms(self, taken: Floats) -> Floats:
        """Return the reduced profits by which the Lagrangian solution differs from the base."""
        in_base = self._graph.in_base
        changed = np.flatnonzero(self._in_forest != in_base)
        exchanged = np.where(in_base[changed], -1.0, 1.0) * taken[changed]
        return np.concatenate([exchanged, self._absent[~self._in_forest & (self._absent != 0)]])

    def fixable(self, threshold: float) -> Mask:
        """Reduced-cost fixing: the edges that are in no removal with a value above the threshold.

        Forcing the removal of a forest edge changes the Lagrangian solution by one exchange.
        """
        if self.bound == math.inf:
            return self.removed == -math.inf
        graph = self._graph
        forest = trees.rooted(graph.nodes, graph.ends, self.forest)
        entering = trees.replacements(forest, graph.ends, self.order[~self._in_forest[self.order]])
        free = np.flatnonzero(self.removed > -math.inf)
        lost = np.where(self._in_forest, self._advantage, 0.0)[free]
        regained = np.where(self._in_forest, np.append(self._advantage, -math.inf)[entering], 0.0)[free]
        bounds = self.bound + self._margin - (lost - regained) - self._absent[free] + self.removed[free]
        fixable = np.ones(graph.size, np.bool_)
        fixable[free] = bounds <= threshold
        return fixable


def _rounding_error(
    graph: Minor, coefficients: Coefficients, duals: Floats, budget_dual: float, terms: int
) -> float:
    """A removal changes few edges, so only that many rounding errors of reduced profits add up."""
    largest = sum(np.abs(numbers).max(initial=0.0) for numbers in coefficients)
    per_edge = (np.count_nonzero(duals) + 8) * (largest + duals.sum() + budget_dual * graph.budget)
    edges = 3 * graph.max_removals + terms + 8
    return float(2 * ROUNDOFF * edges * per_edge)
