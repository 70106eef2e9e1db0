"""The proof: any multipliers of the rows and the budget bound all removals, by one spanning forest."""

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
"""What can become of an edge. A node of the search allows each edge a set of these fates, as bits."""
Fates = NDArray[np.int8]
_LARGEST = 1e250
"""No sum or product in the bound overflows if its inputs are smaller than this."""


class Objective(NamedTuple):
    """A removal is worth what its new forest weighs more than the base, plus its edges' bonus."""

    weight: Floats
    bonus: Floats


class Lagrangian:
    """`bound` is at least the worth of every removal that the `fates` allow, rounding included.

    It is infinite if an input is NaN or could overflow. Minus infinity says that they allow no removal.
    """

    def __init__(
        self, graph: Minor, objective: Objective, fates: Fates, rows: Rows, duals: Floats, price: float
    ) -> None:
        self._graph, size = graph, graph.size
        is_usable = all(np.all(np.abs(numbers) < _LARGEST) for numbers in (*objective, duals, price))
        if not is_usable:
            objective, duals, price = Objective(*np.zeros((2, size))), np.zeros(len(duals)), 0.0
        duals, price = np.where(rows.in_tree_polytope | (duals < 0), 0.0, duals), max(0.0, price)
        entries = np.flatnonzero(duals[rows.row])
        charges = np.bincount(rows.variable[entries], duals[rows.row[entries]] * rows.sign[entries], 2 * size)
        taken = objective.weight - charges[:size]
        self.removed = np.where(
            fates & REMOVED, objective.bonus - charges[size:] - price * graph.costs, -math.inf
        )
        """Per edge, what removing it earns."""
        self._absent = np.where(fates & PASSED, np.maximum(self.removed, 0.0), self.removed)
        self._lead = np.where(fates & TAKEN, taken - self._absent, -math.inf)
        """Per edge, what it earns more in the forest than outside."""
        self.order = np.argsort(-self._lead)[: np.count_nonzero(fates & TAKEN)]
        self.forest = forests.greedy(graph.nodes, graph.ends, self.order)
        self._in_forest = np.zeros(size, np.bool_)
        self._in_forest[self.forest] = True

        changed = np.flatnonzero(self._in_forest != graph.in_base)
        terms = np.concatenate(
            [
                np.where(graph.in_base[changed], -1.0, 1.0) * taken[changed],
                self._absent[~self._in_forest & (self._absent != 0)],
                duals * rows.limit,
                [price * graph.budget],
            ]
        )
        self.bound = self._margin = -math.inf if is_usable else math.inf
        if is_usable and len(self.forest) == np.count_nonzero(graph.in_base) and terms.min() > -math.inf:
            # A removal changes few edges, so the errors of their figures count only that often.
            largest = np.abs(objective.weight).max(initial=0.0) + np.abs(objective.bonus).max(initial=0.0)
            per_edge = (np.count_nonzero(duals) + 8) * (largest + duals.sum() + price * graph.budget)
            edges = 3 * graph.max_removals + len(terms) + 8
            self._margin = float(2 * ROUNDOFF * edges * per_edge)
            self.bound = math.fsum(terms[terms != 0].tolist()) + self._margin

    def hopeless(self, threshold: float) -> Mask:
        """The edges that are in no removal worth more than the threshold. Taking one out costs one swap."""
        if self.bound == math.inf:
            return self.removed == -math.inf
        graph, lead = self._graph, np.append(self._lead, -math.inf)
        forest = trees.rooted(graph.nodes, graph.ends, self.forest)
        entering = trees.replacements(forest, graph.ends, self.order[~self._in_forest[self.order]])
        free = np.flatnonzero(self.removed > -math.inf)
        swap = (
            np.where(self._in_forest, self._lead, 0.0)[free]
            - np.where(self._in_forest, lead[entering], 0.0)[free]
        )
        hopeless = np.ones(graph.size, np.bool_)
        hopeless[free] = (
            self.bound + self._margin - swap - self._absent[free] + self.removed[free] <= threshold
        )
        return hopeless
