"""A maximum flow in exact numbers, by Dinic's algorithm."""

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from ..._model.exact import ONE, ZERO


class FlowLink(NamedTuple):
    """A capacity of None is unlimited."""

    first: int
    second: int
    capacity: mpq | None
    reverse_capacity: mpq | None


def maximum_flow(size: int, links: Sequence[FlowLink], source: int, sink: int) -> tuple[mpq, list[int]]:
    """The value of a maximum flow, and some links that suffice to carry it.

    The links at the sink have it as their second end, and their capacities are limited.
    """
    merged, used = _contracted(size, links, source)
    unlimited = ONE + sum(link.capacity or ZERO for link in links if link.second == sink)
    # Arc 2i runs along the i-th link that is left, and arc 2i + 1 against it.
    left = [number for number, link in enumerate(links) if merged[link.first] != merged[link.second]]
    heads = [merged[end] for number in left for end in (links[number].second, links[number].first)]
    capacities = [unlimited if limit is None else limit for number in left for limit in links[number][2:]]
    spare, leaving = capacities.copy(), [list[int]() for _ in range(size)]
    for arc in range(len(heads)):
        leaving[heads[arc ^ 1]].append(arc)
    total = ZERO
    while sent := _blocking_flow(leaving, heads, spare, merged[source], sink):
        total += sent
    return total, used + [number for i, number in enumerate(left) if spare[2 * i] != capacities[2 * i]]


def _contracted(size: int, links: Sequence[FlowLink], source: int) -> tuple[list[int], list[int]]:
    """By node, the one that it is merged into; and the links that merge them.

    No minimum cut parts the ends of a link that is unlimited both ways, nor parts the source from what it
    reaches without limit.
    """
    parent, used = list(range(size)), []

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = node = parent[parent[node]]
        return node

    for number, (u, v, capacity, reverse_capacity) in enumerate(links):
        if capacity is None and reverse_capacity is None and (u := root(u)) != (v := root(v)):
            parent[u] = v
            used.append(number)
    ahead = [list[tuple[int, int]]() for _ in range(size)]
    for number, (u, v, capacity, reverse_capacity) in enumerate(links):
        if (capacity is None) != (reverse_capacity is None):
            tail, head = (u, v) if capacity is None else (v, u)
            ahead[root(tail)].append((root(head), number))
    reached = [start := root(source)]
    for tail in reached:
        for head, number in ahead[tail]:
            if parent[head] != start:
                parent[head] = start
                used.append(number)
                reached.append(head)
    return list(map(root, range(size))), used


def _blocking_flow(
    leaving: list[list[int]], heads: list[int], spare: list[mpq], source: int, sink: int
) -> mpq:
    """Saturate all shortest paths, and return how much that sends."""
    level, queue = {source: 0}, [source]
    for node in queue:
        for arc in leaving[node]:
            if spare[arc] and heads[arc] not in level:
                level[heads[arc]] = level[node] + 1
                queue.append(heads[arc])
    if sink not in level:
        return ZERO
    ahead = {u: [arc for arc in leaving[u] if spare[arc] and level[heads[arc]] > level[u]] for u in queue}
    sent, path = ZERO, list[int]()
    while path or ahead[source]:
        node = heads[path[-1]] if path else source
        if node == sink:
            amount = min(spare[arc] for arc in path)
            for arc in path:
                spare[arc], spare[arc ^ 1] = spare[arc] - amount, spare[arc ^ 1] + amount
            sent, path = sent + amount, []
        elif not ahead[node]:
            ahead[heads[path.pop() ^ 1]].pop()
        elif spare[ahead[node][-1]]:
            path.append(ahead[node][-1])
        else:
            ahead[node].pop()
    return sent
