"""Loads for a network, from spanning forests."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._model.matroids import Graphic, Indices, Mask, indices, max_removals
from ..._model.weights import Floats
from ..._stop import Stop
from . import forests
from .relaxation import BARRED, Market, Relaxation

_LINKS_PER_CALL = 20_000


class NetworkRelaxation(Relaxation):
    sweeps = 3

    def __init__(self, market: Market, order: Indices) -> None:
        graph = market.matroid
        assert isinstance(graph, Graphic)
        self._market, self._order, self.seconds = market, order, 3e-5 + 5e-8 * len(order)
        is_mortal = np.full(max(len(graph.nodes), len(market.costs)), market.are_nodes)
        is_mortal[indices(market.sources)] = False
        ends = graph.ends.take(order, 0)
        home = Graphic(graph.nodes, ends).components()
        self._layout = forests.Network(ends, *market.takers.select(order), home, is_mortal)

    @classmethod
    def needed(cls, market: Market, order: Indices, limits: Indices, stop: Stop) -> Mask:
        graph = market.matroid
        assert isinstance(graph, Graphic)
        ends, (starts, takers) = graph.ends.take(order, 0), market.takers.select(order)
        arcs = np.argsort(ends.ravel(), kind="stable")
        firsts = np.searchsorted(ends.ravel()[arcs], np.arange(len(graph.nodes) + 1))
        is_needed, costs = ends[:, 0] != ends[:, 1], market.costs
        for start in range(0, len(order), _LINKS_PER_CALL):
            if start and stop.due():
                break
            links = start + np.flatnonzero(is_needed[start : start + _LINKS_PER_CALL])
            is_needed[links] = forests.is_exposed(
                ends, firsts, arcs, starts, takers, costs, market.budget, links, limits
            )
        return is_needed

    def weigh(self, weights: Indices, penalty: int | None) -> None:
        own = weights[self._order]
        lowest = min(int(own.min(initial=0)), penalty or 0)
        self._tariff = forests.Tariff(
            own, lowest, penalty is not None, lowest if penalty is None else penalty
        )

    def assess(self, bought: Mask, available: Mask, left: int) -> tuple[int, int]:
        return forests.assess(self._layout, self._tariff, bought, available, self._market.costs, left)

    def loads(self, bought: Mask, available: Mask, count: int, prices: Floats) -> Indices:
        network, tariff, sources = self._layout, self._tariff, indices(self._market.sources)
        if self.is_settled(count):
            loads = forests.gains(network, tariff, forests.repairs(network, bought))
            if available[sources].any():
                loads[sources] = forests.sweep(network, tariff, bought, available, prices)[sources]
            return loads
        loads = forests.sweep(network, tariff, bought, available, prices)
        if self._market.are_nodes and not tariff.pays:
            loads[self._vital] = BARRED
        return loads

    def is_settled(self, count: int) -> bool:
        """The loads for one last node are exact."""
        return self._market.are_nodes and count == 1

    def single_nodes(self) -> tuple[forests.Repairs, Indices]:
        """What the loss of each node but a source does, and how many other nodes it strands."""
        repairs = forests.repairs(self._layout, np.zeros(len(self._market.costs), np.bool_))
        return repairs, forests.stranded(self._layout, repairs, min(self._market.sources, default=-1))

    @cached_property
    def _vital(self) -> Indices:
        """The nodes that strand more than the budget can take with them."""
        most = max_removals(self._market.costs, self._market.budget)
        return np.flatnonzero(self.single_nodes()[1] >= most)
