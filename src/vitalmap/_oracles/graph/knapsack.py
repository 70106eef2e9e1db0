"""Bounds on the loads that a budget can buy at each vertex of a cell, and the sets that exceed a threshold.

The bound is that of the fractional knapsack, written as a Lagrangian one. Its multiplier is the load per cost
of the edge at which the budget runs out, and an edge's *profit* is its load less the multiplier times its
cost. A set's load falls short of the bound by the positive profits that it leaves out, the negative ones that
it takes in, and the budget that it leaves unspent. That prunes the enumeration.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, kernel, lean_subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import ROUNDOFF, Floats

_STEPS_PER_SET = 40
"""An enumeration may take so many steps for each set that it has room for, and for each edge.

With more, it wastes longer where sets are hard to find. With fewer, it gives up on lists that would fit.
"""


class _LoadedEdges(NamedTuple):
    loads: TwoD[Floats]
    thresholds: Floats
    """Per column of the loads."""
    costs: Indices
    budget: int


class _ProfitColumn(NamedTuple):
    number: int
    profits: Floats
    order: Indices
    """The edges by falling profit."""
    slack: float
    """The bound less the threshold."""


class LoadKnapsack:
    """`loads` has a row for each of the `places`, and a column per vertex."""

    def __init__(self, places: Indices, loads: Floats, costs: Indices, budget: int) -> None:
        self.places = places
        self._loads = loads
        self._costs, self._budget = costs, budget
        float_costs = costs.astype(np.float64)
        multipliers = _multipliers(loads, float_costs, budget)
        self._profits = loads - multipliers * float_costs[:, None]
        bound = multipliers * budget + np.maximum(self._profits, 0.0).sum(axis=0)
        self.upper: Floats = bound * (1 + 8 * (len(loads) + 8) * ROUNDOFF)

    def reaching(self, thresholds: Floats) -> Mask:
        """Return for each edge whether a set with it may exceed the threshold at some vertex."""
        return np.asarray((self.upper + np.minimum(self._profits, 0.0) > thresholds).any(axis=1))

    def above(self, thresholds: Floats, width: int, room: int) -> Indices | None:
        """List the sets that exceed a vertex's threshold, as padded rows of places. None says too many."""
        slacks = self.upper - thresholds
        vertices = np.argsort(-slacks, kind="stable")[: np.count_nonzero(slacks > 0)]
        loads = np.ascontiguousarray(self._loads[:, vertices])
        edges = _LoadedEdges(loads, thresholds[vertices], self._costs, self._budget)
        found = np.empty((room, width), np.int64)
        count = 0
        for number, vertex in enumerate(vertices.tolist()):
            profits = self._profits[:, vertex].copy()
            column = _ProfitColumn(number, profits, np.argsort(-profits, kind="stable"), slacks[vertex])
            count = _enumerate(edges, column, found, count)
            if count < 0:
                return None
        return np.append(self.places, -1)[found[:count]]


def _multipliers(loads: Floats, costs: Floats, budget: int) -> Floats:
    if not len(loads):
        return np.zeros(loads.shape[1])
    rates = loads / np.maximum(costs, 0.5)[:, None]
    order = np.argsort(-rates, axis=0, kind="stable")
    last = np.minimum((costs[order].cumsum(axis=0) < budget).sum(axis=0), len(loads) - 1)
    columns = np.arange(loads.shape[1])
    return rates[order[last, columns], columns]


@lean_subroutine
def _first_exceeds_in(
    loads: TwoD[Floats], thresholds: Floats, column: int, edges: Indices, size: int
) -> bool:
    """Whether the first `size` edges exceed the threshold in this column, and in no earlier one."""
    for other in range(column, -1, -1):
        load = 0.0
        for i in range(size):
            load += loads[edges[i], other]
        if (load > thresholds[other]) != (other == column):
            return False
    return True


@kernel
def _enumerate(edges: _LoadedEdges, column: _ProfitColumn, found: TwoD[Indices], count: int) -> int:
    """Add to `count` rows the sets that first exceed a threshold in this column. -1 says too many."""
    loads, thresholds, costs, budget = edges
    number, profits, order, slack = column
    room, width = found.shape
    taken = np.empty(width, np.int64)
    positions = np.empty(width, np.int64)
    slacks = np.empty(width, np.float64)
    at = depth = 0
    for _ in range(_STEPS_PER_SET * (room + len(order))):
        if at == len(order) or depth == width or slack + min(profits[order[at]], 0.0) <= 0:
            if depth == 0:
                return count
            depth -= 1
            at, slack = positions[depth], slacks[depth]
            budget += costs[taken[depth]]
        elif costs[order[at]] <= budget:
            edge = taken[depth] = order[at]
            positions[depth], slacks[depth] = at, slack
            budget -= costs[edge]
            slack += min(profits[edge], 0.0)
            at += 1
            depth += 1
            if _first_exceeds_in(loads, thresholds, number, taken, depth):
                if count == room:
                    return -1
                for i in range(width):
                    found[count, i] = taken[i] if i < depth else -1
                count += 1
            continue
        slack -= max(profits[order[at]], 0.0)  # The edge is left out.
        at += 1
    return -1
