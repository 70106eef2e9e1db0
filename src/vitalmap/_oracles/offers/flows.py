"""The greedy algorithm on offers, by augmenting paths, and the searches in its residual network."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._jit import kernel, lean_subroutine, subroutine
from ..._model.matroids import Indices, Mask


class SupplyGraph(NamedTuple):
    """Arc 2a + 1 is the reverse of arc 2a."""

    firsts: Indices
    arcs: Indices
    """In compressed rows, the arcs that leave each node."""
    heads: Indices
    capacities: Indices
    needs: Indices
    """By node, the most that it draws."""
    ranks: Indices
    """By block, the most that its offers can supply."""
    total: int
    """No amount is greater. As a float, an amount is a share of this."""


class Residual(NamedTuple):
    """What a flow leaves of the network, and the arrays of a breadth-first search in that."""

    capacities: Indices
    needs: Indices
    is_blocked: Mask
    """By node, whether it is known to reach no need that is still open."""
    queue: Indices
    via: Indices
    """By node, the arc between it and the node from which the search came."""
    is_seen: Mask
    """This is False everywhere between two searches."""


@subroutine
def without_flow(graph: SupplyGraph) -> Residual:
    size = len(graph.needs)
    is_blocked, is_seen = np.zeros(size, np.bool_), np.zeros(size, np.bool_)
    queue, via = np.zeros(size, np.int64), np.zeros(size, np.int64)
    return Residual(graph.capacities.copy(), graph.needs.copy(), is_blocked, queue, via, is_seen)


@lean_subroutine
def explore(graph: SupplyGraph, flow: Residual, start: int, backwards: int, limit: int) -> int:
    """List up to `limit` nodes in the queue that `start` reaches, or if `backwards` is 1, that reach it.

    Returns their number.
    """
    flow.queue[0] = start
    flow.is_seen[start] = True
    head, tail = 0, 1
    while head < tail < limit:
        node = flow.queue[head]
        head += 1
        for entry in range(graph.firsts[node], graph.firsts[node + 1]):
            arc = graph.arcs[entry]
            other = graph.heads[arc]
            if flow.capacities[arc ^ backwards] > 0 and not flow.is_seen[other] and tail < limit:
                flow.is_seen[other] = True
                flow.via[other] = arc
                flow.queue[tail] = other
                tail += 1
    for place in range(tail):
        flow.is_seen[flow.queue[place]] = False
    return tail


@lean_subroutine
def push(graph: SupplyGraph, flow: Residual, start: int, end: int, backwards: int, amount: int) -> int:
    """Send up to `amount` along the last search's path between `start` and `end`. Returns what was sent."""
    node = end
    while node != start:
        amount = min(amount, flow.capacities[flow.via[node] ^ backwards])
        node = graph.heads[flow.via[node] ^ 1]
    node = end
    while node != start:
        arc = flow.via[node] ^ backwards
        flow.capacities[arc] -= amount
        flow.capacities[arc ^ 1] += amount
        node = graph.heads[flow.via[node] ^ 1]
    return amount


@lean_subroutine
def _nearest_need(graph: SupplyGraph, flow: Residual, start: int) -> int:
    """The nearest node with an open need, or else -1. All the nodes on the way are then blocked."""
    flow.queue[0] = start
    flow.is_seen[start] = True
    found = start if flow.needs[start] > 0 else -1
    head, tail = 0, 1
    while head < tail and found < 0:
        node = flow.queue[head]
        head += 1
        for entry in range(graph.firsts[node], graph.firsts[node + 1]):
            arc = graph.arcs[entry]
            other = graph.heads[arc]
            if flow.capacities[arc] > 0 and not flow.is_seen[other] and not flow.is_blocked[other]:
                flow.is_seen[other] = True
                flow.via[other] = arc
                flow.queue[tail] = other
                tail += 1
                if flow.needs[other] > 0:
                    found = other
                    break
    for place in range(tail):
        flow.is_seen[flow.queue[place]] = False
        flow.is_blocked[flow.queue[place]] = found < 0
    return found


@lean_subroutine
def deliver(graph: SupplyGraph, flow: Residual, start: int, amount: int) -> int:
    """Send as much of an amount as possible from a node to the open needs. Returns what was sent."""
    left = amount
    while left > 0 and not flow.is_blocked[start]:
        end = _nearest_need(graph, flow, start)
        if end >= 0:
            sent = push(graph, flow, start, end, 0, min(left, flow.needs[end]))
            flow.needs[end] -= sent
            left -= sent
    return amount - left


@kernel
def greedy(graph: SupplyGraph, nodes: Indices, blocks: Indices, amounts: Indices) -> Indices:
    """What is taken of each amount in turn. One at node -1 needs no path, but uses up its block's rank."""
    flow, rooms = without_flow(graph), graph.ranks.copy()
    taken = np.zeros_like(amounts)
    for turn in range(len(amounts)):
        amount = min(amounts[turn], rooms[blocks[turn]])
        if amount > 0:
            taken[turn] = amount if nodes[turn] < 0 else deliver(graph, flow, nodes[turn], amount)
            rooms[blocks[turn]] -= taken[turn]
    return taken
