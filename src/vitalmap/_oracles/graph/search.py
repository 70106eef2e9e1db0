"""The search of a graph: walks under one packing where that is quick, and else a tree of fresh bounds."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ..._model.matroids import Graphic, Indices
from ..._model.numbering import Place
from ..._stop import Stop
from ..incumbent import Incumbent
from ..ordering import GreedyOrder
from ..search import Prices, Search, Walk
from .bound import Packing, PackingWalk
from .minor import Minor
from .moves import LocalSearch
from .portfolio import Portfolio, Reduction

_FIRST_SWEEPS = 8
_STEPS_PER_SWEPT_EDGE = 24
"""Walk steps granted per edge and sweep before the packing is made four times as fine."""
_WALKING = 6_000_000
"""Work after which walks give way to the portfolio."""
_HARD_WORK = 30_000_000
_SMALL = 300
_HUGE = 20_000
"""Graphs with a node that the budget can cut off skip the walks unless small; others if they are huge."""
_PROOF_PER_MOVE = 4
"""The portfolio gets this many times the work of the local search."""
_STEPS_PER_LISTED = 4
"""The portfolio takes about as long to list as to search, while a walk takes longer."""


class GraphSearch(Search):
    short_work = 4_000_000

    def __init__(self, ordering: GreedyOrder) -> None:
        super().__init__(ordering)
        assert isinstance(ordering.matroid, Graphic)
        in_base = np.zeros(len(ordering.elements), np.bool_)
        in_base[ordering.base] = True
        nodes, ends, budget = len(ordering.matroid.nodes), ordering.matroid.ends, ordering.interdiction.budget
        self._graph = Minor(
            nodes,
            ends,
            ordering.costs,
            budget,
            ordering.interdiction.max_removals,
            in_base,
            ordering.everything,
        )
        self._packing: Packing | None = None
        self._is_hard = len(ends) > _HUGE or (len(ends) > _SMALL and self._graph.has_weak_node())

    def walk(self, prices: Prices, stop: Stop) -> Walk:
        if self._packing is None or not self._packing.sweeps:
            self.sharpen(prices, stop)
        assert self._packing is not None
        return PackingWalk(self._packing, prices, self.patience + 1)

    def sharpen(self, prices: Prices, stop: Stop) -> None:
        packing = self._packing = self._packing or Packing(self._graph, stop)
        packing.refine(prices, 4 * packing.sweeps or _FIRST_SWEEPS, stop)
        steps = _STEPS_PER_SWEPT_EDGE * packing.sweeps * (self._graph.size + 1)
        self.patience = steps if packing.sweeps < packing.most_sweeps else math.inf

    def rival_walks(self, prices: list[Prices], ranks: Indices, stop: Stop) -> list[Walk]:
        if not self._is_hard:
            return super().rival_walks(prices, ranks, stop)
        self.patience, self.hard_work = math.inf, _HARD_WORK
        reduction = Reduction(self._graph, ranks)
        return [Portfolio(reduction, priced, stop) for priced in prices]

    def guess(self, stop: Stop) -> list[Place]:
        return self._reduction.places[self._local.best].tolist()

    def _close(self, incumbent: Incumbent, stop: Stop) -> None:
        if not self._is_hard:
            self._descend(incumbent, stop, self.work + _WALKING)
            self._is_hard = not incumbent.is_proven
        if not incumbent.is_proven:
            incumbent.consider(self.guess(stop))
            self._race(incumbent, stop)

    def _race(self, incumbent: Incumbent, stop: Stop) -> None:
        """The portfolio proves, while a local search varies the best removal and whatever else looks good."""
        places, local = self._reduction.places, self._local
        portfolio, start = Portfolio(self._reduction, self.prices, stop), local.work
        leads, offered = portfolio.finds.leads, None
        while not incumbent.is_proven:
            stop.check()
            before = portfolio.steps + local.work
            if _PROOF_PER_MOVE * (local.work - start) >= portfolio.steps:
                incumbent.settle(*portfolio.advance(incumbent.floor, incumbent.climb, 64))
                proven = incumbent.floor if portfolio.done else portfolio.ceiling
                incumbent.ceiling = min(incumbent.ceiling, proven)
            else:
                if offered is not incumbent.removal:
                    leads.append(np.flatnonzero(np.isin(places, self.ordering.find(incumbent.removal))))
                if local.improves(leads):
                    incumbent.consider(self.guess(stop))
                offered = incumbent.removal
            self.work += portfolio.steps + local.work - before
        self.steps = portfolio.steps // _STEPS_PER_LISTED

    @cached_property
    def _reduction(self) -> Reduction:
        return Reduction(self._graph, np.zeros((0, self._graph.size), np.int64))

    @cached_property
    def _local(self) -> LocalSearch:
        return LocalSearch(self._reduction.graph, self.prices.levels[self._reduction.places])
