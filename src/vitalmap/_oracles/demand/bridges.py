"""What single links and nodes cut off from every supply, from the dominator tree.

A node *dominates* those that the root reaches only through it. An edge is a *bridge* if the root reaches its
head only through it, and then it cuts off just what that head dominates. A lost node is an edge too.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._jit import inlined, lean_kernel, lean_subroutine
from ..arrays import grouped
from .layout import Graph, Integers, RiskEdges

_CANDIDATES = 200
"""The greedy removal looks at so many of the risks that cut off most for their cost.

More take longer in Python. With fewer, nested bridges may use up the list while budget is left.
"""


class _Dominance(NamedTuple):
    """The arrays of Lengauer and Tarjan's algorithm, which start as -1.

    The nodes that the root reaches are numbered in depth-first order. The first two arrays are by node, and
    the others are by number.
    """

    number: Integers
    cursor: Integers
    """The next arc that the depth-first search looks at."""
    node: Integers
    parent: Integers
    semidominator: Integers
    ancestor: Integers
    """This leads upwards in the forest of the nodes that are done."""
    least: Integers
    """The node with the least semidominator on the path that `ancestor` skips."""
    path: Integers
    first_waiting: Integers
    next_waiting: Integers
    """These two list the nodes that have a given semidominator, and no dominator yet."""
    dominator: Integers
    start: Integers
    end: Integers
    """A node dominates this range of the dominator tree's preorder."""


@inlined
def _number_nodes(graph: Graph, root: int, tree: _Dominance) -> int:
    """Search depth first from the root, and return how many nodes that reaches."""
    tree.number[root] = 0
    tree.node[0] = root
    tree.cursor[root] = graph.first[root]
    count = 1
    current = 0
    while current >= 0:
        node = tree.node[current]
        arc = tree.cursor[node]
        if arc == graph.first[node + 1]:
            current = tree.parent[current]
            continue
        tree.cursor[node] += 1
        other = graph.tail[arc]
        if tree.number[other] < 0 and graph.is_forward[graph.mate[arc]]:
            tree.number[other] = count
            tree.cursor[other] = graph.first[other]
            tree.node[count] = other
            tree.parent[count] = current
            current = count
            count += 1
    return count


@lean_subroutine
def _least_above(tree: _Dominance, number: int) -> int:
    """Return the node with the least semidominator on the way up the forest, and compress that path."""
    ancestor = tree.ancestor
    least = tree.least
    length = 0
    top = number
    while ancestor[top] >= 0 and ancestor[ancestor[top]] >= 0:
        tree.path[length] = top
        length += 1
        top = ancestor[top]
    for place in range(length - 1, -1, -1):
        below = tree.path[place]
        above = ancestor[below]
        if tree.semidominator[least[above]] < tree.semidominator[least[below]]:
            least[below] = least[above]
        ancestor[below] = ancestor[above]
    return least[number]


@inlined
def _find_dominators(graph: Graph, tree: _Dominance, count: int) -> None:
    semidominator = tree.semidominator
    dominator = tree.dominator
    for number in range(count):
        semidominator[number] = tree.least[number] = number
    for number in range(count - 1, 0, -1):
        node = tree.node[number]
        for arc in range(graph.first[node], graph.first[node + 1]):
            other = tree.number[graph.tail[arc]]
            if other >= 0 and graph.is_forward[arc]:
                semidominator[number] = min(semidominator[number], semidominator[_least_above(tree, other)])
        tree.next_waiting[number] = tree.first_waiting[semidominator[number]]
        tree.first_waiting[semidominator[number]] = number
        parent = tree.ancestor[number] = tree.parent[number]
        while tree.first_waiting[parent] >= 0:
            waiting = tree.first_waiting[parent]
            tree.first_waiting[parent] = tree.next_waiting[waiting]
            least = _least_above(tree, waiting)
            dominator[waiting] = least if semidominator[least] < parent else parent
    for number in range(1, count):
        if dominator[number] != semidominator[number]:
            dominator[number] = dominator[dominator[number]]


@lean_kernel
def _dominated_ranges(graph: Graph, root: int, tree: _Dominance) -> int:
    """Find the range that each node dominates. Returns how many nodes the root reaches."""
    count = _number_nodes(graph, root, tree)
    _find_dominators(graph, tree, count)
    sizes = tree.path
    for number in range(count):
        sizes[number] = 1
    for number in range(count - 1, 0, -1):
        sizes[tree.dominator[number]] += sizes[number]
    tree.start[0] = 0
    tree.end[0] = 1
    for number in range(1, count):  # A range grows by those of its children.
        tree.start[number] = tree.end[tree.dominator[number]]
        tree.end[number] = tree.start[number] + 1
        tree.end[tree.dominator[number]] += sizes[number]
    return count


class Bridges:
    """The nodes that each risk cuts off with its bridges, as ranges of the dominator tree's preorder."""

    def __init__(self, graph: Graph, root: int, risks: RiskEdges) -> None:
        tree = _Dominance(*np.full((len(_Dominance._fields), len(graph.first) - 1), -1))
        count = _dominated_ranges(graph, root, tree)
        self._order = np.empty(count, np.int64)
        self._order[tree.start[:count]] = tree.node[:count]
        self._risk_count = len(risks.sizes)

        # A bridge is the only way into a node from those that are reached without that node.
        tails = tree.number[graph.tail]
        heads = tails[graph.mate]
        is_dominated = (tree.start[heads] <= tree.start[tails]) & (tree.start[tails] < tree.end[heads])
        is_entry = graph.is_forward & (tails >= 0) & ~is_dominated
        bridges = np.flatnonzero(is_entry & (np.bincount(heads[is_entry], minlength=count)[heads] == 1))
        below = np.full(len(tails), -1)
        below[bridges] = below[graph.mate[bridges]] = heads[bridges]

        is_bridge = below[risks.arcs] >= 0
        tops = below[risks.arcs[is_bridge]]
        self._risks = np.repeat(np.arange(self._risk_count), np.diff(risks.first_arc))[is_bridge]
        # The entrance of a split node is left out, so that the link into it cuts off no more than its loss.
        self._starts = tree.start[tops] + (tree.node[tops] > root)
        self._ends = tree.end[tops]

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
