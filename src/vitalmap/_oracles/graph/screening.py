"""The bounds of a network on a cell, in floating point."""

from functools import cached_property

import numpy as np

from ..._model.matroids import Graphic, Indices, Mask
from ..._model.weights import ROUNDOFF, Floats
from ..._stop import Stop
from ..interdiction import CellMinor
from ..ordering import GreedyOrder
from . import circuits
from .minor import Minor

_SWEEPS = 24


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

    def loads(self, ranks: Indices, stop: Stop) -> tuple[Floats, Floats]:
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
        whole, each = _knapsack(loads[free] / (_SWEEPS * (_SWEEPS + 1) // 2), costs[free], budget)
        bounds = np.full(self.values.shape, -np.inf)
        bounds[kept[free]] = each
        return whole, bounds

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
        return excess, lower, None if rival < 0 else (rival, vertex)


def _knapsack(loads: Floats, costs: Indices, budget: int) -> tuple[Floats, Floats]:
    """Per column, bounds on the load that the budget buys: at all, and with each row among it.

    They are Lagrangian, at the price per unit of cost where the fractional knapsack ends.
    """
    if not len(loads):
        return np.zeros(loads.shape[1]), loads
    prices = costs.astype(np.float64)[:, None]
    rates = loads / np.maximum(prices, 0.5)
    order = np.argsort(-rates, axis=0, kind="stable")
    last = np.minimum((prices[order, 0].cumsum(axis=0) < budget).sum(axis=0), len(loads) - 1)
    columns = np.arange(loads.shape[1])
    rate = rates[order[last, columns], columns]
    profits = loads - rate * prices
    whole = (rate * budget + np.maximum(profits, 0.0).sum(axis=0)) * (1 + 4 * (len(loads) + 8) * ROUNDOFF)
    return whole, whole + np.minimum(profits, 0.0)
