"""The bounds of a network on a cell, in floating point."""

from functools import cached_property

import numpy as np

from ..._model.matroids import Graphic, Indices, Mask
from ..._model.weights import ROUNDOFF, Floats
from ..._stop import Stop
from ..interdiction import CellMinor
from ..ordering import GreedyOrder
from ..screening import Loads
from . import circuits, shrinking
from .candidates import contracted, loaded
from .knapsack import LoadKnapsack
from .minor import Minor

_SWEEPS = 24
_MOST_LAYERS = 8
"""With more forests than this, looking for edges to delete costs more than it saves."""
_MOST_CANDIDATES = 10_000
_CANDIDATE_WORK = 30_000_000
"""Limits the number of candidates times the number of edges, since each takes a pass over them."""


def rounding(removed: int, rank: int, error: float, largest: float) -> float:
    """A bound on the rounding error of any bound on a cell, from the error and the size of its weights."""
    # The errors of the edges that two bases share cancel, but summing those edges still rounds.
    return 8 * (removed + 1) * error + 4 * (rank + removed + 1 + _SWEEPS) ** 2 * ROUNDOFF * largest


class GraphScreening:
    def __init__(self, centre: GreedyOrder, values: Floats, error: float) -> None:
        assert isinstance(centre.matroid, Graphic)
        self.centre, self.error, self.values = centre, error, values.T.copy()
        self.nodes, self.ends, self.rank = len(centre.matroid.nodes), centre.matroid.ends, len(centre.base)
        most = min(len(self.ends), centre.interdiction.max_removals)
        self.margin = rounding(most, self.rank, error, float(np.abs(values).max(initial=0.0)))

    @cached_property
    def _graph(self) -> Minor:
        return Minor.of(self.centre)

    @property
    def has_loads(self) -> bool:
        return not self.centre.hides_cuts and self._graph.has_weak_node()

    def compare(self, rivals: Indices) -> "GraphComparison":
        return GraphComparison(self, rivals)

    def least_damages(self, removal: Indices) -> Floats:
        return self.compare(removal[None]).excesses(0, np.zeros(1), np.zeros(self.values.shape[1]))[1]

    def loads(self, ranks: Indices, stop: Stop) -> LoadKnapsack:
        free = (self._graph.costs <= self._graph.budget) & ~self._graph.dominated(ranks)
        graph, kept = contracted(self._graph, self.values, self.error, free)
        return loaded(graph, self.values.take(kept, 0), np.zeros(graph.size), _SWEEPS, stop)

    def rivals(self, loads: Loads, thresholds: Floats) -> Indices | None:
        room = min(_MOST_CANDIDATES, _CANDIDATE_WORK // (len(self.ends) + 1))
        found = loads.above(thresholds, self._graph.max_removals, room)
        return None if found is None else found[(self.compare(found).highs > thresholds).any(axis=1)]

    def minor(self, removable: Mask) -> tuple[Indices, CellMinor]:
        centre, stays, ends = self.centre, ~removable, self.ends.copy()
        nodes = shrinking.contract(self.nodes, ends, self.values, centre.base, stays, 2 * self.error)
        needed, layers = ends[:, 0] != ends[:, 1], centre.interdiction.max_removals + 1
        if layers <= _MOST_LAYERS:
            thickness, needed[:] = np.where(removable, 1, layers), False
            shrinking.mark_needed(nodes, ends, self.values, thickness, layers, 2 * self.error, needed)
        kept, settled = centre.elements[needed], centre.interdiction.ground.total(centre.elements[stays])
        minor = CellMinor(nodes, kept, ends[needed], removable[needed], settled)
        return np.sort(kept), minor


class GraphComparison:
    def __init__(self, graph: GraphScreening, rivals: Indices) -> None:
        self._graph, self._rivals, base = graph, rivals, graph.centre.base
        outside = np.ones(len(graph.ends), np.bool_)
        outside[base] = False
        self._linear, self.highs = circuits.frozen_bounds(
            graph.nodes, graph.ends, graph.values, base, graph.centre.everything[outside], rivals
        )

    def damages(self) -> Floats:
        return self._linear.sum(axis=1) / self._linear.shape[1]

    def excesses(
        self, champion: int, allowances: Floats, offsets: Floats
    ) -> tuple[Floats, Floats, tuple[int, int] | None]:
        graph, excess, lower = self._graph, self.highs.copy(), offsets.copy()
        network = graph.nodes, graph.rank, graph.ends, graph.values
        rival, vertex = circuits.excesses(
            *network, self._rivals, champion, self._linear, excess, allowances, lower, graph.margin, False
        )
        return excess, lower, None if rival < 0 else (rival, vertex)
