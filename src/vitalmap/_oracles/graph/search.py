"""The search of a graph: walks under a single packing bound, and the portfolio if those are too slow."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ..._model.matroids import Indices
from ..._model.numbering import Place
from ..._stop import Stop
from ..incumbent import Incumbent
from ..ordering import GreedyOrder
from ..search import Objective, Search, Walk
from .bound import Packing, PackingWalk
from .minor import Minor
from .moves import LocalSearch
from .pool import FOUND_PER_CALL
from .portfolio import Portfolio, Reduction

_FIRST_SWEEPS = 8
"""The first packing gets so many sweeps. More are wasted on easy graphs, and fewer waste the first walk."""
_STEPS_PER_SWEPT_EDGE = 4
"""A walk may take this many steps per edge and sweep before the packing gets four times the sweeps.

With more, a walk goes on for long under a weak bound. With fewer, walks that were nearly done start again.
"""
_WALK_WORK = 30_000, 6_000_000
"""The portfolio takes over once the walks' steps reach the square of the edges, kept within this range.

More delays hard graphs. With less, graphs that a walk would have finished pay for setting up the portfolio.
"""
_HARD_WORK = 30_000_000
"""The portfolio may work so long to list the rivals at a vertex of a cell.

More is wasted where the cell has to be split anyway, and with less, cells are split that need not be.
"""
_SMALL = 300
"""The portfolio starts at once above so many edges, if the budget can cut off a node.

A higher limit wastes walks on sparse graphs, and a lower one sets up the portfolio for easy ones.
"""
_HUGE = 20_000
"""The portfolio starts at once above so many edges, whatever the graph. The trade is that of `_SMALL`."""
_NEIGHBOURHOOD_WORK = 2_000_000
"""The search near an LP solution may take so many steps, and first runs once the portfolio has taken as many.

More finish larger neighbourhoods, but find their removals later. With fewer, easy graphs pay for it too.
"""
_NEIGHBOURHOOD_SPACING = 1.5
"""It runs again once the portfolio's work has grown by this factor, plus what the last run took.

A higher factor leaves a poor incumbent for longer, and a lower one takes more time from the proof.
"""
_PORTFOLIO_PER_LOCAL_WORK = 12
"""The portfolio gets this many times the work of the local search.

With more, good removals turn up later and prune less. With less, the proof is slower once they have.
"""
_PORTFOLIO_STEPS_PER_STEP = 4
"""This divides the portfolio's work in `Search.steps`, from which the limit for enumerating rivals is set.

