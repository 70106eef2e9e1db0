"""Loads for a network, from spanning forests."""

from __future__ import annotations

import numpy as np

from ..._model.matroids import Graphic, Indices, Mask, indices
from ..._model.weights import Floats
from ..._stop import Stop
from . import forests
from .relaxation import Market, Relaxation

_LINKS_PER_CALL = 20_000


class NetworkRelaxation(Relaxation):
    sweeps = 4

    def __init__(self, market: Market, order: Indices, stop: Stop) -> None:
        assert isinstance(graph := market.matroid, Graphic)
        self._order = _needed(market, graph, order[graph.ends[order, 0] != graph.ends[order, 1]], stop)
        self._costs, self._are_nodes = market.costs, market.are_nodes
        is_mortal = np.full(max(len(graph.nodes), len(market.costs)), market.are_nodes)
        is_mortal[indices(market.sources)] = False
        ends = graph.ends.take(self._order, 0)
        self._layout = (
            ends,
            *market.takers.select(self._order),
            Graphic(graph.nodes, ends).components(),
            is_mortal,
        )
        self.seconds = 3e-5 + 5e-8 * len(self._order)

    def weigh(self, weights: Indices, penalty: int | None) -> None:
        own = weights[self._order]
        lowest = min(int(own.min(initial=0)), penalty or 0)
        self._network = forests.Network(
            *self._layout, own, lowest, penalty is not None, lowest if penalty is None else penalty
        )

    def assess(self, bought: Mask, available: Mask, left: int) -> tuple[int, int]:
        return forests.assess(self._network, bought, available, self._costs, left)

    def loads(self, bought: Mask, available: Mask, count: int, prices: Floats) -> Indices:
        return forests.sweep(self._network, bought, available, prices, self.is_settled(count))

    def is_settled(self, count: int) -> bool:
        """The loads for one last node are exact."""
        return self._are_nodes and count == 1


def _needed(market: Market, graph: Graphic, order: Indices, stop: Stop) -> Indices:
    """The order without links that no affordable removal brings into the cheapest forest."""
    ends, takers = graph.ends.take(order, 0), market.takers.select(order)
    arcs = np.argsort(ends.ravel(), kind="stable")
    firsts = np.searchsorted(ends.ravel()[arcs], np.arange(len(graph.nodes) + 1))
    is_needed = np.ones(len(order), np.bool_)
    for start in range(0, len(order), _LINKS_PER_CALL):
        if start and stop.due():
            break
        part = is_needed[start : start + _LINKS_PER_CALL]
        forests.drop_bypassed(ends, firsts, arcs, *takers, market.costs, market.budget, start, part)
    return order[is_needed]
