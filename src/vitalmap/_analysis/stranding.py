"""The nodes of a network that the loss of one link or one node cuts off, from one depth-first search."""

from collections.abc import Sequence
from itertools import chain
from typing import TypeAlias

from .._model.matroids import Graphic

Part: TypeAlias = list[range]
"""Nodes, as places in the order of the search."""


class Stranding:
    """A root is joined to each source. What a loss parts from it is cut off; in a component without a source,
    all but the largest part is, unless `only_supplied` says that such a component has nothing to lose.
    """

    def __init__(self, graph: Graphic, sources: Sequence[int], only_supplied: bool) -> None:
        root = self._root = len(graph.nodes)
        self._only_supplied = only_supplied
        neighbours: list[list[tuple[int, int]]] = [[] for _ in range(root + 1)]
        for link, (u, v) in enumerate([*graph.ends.tolist(), *([root, s] for s in sources)]):
            neighbours[u].append((v, link))
            neighbours[v].append((u, link))
        order: list[int] = []
        # Per node: its place in that order, the link by which it was entered, and the first node of its tree.
        start = [-1] * len(neighbours)
        entry = [-1] * len(neighbours)
        top = [0] * len(neighbours)
        for first in root, *range(root):
            pending = [(first, -1)]
            while pending:
                node, link = pending.pop()
                if start[node] < 0:
                    start[node], entry[node], top[node] = len(order), link, first
                    order.append(node)
                    pending += neighbours[node]
        # `low` is the earliest place that a link from a node's subtree reaches, other than its entry.
        low = start.copy()
        size = [1] * len(neighbours)
        parent = [-1] * len(neighbours)
        for node in reversed(order):
            for other, link in neighbours[node]:
                if link == entry[node]:
                    parent[node] = other
                elif start[other] < low[node]:
                    low[node] = start[other]
            if (above := parent[node]) >= 0:
                low[above], size[above] = min(low[above], low[node]), size[above] + size[node]
        self.order = order
        self._start = start
        self._entry = entry
        self._top = top
        self._low = low
        self._size = size
        self._parent = parent

    def by_link(self) -> dict[int, Part]:
        """What each bridge cuts off."""
        return {
            self._entry[node]: self._without_mainland(node, [self._subtree(node)], [])
            for node in self.order
            if self._parent[node] not in (-1, self._root) and self._low[node] == self._start[node]
        }

    def by_node(self) -> dict[int, Part]:
        """What each cut vertex cuts off, besides itself."""
        hanging: dict[int, list[range]] = {}
        for node in self.order:
            above = self._parent[node]
            if above not in (-1, self._root) and self._low[node] >= self._start[above]:
                hanging.setdefault(above, []).append(self._subtree(node))
        return {
            node: self._without_mainland(node, subtrees, [self._subtree(node)[:1]])
            for node, subtrees in hanging.items()
        }

    def _subtree(self, node: int) -> range:
        return range(self._start[node], self._start[node] + self._size[node])

    def _without_mainland(self, node: int, subtrees: list[range], lost: Part) -> Part:
        if self._top[node] == self._root:
            return subtrees
        if self._only_supplied:
            return []
        whole = self._subtree(self._top[node])
        borders = [whole.start, *chain(*((r.start, r.stop) for r in lost + subtrees)), whole.stop]
        before, *others = map(range, borders[::2], borders[1::2])
        parts = [*([subtree] for subtree in subtrees), [before[::-1], *others]]
        return list(chain(*sorted(parts, key=lambda part: sum(map(len, part)))[:-1]))
