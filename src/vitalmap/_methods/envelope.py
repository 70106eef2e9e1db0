"""Algorithm 2 of Hausbrandt, Nemesch and Ruzika (arXiv:2511.11085): a dual Benson method.

It knows solutions only by their affine values. The lower facets of the epigraph of their maximum
are kept as regions of the polytope, so the epigraph's vertices are the regions' vertices.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from gmpy2 import mpq

from .._model.exact import ONE, Affine, Point, evaluate, subtract
from .._model.polytope import Polytope

T = TypeVar("T")


class Facet(NamedTuple, Generic[T]):
    """Where a kept solution is the best of those kept."""

    cell: Polytope
    solution: T
    value: Affine


def envelope(
    polytope: Polytope, oracle: Callable[[Point], tuple[T, Affine]], eps: mpq, *, maximize: bool
) -> list[Facet[T]]:
    """Regions that tile the polytope, such that at each of their vertices the oracle gains at most eps.

    The oracle is called once per distinct point.
    """
    sign, factor = (ONE, ONE - eps) if maximize else (-ONE, ONE + eps)
    inner = polytope.centre()
    facets = [Facet(polytope, *oracle(inner))]
    asked, waiting = {inner}, list(polytope.vertices)
    # The height of the epigraph at each of its current vertices.
    heights = {vertex: evaluate(facets[0].value, vertex) for vertex in waiting}
    while waiting:
        point = waiting.pop()
        if point in asked or point not in heights:
            continue
        asked.add(point)
        solution, value = oracle(point)
        if sign * (factor * evaluate(value, point) - heights[point]) > 0:
            facets = _add(polytope, facets, solution, value, sign, heights)
            for vertex in facets[-1].cell.vertices:
                heights[vertex] = evaluate(value, vertex)
                waiting.append(vertex)
    return facets


def _add(
    polytope: Polytope,
    facets: list[Facet[T]],
    solution: T,
    value: Affine,
    sign: mpq,
    heights: dict[Point, mpq],
) -> list[Facet[T]]:
    """Cut the epigraph with one more function; its facet comes last. Forget the vertices cut off."""
    cell: Polytope | None = polytope
    kept = []
    for facet in facets:
        lead = subtract(value, facet.value) if sign > 0 else subtract(facet.value, value)
        leads = [evaluate(lead, vertex) for vertex in facet.cell.vertices]
        if max(leads) < 0:
            kept.append(facet)
            continue
        for vertex, amount in zip(facet.cell.vertices, leads, strict=True):
            if amount > 0:
                heights.pop(vertex, None)
        cell = cell and cell.split(lead)[0]
        if (rest := facet.cell.split(lead)[1]) is not None:
            kept.append(facet._replace(cell=rest))
    assert cell is not None, "the new function leads at a vertex, hence on a set with volume"
    return [*kept, Facet(cell, solution, value)]
