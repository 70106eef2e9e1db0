"""The loads that a budget can buy. `loads` has a row per edge and a column per vertex of a cell."""

import numpy as np

from ..._jit import TwoD, kernel
from ..._model.matroids import Indices, Mask
from ..._model.weights import ROUNDOFF, Floats

_STEPS_PER_SET = 40


class LoadKnapsack:
    """Its bounds are Lagrangian, at the rate per unit of cost where the fractional knapsack ends.

    A set's load falls short of `upper` by the profits at that rate which it leaves out, the losses that it
    takes in, and the budget that it leaves unspent.
    """

    def __init__(self, places: Indices, loads: Floats, costs: Indices, budget: int) -> None:
        self.places, self._loads, self._costs, self._budget = places, loads, costs, budget
        prices, self._rates = costs.astype(np.float64), np.zeros(loads.shape[1])
        if len(loads):
            rates, columns = loads / np.maximum(prices, 0.5)[:, None], np.arange(loads.shape[1])
            order = np.argsort(-rates, axis=0, kind="stable")
            last = np.minimum((prices[order].cumsum(axis=0) < budget).sum(axis=0), len(loads) - 1)
            self._rates = rates[order[last, columns], columns]
        self._profits = loads - self._rates * prices[:, None]
        bound = self._rates * budget + np.maximum(self._profits, 0.0).sum(axis=0)
        self.upper: Floats = bound * (1 + 8 * (len(loads) + 8) * ROUNDOFF)

    def reaching(self, thresholds: Floats) -> Mask:
        """Per edge, whether a set with it may exceed the threshold at some vertex."""
        return np.asarray((self.upper + np.minimum(self._profits, 0.0) > thresholds).any(axis=1))

    def above(self, thresholds: Floats, width: int, room: int) -> Indices | None:
        """The sets that exceed the threshold at some vertex, as padded rows of places; None if too many."""
        found, count, slacks = np.empty((room, width), np.int64), 0, self.upper - thresholds
        vertices = np.argsort(-slacks, kind="stable")[: np.count_nonzero(slacks > 0)]
        loads, thresholds = np.ascontiguousarray(self._loads[:, vertices]), thresholds[vertices]
        for column, vertex in enumerate(vertices.tolist()):
            profits = self._profits[:, vertex].copy()
            order = np.argsort(-profits, kind="stable")
            count = _enumerate(
                loads,
                thresholds,
                column,
                order,
                profits,
                self._costs,
                self._budget,
                slacks[vertex],
                found,
                count,
            )
            if count < 0:
                return None
        return np.append(self.places, -1)[found[:count]]


@kernel
def _enumerate(
    loads: TwoD[Floats],
    thresholds: Floats,
    column: int,
    order: Indices,
    profits: Floats,
    costs: Indices,
    budget: int,
    slack: float,
    found: TwoD[Indices],
    count: int,
) -> int:
    """Add to `count` rows the sets that exceed their first threshold in this column. -1 says too many."""
    room, width = found.shape
    taken, slacks = np.empty(width, np.int64), np.empty(width, np.float64)
    at = depth = 0
    for _ in range(_STEPS_PER_SET * (room + len(order))):
        if at == len(order) or depth == width or slack + min(profits[order[at]], 0.0) <= 0:
            if depth == 0:
                return count
            depth -= 1
            at, slack = taken[depth], slacks[depth]
            budget += costs[order[at]]
        elif costs[order[at]] <= budget:
            taken[depth], slacks[depth] = at, slack
            budget, slack = budget - costs[order[at]], slack + min(profits[order[at]], 0.0)
            at, depth, is_new = at + 1, depth + 1, True
            for other in range(column, -1, -1):
                load = 0.0
                for i in range(depth):
                    load += loads[order[taken[i]], other]
                if (load > thresholds[other]) != (other == column):
                    is_new = False
                    break
            if is_new:
                if count == room:
                    return -1
                for i in range(width):
                    found[count, i] = order[taken[i]] if i < depth else -1
                count += 1
            continue
        slack, at = slack - max(profits[order[at]], 0.0), at + 1
    return -1
