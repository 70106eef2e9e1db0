"""The elements that can matter to a report: those in a strategy, or in a cheapest basis after one."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from .._model.exact import Point
from .._model.followers.basis import CheapestBasis
from .._model.matroids import Custom, Graphic, Indices, Matroid, Partition, indices
from .._model.numbering import Position
from .._model.polytope import Polytope
from .._model.problem import Problem
from .._model.risks import ElementRisks, SharedRisks
from .._model.solution import Solution

_FEW = 500
_EDGES_PER_NODE = 4
_NEVER = np.iinfo(np.int64).max
_WORK = 12_000_000
"""Weights to sort, over all cells and vertices, before the sieve settles for what is left."""
_WORK_PER_VERTEX = 3_000


def is_drawn_whole(problem: Problem) -> bool:
    """Whether this is a network with few enough edges to draw them all, or one in which all are in use."""
    graph = problem.network
    return graph is not None and (bool(problem.demand) or graph.size <= _EDGES_PER_NODE * len(graph.nodes))


def narrowed(
    solution: Solution, also: Callable[[], Iterable[int]] = tuple, others: Iterable[Iterable[int]] = ()
) -> Solution:
    """The solution without elements that cannot matter. Each strategy has the same effect everywhere.

    So has each of the `others`, which are removals too. `also` names more risks whose elements stay,
    and is called only if any might go. Shared risks and nodes keep their numbers.
    """
    problem = solution.problem
    if len(problem.ids) <= _FEW or is_drawn_whole(problem) or isinstance(problem.matroid, Custom):
        return solution
    risks, strategies = problem.risks, solution.strategies
    removed = indices(risks.lost({risk for removal in (*strategies, *others) for risk in removal}))
    kept = np.union1d(removed, _sieve(problem, np.setdiff1d(np.arange(len(problem.ids)), removed)))
    kept = np.union1d(kept, indices(risks.lost(also())))
    places = {element: Position(place) for place, element in enumerate(kept.tolist())}
    ids = [problem.ids[e] for e in places]
    if not isinstance(risks, SharedRisks):
        risks = ElementRisks(ids, [risks.costs[e] for e in places], [risks.protected[e] for e in places])
        strategies = [tuple(places[e] for e in strategy) for strategy in strategies]
    else:
        risks = replace(
            risks, members=[tuple(places[e] for e in own if e in places) for own in risks.members]
        )
    weights, matroid = [problem.weights[e] for e in places], problem.matroid.select(kept)
    smaller = replace(problem, ids=ids, follower=CheapestBasis(matroid, weights), risks=risks)
    return replace(solution, problem=smaller, strategies=strategies)


def _sieve(problem: Problem, elements: Indices) -> Indices:
    """Drop elements that earlier ones span throughout a cell; smaller cells let more of them go."""
    polytope = problem.space.polytope
    cells, work = [(polytope, elements)], 0
    for depth in range(8 * polytope.dimension + 1):
        work += sum(len(cell.vertices) * (len(alive) + _WORK_PER_VERTEX) for cell, alive in cells)
        if depth and (work > _WORK or len(elements) <= _FEW):
            break
        cells = [(cell, _unspanned(problem, alive, cell.vertices)) for cell, alive in cells]
        elements = np.unique(np.concatenate([alive for _, alive in cells]))
        if polytope.dimension:
            axis = polytope.axes[depth % polytope.dimension]
            cells = [(half, alive) for cell, alive in cells for half in _halves(cell, axis)]
    return elements


def _halves(cell: Polytope, axis: int) -> list[Polytope]:
    along = [vertex[axis] for vertex in cell.vertices]
    plane = (-(min(along) + max(along)), *(2 * (i == axis) for i in range(len(cell.vertices[0]))))
    return [half for half in cell.split(plane) if half]


def _unspanned(problem: Problem, elements: Indices, vertices: tuple[Point, ...]) -> Indices:
    """An element that precedes another in the greedy order at every vertex does so between them too."""
    earliest, latest = np.full(len(elements), _NEVER), np.zeros(len(elements), dtype=np.int64)
    for vertex in vertices:
        (values,), error = problem.weight_table.floats(elements, [vertex])
        places = np.empty_like(elements)
        places[problem.weight_table.sort(elements, vertex, values, error)[0]] = np.arange(len(elements))
        earliest, latest = np.minimum(earliest, places), np.maximum(latest, places)
    matroid = problem.matroid.select(elements)
    return elements[earliest <= _spanned_at(matroid, matroid.basis(np.argsort(latest)), latest)]


def _spanned_at(matroid: Matroid, basis: Indices, times: Indices) -> Indices:
    """Per element, a time by which it is spanned if the basis is put in, in order, at the given times."""
    if isinstance(matroid, Graphic):
        return _connected_at(matroid, basis, times)
    groups = matroid.groups if isinstance(matroid, Partition) else np.zeros_like(times)
    full = np.full(groups.max(initial=0) + 1, -1)
    np.maximum.at(full, groups[basis], times[basis])
    return full[groups]


def _connected_at(graph: Graphic, forest: Indices, times: Indices) -> Indices:
    """Union by size without path compression keeps every link's time, at a logarithmic depth."""
    count = len(graph.nodes)
    parent, size, linked = list(range(count)), [1] * count, [_NEVER] * count

    def root(node: int) -> int:
        return node if parent[node] == node else root(parent[node])

    for ends, time in zip(graph.ends[forest].tolist(), times[forest].tolist(), strict=True):
        u, v = sorted(map(root, ends), key=size.__getitem__)
        parent[u], linked[u], size[v] = v, time, size[u] + size[v]
    parents, links = indices(parent), indices(linked)
    first, second = graph.ends.T
    connected = np.full(graph.size, -1)
    while (apart := first != second).any():
        older = np.where(links[first] < links[second], first, second)
        connected[apart] = links[older[apart]]
        first, second = (np.where(apart & (end == older), parents[end], end) for end in (first, second))
    return connected
