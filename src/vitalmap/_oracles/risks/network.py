"""Loads for a network, from spanning forests."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._model.matroids import Graphic, Indices, Mask, indices, max_removals
from ..._model.weights import Floats
from ..._stop import Stop
from . import bypasses, forests
from .matroid import Exposure, MatroidRelaxation
from .relaxation import BARRED

_LINKS_PER_CALL = 20_000
"""So many are tested between two looks at the stop. More would delay a stop."""


class NetworkRelaxation(MatroidRelaxation):
    sweeps = 3

    def __init__(self, exposure: Exposure, order: Indices) -> None:
        graph = exposure.matroid
        assert isinstance(graph, Graphic)
        self._exposure = exposure
        self._order = order
        self.seconds = 3e-5 + 5e-8 * len(order)
        is_losable = np.full(max(len(graph.nodes), len(exposure.costs)), exposure.loses_nodes)
        is_losable[indices(exposure.sources)] = False
        ends = graph.ends.take(order, 0)
        home = Graphic(graph.nodes, ends).components()
        self._layout = forests.ExposedNetwork(ends, *exposure.takers.select(order), home, is_losable)

    @classmethod
    def needed(cls, exposure: Exposure, order: Indices, limits: Indices, stop: Stop) -> Mask:
        graph = exposure.matroid
        assert isinstance(graph, Graphic)
        ends = graph.ends.take(order, 0)
        arcs = np.argsort(ends.ravel(), kind="stable")
        firsts = np.searchsorted(ends.ravel()[arcs], np.arange(len(graph.nodes) + 1))
        starts, takers = exposure.takers.select(order)
        network = bypasses.PricedNetwork(ends, firsts, arcs, starts, takers, exposure.costs, exposure.budget)
        is_needed = ends[:, 0] != ends[:, 1]
        for start in range(0, len(order), _LINKS_PER_CALL):
            if start and stop.due():
                break
            links = start + np.flatnonzero(is_needed[start : start + _LINKS_PER_CALL])
            is_needed[links] = bypasses.is_exposed(network, links, limits)
        return is_needed

    def weigh(self, weights: Indices, penalty: int | None) -> None:
        own = weights[self._order]
        lowest = min(int(own.min(initial=0)), penalty or 0)
        self._weighting = forests.Weighting(
            own, lowest, penalty is not None, lowest if penalty is None else penalty
        )

    def assess(self, bought: Mask, available: Mask, left: int) -> tuple[int, int]:
        return forests.assess(self._layout, self._weighting, bought, available, self._exposure.costs, left)

    def loads(self, bought: Mask, available: Mask, count: int, prices: Floats) -> Indices:
        network, weighting, sources = self._layout, self._weighting, indices(self._exposure.sources)
        if self.is_settled(count):
            loads = forests.gains(network, weighting, forests.repairs(network, bought))
            if available[sources].any():
                loads[sources] = forests.sweep(network, weighting, bought, available, prices)[sources]
            return loads
        loads = forests.sweep(network, weighting, bought, available, prices)
        if self._exposure.loses_nodes and not weighting.pays:
            loads[self._vital] = BARRED
        return loads

    def is_settled(self, count: int) -> bool:
        """The loads for one last node are exact."""
        return self._exposure.loses_nodes and count == 1

    def single_nodes(self) -> tuple[forests.Repairs, Indices]:
        """What the loss of each node but a source does, and how many other nodes it strands."""
        repairs = forests.repairs(self._layout, np.zeros(len(self._exposure.costs), np.bool_))
        return repairs, forests.stranded(self._layout, repairs, min(self._exposure.sources, default=-1))

    @cached_property
    def _vital(self) -> Indices:
        """The nodes that strand more than the budget can take with them."""
        most = max_removals(self._exposure.costs, self._exposure.budget)
        return np.flatnonzero(self.single_nodes()[1] >= most)
