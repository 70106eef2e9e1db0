"""Which nodes the budget can still separate, by maximum flows over a growing prefix of the edges.

Edges are in greedy order, so an edge's place is also its level. Capacities are removal costs,
at most `budget + 1`.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, kernel, lean_kernel, lean_subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from .trees import adjacency

STAMP, SIDE_SIZE, WORK = range(3)


class Network(NamedTuple):
    """An `Adjacency` with capacities, and the working arrays of a maximum flow."""

    tails: Indices
    first: Indices
    arcs: Indices
    capacity: Indices
    flow: Indices
    """The flow on each arc. It is zero between calls."""
    seen: Indices
    """Per node, the last search that reached it: its stamp from the source, or one more from the sink."""
    via: Indices
    queues: TwoD[Indices]
    """The queues of the searches from the source (row 0) and from the sink (row 1)."""
    used: Indices
    counters: Indices
    """The last STAMP; the SIDE_SIZE of the cut side found, whose nodes are then in `queues[0]`; arcs visited.
    """


def network(nodes: int, ends: Indices, costs: Indices) -> Network:
    flow, used = np.zeros((2, 2 * len(ends) + 1), np.int64)
    seen, via = np.zeros((2, nodes), np.int64)
    queues, counters = np.zeros((2, nodes), np.int64), np.zeros(3, np.int64)
    return Network(*adjacency(nodes, ends), costs, flow, seen, via, queues, used, counters)


@lean_subroutine
def _augmenting_arc(
    net: Network, source: int, sink: int, level: int, top: int, arc_limit: int
) -> tuple[int, int]:
    """Search for an augmenting path from both ends in turn, so that the smaller side bounds the work.

    Returns the arc on which the searches meet, or -1, and the level. Whenever one side has no way out, the
    level rises to admit heavier edges, up to `top`.
    """
    tails, first, arcs, capacity, flow, seen, via, queues, _, counters = net
    stamp = counters[STAMP] = counters[STAMP] + 2
    seen[source], seen[sink], counters[SIDE_SIZE] = stamp, stamp + 1, 0
    queues[0, 0], queues[1, 0] = source, sink
    side, head, tail, other_head, other_tail, work, meeting = 0, 0, 1, 0, 1, 0, -1
    while meeting < 0 and work < arc_limit:
        if other_tail < tail and head < tail:
            side, head, tail, other_head, other_tail = 1 - side, other_head, other_tail, head, tail
        # An exhausted side goes over all its nodes again, to find the lightest arc that leaves it.
        exhausted, lowest = head == tail, top + 1
        for i in range(0 if exhausted else head, tail if exhausted else head + 1):
            node = queues[side, i]
            for slot in range(first[node], first[node + 1]):
                arc, work = arcs[slot], work + 1
                if arc >> 1 >= (lowest if exhausted else level + 1):
                    break
                neighbour = tails[arc ^ 1]
                if seen[neighbour] != stamp + side and flow[arc ^ side] < capacity[arc >> 1]:
                    if arc >> 1 > level:
                        lowest = arc >> 1
                    elif seen[neighbour] == stamp + 1 - side:
                        meeting = arc ^ side
                        break
                    else:
                        seen[neighbour], via[neighbour] = stamp + side, arc ^ side
                        queues[side, tail] = neighbour
                        tail += 1
        if not exhausted:
            head += 1
        elif head == tail and meeting < 0:
            if lowest > top:
                for i in range(tail):
                    queues[0, i] = queues[side, i]
                counters[SIDE_SIZE] = tail
                break
            level = lowest
    counters[WORK] += work
    return meeting, level


@lean_kernel
def connect(
    net: Network, source: int, sink: int, level: int, top: int, wanted: int, arc_limit: int
) -> tuple[int, int]:
    """The least level from `level` to `top` at which `wanted` can flow, and the flow reached.

    If the flow is less than `wanted`, one side of a minimum cut is recorded in `net`, unless a search gave up
    after `arc_limit` arcs.
    """
    tails, capacity, flow, via, used = net.tails, net.capacity, net.flow, net.via, net.used
    size, total, touched = len(capacity), 0, 0
    while total < wanted:
        meeting, level = _augmenting_arc(net, source, sink, level, top, arc_limit)
        if meeting < 0:
            break
        push = wanted - total
        for pushing in range(2):
            arc, side = meeting, 0
            while True:
                if pushing:
                    flow[arc] += push
                    flow[arc ^ 1] -= push
                    used[min(touched, 2 * size)] = arc
                    touched += 1
                else:
                    push = min(push, capacity[arc >> 1] - flow[arc])
                if side == 0 and tails[arc] == source:
                    arc, side = meeting, 1
                if side == 1 and tails[arc ^ 1] == sink:
                    break
                arc = via[tails[arc ^ side]]
        total += push
    for i in range(min(touched, 2 * size)):
        arc = used[i] if touched <= 2 * size else i
        flow[arc] = flow[arc ^ 1] = 0
    return level, total


@lean_kernel
def cut_edges(net: Network, level: int, gone: Mask, cut: Indices) -> int:
    """Write the edges up to `level` that leave the recorded side and are not `gone`. Returns their number."""
    mark, count = net.seen[net.queues[0, 0]], 0
    for node in net.queues[0, : net.counters[SIDE_SIZE]]:
        for arc in net.arcs[net.first[node] : net.first[node + 1]]:
            if arc >> 1 <= level and net.seen[net.tails[arc ^ 1]] != mark and not gone[arc >> 1]:
                cut[count] = arc >> 1
                count += 1
    return count


@lean_subroutine
def _cheaper_end(net: Network, edge: int, max_cost: int) -> int:
    """Record as a cut side the end whose lighter edges cost less. Returns that cost, or `max_cost` + 1."""
    least, net.counters[SIDE_SIZE] = max_cost + 1, 0
    for node in net.tails[2 * edge], net.tails[2 * edge + 1]:
        cost = 0
        for slot in range(net.first[node], net.first[node + 1]):
            if net.arcs[slot] >> 1 >= edge or cost >= least:
                break
            cost += net.capacity[net.arcs[slot] >> 1]
        if cost < least:
            net.counters[STAMP] += 2
            least, net.counters[SIDE_SIZE] = cost, 1
            net.queues[0, 0], net.seen[node] = node, net.counters[STAMP]
    return least


@kernel
def promising_cuts(
    net: Network,
    levels: Floats,
    others: Indices,
    in_tree: Mask,
    gone: Mask,
    left: int,
    threshold: float,
    arc_limit: int,
    total_arcs: int,
    cuts: TwoD[Indices],
    ratios: Floats,
) -> None:
    """Find cuts of cost up to `left` that make one of the `others` a replacement, trying the heaviest first.

    The cuts with the best estimated ratio of gain to cost go into `cuts`, padded with -1. The scan ends once
    no ratio can come near the best one or `threshold`. Where a flow gives up, and after `total_arcs` arcs, it
    tries only the cuts around single nodes.
    """
    until, worst, cut = net.counters[WORK] + total_arcs, 0, np.zeros(cuts.shape[1], np.int64)
    for i in range(len(others) - 1, -1, -1):
        edge = others[i]
        u, v, rise = net.tails[2 * edge], net.tails[2 * edge + 1], levels[edge] - levels[0]
        needed = max(ratios[worst], 0.7 * threshold)
        max_cost = left if rise >= needed * left else int(rise / needed)
        if max_cost < min(left, 1) or rise <= 0:
            break
        cost = net.counters[SIDE_SIZE] = 0
        if u != v and net.counters[WORK] < until:
            cost = connect(net, u, v, edge - 1, edge - 1, max_cost + 1, arc_limit)[1]
        if u != v and cost <= max_cost and not net.counters[SIDE_SIZE]:
            cost = _cheaper_end(net, edge, max_cost)
        if not net.counters[SIDE_SIZE]:
            continue
        count, lightest = cut_edges(net, edge - 1, gone, cut), edge
        for j in range(count):
            if in_tree[cut[j]]:
                lightest = min(lightest, cut[j])
        ratio = (levels[edge] - levels[lightest]) / max(cost, 0.5)
        if ratio > ratios[worst]:
            ratios[worst], threshold = ratio, max(threshold, ratio)
            for j in range(len(cut)):
                cuts[worst, j] = cut[j] if j < count else -1
            for row in range(len(ratios)):
                if ratios[row] < ratios[worst]:
                    worst = row


@kernel
def merges(
    net: Network, budget: int, state: TwoD[Indices], events: TwoD[Indices], arc_limit: int, total_arcs: int
) -> bool:
    """Find the levels at which the budget can no longer separate the ends of edges. Returns True when done.

    An edge is queued at a cheap lower bound on that level, and its flow is computed only if its ends are not
    merged by then. `events` receives the input of `packing.sweep`: rows (level, u, v, edge), where edge -1
    merges u and v for good. Edges that can never matter are left out.

    `state` starts as zeros and carries over between calls, each of which visits about `total_arcs` arcs; its
    entry [0, 1] counts the events. A search gives up after `arc_limit` arcs, which only weakens the bound.
    """
    tails, capacity = net.tails, net.capacity
    size, nodes = len(capacity), len(net.first) - 1
    progress, parent, head, following, settled = state[0], state[1], state[2], state[3], state[4]
    if progress[0] == 0:
        ready = np.zeros(nodes, np.int64)
        for node in range(nodes):
            parent[node], degree = node, 0
            for slot in range(net.first[node], net.first[node + 1]):
                if degree <= budget:
                    ready[node] = net.arcs[slot] >> 1
                    degree += capacity[ready[node]]
        for edge in range(size):
            level = edge
            if capacity[edge] <= budget:
                level = max(edge, ready[tails[2 * edge]], ready[tails[2 * edge + 1]])
            following[edge], head[level] = head[level], edge + 1
    count, until = progress[1], net.counters[WORK] + total_arcs
    for level in range(progress[0], size):
        edge, entering = level, True
        while edge >= 0:
            u, v = tails[2 * edge], tails[2 * edge + 1]
            while parent[u] != u:
                parent[u] = u = parent[parent[u]]
            while parent[v] != v:
                parent[v] = v = parent[parent[v]]
            reached = level
            if u != v and not entering and not settled[edge] and capacity[edge] <= budget:
                source, sink = tails[2 * edge], tails[2 * edge + 1]
                reached, flow = connect(net, source, sink, level, size - 1, budget + 1, arc_limit)
                reached, settled[edge] = reached if flow > budget else size, 1
            if reached > level:
                following[edge], head[reached] = head[reached], edge + 1
            elif u != v and (not entering or capacity[edge] <= budget):
                events[count, 0], events[count, 1], events[count, 2] = level, u, v
                events[count, 3] = edge if entering else -1
                count += 1
                if not entering:
                    parent[u] = v
            edge, entering = head[level] - 1, False
            if edge >= 0:
                head[level] = following[edge]
        progress[0], progress[1] = level + 1, count
        if net.counters[WORK] > until:
            break
    return bool(progress[0] == size)
