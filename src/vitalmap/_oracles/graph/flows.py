"""Whether the budget can separate two nodes among the lighter edges, by augmenting paths.

An edge's capacity is its removal cost, at most `budget + 1`. So the budget cannot separate two nodes if more
than it can flow between them. A flow may use the edges up to some level, which can rise as the flow grows.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, inlined, lean_kernel, lean_subroutine
from ..._model.matroids import Indices, Mask
from .trees import adjacency

STAMP, SIDE_SIZE, WORK = range(3)
"""The counters hold the latest time stamp, the size of the cut side found last, and the arcs visited."""


class CostNetwork(NamedTuple):
    """An `Adjacency` with costs as capacities, and the working arrays of a maximum flow."""

    tails: Indices
    first: Indices
    arcs: Indices
    capacity: Indices
    arc_limit: int
    """A search for one path gives up after so many arcs."""
    flow: Indices
    """The flow on each arc. It is zero between calls."""
    seen: Indices
    """Per node, the last search that reached it: its stamp from the source, or one more from the sink."""
    via: Indices
    queues: TwoD[Indices]
    """Row 0 is the queue from the source, and row 1 that from the sink. Row 0 also receives a cut side."""
    path: Indices
    used: Indices
    """The arcs whose flow has to be set back to zero."""
    counters: Indices


def cost_network(nodes: int, ends: Indices, costs: Indices, arc_limit: int) -> CostNetwork:
    flow, used = np.zeros((2, 2 * len(ends) + 1), np.int64)
    seen, via, path = np.zeros((3, nodes), np.int64)
    queues = np.zeros((2, nodes), np.int64)
    counters = np.zeros(3, np.int64)
    return CostNetwork(
        *adjacency(nodes, ends), costs, arc_limit, flow, seen, via, queues, path, used, counters
    )


@lean_subroutine
def _meeting_arc(network: CostNetwork, source: int, sink: int, level: int, top: int) -> tuple[int, int]:
    """Search for an augmenting path from both ends in turn, so that the smaller side bounds the work.

    Returns the arc on which the searches meet, or -1, and the level. Whenever one side has no way out, the
    level rises to admit heavier edges, up to `top`.
    """
    tails, first, arcs, capacity, arc_limit, flow, seen, via, queues, _, _, counters = network
    counters[STAMP] += 2
    counters[SIDE_SIZE] = 0
    stamp = counters[STAMP]
    seen[source], seen[sink] = stamp, stamp + 1
    queues[0, 0], queues[1, 0] = source, sink
    side = work = 0
    head = other_head = 0
    tail = other_tail = 1
    meeting = -1
    while meeting < 0 and work < arc_limit:
        if other_tail < tail and head < tail:
            side = 1 - side
            head, other_head = other_head, head
            tail, other_tail = other_tail, tail
        # An exhausted side goes over all its nodes again, to find the lightest edge that leaves it.
        is_exhausted = head == tail
        lightest = top + 1
        start, end = (0, tail) if is_exhausted else (head, head + 1)
        for i in range(start, end):
            node = queues[side, i]
            for slot in range(first[node], first[node + 1]):
                work += 1
                arc = arcs[slot]
                edge = arc >> 1
                if edge >= (lightest if is_exhausted else level + 1):
                    break
                neighbour = tails[arc ^ 1]
                if seen[neighbour] == stamp + side or flow[arc ^ side] >= capacity[edge]:
                    continue
                if edge > level:
                    lightest = edge
                elif seen[neighbour] == stamp + 1 - side:
                    meeting = arc ^ side
                    break
                else:
                    seen[neighbour] = stamp + side
                    via[neighbour] = arc ^ side
                    queues[side, tail] = neighbour
                    tail += 1
        if not is_exhausted:
            head += 1
        elif head == tail and meeting < 0:
            if lightest > top:
                for i in range(tail):
                    queues[0, i] = queues[side, i]
                counters[SIDE_SIZE] = tail
                break
            level = lightest
    counters[WORK] += work
    return meeting, level


@inlined
def _trace(network: CostNetwork, source: int, sink: int, meeting: int) -> int:
    """Write the arcs of the path on which the two searches have met. Returns their number."""
    network.path[0] = meeting
    length = 1
    for side in range(2):
        node = network.tails[meeting ^ side]
        while node != source and node != sink:
            arc = network.via[node]
            network.path[length] = arc
            length += 1
            node = network.tails[arc ^ side]
    return length


@lean_kernel
def connect(
    network: CostNetwork, source: int, sink: int, level: int, top: int, wanted: int
) -> tuple[int, int]:
    """Return the least level from `level` to `top` at which `wanted` can flow, and the flow reached.

    If the flow is less than `wanted`, the network records one side of a minimum cut, unless a search gave up.
    """
    flow, used = network.flow, network.used
    arc_count = len(network.tails)
    total = changes = 0
    while total < wanted:
        meeting, level = _meeting_arc(network, source, sink, level, top)
        if meeting < 0:
            break
        length = _trace(network, source, sink, meeting)
        amount = wanted - total
        for arc in network.path[:length]:
            amount = min(amount, network.capacity[arc >> 1] - flow[arc])
        for arc in network.path[:length]:
            flow[arc] += amount
            flow[arc ^ 1] -= amount
            used[min(changes, arc_count)] = arc
            changes += 1
        total += amount
    for i in range(min(changes, arc_count)):
        arc = used[i] if changes <= arc_count else i  # If the log has overflowed, all arcs are cleared.
        flow[arc] = flow[arc ^ 1] = 0
    return level, total


@lean_kernel
def cut_edges(network: CostNetwork, level: int, gone: Mask, cut: Indices) -> int:
    """Write the edges up to `level` that leave the recorded side and are not `gone`. Returns their number."""
    inside = network.seen[network.queues[0, 0]]
    count = 0
    for node in network.queues[0, : network.counters[SIDE_SIZE]]:
        for arc in network.arcs[network.first[node] : network.first[node + 1]]:
            edge = arc >> 1
            if edge <= level and network.seen[network.tails[arc ^ 1]] != inside and not gone[edge]:
                cut[count] = edge
                count += 1
    return count
