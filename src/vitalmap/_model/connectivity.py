"""How well a graph hangs together."""

import heapq
import itertools
from functools import cached_property

import numpy as np

from .matroids import Graphic


def count_components(graph: Graphic) -> int:
    return int((graph.components() == np.arange(len(graph.nodes))).sum())


class Connectivity:
    def __init__(self, graph: Graphic) -> None:
        self._graph = graph
        self._forest = graph.basis(np.arange(graph.size))
        self.components = len(graph.nodes) - len(self._forest)

    @cached_property
    def bridges(self) -> list[int]:
        """The edges of a spanning forest that no other edge's cycle runs through."""
        nodes, ends = len(self._graph.nodes), self._graph.ends
        neighbours: list[list[tuple[int, int]]] = [[] for _ in range(nodes)]
        for edge, (u, v) in zip(self._forest.tolist(), ends[self._forest].tolist(), strict=True):
            neighbours[u].append((v, edge))
            neighbours[v].append((u, edge))
        parent, depth, upward = list(range(nodes)), [0] * nodes, dict[int, int]()
        for root in range(nodes):
            queue = [root] if parent[root] == root else []
            for node in queue:
                for child, edge in neighbours[node]:
                    if child != parent[node]:
                        parent[child], depth[child], upward[child] = node, depth[node] + 1, edge
                        queue.append(child)
        # Contract each cycle into its topmost node; the tree edges that remain are the bridges.
        top = list(range(nodes))
        for u, v in zip(*np.delete(ends, self._forest, axis=0).T.tolist(), strict=True):
            while upward:
                while top[u] != u:
                    top[u] = u = top[top[u]]
                while top[v] != v:
                    top[v] = v = top[top[v]]
                if u == v:
                    break
                if depth[u] < depth[v]:
                    u, v = v, u
                top[u] = parent[u]
                del upward[u]
        return sorted(upward.values())

    @cached_property
    def edge_connectivity(self) -> int:
        """The fewest edges whose loss splits a component; 0 if there is none to split."""
        if self.bridges or not len(self._forest):
            return int(bool(self.bridges))
        nodes, ends = len(self._graph.nodes), self._graph.ends
        ends = np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1)
        pairs, counts = np.unique(ends[:, 0] * nodes + ends[:, 1], return_counts=True)
        degrees = np.bincount(ends.ravel())
        least = int(degrees[degrees > 0].min())
        if least == 2 or (counts.max() == 1 and least >= nodes // 2):  # the latter is Chartrand's theorem
            return least
        spare: list[dict[int, int]] = [{} for _ in range(nodes)]
        for u, v, count in zip(
            (pairs // nodes).tolist(), (pairs % nodes).tolist(), counts.tolist(), strict=True
        ):
            spare[u][v] = spare[v][u] = count
        return _least_flow(spare, least)


def _least_flow(spare: list[dict[int, int]], least: int) -> int:
    """Each node in turn sends what it can to those before it, as in Hao and Orlin's algorithm.

    Earlier flow stays, as a circulation among these. The next node is one that can undo much of it, and so
    need not go the long way round a ring.
    """
    joined, ease, turns = [False] * len(spare), [0] * len(spare), itertools.count(0, -1)
    for root in range(len(spare)):
        waiting = [(0, 0, root)]
        while waiting:
            if joined[node := heapq.heappop(waiting)[2]]:
                continue
            if node != root:
                least = _send(spare, joined, node, least)
            joined[node] = True
            for neighbour in spare[node]:
                if not joined[neighbour]:
                    ease[neighbour] += spare[neighbour][node]
                    heapq.heappush(waiting, (-ease[neighbour], next(turns), neighbour))
    return least


def _send(spare: list[dict[int, int]], joined: list[bool], source: int, wanted: int) -> int:
    """How much, up to `wanted`, can flow from the source to the joined nodes. Changes `spare`."""
    sent = 0
    while sent < wanted and (path := _path(spare, joined, source)):
        amount = min(wanted - sent, *(spare[u][v] for u, v in path))
        for u, v in path:
            spare[u][v] -= amount
            spare[v][u] += amount
        sent += amount
    return sent


def _path(spare: list[dict[int, int]], joined: list[bool], source: int) -> list[tuple[int, int]]:
    """The arcs of a shortest path with capacity to spare; none if there is no such path."""
    previous, queue = {source: source}, [source]
    for node in queue:
        for neighbour, capacity in spare[node].items():
            if capacity and neighbour not in previous:
                previous[neighbour] = node
                if joined[neighbour]:
                    path = []
                    while neighbour != source:
                        path.append((previous[neighbour], neighbour))
                        neighbour = previous[neighbour]
                    return path
                queue.append(neighbour)
    return []
