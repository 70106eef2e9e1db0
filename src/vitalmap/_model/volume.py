"""The exact volume of a polytope, as a sum over its vertices.

With d facet normals A at a vertex v, and a direction c = g A in which no g_i is 0, the vertex adds
(-c v)^d / (d! |det A| g_1 ... g_d). This is Lawrence's formula. Where more than d facets meet, the cone
of their normals is triangulated, and each simplex adds such a term.
"""

import contextlib
import functools
import itertools
import math
import random
from collections.abc import Iterator, Sequence
from operator import mul, sub

from gmpy2 import mpq

from .._stop import heed
from .exact import ONE, ZERO, Point
from .incidence import bits, edges, maximal, transposed

_TERMS_PER_LOOK = 256
"""So many are summed between two looks at the stop. More would delay a stop, and fewer would cost time."""


def volume(vertices: Sequence[Point], normals: Sequence[Point], incidence: Sequence[int]) -> mpq:
    """Of a polytope with an interior. The facets' normals point inwards."""
    dimension = len(vertices[0])
    for attempt in itertools.count():
        with contextlib.suppress(ZeroDivisionError):  # Some edge is level in this direction.
            cones = _Cones(normals, _direction(dimension, attempt))
            terms = [ZERO]
            for vertex, facets in _corners(incidence, len(normals), dimension):
                terms.append(cones.term(vertices[vertex], facets))
                if not len(terms) % _TERMS_PER_LOOK:
                    heed()
            break
    while len(terms) > 16:  # In pairs, as the denominators grow long.
        terms = [sum(terms[i : i + 2]) for i in range(0, len(terms), 2)]
    return sum(terms) / math.factorial(dimension)


def volume_by_simplices(vertices: Sequence[Point], incidence: Sequence[int], facets: int) -> mpq:
    """The same in up to three dimensions, where a triangulation has few simplices and needs no normals."""
    if not (dimension := len(vertices[0])):
        return ONE
    padding, total = (ZERO,) * (3 - dimension), ZERO
    rays = [(*map(sub, vertex, vertices[0]), *padding) for vertex in vertices]
    units: list[Point] = [(ZERO, ONE, ZERO), (ZERO, ZERO, ONE)][dimension - 1 :]
    for simplex in _triangulate((1 << len(vertices)) - 1, dimension + 1, transposed(incidence, facets)):
        (a, b, c), (d, e, f), (g, h, i) = [rays[vertex] for vertex in bits(simplex)[1:]] + units
        total += abs(a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g))
    return total / math.factorial(dimension)


@functools.cache
def _direction(dimension: int, attempt: int) -> Point:
    draw = random.Random(attempt)
    return tuple(mpq(draw.getrandbits(30 + attempt)) for _ in range(dimension))


def _corners(incidence: Sequence[int], facets: int, dimension: int) -> Iterator[tuple[int, Sequence[int]]]:
    """Vertices with `dimension` of their facets, as often as it takes to triangulate their normals."""
    members: list[int] = []
    for vertex, on in enumerate(incidence):
        if on.bit_count() == dimension:
            yield vertex, bits(on)
        elif on.bit_count() > dimension:
            members = members or transposed(incidence, facets)
            others = (1 << len(incidence)) - 1 ^ 1 << vertex
            sides = [on & incidence[end] for end, _ in edges([vertex], others, incidence, members, dimension)]
            yield from ((vertex, bits(simplex)) for simplex in _triangulate(on, dimension, sides))


def _triangulate(cone: int, dimension: int, around: list[int]) -> Iterator[int]:
    """Cones from the first ray over the sides that do not hold it. All are bit sets of rays."""
    if cone.bit_count() == dimension:
        yield cone
        return
    first = cone & -cone
    sides = maximal(s for other in around if (s := cone & other) != cone and s.bit_count() >= dimension - 1)
    for side in sides if dimension > 1 else ():
        if not side & first:
            yield from (first | simplex for simplex in _triangulate(side, dimension - 1, sides))


class _Cones:
    """Most facets of a cell in many dimensions are the ends of ranges, which need no elimination."""

    def __init__(self, normals: Sequence[Point], direction: Point) -> None:
        self._normals, self._direction = normals, direction
        self._axes = [[axis for axis, slope in enumerate(normal) if slope] for normal in normals]

    def term(self, vertex: Point, facets: Sequence[int]) -> mpq:
        direction, ends, slanted = self._direction, {}, []
        for facet in facets:
            if len(axes := self._axes[facet]) == 1:
                ends[axes[0]] = self._normals[facet][axes[0]]
            else:
                slanted.append(self._normals[facet])
        rows = [[*(n[axis] for n in slanted), c] for axis, c in enumerate(direction) if axis not in ends]
        if len(rows) != len(slanted) or (solved := _solved(rows)) is None:
            return ZERO  # The facets of a damaged file.
        determinant, factors = solved
        product = math.prod(factors, start=abs(determinant))
        for axis, slope in ends.items():
            rest = direction[axis]
            for factor, normal in zip(factors, slanted, strict=True):
                rest -= factor * normal[axis]
            product *= rest if slope > 0 else -rest
        return (-sum(map(mul, direction, vertex))) ** len(vertex) / product


def _solved(rows: list[list[mpq]]) -> tuple[mpq, list[mpq]] | None:
    """The determinant, up to its sign, and the solution of equations whose right sides come last."""
    if not rows:
        return ONE, []
    if (number := next((i for i, row in enumerate(rows) if row[0]), None)) is None:
        return None
    pivot, *rest = rows.pop(number)
    rest = [entry / pivot for entry in rest]
    reduced = [
        [entry - first * other for entry, other in zip(row, rest, strict=True)] for first, *row in rows
    ]
    if (solved := _solved(reduced)) is None:
        return None
    determinant, solution = solved
    return determinant * pivot, [rest[-1] - sum(map(mul, rest, solution)), *solution]
