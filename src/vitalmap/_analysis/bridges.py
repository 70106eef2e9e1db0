"""The single losses that lower the rank, with who is left without."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._damage.known import prepare
from .._model.connectivity import Connectivity
from .._model.matroids import Graphic, Partition
from .._model.problem import Problem

_NAMED = 6
_LARGE = 30_000
"""From this many edges on, compiled code repays its loading."""


class Bridge(NamedTuple):
    element: int
    stranded: int
    """The number of nodes on its smaller side; 1 for a group."""
    some: list[int]
    """The first few of these nodes, or the group."""


def lone_cuts(problem: Problem) -> list[int]:
    """Those that the budget pays for: a network's bridges, or the offers of groups with none to spare."""
    matroid, found = problem.matroid, []
    if not problem.budget and all(problem.risks.costs):
        return []
    if isinstance(matroid, Graphic):
        if matroid.size < _LARGE:
            found = Connectivity(matroid).bridges
        else:
            unpriced = prepare(replace(problem, keep_rank=False, penalty=None))
            found = list(unpriced.lone_cuts(unpriced.rules))
    elif isinstance(matroid, Partition):
        tight = np.bincount(matroid.groups, minlength=len(matroid.take)) <= matroid.take
        found = np.flatnonzero(tight[matroid.groups]).tolist()
    return [e for e in found if problem.risks.costs[e] <= problem.budget and not problem.risks.protected[e]]


def bridges(problem: Problem) -> list[Bridge]:
    """The `lone_cuts`, those that strand most first."""
    matroid, elements = problem.matroid, lone_cuts(problem)
    if isinstance(matroid, Partition):
        return [Bridge(element, 1, [int(matroid.groups[element])]) for element in elements]
    if not elements:
        return []
    assert isinstance(matroid, Graphic)
    order, place, below, roots = _preorder(matroid)
    found = []
    for element, ends in zip(elements, matroid.ends[elements].tolist(), strict=True):
        child = max(ends, key=place.__getitem__)
        start, first, count = place[child], place[roots[child]], below[child]
        if 2 * count <= (whole := below[roots[child]]):
            some = order[start : start + min(count, _NAMED)]
        else:
            after = order[start + count : min(first + whole, start + count + _NAMED)]
            some, count = (order[max(first, start - _NAMED) : start][::-1] + after)[:_NAMED], whole - count
        found.append(Bridge(element, count, some))
    return sorted(found, key=lambda bridge: (-bridge.stranded, problem.ids[bridge.element]))


def _preorder(graph: Graphic) -> tuple[list[int], list[int], list[int], list[int]]:
    """The nodes along a spanning forest; and per node its place there, its subtree's size and its root."""
    count = len(graph.nodes)
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for u, v in graph.ends[graph.basis(np.arange(graph.size))].tolist():
        neighbours[u].append(v)
        neighbours[v].append(u)
    order, place, below, roots = list[int](), [-1] * count, [1] * count, [0] * count
    for root in range(count):
        pending = [root] if place[root] < 0 else []
        while pending:
            node = pending.pop()
            place[node], roots[node] = len(order), root
            order.append(node)
            pending += [other for other in neighbours[node] if place[other] < 0]
    for node in reversed(order):
        below[node] += sum(below[other] for other in neighbours[node] if place[other] > place[node])
    return order, place, below, roots
