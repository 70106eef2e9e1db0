"""The `Screening` of a network: its bounds, loads and minors on a cell, from kernels in floating point."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._model.matroids import Graphic, Indices, Mask
from ..._model.weights import Floats
from ..._stop import Stop
from ..interdiction import CellMinor
from ..ordering import GreedyOrder
from ..screening import Loads
from . import cells, circuits, excesses, shrinking
from .candidates import contracted, loaded
from .cell_branching import CellBranching
from .cell_graph import LOAD_SWEEPS, CellGraph, rounding_error
from .knapsack import LoadKnapsack
from .minor import Minor

_MOST_LAYERS = 8
"""A minor looks for edges to delete only if that takes at most so many forests.

Each forest is a pass over the edges, and the more there are, the fewer edges go. With a lower limit, the
parts of a cell keep more edges that they do not need.
"""
_MOST_CANDIDATES = 10_000
"""The loads may list so many removals.

A higher limit wastes more time on lists that turn out too long. With a lower one, more cells need a search.
"""
_CANDIDATE_WORK = 30_000_000
"""This limits those removals times the edges, since each takes a pass over them. The trade is the same."""
_FEW_REMOVALS = 8
"""The rivals among removals of up to so many edges are left to the walks, which list hundreds more quickly.

With a higher limit, walks wander under weak bounds. With a lower one, cells are split that a list would end.
"""
_EASY_SIZE = 8_000
"""They are also left to the walks if the edges times the longest removal are at most this many.

With a higher limit, walks wander under weak bounds. With a lower one, easy cells pay for many new loads.
"""


class GraphScreening:
    def __init__(self, centre: GreedyOrder, values: Floats, error: float) -> None:
        matroid = centre.matroid
        assert isinstance(matroid, Graphic)
        self.centre = centre
        self.error = error
        self.graph = CellGraph(
            len(matroid.nodes), len(centre.base), matroid.ends, values.T.copy(), len(values)
        )
        most_removed = min(matroid.size, centre.interdiction.max_removals)
        largest = float(np.abs(values).max(initial=0.0))
        self.margin = rounding_error(most_removed, len(centre.base), error, largest)

    @cached_property
    def _at_centre(self) -> Minor:
        return Minor.of(self.centre)

    @property
    def has_loads(self) -> bool:
        return not self.centre.hides_cuts and self._at_centre.has_weak_node()

    def compare(self, rivals: Indices) -> GraphComparison:
        return GraphComparison(self, rivals)

    def least_damages(self, removal: Indices) -> Floats:
        return cells.least_damages(self.graph, removal)

    def loads(self, ranks: Indices, stop: Stop) -> LoadKnapsack:
        whole, values = self._at_centre, self.graph.values
        removable = (whole.costs <= whole.budget) & ~whole.dominated(ranks)
        part, kept = contracted(whole, values, self.error, removable)
        return loaded(part, values.take(kept, 0), np.zeros(part.size), LOAD_SWEEPS, stop)

    def rivals(self, loads: Loads, thresholds: Floats) -> Indices | None:
        room = min(_MOST_CANDIDATES, _CANDIDATE_WORK // (len(self.graph.ends) + 1))
        found = loads.above(thresholds, self._at_centre.max_removals, room)
        if found is None:
            return None
        return found[(self.compare(found).highs > thresholds).any(axis=1)]

    def searched_rivals(
        self, champion: Indices, ranks: Indices, thresholds: Floats, stop: Stop
    ) -> tuple[Indices, bool]:
        whole = self._at_centre
        if whole.max_removals <= _FEW_REMOVALS or whole.size * whole.max_removals <= _EASY_SIZE:
            return np.zeros((0, whole.max_removals), np.int64), False

        def highs(removal: Indices) -> Floats:
            return self.compare(np.append(removal, -1)[None]).highs[0]

        # A node's bound is the sum of two results, each of which may be off by the margin.
        search = CellBranching(whole, self.graph.values, self.error, ranks, highs, thresholds - self.margin)
        is_whole = search.run(champion, stop)
        rows = np.full((len(search.rivals), whole.max_removals), -1)
        for row, rival in zip(rows, search.rivals, strict=True):
            row[: len(rival)] = rival
        return rows, is_whole

    def minor(self, removable: Mask) -> tuple[Indices, CellMinor]:
        centre, graph = self.centre, self.graph
        ground = centre.interdiction.ground
        whole = CellMinor(graph.nodes, centre.elements, graph.ends, removable, ground.settled.weight)
        width = centre.interdiction.max_removals
        most_removed = width if width < _MOST_LAYERS else None
        minor = shrinking.shrunk(whole, ground.weights, graph.values, self.error, centre.base, most_removed)
        return np.sort(minor.edges), minor


class GraphComparison:
    def __init__(self, screening: GraphScreening, rivals: Indices) -> None:
        self._screening = screening
        self._rivals = rivals
        centre = screening.centre
        is_outside = np.ones(len(centre.elements), np.bool_)
        is_outside[centre.base] = False
        rest = centre.everything[is_outside]
        self._linear, self.highs = circuits.frozen_bounds(screening.graph, centre.base, rest, rivals)

    def damages(self) -> Floats:
        return self._linear.sum(axis=1) / self._linear.shape[1]

    def excesses(
        self, champion: int, allowances: Floats, offsets: Floats
    ) -> tuple[Floats, Floats, tuple[int, int] | None]:
        rivals = excesses.RivalBounds(self._rivals, champion, self._linear, self.highs.copy())
        allowed = excesses.AllowedLoss(allowances, offsets.copy(), self._screening.margin)
        rival, vertex = excesses.compare(self._screening.graph, rivals, allowed, False)
        return rivals.excess, allowed.lower, None if rival < 0 else (rival, vertex)
