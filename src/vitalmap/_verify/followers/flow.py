"""A maximum flow in exact numbers, by Dinic's algorithm."""

from collections.abc import Sequence

from gmpy2 import mpq

from ..._model.exact import ZERO


def maximum_flow(
    size: int, links: Sequence[tuple[int, int, mpq | None]], source: int, sink: int
) -> tuple[mpq, list[int]]:
    """The value of a maximum flow over undirected links, and some links that suffice to carry it.

    A capacity of None is unlimited. Such links are contracted; none of them may lead to the sink.
    """
    parent, used = list(range(size)), []

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = node = parent[parent[node]]
        return node

    for link, (u, v, capacity) in enumerate(links):
        if capacity is None and (u := root(u)) != (v := root(v)):
            parent[u] = v
            used.append(link)
    # Arc 2i runs along the i-th limited link, and arc 2i + 1 against it.
    limited = [link for link, (*_, capacity) in enumerate(links) if capacity is not None]
    heads = [root(end) for link in limited for end in (links[link][1], links[link][0])]
    spare, leaving = [links[link][2] for link in limited for _ in "uv"], [list[int]() for _ in range(size)]
    for arc in range(len(heads)):
        leaving[heads[arc ^ 1]].append(arc)
    total = ZERO
    while sent := _blocking_flow(leaving, heads, spare, root(source), sink):
        total += sent
    return total, used + [link for i, link in enumerate(limited) if spare[2 * i] != spare[2 * i + 1]]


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
