"""The levels from which on the budget can no longer separate the ends of an edge.

From such a level on, the packing bound may treat the two ends as one node. Each edge is queued at a cheap
lower bound on its level, and its flow is computed only if its ends have not been merged by then. The result
is a list of *events* in the order of their levels: an edge enters, or two nodes merge for good. Edges that
can never matter do not enter.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, inlined, kernel, lean_subroutine
from ..._model.matroids import Indices
from ..._stop import Stop
from ..union_find import root
from .flows import WORK, CostNetwork, connect

LEVEL, EDGE = 2, 3
"""An event is a row of two nodes, its level, and the edge that enters or else -1."""
_NEXT_LEVEL, _EVENT_COUNT = range(2)


class _MergeScan(NamedTuple):
    """The state of a pass over the levels, which carries over from one call of the kernel to the next."""

    progress: Indices
    parent: Indices
    """The union-find of the nodes that are merged."""
    head: Indices
    following: Indices
    """Each level has a linked list of the edges that are queued there. A link is an edge plus 1, or 0."""
    has_had_flow: Indices
    events: TwoD[Indices]


def merge_events(network: CostNetwork, budget: int, arcs_per_call: int, stop: Stop) -> Indices:
    """Return the events. A flow that gives up only leaves out a merge, which weakens the bound."""
    size = len(network.capacity)
    nodes = len(network.first) - 1
    head, following, has_had_flow = np.zeros((3, size + 1), np.int64)
    events = np.empty((size + nodes, 4), np.int64)
    scan = _MergeScan(np.zeros(2, np.int64), np.arange(nodes), head, following, has_had_flow, events)
    while not _advance(network, budget, scan, arcs_per_call):
        stop.check()
    return events[: scan.progress[_EVENT_COUNT]]


@lean_subroutine
def _enqueue(head: Indices, following: Indices, edge: int, level: int) -> None:
    following[edge] = head[level]
    head[level] = edge + 1


@lean_subroutine
def _write_event(events: TwoD[Indices], row: int, u: int, v: int, level: int, edge: int) -> None:
    events[row, 0], events[row, 1] = u, v
    events[row, LEVEL] = level
    events[row, EDGE] = edge


@inlined
def _queue_all_edges(network: CostNetwork, budget: int, head: Indices, following: Indices) -> None:
    """Queue each edge at the first level where the budget can cut off neither of its ends alone."""
    tails = network.tails
    first = network.first
    arcs = network.arcs
    capacity = network.capacity
    ready = np.zeros(len(first) - 1, np.int64)
    for node in range(len(ready)):
        degree = 0
        for slot in range(first[node], first[node + 1]):
            if degree <= budget:
                ready[node] = arcs[slot] >> 1
                degree += capacity[ready[node]]
    for edge in range(len(capacity)):
        level = edge
        if capacity[edge] <= budget:
            level = max(edge, ready[tails[2 * edge]], ready[tails[2 * edge + 1]])
        _enqueue(head, following, edge, level)


@kernel
def _advance(network: CostNetwork, budget: int, scan: _MergeScan, total_arcs: int) -> bool:
    """Go on for about `total_arcs` arcs. Returns whether the last level is done."""
    progress, parent, head, following, has_had_flow, events = scan
    tails = network.tails
    capacity = network.capacity
    counters = network.counters
    size = len(capacity)
    if progress[_NEXT_LEVEL] == 0:
        _queue_all_edges(network, budget, head, following)
    count = progress[_EVENT_COUNT]
    until = counters[WORK] + total_arcs
    for level in range(progress[_NEXT_LEVEL], size):
        u, v = root(parent, tails[2 * level]), root(parent, tails[2 * level + 1])
        if u != v and capacity[level] <= budget:
            _write_event(events, count, u, v, level, level)
            count += 1
        while head[level]:
            edge = head[level] - 1
            head[level] = following[edge]
            source, sink = tails[2 * edge], tails[2 * edge + 1]
            u, v = root(parent, source), root(parent, sink)
            if u == v:
                continue
            if not has_had_flow[edge] and capacity[edge] <= budget:
                has_had_flow[edge] = 1
                reached, flow = connect(network, source, sink, level, size - 1, budget + 1)
                if flow <= budget:
                    continue
                if reached > level:
                    _enqueue(head, following, edge, reached)
                    continue
            _write_event(events, count, u, v, level, -1)
            count += 1
            parent[u] = v
        progress[_NEXT_LEVEL] = level + 1
        progress[_EVENT_COUNT] = count
        if counters[WORK] > until:
            break
    return bool(progress[_NEXT_LEVEL] == size)
