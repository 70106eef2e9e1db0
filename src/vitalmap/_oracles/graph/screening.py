"""The bounds of a network on a cell, in floating point."""

from functools import cached_property

import numpy as np

from ..._model.matroids import Graphic, Indices, Mask
from ..._model.weights import ROUNDOFF, Floats
from ..._stop import Stop
from ..interdiction import CellMinor
from ..ordering import GreedyOrder
from . import circuits
from .knapsack import Knapsack
from .minor import Minor

import os
_SWEEPS = int(os.environ.get('SW',24))
AL=float(os.environ.get('AL',0))


class GraphScreening:
    def __init__(self, centre: GreedyOrder, values: Floats, error: float) -> None:
        assert isinstance(centre.matroid, Graphic)
        self.centre, self.error, self.values = centre, error, values.T.copy()
        self.nodes, self.ends, self.rank = len(centre.matroid.nodes), centre.matroid.ends, len(centre.base)
        self._largest = float(np.abs(values).max(initial=0.0))
        # The errors of the edges that two bases share cancel, but summing those edges still rounds.
        terms = min(len(self.ends), centre.interdiction.max_removals) + 1
        self.margin = 8 * terms * error + 4 * (self.rank + terms + _SWEEPS) ** 2 * ROUNDOFF * self._largest

    @cached_property
    def orders(self) -> Indices:
        return np.ascontiguousarray(self.values.T.argsort(axis=1, kind="stable"))

    @cached_property
    def _graph(self) -> Minor:
        return Minor.of(self.centre)

    @property
    def has_loads(self) -> bool:
        return not self.centre.hides_cuts and self._graph.has_weak_node()

    def compare(self, rivals: Indices) -> "GraphComparison":
        return GraphComparison(self, rivals)

    def least_damages(self, removal: Indices) -> Floats:
        return self.compare(removal[None]).excesses(0, np.zeros(1), np.zeros(len(self.orders)))[1]

    def loads(self, ranks: Indices, stop: Stop) -> Knapsack:
        """Frank-Wolfe steps even out the loads, as for a packing at one point."""
        budget, values = self._graph.budget, self.values
        costs = np.where(self._graph.dominated(ranks), budget + 1, self._graph.costs)
        free = costs <= budget
        kept, nodes, labels, _ = self._contracted(free)
        ends, values, free, costs = labels.take(self.ends[kept]), values[kept], free[kept], costs[kept]
        loads, levels, keys = np.zeros_like(values), values.copy(), np.zeros(len(kept))
        for sweep in range(_SWEEPS):
            stop.check()
            levels[:] = values
            circuits.exits(nodes, ends, values, np.where(free, keys, -1.0).argsort(kind="stable"), levels)
            levels -= values
            loads += (sweep + 1) * levels
            keys = loads.sum(axis=1) / (costs + 1e-3)
        return Knapsack(kept[free], loads[free] / (_SWEEPS * (_SWEEPS + 1) // 2), costs[free], budget)

    def minor(self, removable: Mask) -> tuple[Indices, CellMinor]:
        elements, interdiction = self.centre.elements, self.centre.interdiction
        kept, nodes, labels, contracted = self._contracted(removable)
        if interdiction.minor is not None:
            labels = labels.take(interdiction.minor.labels)
        settled = interdiction.ground.total(elements[contracted])
        return np.sort(elements[kept]), CellMinor(elements[removable], nodes, labels, settled)

    def _contracted(self, removable: Mask) -> tuple[Indices, int, Indices, Mask]:
        """The places that are left, the number and the labels of the new nodes, and the contracted places."""
        stays, labels = ~removable, np.empty(self.nodes, np.int64)
        nodes = circuits.contraction(
            self.nodes, self.ends, self.values, self.centre.base, stays, 2 * self.error, labels
        )
        ends = labels.take(self.ends)
        return np.flatnonzero((ends[:, 0] != ends[:, 1]) | removable), nodes, labels, stays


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
        graph, excess = self._graph, self.highs.copy()
        lower, rival, vertex = circuits.excesses(
            graph.nodes,
            graph.rank,
            graph.ends,
            graph.values,
            graph.orders,
            self._rivals,
            champion,
            self._linear,
            excess,
            allowances,
            offsets,
            graph.margin,
        )
        if AL and rival >= 0:
            d = self._linear - self._linear[champion]
            gaps = d - allowances[:, None] * lower
            ok = (gaps > graph.margin) & (d > graph.margin)
            if ok.any():
                score = np.where(ok, gaps / np.maximum(gaps - gaps.mean(axis=1, keepdims=True), 1e-300) ** AL, -1)
                if os.environ.get("SUM"):
                    sd = gaps.std(axis=1) + 1e-300
                    rival = int((np.where(ok, gaps, 0).sum(axis=1) / sd**AL).argmax()); vertex = int(score[rival].argmax())
                else:
                    rival, vertex = divmod(int(score.argmax()), len(lower))
        return excess, lower, None if rival < 0 else (rival, vertex)
