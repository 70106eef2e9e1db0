"""The exact search in any matroid, from its independence test alone.

It removes elements in greedy order, depth first. An element gains at most the rise in weight up to the place
where it is spanned after any removal, and a table of those gains prunes the search.
"""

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
from .search import Objective, Search, Walk

_STEPS_PER_CALL = 50
"""A walk returns after this many steps, so that its caller can check for a stop.

More delay the stop if the independence test is slow, and fewer take more calls.
"""


class GeneralSearch(Search):
    short_work = 600

    def walk(self, objective: Objective, stop: Stop) -> Walk:
        return _GeneralWalk(self.ordering, objective, self.spanned_at)

    @cached_property
    def spanned_at(self) -> Indices:
        """Per place, a place up to which the elements span it after any removal, or else the last place."""
        ordering = self.ordering
        return np.minimum(
            ordering.matroid.cover(ordering.costs, ordering.interdiction.budget), len(ordering.costs) - 1
        )

    def guess(self, stop: Stop) -> list[Place]:
        """Greedily add the element with the most damage per cost. After a stop, any damage will do."""
        ordering, levels = self.ordering, self.objective.levels
        removed = list[Place]()
        basis = ordering.base
        left = ordering.interdiction.budget
        while True:
            best, best_ratio = None, 0.0
            for place in basis[ordering.costs[basis] <= left].tolist():
                if (removed or best) and stop.due():
                    break
                after = ordering.avoiding([*removed, place])
                gain = levels[np.setdiff1d(after, basis)].sum() - levels[place]
                ratio = gain / max(ordering.costs[place], 0.5)
                if len(after) == len(basis) and ratio > best_ratio:
                    best, best_ratio = (place, after), ratio
            if best is None:
                return removed
            chosen, basis = best
            removed.append(chosen)
            left -= int(ordering.costs[chosen])


def gain_bounds(ordering: GreedyOrder, objective: Objective, spanned_at: Indices) -> tuple[Floats, Floats]:
    """Return upper bounds on the gain of each single removal, and at [i, k] of up to k from place i on."""
    interdiction = ordering.interdiction
    rise = objective.levels[spanned_at] - (objective.levels - objective.refund)
    profit = np.where(ordering.costs > interdiction.budget, 0.0, np.maximum(rise, 0) + objective.bonus)
    gainful = np.maximum(profit, 0)
    table = np.zeros((len(profit) + 1, interdiction.max_removals + 1))
    for k in range(1, interdiction.max_removals + 1):
        table[:-1, k] = np.maximum.accumulate((gainful + table[1:, k - 1])[::-1])[::-1]
    return profit, table


class _GeneralWalk:
    def __init__(self, ordering: GreedyOrder, objective: Objective, spanned_at: Indices) -> None:
        levels, bonus, refund, overtaking = objective
        self._ordering = ordering
        self._net_weights = levels - refund
        self._bonus = bonus
        self._overtaking = set(np.flatnonzero(overtaking).tolist())
        self._cheapest = ordering.cheapest
        self._profit, self._table = gain_bounds(ordering, objective, spanned_at)
        self._nodes = self._visit()
        self._threshold = -math.inf
        self.upper_bound = float(self._table[0, -1])
        self.steps = 0
        self.done = False

    def _slots(self, removed: int, left: int) -> int:
        """Return how many more elements can be removed."""
        slots = self._ordering.interdiction.max_removals - removed
        return min(slots, left // self._cheapest) if self._cheapest else slots

    def _visit(self) -> Iterator[tuple[list[Place], float]]:
        """Yield each removal that is not pruned, with its value, or minus infinity if it lowers the rank."""
        ordering = self._ordering
        costs = ordering.costs.tolist()
        # An entry has a removal, its parent's basis, the budget left, its parent's value, and its bound.
        pending: list[tuple[list[Place], Indices, int, float, float]] = [
            ([], ordering.base, ordering.interdiction.budget, 0.0, math.inf)
        ]
        while pending:
            removed, basis, left, value, bound = pending.pop()
            if bound <= self._threshold:
                continue
            if removed:
                before = set(basis.tolist())
                basis = ordering.avoiding(removed)
                if len(basis) < len(ordering.base):
                    yield removed, -math.inf
                    continue
                for entering in set(basis.tolist()) - before:
                    value += self._net_weights[entering] - self._net_weights[removed[-1]]
                value += self._bonus[removed[-1]]
            yield removed, value
            taken = set(basis.tolist())
            for place in map(Place, sorted(taken | self._overtaking, reverse=True)):
                if costs[place] <= left and (not removed or place > removed[-1]):
                    room = self._slots(len(removed) + 1, left - costs[place])
                    own = self._profit[place] if place in taken else self._bonus[place]
                    bound = value + own + self._table[place + 1, room]
                    pending.append(([*removed, place], basis, left - costs[place], value, bound))

    def advance(self, threshold: float, increment: float, room: int) -> tuple[Indices, Floats]:
        self._threshold = max(self._threshold, threshold)
        found = np.full((room, self._ordering.interdiction.max_removals), -1)
        values = list[float]()
        for removed, value in self._nodes:
            self.steps += 1
            if value > self._threshold:
                found[len(values), : len(removed)] = removed
                values.append(value)
                self._threshold = max(self._threshold, value + increment)
            if len(values) == room or self.steps % _STEPS_PER_CALL == 0:
                break
        else:
            self.done = True
        return found[: len(values)], np.array(values)
