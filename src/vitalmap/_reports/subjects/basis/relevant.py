"""The elements that can matter to a report on a basis: those in a removal, or chosen after one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...._model.exact import Point
from ...._model.followers.basis import BasisProblem, CheapestBasis
from ...._model.matroids import Graphic, Indices, Matroid, Partition, indices
from ...._model.numbering import Position, Removal
from ...._model.polytope import Polytope
from ...._model.risks import ElementRisks, Risks, SharedRisks

_FEW = 500
"""A page holds so many elements with ease, so that dropping some would not repay the sieve."""
_NEVER = np.iinfo(np.int64).max
_WORK = 12_000_000
"""Weights to sort, over all cells and vertices, before the sieve settles for what is left."""
_WORK_PER_VERTEX = 3_000
"""The fixed cost of a vertex, counted in weights. It keeps the sieve from making very many small cells."""


def narrowed(
    problem: BasisProblem,
    strategies: Sequence[Removal],
    also: Callable[[], Iterable[int]],
    others: Iterable[Iterable[int]],
) -> tuple[BasisProblem, Sequence[Removal]]:
    """The problem and the strategies for `Subject.narrowed`."""
    if len(problem.ids) <= _FEW or not problem.space.has_vertices:
        return problem, strategies
    risks, follower = problem.risks, problem.follower
    removed = indices(risks.lost({risk for removal in (*strategies, *others) for risk in removal}))
    kept = np.union1d(removed, _sieve(problem, np.setdiff1d(np.arange(len(problem.ids)), removed)))
    kept = np.union1d(kept, indices(risks.lost(also())))
    places = {element: Position(place) for place, element in enumerate(kept.tolist())}
    risks, strategies = _restricted(risks, strategies, places)
    follower = CheapestBasis(follower.matroid.select(kept), [follower.weights[e] for e in places])
    return replace(problem, ids=[problem.ids[e] for e in places], follower=follower, risks=risks), strategies


def _restricted(
    risks: Risks, strategies: Sequence[Removal], places: Mapping[int, Position]
) -> tuple[Risks, Sequence[Removal]]:
    """Only the elements that have new `places` stay. Shared risks and nodes keep their numbers."""
    if isinstance(risks, SharedRisks):
        members = [tuple(places[e] for e in own if e in places) for own in risks.members]
        return replace(risks, members=members), strategies
    kept = ElementRisks(
        [risks.names[e] for e in places],
        [risks.costs[e] for e in places],
        [risks.protected[e] for e in places],
    )
    return kept, [tuple(places[e] for e in strategy) for strategy in strategies]


def _sieve(problem: BasisProblem, elements: Indices) -> Indices:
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
    plane = (-(min(along) + max(along)), *(2 if i == axis else 0 for i in range(len(cell.vertices[0]))))
    return [half for half in cell.split(plane) if half]


def _unspanned(problem: BasisProblem, elements: Indices, vertices: tuple[Point, ...]) -> Indices:
    """An element that precedes another in the greedy order at every vertex does so between them too."""
    earliest, latest = np.full(len(elements), _NEVER), np.zeros(len(elements), dtype=np.int64)
    weights = problem.follower.weight_table(problem.space)
    for vertex in vertices:
        (values,), error = weights.floats(elements, [vertex])
        places = np.empty_like(elements)
        places[weights.sort(elements, vertex, values, error)[0]] = np.arange(len(elements))
        earliest, latest = np.minimum(earliest, places), np.maximum(latest, places)
    matroid = problem.follower.matroid.select(elements)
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
