"""Step 1: the threshold w_k, and a cut within the budget of the edges that are lighter."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np
from gmpy2 import mpq

from ..._jit import TwoD, lean_kernel, lean_subroutine
from ..._model.exact import ZERO
from ..._model.matroids import Graphic, Indices
from ..._stop import Stop


def threshold_cut(
    graph: Graphic, weights: Sequence[mpq], costs: Indices, budget: int, stop: Stop
) -> tuple[mpq, list[int]]:
    """Return the least weight up to which the edges keep full rank under any legal removal, and the cut.

    Nodes merge into supernodes that the budget cannot split below the threshold found so far. Each
    supernode's boundary is a candidate cut. Once none is within budget, a maximum adjacency order
    finds more supernodes to merge, so there are fewer rounds than nodes.
    """
    threshold, cut = ZERO, []
    ends, edges = graph.ends, np.arange(graph.size)
    supernodes = len(graph.nodes)
    while (crossing := ends[:, 0] != ends[:, 1]).any():
        stop.check()
        ends, edges = ends[crossing], edges[crossing]
        supernode, last = _last_isolated(ends, costs[edges], budget, np.zeros(supernodes, np.int64))
        if weights[edges[last]] > threshold:
            threshold = weights[edges[last]]
            boundary = edges[(ends == supernode).any(axis=1)]
            cut = boundary[boundary < bisect_left(weights, threshold)].tolist()
        light = np.searchsorted(edges, bisect_right(weights, threshold))
        merged = _merge_inseparable(ends[:light], costs[edges[:light]], budget, supernodes)
        if merged.max() + 1 == supernodes:
            raise ValueError("a removal within the budget lowers the rank")
        ends, supernodes = merged[ends], int(merged.max()) + 1
    return threshold, cut


@lean_kernel
def _last_isolated(ends: TwoD[Indices], costs: Indices, budget: int, boundary: Indices) -> tuple[int, int]:
    """Return the node whose edges are the last to outgrow the budget, and the edge at which they do."""
    last = 0, 0
    for edge in range(len(ends)):
        for side in range(2):
            node = ends[edge, side]
            if boundary[node] <= budget:
                boundary[node] += costs[edge]
                last = node, edge
    return last


def _merge_inseparable(ends: Indices, costs: Indices, budget: int, nodes: int) -> Indices:
    """Return new numbers for the nodes; two share one only if no cut within the budget parts them."""
    arcs = np.argsort(ends.ravel())
    starts = np.searchsorted(ends.ravel()[arcs], np.arange(nodes + 1))
    tournament = np.zeros(2 << nodes.bit_length(), np.int64)
    merged = np.full(nodes, -1)
    _adjacency_order(starts, ends.ravel()[arcs ^ 1], costs[arcs >> 1], budget, tournament, merged)
    return merged


@lean_kernel
def _adjacency_order(
    starts: Indices, heads: Indices, costs: Indices, budget: int, tournament: Indices, merged: Indices
) -> None:
    """Visit next the node that is most strongly attached to those visited, and fill `merged`.

    Parting a node from the one visited just before it costs at least its attachment. The leaves of
    `tournament` hold the attachments, capped just above the budget; each inner entry is a maximum.
    """
    leaves = len(tournament) // 2
    supernode = -1
    unseen = 0
    for _ in range(len(merged)):
        if tournament[1] <= budget:
            supernode += 1
        while merged[unseen] >= 0:
            unseen += 1
        node = _pop_maximum(tournament) if tournament[1] else unseen
        merged[node] = supernode
        for arc in range(starts[node], starts[node + 1]):
            if merged[heads[arc]] < 0:
                slot = leaves + heads[arc]
                attachment = min(tournament[slot] + costs[arc], budget + 1)
                while slot and tournament[slot] < attachment:
                    tournament[slot] = attachment
                    slot //= 2


@lean_subroutine
def _pop_maximum(tournament: Indices) -> int:
    leaves = len(tournament) // 2
    slot = 1
    while slot < leaves:
        slot = 2 * slot + (tournament[2 * slot] < tournament[slot])
    node = slot - leaves
    tournament[slot] = 0
    while slot > 1:
        slot //= 2
        tournament[slot] = max(tournament[2 * slot], tournament[2 * slot + 1])
    return node
