"""What single links and nodes cut off from every supply, by one depth-first search."""

from __future__ import annotations

import numpy as np

from ..._jit import TwoD, lean_kernel
from .layout import Integers, grouped

_CANDIDATES = 200
"""The greedy removal looks at so many of the risks that cut off most for their cost.

More take longer in Python. With fewer, nested bridges may use up the list while budget is left.
"""


@lean_kernel
def _depth_first(first: Integers, arcs: Integers, tails: Integers, tree: TwoD[Integers]) -> None:
    """This is Tarjan's search from the root, which is the last node. Arc 2e + i leaves end i of link e.

    The rows of `tree` start as -1. They receive each node's range in the preorder, the earliest node that its
    subtree has a link to, and the arc from its parent. The last row is for the search's own use.
    """
    start = tree[0]
    end = tree[1]
    low = tree[2]
    entry = tree[3]
    cursor = tree[4]
    node = len(start) - 1
    start[node] = low[node] = 0
    cursor[node] = first[node]
    count = 1
    while True:
        if cursor[node] < first[node + 1]:
            arc = arcs[cursor[node]]
            cursor[node] += 1
            other = tails[arc ^ 1]
            if start[other] < 0:
                start[other] = low[other] = count
                count += 1
                entry[other] = arc
                cursor[other] = first[other]
                node = other
            elif arc ^ 1 != entry[node]:
                low[node] = min(low[node], start[other])
        else:
            end[node] = count
            if entry[node] < 0:
                return
            parent = tails[entry[node]]
            low[parent] = min(low[parent], low[node])
            node = parent


class Bridges:
    """The nodes that each risk cuts off with a bridge or a node, as ranges of the preorder.

    Risk `takers[i]` takes the link `taken[i]`, and risk r takes the node `centres[r]` unless that is -1.
    """

    def __init__(
        self, root: int, ends: Integers, takers: Integers, taken: Integers, centres: Integers
    ) -> None:
        size = root + 1
        tails = ends.ravel()
        tree = np.full((5, size), -1)
        _depth_first(*grouped(tails, size), tails, tree)
        start, end, low, entry, _ = tree
        nodes = np.flatnonzero(entry >= 0)
        self._order = np.full(len(nodes) + 1, root)
        self._order[start[nodes]] = nodes
        self._risk_count = len(centres)

        below = np.full(len(ends), -1)
        bridged = nodes[low[nodes] == start[nodes]]
        below[entry[bridged] // 2] = bridged
        is_bridge = below[taken] >= 0
        link_risks, tops = takers[is_bridge], below[taken[is_bridge]]

        # A lost node takes itself, and the subtrees that have no link to a node above it.
        own = np.flatnonzero((centres >= 0) & (entry[centres] >= 0))
        centres = centres[own]
        hanging = nodes[low[nodes] >= start[tails[entry[nodes]]]]
        first, order = grouped(tails[entry[hanging]], size)
        counts = first[centres + 1] - first[centres]
        places = np.repeat(first[centres + 1] - np.cumsum(counts), counts) + np.arange(counts.sum())
        tops = np.concatenate([tops, hanging[order[places]]])

        self._risks = np.concatenate([link_risks, np.repeat(own, counts), own])
        self._starts = np.concatenate([start[tops], start[centres]])
        self._ends = np.concatenate([end[tops], start[centres] + 1])

    def cut_off(self, demands: Integers) -> Integers:
        """Return by risk the demand that it cuts off. For a shared risk that is only an estimate."""
        sums = np.cumsum(demands[self._order])
        amounts = np.zeros(self._risk_count, demands.dtype)
        np.add.at(amounts, self._risks, sums[self._ends - 1] - sums[self._starts - 1])
        return amounts

    def greedy(self, demands: Integers, costs: Integers, budget: int) -> list[int]:
        """Return a good removal for next to no work."""
        amounts = self.cut_off(demands)
        useful = np.flatnonzero((amounts > 0) & (costs > 0) & (costs <= budget))
        is_cut_off = np.zeros(len(self._order), bool)
        first, order = grouped(self._risks, self._risk_count)
        removal = []
        ranked = useful[np.argsort(-amounts[useful] / costs[useful], kind="stable")]
        for risk in ranked[:_CANDIDATES].tolist():
            ranges = order[first[risk] : first[risk + 1]]
            if costs[risk] <= budget and not is_cut_off[self._starts[ranges]].all():
                removal.append(risk)
                budget -= int(costs[risk])
                for start, end in zip(self._starts[ranges], self._ends[ranges], strict=True):
                    is_cut_off[start:end] = True
        return removal
