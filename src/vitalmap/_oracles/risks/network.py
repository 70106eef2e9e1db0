"""Loads for a network, from spanning forests."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..._model.matroids import Graphic, Indices, Mask, indices, max_removals
from ..._model.weights import Floats
from ..._stop import Stop
from . import bypasses, forests
from .matroid import Exposure, MatroidRelaxation
from .relaxation import BARRED, Extensions

_LINKS_PER_CALL = 20_000
"""So many are tested between two looks at the stop. More would delay a stop."""
_ARCS_PER_PATH = 300
"""The test of all links looks at so many arcs for a bypass. Looking further would rule out a few more links,
and take longer for each of those that have no bypass.
"""
_LINKS_PER_CASE = 24
"""So many links are tested at a time for the next case. With more, a call costs less for each link, but more
of them are tested in vain.
"""


class NetworkRelaxation(MatroidRelaxation):
    """Loads count a heavy link as soon as one of its bypasses is hit, which in a mesh is far too soon. So the
    search takes the heaviest links as cases: a removal either cuts all bypasses of one, which uses up much of
    the budget, or leaves it unused, which lowers the loads.
    """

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
        self._places = np.arange(len(order))
        self._is_unused = np.zeros(len(order), np.bool_)
        """The removals of this case bring none of these links into the forest."""
        self._entering = self._places[:0]
        """It holds the link that the removals of this case bring into the forest, if there is one."""
        self._untried = len(order)
        """The links before this one may still become cases."""

    @classmethod
    def needed(cls, exposure: Exposure, order: Indices, limits: Indices, stop: Stop) -> Mask:
        network, nothing = _priced(exposure, order, _ARCS_PER_PATH), np.zeros(len(exposure.costs), np.bool_)
        is_needed = network.ends[:, 0] != network.ends[:, 1]
        for start in range(0, len(order), _LINKS_PER_CALL):
            if start and stop.due():
                break
            links = start + np.flatnonzero(is_needed[start : start + _LINKS_PER_CALL])
            is_needed[links] = bypasses.find(network, nothing, links, limits).cost <= exposure.budget
        return is_needed

    def weigh(self, weights: Indices, penalty: int | None) -> None:
        own = weights[self._order]
        lowest = min(int(own.min(initial=0)), penalty or 0)
        self._weighting = forests.Weighting(
            own, lowest, penalty is not None, lowest if penalty is None else penalty
        )

    def assess(self, bought: Mask, available: Mask, left: int) -> tuple[int, int]:
        return forests.assess(self._layout, self._weighting, bought, available, self._exposure.costs, left)

    def best_extension(self, extensions: Extensions) -> tuple[int, int] | None:
        """While the entering link has a bypass, one of the risks on that must follow."""
        if not len(self._entering):
            return None
        (cost,), (paths,), (risk,) = self._bypasses(extensions, self._entering)
        if not paths:
            return None
        return (BARRED if cost > extensions.left else -BARRED), int(risk)

    def cases(self, extensions: Extensions) -> Sequence[NetworkRelaxation]:
        """A link is worth a case if it outweighs what each further risk has to add. The heaviest is next."""
        weights, lowest, pays, _ = self._weighting
        first = int(np.searchsorted(weights, lowest + extensions.needed // extensions.most, "right"))
        if pays or first >= self._untried:
            return ()
        is_unused, untried, chosen = self._is_unused.copy(), self._untried, self._places[:0]
        while untried > first and not len(chosen):
            links = self._places[max(first, untried - _LINKS_PER_CASE) : untried]
            cost, paths, _ = self._bypasses(extensions, links)
            is_unused[links[cost > extensions.left]] = True
            chosen = links[(cost <= extensions.left) & (paths > 0)][-1:]
            untried = int(chosen[0] if len(chosen) else links[0])
        is_unused[chosen] = True
        rest = copy.copy(self)
        rest._is_unused, rest._untried = is_unused, untried
        if not len(chosen):
            return (rest,)
        case = copy.copy(rest)
        case._entering = chosen
        return case, rest

    def _bypasses(self, extensions: Extensions, links: Indices) -> bypasses.Bypasses:
        costs = np.where(extensions.available, self._exposure.costs, extensions.left + 1)
        network = self._network._replace(costs=costs, budget=extensions.left)
        return bypasses.find(network, extensions.bought, links, self._places)

    @cached_property
    def _network(self) -> bypasses.PricedNetwork:
        return _priced(self._exposure, self._order, 2 * len(self._order))

    def loads(self, bought: Mask, available: Mask, count: int, prices: Floats) -> Indices:
        network, weighting, sources = self._layout, self._weighting, indices(self._exposure.sources)
        if self.is_settled(count):
            loads = forests.gains(network, weighting, forests.repairs(network, bought))
            if available[sources].any():
                loads[sources] = self._sweep(bought, available, prices)[sources]
            return loads
        loads = self._sweep(bought, available, prices)
        if self._exposure.loses_nodes and not weighting.pays:
            loads[self._vital] = BARRED
        return loads

    def _sweep(self, bought: Mask, available: Mask, prices: Floats) -> Indices:
        loads = forests.sweep(self._layout, self._weighting, bought, available, prices, self._is_unused)
        for link in self._entering:
            loads[self._layout.takers[self._layout.starts[link] : self._layout.starts[link + 1]]] = BARRED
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


def _priced(exposure: Exposure, order: Indices, patience: int) -> bypasses.PricedNetwork:
    graph = exposure.matroid
    assert isinstance(graph, Graphic)
    ends = graph.ends.take(order, 0)
    arcs = np.argsort(ends.ravel(), kind="stable")
    firsts = np.searchsorted(ends.ravel()[arcs], np.arange(len(graph.nodes) + 1))
    starts, takers = exposure.takers.select(order)
    return bypasses.PricedNetwork(
        ends, firsts, arcs, starts, takers, exposure.costs, exposure.budget, patience
    )
