"""The graphic matroid with compiled operations."""

from __future__ import annotations

import numpy as np

from ..._model.matroids import Graphic, Indices
from ..._model.weights import Floats
from ..._stop import Stop
from . import flows, forests

_MOST_LAYERS = 96


class CompiledGraphic(Graphic):
    @classmethod
    def of(cls, graph: Graphic) -> CompiledGraphic:
        return cls(graph.nodes, np.ascontiguousarray(graph.ends, dtype=np.int64))

    def basis(self, order: Indices) -> Indices:
        return forests.greedy(len(self.nodes), self.ends, order)

    def cover(self, costs: Indices, budget: int) -> Indices:
        # Thickness is rounded down, so a cut that fills all layers is dearer than the budget.
        step = -(-(budget + 1) // _MOST_LAYERS)
        layers = -(-(budget + 1) // step)
        return forests.cover(
            len(self.nodes), self.ends, np.where(costs > budget, layers, costs // step), layers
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
        cut, price = None, budget + 1
        # Every cut separates the ends of an edge of any spanning forest.
        for u, v in self.ends[self.basis(np.arange(self.size))].tolist():
            stop.check()
            level, flow = flows.connect(net, u, v, self.size - 1, price, len(self.nodes))
            if level == self.size:
                side = net.seen[self.ends] == net.seen[-1]
                cut, price = np.flatnonzero(side[:, 0] != side[:, 1]).tolist(), flow
        return cut
