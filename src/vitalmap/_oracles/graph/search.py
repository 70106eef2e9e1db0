"""The search tree of a graph, bounded by the packing."""

from __future__ import annotations

import math

import numpy as np

from ..._model.matroids import Graphic, Indices
from ..._model.numbering import Place
from ..._model.weights import Floats
from ..._stop import Stop
from ..approximate import quarter_answer
from ..ordering import GreedyOrder
from ..search import Prices, Search, Walk
from . import branching, flows, packing

_FIRST_SWEEPS = 8
_MOST_SWEEPS = 2048
_PACKING_ENTRIES = 12_000_000
_TABLE_ENTRIES = 4_000_000
_STEPS_PER_SWEPT_EDGE = 24
"""Walk steps granted per edge and sweep before the packing is made four times as fine."""
_LEG = 300_000
"""Work between two looks at the clock: steps of a walk, or edges swept."""


class GraphSearch(Search):
    def __init__(self, ordering: GreedyOrder) -> None:
        super().__init__(ordering)
        assert isinstance(ordering.matroid, Graphic)
        self.nodes, self.ends = len(ordering.matroid.nodes), ordering.matroid.ends
        self.in_base = np.zeros(len(self.ends), np.int64)
        self.in_base[ordering.base] = 1
        self._exits = np.empty((0, len(self.ends)), np.int64)
        self._loads = np.zeros(len(self.ends))

    def sharpen(self, prices: Prices, stop: Stop) -> None:
        levels, bonus = prices.levels, prices.bonus
        size, done = len(levels), len(self._exits)
        limit = max(1, min(_MOST_SWEEPS, _PACKING_ENTRIES // (size + 1)))
        sweeps = min(limit, 4 * done or _FIRST_SWEEPS)
        if not done:
            self._events = self._merge(stop)
        exits = np.concatenate([self._exits[:done], np.empty((sweeps - done, size), np.int64)])
        batch = max(1, _LEG // (size + 1))
        for first in range(done, sweeps, batch):
            stop.check()
            part = exits[first : first + batch]
            packing.sweep(
                self.nodes, self._events, levels, bonus, self.ordering.costs, self._loads, part, first
            )
        self._exits, self.distribution = exits, (*packing.distribution(exits), sweeps * (sweeps + 1) // 2)
        self.patience = _STEPS_PER_SWEPT_EDGE * sweeps * (size + 1) if sweeps < limit else math.inf

    def guess(self, stop: Stop) -> list[Place] | None:
        """The 1/4-approximation is mostly close to the best, but it may cut the graph.

        To keep the rank, spare a forest of low loads and remove the highest loads outside it.
        """
        ordering, left = self.ordering, self.ordering.interdiction.budget
        if not ordering.interdiction.ground.keep_rank:
            return quarter_answer(ordering, ordering.weight(Place(0)), stop)[0]
        merit = np.where(ordering.costs > left, -1.0, self._loads / (ordering.costs + 1e-3))
        rising = np.lexsort((-ordering.everything, merit))
        removed = []
        for edge in rising[~np.isin(rising, ordering.matroid.basis(rising))][::-1].tolist():
            if ordering.costs[edge] <= left:
                removed.append(edge)
                left -= int(ordering.costs[edge])
        return removed

    def _merge(self, stop: Stop) -> Indices:
        size = len(self.ends)
        net = flows.network(self.nodes, self.ends, self.ordering.costs)
        state = np.zeros((5, max(size, self.nodes) + 2), np.int64)
        events = np.empty((size + self.nodes, 4), np.int64)
        while not flows.merges(
            net, self.ordering.interdiction.budget, state, events, 1 + 4 * _LEG // (size + 1)
        ):
            stop.check()
        return events[: state[0, 1]]

    def walk(self, prices: Prices, stop: Stop) -> Walk:
        if not len(self._exits):
            self.sharpen(prices, stop)
        return _GraphWalk(self, prices)


class _GraphWalk:
    def __init__(self, search: GraphSearch, prices: Prices) -> None:
        interdiction, costs, size = search.ordering.interdiction, search.ordering.costs, len(prices.levels)
        # Costs and budgets are rounded down alike, which can only raise the table.
        shift = (interdiction.budget // max(2, _TABLE_ENTRIES // (size + 1))).bit_length()
        columns = (interdiction.budget >> shift) + 1
        coarse = np.where(costs > interdiction.budget, columns, costs >> shift)
        loads, table = packing.tabulate(*search.distribution, prices.levels, prices.bonus, coarse, columns)
        cheapest = search.ordering.cheapest
        self._tree = branching.Tree(
            search.ends, costs, search.in_base, *search.distribution, *prices, loads, table, shift, cheapest
        )
        self._path = branching.start(search.nodes, size, interdiction.budget, interdiction.max_removals)
        self._search = search
        self.ceiling, self.steps, self.done = float(table[0, -1]), 0, False

    def advance(self, threshold: float, climb: float, room: int) -> tuple[Indices, Floats]:
        found, worth = (
            np.empty((room, self._search.ordering.interdiction.max_removals), np.int64),
            np.empty(room),
        )
        leg = int(min(_LEG, self._search.patience + 1))
        hits, left = branching.advance(self._tree, self._path, threshold, climb, leg, found, worth)
        self.steps += leg - left
        self.done = bool(self._path.integers[-1, branching.DEPTH] < 0)
        return found[:hits], worth[:hits]
