"""The search tree of a graph, bounded by the packing."""

from __future__ import annotations

import math

import numpy as np

from ..._model.matroids import Graphic, Indices
from ..._model.weights import Floats
from ..._stop import Stop
from ..approximate import quarter_answer
from ..lineup import Lineup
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
    def __init__(self, lineup: Lineup) -> None:
        super().__init__(lineup)
        assert isinstance(lineup.matroid, Graphic)
        self.nodes, self.ends = len(lineup.matroid.nodes), lineup.matroid.ends
        self.in_base = np.zeros(len(self.ends), np.int64)
        self.in_base[lineup.base] = 1
        self._exits = np.empty((0, len(self.ends)), np.int64)
        self._loads = np.zeros(len(self.ends))

    def sharpen(self, prices: Prices, stop: Stop) -> None:
        levels, bonus = prices.levels, prices.bonus
        size, done = len(levels), len(self._exits)
        most = max(1, min(_MOST_SWEEPS, _PACKING_ENTRIES // (size + 1)))
        sweeps = min(most, 4 * done or _FIRST_SWEEPS)
        if not done:
            self._events = self._merge(stop)
        exits = np.concatenate([self._exits[:done], np.empty((sweeps - done, size), np.int64)])
        batch = max(1, _LEG // (size + 1))
        for first in range(done, sweeps, batch):
            stop.check()
            part = exits[first : first + batch]
            packing.sweep(
                self.nodes, self._events, levels, bonus, self.lineup.costs, self._loads, part, first
            )
        self._exits, self.distribution = exits, (*packing.distribution(exits), sweeps * (sweeps + 1) // 2)
        self.patience = _STEPS_PER_SWEPT_EDGE * sweeps * (size + 1) if sweeps < most else math.inf

    def guess(self, stop: Stop) -> list[int] | None:
        """The 1/4-approximation is mostly close to the best, but it may cut the graph.

        To keep the rank, spare a forest of low loads and remove the highest loads outside it.
        """
        lineup, left = self.lineup, self.lineup.game.budget
        if not lineup.game.keep_rank:
            return quarter_answer(lineup, lineup.weight(0), stop)[0]
        merit = np.where(lineup.costs > left, -1.0, self._loads / (lineup.costs + 1e-3))
        rising = np.lexsort((-lineup.everything, merit))
        removed = []
        for edge in rising[~np.isin(rising, lineup.matroid.basis(rising))][::-1].tolist():
            if lineup.costs[edge] <= left:
                removed.append(edge)
                left -= int(lineup.costs[edge])
        return removed

    def _merge(self, stop: Stop) -> Indices:
        size = len(self.ends)
        net = flows.network(self.nodes, self.ends, self.lineup.costs)
        state = np.zeros((5, max(size, self.nodes) + 2), np.int64)
        events = np.empty((size + self.nodes, 4), np.int64)
        while not flows.merges(net, self.lineup.game.budget, state, events, 1 + 4 * _LEG // (size + 1)):
            stop.check()
        return events[: state[0, 1]]

    def walk(self, prices: Prices, stop: Stop) -> Walk:
        if not len(self._exits):
            self.sharpen(prices, stop)
        return _GraphWalk(self, prices)


class _GraphWalk:
    def __init__(self, search: GraphSearch, prices: Prices) -> None:
        game, costs, size = search.lineup.game, search.lineup.costs, len(prices.levels)
        # Costs and budgets are rounded down alike, which can only raise the table.
        shift = (game.budget // max(2, _TABLE_ENTRIES // (size + 1))).bit_length()
        columns = (game.budget >> shift) + 1
        coarse = np.where(costs > game.budget, columns, costs >> shift)
        loads, table = packing.tabulate(*search.distribution, prices.levels, prices.bonus, coarse, columns)
        cheapest = int(costs.min(initial=game.budget + 1))
        self._tree = branching.Tree(
            search.ends, costs, search.in_base, *search.distribution, *prices, loads, table, shift, cheapest
        )
        self._path = branching.start(search.nodes, size, game.budget, game.most)
        self._search = search
        self.ceiling, self.steps, self.done = float(table[0, -1]), 0, False

    def advance(self, threshold: float, climb: float, room: int) -> tuple[Indices, Floats]:
        found, worth = np.empty((room, self._search.lineup.game.most), np.int64), np.empty(room)
        leg = int(min(_LEG, self._search.patience + 1))
        hits, left = branching.advance(self._tree, self._path, threshold, climb, leg, found, worth)
        self.steps += leg - left
        self.done = bool(self._path.integers[-1, branching.DEPTH] < 0)
        return found[:hits], worth[:hits]
