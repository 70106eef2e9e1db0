"""The graphic matroid with compiled operations."""

from __future__ import annotations

import numpy as np

from ..._model.matroids import Graphic, Indices, Mask
from ..._model.weights import Floats
from ..._stop import Stop
from . import flows, forests, trees

_MOST_LAYERS = 96
_SPANNING_ARCS = 10_000_000


class CompiledGraphic(Graphic):
    @classmethod
    def of(cls, graph: Graphic) -> CompiledGraphic:
        return cls(graph.nodes, np.ascontiguousarray(graph.ends, dtype=np.int64))

    def bridges(self) -> list[int]:
        return np.flatnonzero(trees.series_classes(len(self.nodes), self.ends) < 0).tolist()

    def basis(self, order: Indices) -> Indices:
        return forests.greedy(len(self.nodes), self.ends, order)

    def cover(self, costs: Indices, budget: int) -> Indices:
        # Costs are scaled and rounded down, so a cut that crosses all layers costs more than the budget.
        step = -(-(budget + 1) // _MOST_LAYERS)
        layers = -(-(budget + 1) // step)
        return forests.cover(
            len(self.nodes), self.ends, np.where(costs > budget, layers, costs // step), layers
        )

    def always_spanned(self, elements: Indices, by: Indices, costs: Indices, budget: int) -> Mask:
        net, last = flows.network(len(self.nodes), self.ends[by], costs[by]), len(by) - 1
        arc_limit = _SPANNING_ARCS // len(elements)
        ends = self.ends[elements].tolist()
        return np.array(
            [
                u == v or flows.connect(net, u, v, last, last, budget + 1, arc_limit)[1] > budget
                for u, v in ends
            ]
        )

    def circuit_maxima(self, values: Floats, base: Indices) -> Floats:
        rising = base[values[base].argsort()]
        ends = np.concatenate([self.ends.take(rising, 0), self.ends])
        joined = forests.cover(len(self.nodes), ends, (np.arange(len(ends)) < len(base)).astype(np.int64), 1)
        return np.maximum(values, values[rising[joined[len(base) :]]]) if len(base) else values

    def cheapest_cut(self, costs: Indices, budget: int, stop: Stop) -> list[int] | None:
        if (self.cover(costs, budget) < self.size).all():
            return None
        net = flows.network(len(self.nodes), self.ends, costs)
        cut, least = None, budget + 1
        last, found, gone = self.size - 1, np.empty(self.size, np.int64), np.zeros(self.size, np.bool_)
        # Every cut separates the ends of an edge of any spanning forest.
        for u, v in self.ends[self.basis(np.arange(self.size))].tolist():
            stop.check()
            if (flow := flows.connect(net, u, v, last, last, least, 2**62)[1]) < least:
                cut, least = sorted(found[: flows.cut_edges(net, last, gone, found)].tolist()), flow
        return cut
