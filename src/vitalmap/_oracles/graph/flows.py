"""Which nodes the budget can still separate, by maximum flows over a growing prefix of the edges.

Edges are in greedy order, so an edge's position is also its level. Capacities are removal costs,
at most `budget + 1`.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import kernel
from ..._model.matroids import Indices

_REACH = 1_500
"""Unmerged nodes only weaken the bound, while searching all of a large graph per edge is quadratic."""


class Network(NamedTuple):
    """Arc 2e runs along edge e and arc 2e + 1 against it."""

    tails: Indices
    first: Indices
    """Per node, where its arcs start in `arcs`."""
    arcs: Indices
    capacity: Indices
    flow: Indices
    """Per arc. Zero between calls."""
    seen: Indices
    """Per node, the last search that reached it. The extra last entry counts the searches."""
    via: Indices
    queue: Indices
    used: Indices


def network(nodes: int, ends: Indices, costs: Indices) -> Network:
    tails = ends.ravel()
    arcs = np.argsort(tails.astype(np.min_scalar_type(nodes)), kind="stable")
    first = np.searchsorted(tails[arcs], np.arange(nodes + 1))
    flow, used = np.zeros((2, len(tails) + 1), np.int64)
    seen, via, queue = np.zeros((3, nodes + 1), np.int64)
    return Network(tails, first, arcs, costs, flow, seen, via, queue, used)


@kernel
def connect(net: Network, source: int, sink: int, level: int, wanted: int, reach: int) -> tuple[int, int]:
    """The least level from `level` on at which `wanted` can flow, and the flow reached.

    If there is none, the level is the number of edges and the last search has seen one side of a least cut.
    A search that sees more than `reach` nodes gives up with the same level.
    """
    tails, first, arcs, capacity, flow, seen, via, queue, used = net
    size, total, touched = len(capacity), 0, 0
    while total < wanted and level < size:
        seen[-1] += 1
        stamp, head, tail = seen[-1], 0, 1
        seen[source], queue[0] = stamp, source
        while seen[sink] != stamp and level < size:
            if tail > reach:
                level = size
            elif head < tail:
                node = queue[head]
                head += 1
                for slot in range(first[node], first[node + 1]):
                    arc = arcs[slot]
                    if arc >> 1 > level:
                        break
                    other = tails[arc ^ 1]
                    if seen[other] != stamp and flow[arc] < capacity[arc >> 1]:
                        seen[other], via[other], queue[tail] = stamp, arc, other
                        tail += 1
            else:
                level += 1
                if level < size and capacity[level] > 0:
                    for arc in range(2 * level, 2 * level + 2):
                        other = tails[arc ^ 1]
                        if seen[tails[arc]] == stamp and seen[other] != stamp:
                            seen[other], via[other], queue[tail] = stamp, arc, other
                            tail += 1
        if seen[sink] == stamp:
            push, node = wanted - total, sink
            while node != source:
                push = min(push, capacity[via[node] >> 1] - flow[via[node]])
                node = tails[via[node]]
            total, node = total + push, sink
            while node != source:
                arc = via[node]
                flow[arc] += push
                flow[arc ^ 1] -= push
                used[min(touched, 2 * size)] = arc
                touched, node = touched + 1, tails[arc]
    for i in range(min(touched, 2 * size)):
        arc = used[i] if touched <= 2 * size else i
        flow[arc] = flow[arc ^ 1] = 0
    return level, total


@kernel
def merges(net: Network, budget: int, state: Indices, events: Indices, effort: int) -> bool:
    """Kruskal's algorithm on the levels at which the edges' ends become inseparable. Says if it is done.

    An edge waits at a cheap estimate of its level, and gets its flow only if its ends are still apart
    by then. `events` receives the sweep of the packing: rows (level, u, v, edge), where edge -1 merges
    u and v for good. Edges that can never matter are left out. `state` starts as zeros and carries
    over between calls, each of which computes about `effort` flows; its entry [0, 1] counts the events.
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
    count = progress[1]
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
                reached, _ = connect(net, tails[2 * edge], tails[2 * edge + 1], level, budget + 1, _REACH)
                settled[edge], effort = 1, effort - 1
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
        if effort <= 0:
            break
    return bool(progress[0] == size)
