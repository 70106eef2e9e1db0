"""The scan of the primal heuristic for cheap cuts whose removal brings a heavy edge into the tree.

For an edge outside the tree, a minimum cut between its ends among the lighter edges does that. The gain is
estimated as the edge's weight less that of the lightest tree edge in the cut.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, kernel, lean_subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from ..arrays import write_padded
from .flows import SIDE_SIZE, STAMP, WORK, CostNetwork, connect, cut_edges

_NEARLY_BEST = 0.7
"""The scan looks only for cuts with at least this share of the best ratio of gain to cost.

A higher share misses cuts whose gain is underestimated, and a lower one needs more and larger flows.
"""


class PartialRemoval(NamedTuple):
    """The removal that a cut would extend, and the tree that it leaves."""

    levels: Floats
    """The weights of the edges."""
    gone: Mask
    in_tree: Mask
    others: Indices
    """The edges that are neither gone nor in the tree."""
    left: int
    """The budget that is left."""


@lean_subroutine
def _cheaper_end(network: CostNetwork, edge: int, max_cost: int) -> int:
    """Record as a cut side the end whose lighter edges cost less. Returns that cost, or `max_cost` + 1."""
    least = max_cost + 1
    for node in network.tails[2 * edge], network.tails[2 * edge + 1]:
        cost = 0
        for slot in range(network.first[node], network.first[node + 1]):
            other = network.arcs[slot] >> 1
            if other >= edge or cost >= least:
                break
            cost += network.capacity[other]
        if cost < least:
            least = cost
            network.counters[STAMP] += 2
            network.counters[SIDE_SIZE] = 1
            network.queues[0, 0] = node
            network.seen[node] = network.counters[STAMP]
    return least


@kernel
def promising_cuts(
    network: CostNetwork,
    removal: PartialRemoval,
    threshold: float,
    total_arcs: int,
    cuts: TwoD[Indices],
    ratios: Floats,
) -> None:
    """Write the cuts with the best estimated ratios of gain to cost, as rows that are padded with -1.

    The heaviest edges are tried first, until no ratio can come near the best one or the `threshold`. Where a
    flow gives up, and after `total_arcs` arcs, only the cuts around single nodes are tried.
    """
    levels, gone, in_tree, others, left = removal
    tails, counters = network.tails, network.counters
    until = counters[WORK] + total_arcs
    cut = np.zeros(cuts.shape[1], np.int64)
    worst = 0
    for i in range(len(others) - 1, -1, -1):
        edge = others[i]
        u, v = tails[2 * edge], tails[2 * edge + 1]
        most_gain = levels[edge] - levels[0]
        needed = max(ratios[worst], _NEARLY_BEST * threshold)
        max_cost = left if most_gain >= needed * left else int(most_gain / needed)
        if max_cost < min(left, 1) or most_gain <= 0:
            break
        cost = counters[SIDE_SIZE] = 0
        if u != v and counters[WORK] < until:
            cost = connect(network, u, v, edge - 1, edge - 1, max_cost + 1)[1]
        if u != v and cost <= max_cost and not counters[SIDE_SIZE]:
            cost = _cheaper_end(network, edge, max_cost)
        if not counters[SIDE_SIZE]:
            continue
        count = cut_edges(network, edge - 1, gone, cut)
        lightest = edge
        for j in range(count):
            if in_tree[cut[j]]:
                lightest = min(lightest, cut[j])
        ratio = (levels[edge] - levels[lightest]) / max(cost, 0.5)
        if ratio > ratios[worst]:
            threshold = max(threshold, ratio)
            ratios[worst] = ratio
            write_padded(cuts[worst], cut, count)
            for row in range(len(ratios)):
                if ratios[row] < ratios[worst]:
                    worst = row
