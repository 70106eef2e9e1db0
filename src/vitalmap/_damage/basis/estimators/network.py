"""A network at one point after another. Its loads settle most points without a search."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ...._model.matroids import Graphic, Indices
from ...._model.numbering import Removal
from ...._model.weights import Floats
from ...._oracles.graph import clusters, flows, forests, packing, swaps, trees
from ...._oracles.graph.bound import STEPS_PER_CALL
from ...._oracles.graph.inseparable import merge_events
from ...._oracles.graph.knapsack import LoadKnapsack
from ...._oracles.graph.minor import Minor
from ...._oracles.sorting import rising
from ...._stop import Stop
from ...estimates import Improvement, Site
from .floats import FloatEstimator

_MOST_REMOVALS = 16
"""With more edges in a removal, the candidates are seldom few enough to list."""
_STARTS = 8
"""The local search starts from so many removals. More take longer, and fewer end in more local optima."""
_ROUNDS = (3, 0, 2_000), (8, 100, 8_000), (30, 100, 20_000)
"""Per round: the packing's sweeps, the arcs of a search for inseparable nodes, and the room for removals.

Sweeps and arcs tighten the loads, but the first minors are large. More room saves rounds, but fills slowly.
"""


class NetworkEstimator(FloatEstimator):
    matroid: Graphic

    @property
    def has_short_removals(self) -> bool:
        return self.has_challengers and self.most_lost <= _MOST_REMOVALS

    def sorted(self, values: Floats) -> SortedNetwork:
        return SortedNetwork(self, values)

    def improve(self, site: Site, removals: Sequence[Removal]) -> Improvement | None:
        if not self.has_short_removals:
            return None
        order = self.sorted(self.values(site))
        if (estimate := self._estimate(order, removals)) is None:
            return None
        lost, _ = self.lost(removals)
        removal, damage = order.listed_edges(lost).improved()
        if damage - self.margin <= estimate.damage:
            return Improvement(estimate, None)
        return Improvement(estimate.against(mpq(damage)), removal)

    @cached_property
    def series_classes(self) -> Indices:
        """By element. They are the same at every point."""
        classes = np.full(self.matroid.size, -1)
        labels = trees.series_classes(len(self.matroid.nodes), self.matroid.ends[self.kept])
        classes[self.kept[labels >= 0]] = np.unique(labels[labels >= 0], return_inverse=True)[1]
        return classes


class SortedNetwork:
    def __init__(self, network: NetworkEstimator, values: Floats) -> None:
        self.values, self._network = values, network
        self._order = network.kept[rising(values[network.kept])]
        self._last: _ListedEdges | None = None

    @cached_property
    def graph(self) -> Minor:
        """Its `places` are elements."""
        network, order = self._network, self._order
        nodes, ends = len(network.matroid.nodes), network.matroid.ends.take(order, 0)
        in_base = np.zeros(len(order), np.bool_)
        in_base[forests.greedy(nodes, ends, np.arange(len(order)))] = True
        return Minor(nodes, ends, network.costs[order], network.budget, network.most_lost, in_base, order)

    def listed_edges(self, lost: Indices) -> _ListedEdges:
        """The last answer is kept, since a local search follows an estimate."""
        if self._last is None or self._last.lost is not lost:
            self._last = _ListedEdges(self._network, self._order, self.values, lost)
        return self._last

    def damages(self, lost: Indices) -> tuple[Floats, float]:
        listed = self.listed_edges(lost)
        return listed.damages, listed.minor.baseline

    def challengers(self, threshold: float, stop: Stop) -> Indices | None:
        """A removal does no more damage than the sum of its loads.

        Where too many removals have enough load, the edges that are in none are protected, which leaves a
        smaller minor with lower loads.
        """
        network, thresholds = self._network, np.array([threshold])
        if not network.has_short_removals:
            return None
        removable = self._undominated()
        for sweeps, arcs, room in _ROUNDS:
            places, loads = self._loads(removable, sweeps, arcs, stop)
            others = np.sort(loads)[::-1][: max(network.most_lost - 1, 0)].sum()
            is_high = loads + others > threshold
            places, loads = places[is_high], loads[is_high]
            knapsack = LoadKnapsack(places, loads[:, None], network.costs[places], network.budget)
            if (found := knapsack.above(thresholds, network.most_lost, room)) is not None:
                return found
            removable = places[knapsack.reaching(thresholds)]
        return None

    def _undominated(self) -> Indices:
        """Left out are the bridges, and the edges that cost no less than the lightest on the same cycles."""
        network, order = self._network, self._order
        classes, costs = network.series_classes[order], network.costs[order]
        edges, first = np.arange(len(order)), np.full(classes.max() + 2, len(order))
        np.minimum.at(first, classes, edges)
        is_dominated = (first[classes] < edges) & (costs[first[classes]] <= costs)
        return order[(classes >= 0) & (costs <= network.budget) & ~is_dominated]

    def _loads(self, removable: Indices, sweeps: int, arcs: int, stop: Stop) -> tuple[Indices, Floats]:
        """The removable elements, and their loads under a packing in which the others merge their ends."""
        network, graph = self._network, self._network.matroid
        minor = swaps.listed_minor(len(graph.nodes), graph.ends, self._order, self.values, removable[None])
        levels, size = self.values[minor.elements], len(minor.elements)
        costs = np.where(minor.is_listed, network.costs[minor.elements], network.budget + 1)
        if arcs:
            paths = flows.cost_network(minor.nodes, minor.ends, costs, arcs + 4 * network.most_lost**2)
            events = merge_events(paths, network.budget, STEPS_PER_CALL, stop)
        else:
            edges = np.arange(size)
            events = np.column_stack([minor.ends, edges, np.where(minor.is_listed, edges, -1)])
        given = packing.SweepInput(minor.nodes, events, levels, np.zeros(size), costs)
        loads, exits = np.zeros(size), np.empty((1, size), np.int64)
        for done in range(sweeps):
            stop.check()
            packing.sweep(given, loads, exits, done)
        return minor.elements[minor.is_listed], loads[minor.is_listed]


class _ListedEdges:
    """The edges that occur in the rows of `lost`, at one point."""

    def __init__(self, network: NetworkEstimator, order: Indices, values: Floats, lost: Indices) -> None:
        self.lost, self._network = lost, network
        graph = network.matroid
        self.minor = minor = swaps.listed_minor(len(graph.nodes), graph.ends, order, values, lost)
        edges = np.full(len(values) + 1, -1)
        edges[minor.elements] = np.arange(len(minor.elements))
        self._rows, weights = edges[lost], values[minor.elements]
        base, rest = minor.in_base.nonzero()[0], (~minor.in_base).nonzero()[0]
        if network.has_short_removals:
            rows, _ = clusters.circuit_rows(minor.nodes, minor.ends, weights[:, None], base, rest)
            self._table = swaps.CircuitTable(rows, weights, weights[rest])
            self.damages = swaps.damages(self._table, self._rows)
        else:
            self.damages = forests.damages(minor.nodes, minor.ends, base, rest, self._rows, weights)

    def improved(self) -> tuple[Removal, float]:
        """The end of a local search from the worst rows, and nearly its damage. It needs short removals.

        Each step takes the best exchange of one edge. An edge is charged a rounding error, so none is idle.
        """
        network, minor = self._network, self.minor
        listed, costs = minor.is_listed.nonzero()[0], network.costs[minor.elements]
        table = self._table._replace(edge_weights=self._table.edge_weights + network.margin)
        worst = self._rows[rising(-self.damages)[:_STARTS]]
        starts = np.full((len(worst), network.most_lost), -1)
        starts[:, : worst.shape[1]] = worst
        reached = -np.inf
        while True:
            rows = swaps.swapped(starts, listed, costs, network.budget)
            damages = swaps.damages(table, rows)
            best = damages.argmax()
            if damages[best] <= reached + network.margin / 2:
                return tuple(sorted(minor.elements[starts[starts >= 0]].tolist())), reached
            starts, reached = rows[best, None], float(damages[best])
