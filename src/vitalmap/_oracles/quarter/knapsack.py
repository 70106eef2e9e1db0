"""Step 4: tree knapsack, which is to choose whole subtrees of the greatest value within a budget."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from gmpy2 import mpq

from ..._stop import Stop

_TABLE_ENTRIES = 2_000_000
"""The dynamic program runs only if its table has at most so many entries.

A higher limit takes more time and memory. With a lower one, LP rounding chooses more often, and less well.
"""


class Subtree:
    """A node with all below it: `price`, `value` and `size` are totals. A node pays for at most one edge."""

    __slots__ = "children", "edge", "price", "size", "value"

    def __init__(self, children: list[Subtree], edge: int | None = None, cost: int = 0) -> None:
        self.children = children
        self.edge = edge
        self.price = cost
        self.value = 0
        self.size = 1
        for child in children:
            self.price += child.price
            self.value += child.value
            self.size += child.size


def preorder(trees: list[Subtree]) -> Iterator[Subtree]:
    pending = trees.copy()
    while pending:
        tree = pending.pop()
        yield tree
        pending += tree.children


def choose_subtrees(trees: list[Subtree], budget: int, stop: Stop) -> list[Subtree]:
    """Return the optimal choice if the dynamic program's table is small, and otherwise one by LP rounding."""
    if sum(tree.size for tree in trees) * (budget + 1) <= _TABLE_ENTRIES:
        return best_subtrees(trees, budget, stop)
    return rounded_subtrees(trees, budget)


def best_subtrees(trees: list[Subtree], budget: int, stop: Stop) -> list[Subtree]:
    """In preorder, this dynamic program takes a node and skips its subtree, or goes on to the next."""
    nodes = list(preorder(trees))
    best = np.zeros((len(nodes) + 1, budget + 1), np.int64)
    for place in reversed(range(len(nodes))):
        stop.check()
        node = nodes[place]
        best[place] = best[place + 1]
        if node.price <= budget:
            taken = best[place + node.size, : budget + 1 - node.price] + node.value
            np.maximum(best[place, node.price :], taken, out=best[place, node.price :])
    chosen = []
    place = 0
    while place < len(nodes):
        if best[place, budget] == best[place + 1, budget]:
            place += 1
        else:
            chosen.append(nodes[place])
            budget -= nodes[place].price
            place += nodes[place].size
    return chosen


def rounded_subtrees(trees: list[Subtree], budget: int) -> list[Subtree]:
    """Round the solution of the linear program that takes the same share of every node.

    Filling the budget with the trees by value per price is at least as good, and leaves one tree
    fractional. Give up its root and repeat on the children. The roots given up form one chain.
    """
    chosen = []
    while trees:
        ranked = sorted(trees, key=_density, reverse=True)
        trees = []
        for tree in ranked:
            if tree.price > budget:
                trees = tree.children
                break
            chosen.append(tree)
            budget -= tree.price
    return chosen


def _density(tree: Subtree) -> mpq | float:
    return mpq(tree.value, tree.price) if tree.price else math.inf
