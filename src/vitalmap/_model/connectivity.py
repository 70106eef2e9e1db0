"""How well a graph hangs together."""

from functools import cached_property

import numpy as np

from .matroids import Graphic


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
        from scipy.sparse import csgraph, csr_array

        if self.bridges or not len(self._forest):
            return int(bool(self.bridges))
        nodes, ends = len(self._graph.nodes), self._graph.ends
        ends = ends[ends[:, 0] != ends[:, 1]].astype(np.int32)
        matrix = csr_array(
            (np.ones(ends.size, np.int32), (ends.ravel(), ends[:, ::-1].ravel())), (nodes, nodes)
        )
        degrees = matrix.sum(axis=1)
        least = int(degrees[degrees > 0].min())
        if matrix.max() == 1 and least >= nodes // 2:
            return least  # Chartrand's theorem
        for u, v in self._graph.ends[self._forest].tolist():
            if least == 2:
                break
            least = min(least, int(csgraph.maximum_flow(matrix, u, v).flow_value))
        return least
