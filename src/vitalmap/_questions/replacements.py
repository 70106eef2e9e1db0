"""For each element of the greedy basis, the one that comes in if it alone is lost."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from .._model.matroids import Graphic, Indices, Matroid, Partition
from .._stop import Stop

Table: TypeAlias = Iterator[tuple[int, int | None, int | None]]
"""Rows of the element, its replacement if it has one, and the nodes that it strands if it is a bridge."""


def by_greedy(matroid: Matroid, order: Indices, stop: Stop) -> Table:
    base = matroid.basis(order)
    rest = order[~np.isin(order, base)]
    for i, element in enumerate(base.tolist()):
        stop.check()
        mended = matroid.basis(np.concatenate([np.delete(base, i), rest]))
        yield element, int(mended[-1]) if len(mended) == len(base) else None, None


def in_catalogue(catalogue: Partition, order: Indices, stop: Stop) -> Table:
    base = catalogue.basis(order)
    rest = order[~np.isin(order, base)][::-1]
    first = dict(zip(catalogue.groups[rest].tolist(), rest.tolist(), strict=True))
    for element, group in zip(base.tolist(), catalogue.groups[base].tolist(), strict=True):
        yield element, first.get(group), None


def in_graph(graph: Graphic, order: Indices, stop: Stop) -> Table:
    """Each edge outside the tree, lightest first, serves what is left of its path, and contracts it."""
    base = graph.basis(order)
    parent, depth, upward, stranded = _rooted(graph, base)
    rest, top = order[~np.isin(order, base)], list(range(len(parent)))
    for edge, u, v in zip(rest.tolist(), *graph.ends[rest].T.tolist(), strict=True):
        while upward:
            while top[u] != u:
                top[u] = u = top[top[u]]
            while top[v] != v:
                top[v] = v = top[top[v]]
            if u == v:
                break
            u, v = (u, v) if depth[u] >= depth[v] else (v, u)
            top[u] = parent[u]
            yield upward.pop(u), edge, None
    for node, bridge in upward.items():
        yield bridge, None, stranded[node]


def _rooted(graph: Graphic, forest: Indices) -> tuple[list[int], list[int], dict[int, int], list[int]]:
    """Per node: its parent, its depth, the edge between the two, and the size of that edge's smaller side."""
    count = len(graph.nodes)
    edges_at: list[list[int]] = [[] for _ in range(count)]
    both: dict[int, int] = {}
    for edge, u, v in zip(forest.tolist(), *graph.ends[forest].T.tolist(), strict=True):
        both[edge] = u + v
        edges_at[u].append(edge)
        edges_at[v].append(edge)
    parent, depth, upward, below = [-1] * count, [0] * count, dict[int, int](), [1] * count
    for root in (node for node in range(count) if parent[node] < 0):
        tree = [root]
        for node in tree:
            for edge in edges_at[node]:
                if (child := both[edge] - node) != parent[node]:
                    parent[child], depth[child], upward[child] = node, depth[node] + 1, edge
                    tree.append(child)
        for node in tree[:0:-1]:
            below[parent[node]] += below[node]
            below[node] = min(below[node], len(tree) - below[node])
    return parent, depth, upward, below
