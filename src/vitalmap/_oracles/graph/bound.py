"""The packing bound of one graph, made as fine as is worth it, and the walks that it prunes."""

from __future__ import annotations

import numpy as np

from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from ..._stop import Stop
from ..search import Prices
from . import branching, flows, packing
from .minor import Minor

LEG = 300_000
"""Work between two looks at the clock: steps of a walk, or edges swept."""
_FIRST_REACH, _LATER_REACH = 800, 100
"""Arcs for one search towards a merge, without and with a prior. Long searches seldom end in one."""
_MOST_SWEEPS = 2048
_PACKING_ENTRIES = 12_000_000
_TABLE_ENTRIES = 4_000_000
_STEPS_PER_SWEPT_EDGE = 3


class Packing:
    """Its forests depend on the order alone, so they bound any prices."""

    def __init__(self, graph: Minor, stop: Stop, prior: Floats | None = None, trust: int = 0) -> None:
        """The forests even out the loads against a `prior`, as if that came from `trust` earlier sweeps."""
        self.graph, self._trust = graph, trust
        self.loads = np.zeros(graph.size) if prior is None else prior
        self.most_sweeps = max(1, min(_MOST_SWEEPS, _PACKING_ENTRIES // (graph.size + 1)))
        self._exits = np.empty((0, graph.size), np.int64)
        net = flows.network(graph.nodes, graph.ends, graph.costs)
        state = np.zeros((5, max(graph.size, graph.nodes) + 2), np.int64)
        events = np.empty((graph.size + graph.nodes, 4), np.int64)
        reach = (_FIRST_REACH if prior is None else _LATER_REACH) + 4 * graph.max_removals**2
        while not flows.merges(net, graph.budget, state, events, reach, 10 * LEG):
            stop.check()
        self._events, self._merging = events[: state[0, 1]], int(net.counters[flows.WORK])

    @property
    def sweeps(self) -> int:
        return len(self._exits)

    @property
    def work(self) -> int:
        """So far, in about the steps of a walk."""
        return self._merging // 2 + _STEPS_PER_SWEPT_EDGE * self.sweeps * self.graph.size

    def refine(self, prices: Prices, sweeps: int, stop: Stop) -> None:
        """Go on to so many sweeps, or as many as fit in memory."""
        graph, done, sweeps = self.graph, self.sweeps, min(sweeps, self.most_sweeps)
        exits = np.concatenate([self._exits, np.empty((sweeps - done, graph.size), np.int64)])
        batch = max(1, LEG // (graph.size + 1))
        for first in range(done, sweeps, batch):
            stop.check()
            part, number = exits[first : first + batch], self._trust + first
            packing.sweep(
                graph.nodes, self._events, prices.levels, prices.bonus, graph.costs, self.loads, part, number
            )
        self._exits, self.distribution = exits, (*packing.distribution(exits), sweeps * (sweeps + 1) // 2)


class PackingWalk:
    def __init__(self, bound: Packing, prices: Prices, leg: float = LEG) -> None:
        graph, self._leg = bound.graph, int(min(leg, LEG))
        # Costs and budgets are rounded down alike, which can only raise the table.
        shift = (graph.budget // max(2, _TABLE_ENTRIES // (graph.size + 1))).bit_length()
        columns = (graph.budget >> shift) + 1
        coarse = np.where(graph.costs > graph.budget, columns, graph.costs >> shift)
        loads, table = packing.tabulate(*bound.distribution, prices.levels, prices.bonus, coarse, columns)
        cheapest = int(graph.costs.min(initial=graph.budget + 1))
        self._tree = branching.Tree(
            graph.ends,
            graph.costs,
            graph.in_base,
            *bound.distribution,
            *prices,
            loads,
            table,
            shift,
            cheapest,
        )
        self._graph, self._path = (
            graph,
            branching.start(graph.nodes, graph.size, graph.budget, graph.max_removals),
        )
        self.ceiling, self.steps, self.done = float(table[0, -1]), 0, False

    def advance(self, threshold: float, climb: float, room: int) -> tuple[Indices, Floats]:
        found, worth = np.empty((room, self._graph.max_removals), np.int64), np.empty(room)
        if self.done:
            return found[:0], worth[:0]
        hits, left = branching.advance(self._tree, self._path, threshold, climb, self._leg, found, worth)
        self.steps += self._leg - left
        self.done = bool(self._path.integers[-1, branching.DEPTH] < 0)
        return found[:hits], worth[:hits]

    def hopeless(self, threshold: float) -> Mask:
        """The edges that are in no removal worth more than the threshold."""
        tree, left = self._tree, self._graph.budget - self._graph.costs
        return (left < 0) | (tree.loads + tree.bonus + tree.table[0, left.clip(0) >> tree.shift] <= threshold)
