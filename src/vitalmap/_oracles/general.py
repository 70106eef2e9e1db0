"""The search tree of any matroid, from its independence test alone."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._model.matroids import Indices
from .._model.numbering import Place
from .._model.weights import Floats
from .._stop import Stop
from .ordering import GreedyOrder
from .search import Prices, Search, Walk

_LEG = 50
"""Steps between two looks at the clock."""


class GeneralSearch(Search):
    short_work = 600

    def walk(self, prices: Prices, stop: Stop) -> Walk:
        return _GeneralWalk(self.ordering, prices, self.reach)

    @cached_property
    def reach(self) -> Indices:
        """Per place, one up to which it is safely spanned, or else the last."""
        ordering = self.ordering
        return np.minimum(
            ordering.matroid.cover(ordering.costs, ordering.interdiction.budget), len(ordering.costs) - 1
        )

    def guess(self, stop: Stop) -> list[Place]:
        """Add the worst single loss for its cost, again and again. Once stopped, any harmful one will do."""
        ordering, levels = self.ordering, self.prices.levels
        removed, basis, left = list[Place](), ordering.base, ordering.interdiction.budget
        while True:
            best, merit = None, 0.0
            for place in basis[ordering.costs[basis] <= left].tolist():
                if (removed or best) and stop.due():
                    break
                after = ordering.avoiding([*removed, place])
                gain = (levels[np.setdiff1d(after, basis)].sum() - levels[place]) / max(
                    ordering.costs[place], 0.5
                )
                if len(after) == len(basis) and gain > merit:
                    best, merit = (place, after), gain
            if best is None:
                return removed
            removed, basis, left = [*removed, best[0]], best[1], left - int(ordering.costs[best[0]])


def later_profits(ordering: GreedyOrder, prices: Prices, reach: Indices) -> tuple[Floats, Floats]:
    """The most that removing each element adds; and at [i, k], the most that up to k from place i on add."""
    interdiction, rise = ordering.interdiction, prices.levels[reach] - (prices.levels - prices.refund)
    profit = np.where(ordering.costs > interdiction.budget, 0.0, np.maximum(rise, 0) + prices.bonus)
    gainful, table = np.maximum(profit, 0), np.zeros((len(profit) + 1, interdiction.max_removals + 1))
    for k in range(1, interdiction.max_removals + 1):
        table[:-1, k] = np.maximum.accumulate((gainful + table[1:, k - 1])[::-1])[::-1]
    return profit, table


class _GeneralWalk:
    """Removes elements in greedy order. Each adds at most the rise up to where it is safely spanned."""

    def __init__(self, ordering: GreedyOrder, prices: Prices, reach: Indices) -> None:
        levels, bonus, refund, mobile = prices
        self._ordering, self._paid, self._bonus = ordering, levels - refund, bonus
        self._mobile, self._cheapest = set(np.flatnonzero(mobile).tolist()), ordering.cheapest
        self._profit, self._table = later_profits(ordering, prices, reach)
        self._nodes = self._visit()
        self._threshold = -math.inf
        self.ceiling, self.steps, self.done = float(self._table[0, -1]), 0, False

    def _room(self, removed: int, left: int) -> int:
        slots = self._ordering.interdiction.max_removals - removed
        return min(slots, left // self._cheapest) if self._cheapest else slots

    def _visit(self) -> Iterator[tuple[list[Place], float]]:
        """Every removal that the bound cannot rule out, with its worth (minus infinity if the rank falls)."""
        ordering, costs = self._ordering, self._ordering.costs.tolist()
        pending: list[tuple[list[Place], Indices, int, float, float]] = [
            ([], ordering.base, ordering.interdiction.budget, 0.0, math.inf)
        ]
        while pending:
            removed, basis, left, worth, bound = pending.pop()
            if bound <= self._threshold:
                continue
            if removed:
                before, basis = set(basis.tolist()), ordering.avoiding(removed)
                if len(basis) < len(ordering.base):
                    yield removed, -math.inf
                    continue
                for entering in set(basis.tolist()) - before:
                    worth += self._paid[entering] - self._paid[removed[-1]]
                worth += self._bonus[removed[-1]]
            yield removed, worth
            taken = set(basis.tolist())
            for place in map(Place, sorted(taken | self._mobile, reverse=True)):
                if costs[place] <= left and (not removed or place > removed[-1]):
                    room = self._room(len(removed) + 1, left - costs[place])
                    own = self._profit[place] if place in taken else self._bonus[place]
                    bound = worth + own + self._table[place + 1, room]
                    pending.append(([*removed, place], basis, left - costs[place], worth, bound))

    def advance(self, threshold: float, climb: float, room: int) -> tuple[Indices, Floats]:
        self._threshold = max(self._threshold, threshold)
        found, worths = np.full((room, self._ordering.interdiction.max_removals), -1), list[float]()
        for removed, worth in self._nodes:
            self.steps += 1
            if worth > self._threshold:
                found[len(worths), : len(removed)] = removed
                worths.append(worth)
                self._threshold = max(self._threshold, worth + climb)
            if len(worths) == room or self.steps % _LEG == 0:
                break
        else:
            self.done = True
        return found[: len(worths)], np.array(worths)
