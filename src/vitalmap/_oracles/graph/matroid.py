"""The graphic matroid, with kernels in place of its plain operations."""

from __future__ import annotations

import numpy as np

from ..._model.matroids import Graphic, Indices, Mask
from ..._model.weights import Floats
from ..._stop import Stop
from . import flows, forests, trees

_MOST_LAYERS = 96
"""`cover` scales the costs so that it needs at most so many forests.

More take more time and memory. With fewer, costs are rounded further down, and fewer edges can be left out.
"""
_SPANNING_ARCS = 10_000_000
"""The path searches of `always_spanned` share about so many arcs.

More delay the start of a search. With fewer, a huge weight that cannot matter may stay and weaken pruning.
"""
_NO_LIMIT = 2**62
"""No search visits this many arcs."""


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
        thickness = np.where(costs > budget, layers, costs // step)
        return forests.cover(len(self.nodes), self.ends, thickness, layers)

    def always_spanned(self, elements: Indices, by: Indices, costs: Indices, budget: int) -> Mask:
        arc_limit = _SPANNING_ARCS // len(elements)
        network = flows.cost_network(len(self.nodes), self.ends[by], costs[by], arc_limit)
        last = len(by) - 1
        ends = self.ends[elements].tolist()
        return np.array(
            [u == v or flows.connect(network, u, v, last, last, budget + 1)[1] > budget for u, v in ends]
        )

    def circuit_maxima(self, values: Floats, base: Indices) -> Floats:
        """The heaviest edge on a circuit is that at which the base, from light to heavy, joins its ends."""
        if not len(base):
            return values
        rising = base[values[base].argsort()]
        ends = np.concatenate([self.ends.take(rising, 0), self.ends])
        thickness = (np.arange(len(ends)) < len(base)).astype(np.int64)
        joined_at = forests.cover(len(self.nodes), ends, thickness, 1)[len(base) :]
        return np.maximum(values, values[rising[joined_at]])

    def cheapest_cut(self, costs: Indices, budget: int, stop: Stop) -> list[int] | None:
        if (self.cover(costs, budget) < self.size).all():
            return None
        network = flows.cost_network(len(self.nodes), self.ends, costs, _NO_LIMIT)
        last = self.size - 1
        found = np.empty(self.size, np.int64)
        none_gone = np.zeros(self.size, np.bool_)
        cut, least = None, budget + 1
        # Every cut separates the ends of an edge of any spanning forest.
        for u, v in self.ends[self.basis(np.arange(self.size))].tolist():
            stop.check()
            _, flow = flows.connect(network, u, v, last, last, least)
            if flow < least:
                count = flows.cut_edges(network, last, none_gone, found)
                cut, least = sorted(found[:count].tolist()), flow
        return cut
