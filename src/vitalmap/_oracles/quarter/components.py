"""Step 3: the tree of the components that R2 leaves at each height.

Call the components without R2 parts, and those without R1 wholes. Cutting off j of the s parts of a whole
lowers the rank by at least j·(s - 1)/s, so a part has the value (s - 1)/s per unit of height.
"""

import numpy as np

from ..._jit import as_python
from ..._stop import Stop
from ..union_find import root
from .capped import Capped
from .knapsack import Subtree
from .pair import Pair


def component_trees(capped: Capped, pair: Pair, stop: Stop) -> list[Subtree]:
    """Return a tree per part at the top. Removing a subtree's edges and R1 cuts off each part in it.

    A tree node spans all the heights over which its part neither grows nor gains a boundary edge. The
    values sum to damage(R2) - damage(R1), up to rounding, and no edge is paid for more than twice.
    """
    between = np.zeros(len(capped.heights), np.bool_)
    between[pair.beyond] = True
    order = np.lexsort((between, capped.heights))
    order = order[~np.isin(order, pair.within)]
    wholes = _Wholes(capped.nodes)
    parts = list(range(capped.nodes))
    find = as_python(root)
    trees = {part: Subtree([]) for part in parts}
    opened = [0] * capped.nodes

    def close(part: int, height: int) -> Subtree:
        total = wholes.integral(part, height)
        trees[part].value += total - opened[part]
        opened[part] = total
        return trees.pop(part)

    columns = order, capped.ends[order], capped.heights[order], capped.costs[order], between[order]
    for edge, (u, v), height, cost, removed in zip(*(c.tolist() for c in columns), strict=True):
        u, v = find(parts, u), find(parts, v)
        if u == v:
            continue
        stop.check()
        first, second = close(u, height), close(v, height)
        wholes.join(u, v, height, fusing=not removed)
        if removed:
            trees[u], trees[v] = Subtree([first], edge, cost), Subtree([second], edge, cost)
        else:
            parts[v] = u
            trees[u] = Subtree([first, second])
    return [close(part, capped.top) for part in list(trees)]


class _Wholes:
    """A union-find that also integrates (s - 1)/s over the height, for all nodes of a whole at once.

    It cannot be that of `union_find`, since a node's integral is a sum along its path to the root. So paths
    are not compressed, and union by size keeps them short.
    """

    def __init__(self, nodes: int) -> None:
        self._parent = list(range(nodes))
        self._size = [1] * nodes
        self._parts = [1] * nodes
        self._height = [0] * nodes
        self._integral = [0] * nodes
        """For a root, its integral up to `_height`; for any other node, its integral less its parent's."""

    def integral(self, node: int, height: int) -> int:
        """Return the integral from 0 to `height` along the wholes that have held `node`."""
        total = 0
        self._advance(node, height)
        while self._parent[node] != node:
            total += self._integral[node]
            node = self._parent[node]
        return total + self._integral[node]

    def join(self, u: int, v: int, height: int, *, fusing: bool) -> None:
        """Take in an edge between two parts; `fusing` says that it makes them one."""
        roots = self._advance(u, height), self._advance(v, height)
        small, large = sorted(roots, key=self._size.__getitem__)
        if small != large:
            self._parent[small] = large
            self._size[large] += self._size[small]
            self._parts[large] += self._parts[small]
            self._integral[small] -= self._integral[large]
        if fusing:
            self._parts[large] -= 1

    def _advance(self, node: int, height: int) -> int:
        """Integrate the whole of `node` up to `height`, and return its root."""
        while self._parent[node] != node:
            node = self._parent[node]
        parts = self._parts[node]
        self._integral[node] += (height - self._height[node]) * (parts - 1) // parts
        self._height[node] = height
        return node
