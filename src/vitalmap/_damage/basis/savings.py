"""What candidates can save a follower that picks the cheapest basis.

An element saves what it undercuts the dearest of its circuit by. Together they save no more than apart.
"""

import math

import numpy as np
from gmpy2 import mpq

from ..._model.exact import ZERO, Point, evaluate
from ..._model.followers.basis import BasisProblem
from ..._model.matroids import Graphic, Indices, Matroid
from ..outcomes import size


def basis_savings(
    problem: BasisProblem, point: Point, basis: Indices, candidates: Indices
) -> list[mpq | float]:
    """`basis` is the greedy one of the elements that are there, from cheap to dear."""
    matroid, weights, savings = problem.follower.matroid, problem.follower.weights, []
    if isinstance(matroid, Graphic):
        replacing = _replaced_edges(matroid, basis, candidates)
    else:
        replacing = _replaced_elements(matroid, basis, candidates)
    for candidate, replaced in zip(candidates.tolist(), replacing, strict=True):
        paid = math.inf if replaced is None else evaluate(weights[replaced], point)
        saving = min(paid, size(problem.penalty)) - evaluate(weights[candidate], point)
        savings.append(math.inf if saving == math.inf else max(saving, ZERO))
    return savings


def _replaced_elements(matroid: Matroid, basis: Indices, candidates: Indices) -> list[int | None]:
    """For each candidate, the last of the basis on its circuit, or None. A loop replaces itself."""
    summands, found = matroid.summands, list[int | None]()
    for candidate in candidates.tolist():
        fellows = basis if summands is None else basis[summands[basis] == summands[candidate]]
        order = np.append(candidate, fellows)
        spanned = np.setdiff1d(order, matroid.basis(order))
        found.append(int(spanned[0]) if len(spanned) else None)
    return found


def _replaced_edges(graph: Graphic, forest: Indices, candidates: Indices) -> list[int | None]:
    """The same by a union-find without path compression, in which each node keeps when it was joined."""
    count = len(graph.nodes)
    parents, sizes, joined = list(range(count)), [1] * count, [len(forest)] * count
    for place, (u, v) in enumerate(graph.ends[forest].tolist()):
        while parents[u] != u:
            u = parents[u]
        while parents[v] != v:
            v = parents[v]
        small, large = (u, v) if sizes[u] < sizes[v] else (v, u)
        parents[small], joined[small] = large, place
        sizes[large] += sizes[small]
    found: list[int | None] = []
    for candidate, (u, v) in zip(candidates.tolist(), graph.ends[candidates].tolist(), strict=True):
        place = -1
        while u != v and place < len(forest):
            u, v = (u, v) if joined[u] < joined[v] else (v, u)
            place, u = joined[u], parents[u]
        found.append(candidate if place < 0 else int(forest[place]) if place < len(forest) else None)
    return found