The portfolio enumerates about as fast as it optimises, whereas a walk needs more steps for that. A larger
divisor gives up on lists sooner and splits more cells, and a smaller one wastes more work on long lists.
"""


class GraphSearch(Search):
    short_work = 4_000_000

    def __init__(self, ordering: GreedyOrder) -> None:
        super().__init__(ordering)
        self._graph = graph = Minor.of(ordering)
        self._packing: Packing | None = None
        self._local: LocalSearch | None = None
        self._no_ranks = np.zeros((0, graph.size), np.int64)
        self._is_hard = graph.size > _HUGE or (graph.size > _SMALL and graph.has_weak_node())

    def walk(self, objective: Objective, stop: Stop) -> Walk:
        if self._packing is None or not self._packing.sweeps:
            self.tighten(objective, stop)
        assert self._packing is not None
        return PackingWalk(self._packing, objective, self.tighten_after + 1)

    def tighten(self, objective: Objective, stop: Stop) -> None:
        packing = self._packing = self._packing or Packing(self._graph, stop)
        packing.refine(objective, 4 * packing.sweeps or _FIRST_SWEEPS, stop)
        steps = _STEPS_PER_SWEPT_EDGE * packing.sweeps * (self._graph.size + 1)
        self.tighten_after = steps if packing.sweeps < packing.most_sweeps else math.inf

    def rival_walks(self, objectives: list[Objective], ranks: Indices, stop: Stop) -> list[Walk]:
        if not self._is_hard:
            return super().rival_walks(objectives, ranks, stop)
        self.tighten_after, self.hard_work = math.inf, _HARD_WORK
        reduction = Reduction(self._graph, ranks)
        return [Portfolio(reduction, objective, stop) for objective in objectives]

    def guess(self, stop: Stop) -> list[Place]:
        return self._reduction.places[self._local_search(stop).best].tolist()

    def _prove(self, incumbent: Incumbent, stop: Stop) -> None:
        if not self._is_hard:
            least, most = _WALK_WORK
            self._lower_thresholds(incumbent, stop, self.work + min(most, max(least, self._graph.size**2)))
            self._is_hard = not incumbent.is_proven
        if not incumbent.is_proven:
            incumbent.consider(self.guess(stop))
            self._run_portfolio(incumbent, stop)

    def _run_portfolio(self, incumbent: Incumbent, stop: Stop) -> None:
        """Take turns between the portfolio, which lowers the upper bound, and the two primal heuristics."""
        local = self._local_search(stop)
        earlier_local_work = local.work
        portfolio = Portfolio(self._reduction, self.objective, stop)
        pool = portfolio.pool
        offered = None
        next_neighbourhood = _NEIGHBOURHOOD_WORK
        while not incumbent.is_proven:
            stop.check()
            before = portfolio.steps + local.work
            if _PORTFOLIO_PER_LOCAL_WORK * (local.work - earlier_local_work) < portfolio.steps:
                if offered is not incumbent.removal:
                    places = self.ordering.find(incumbent.removal)
                    pool.starts.append(np.flatnonzero(np.isin(self._reduction.places, places)))
                if local.improves(pool.starts):
                    incumbent.consider(self.guess(stop))
                offered = incumbent.removal
            elif len(pool.support) and portfolio.steps > next_neighbourhood:
                work = self._search_neighbourhood(incumbent, self._reduction.places[pool.support], stop)
                pool.support = pool.support[:0]
                next_neighbourhood = int(_NEIGHBOURHOOD_SPACING * portfolio.steps) + work
            else:
                found, values = portfolio.advance(incumbent.threshold, incumbent.increment, FOUND_PER_CALL)
                incumbent.evaluate(found, values)
                proven = incumbent.threshold if portfolio.done else portfolio.upper_bound
                incumbent.upper_bound = min(incumbent.upper_bound, proven)
            self.count(portfolio.steps + local.work - before)
        self.steps = portfolio.steps // _PORTFOLIO_STEPS_PER_STEP

    def _search_neighbourhood(self, incumbent: Incumbent, support: Indices, stop: Stop) -> int:
        """Search the removals within the LP's `support` and the incumbent. Returns the work.

        Like relaxation induced neighbourhood search, this finds the large cuts that a greedy choice misses.
        It takes gains that the goal does not need, since a better incumbent shortens the proof.
        """
        protected = np.ones(self._graph.size, np.bool_)
        protected[support] = protected[self.ordering.find(incumbent.removal)] = False
        walk = Portfolio(Reduction(self._graph.protecting(protected), self._no_ranks), self.objective, stop)
        weights, margin = self.ordering.interdiction.weights, self.margin(*self.ordering.floats)
        while not (walk.done or incumbent.is_proven) and walk.steps < _NEIGHBOURHOOD_WORK:
            stop.check()
            threshold = weights.to_float(incumbent.damage) + margin
            incumbent.evaluate(*walk.advance(threshold, incumbent.increment, FOUND_PER_CALL))
        self.count(walk.steps)
        return walk.steps

    @cached_property
    def _reduction(self) -> Reduction:
        return Reduction(self._graph, self._no_ranks)

    def _local_search(self, stop: Stop) -> LocalSearch:
        if self._local is None:
            levels = self.objective.levels[self._reduction.places]
            self._local = LocalSearch(self._reduction.graph, levels, stop)
        return self._local
