"""A network at one point after another. Its loads settle most points without a search."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...._model.matroids import Graphic, Indices, Mask
from ...._model.weights import Floats
from ...._oracles.graph import forests, trees
from ...._oracles.graph.candidates import candidates
from ...._oracles.graph.minor import Minor
from ...._oracles.sorting import rising
from ...._stop import Stop
from .floats import FloatEstimator

_MOST_REMOVALS = 16
"""With more edges in a removal, the candidates are seldom few enough to list."""
_ROOM = 4_000
"""More candidates than this take longer to value than the exact search at the point would."""


class NetworkEstimator(FloatEstimator):
    matroid: Graphic

    def sorted(self, values: Floats) -> SortedNetwork:
        return SortedNetwork(self, values)

    @cached_property
    def series_classes(self) -> Indices:
        """By element. They are the same at every point."""
        classes = np.full(self.matroid.size, -1)
        labels = trees.series_classes(len(self.matroid.nodes), self.matroid.ends[self.kept])
        classes[self.kept[labels >= 0]] = np.unique(labels[labels >= 0], return_inverse=True)[1]
        return classes


class SortedNetwork:
    def __init__(self, network: NetworkEstimator, values: Floats) -> None:
        order, nodes = network.kept[rising(values[network.kept])], len(network.matroid.nodes)
        ends = network.matroid.ends.take(order, 0)
        in_base = np.zeros(len(order), np.bool_)
        in_base[forests.greedy(nodes, ends, np.arange(len(order)))] = True
        self.graph = Minor(
            nodes, ends, network.costs[order], network.budget, network.most_lost, in_base, order
        )
        """Its `places` are elements."""
        self.values, self._network = values, network

    def damages(self, lost: Indices) -> tuple[Floats, float]:
        return self._gains(lost, self.values), float(self.values[self.graph.places[self.graph.in_base]].sum())

    def challengers(self, threshold: float, stop: Stop) -> Indices | None:
        if self.graph.max_removals > _MOST_REMOVALS:
            return None
        values, error = self.values[self.graph.places, None], self._network.error
        found, _ = candidates(
            self.graph, values, error, self._dominated(), np.array([threshold]), _ROOM, stop
        )
        if found is None or not len(found):
            return found
        return found[self._gains(found, np.ones(len(self.values))) == 0]

    def _dominated(self) -> Mask:
        """The bridges, and the edges that cost no less than the lightest one on the same cycles."""
        graph, classes = self.graph, self._network.series_classes[self.graph.places]
        edges, first = np.arange(graph.size), np.full(classes.max() + 2, graph.size)
        np.minimum.at(first, classes, edges)
        return (classes < 0) | ((first[classes] < edges) & (graph.costs[first[classes]] <= graph.costs))

    def _gains(self, lost: Indices, amounts: Floats) -> Floats:
        """Per row of `lost`, by how much the sum of the `amounts` over the cheapest forest grows."""
        is_lost, edges = np.zeros(len(amounts) + 1, np.bool_), np.full(len(amounts) + 1, -1)
        is_lost[lost] = True
        minor = self.graph.protecting(~is_lost[self.graph.places])
        edges[minor.places] = np.arange(minor.size)
        base, rest = np.flatnonzero(minor.in_base), np.flatnonzero(~minor.in_base)
        return forests.damages(minor.nodes, minor.ends, base, rest, edges[lost], amounts[minor.places])
