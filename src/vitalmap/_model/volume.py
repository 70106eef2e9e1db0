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

from gmpy2 import lcm, mpq, mpz

from .._stop import heed
from .exact import ONE, ZERO, Point, evaluate_all, sum_in_pairs
from .incidence import bits, edges, mask_of, maximal, transposed, without

_TERMS_PER_LOOK = 256
"""So many are summed between two looks at the stop. More would delay a stop, and fewer would cost time."""
_DIRECTION_BITS = 20
"""With fewer bits more directions meet a level edge and are tried in vain. More make the terms longer."""


def volume(vertices: Sequence[Point], normals: Sequence[Point], incidence: Sequence[int]) -> mpq:
    """Of a polytope with an interior. The facets' normals point inwards."""
    integers = list(map(_in_integers, normals))
    if not (upright := _upright_axes(integers)):
        return _by_cones(vertices, integers, incidence)
    ends = mask_of([facet for pair in upright.values() for facet in pair])
    floors = mask_of([floor for floor, _ in upright.values()])
    base = [i for i, on in enumerate(incidence) if on & floors == floors]
    columns = list(zip(*vertices, strict=True))
    height = math.prod([max(columns[axis]) - min(columns[axis]) for axis in upright], start=ONE)
    axes = [axis for axis in range(len(columns)) if axis not in upright]
    return height * _by_cones(
        [tuple([vertices[i][axis] for axis in axes]) for i in base],
        [[normal[axis] for axis in axes] for facet, normal in enumerate(integers) if not ends >> facet & 1],
        without([incidence[i] for i in base], ends),
    )


def _upright_axes(normals: list[list[mpz]]) -> dict[int, list[int]]:
    """The axes along which the polytope is a prism, each with the two facets that end its range."""
    upright = {}
    for axis, slopes in enumerate(zip(*normals, strict=True)):
        facets = [facet for facet, slope in enumerate(slopes) if slope]
        if len(facets) == 2 and all(sum(map(bool, normals[facet])) == 1 for facet in facets):
            upright[axis] = facets
    return upright


def _by_cones(vertices: Sequence[Point], normals: list[list[mpz]], incidence: Sequence[int]) -> mpq:
    if not vertices:
        return ZERO  # The facets of a damaged file.
    dimension = len(vertices[0])
    for attempt in itertools.count():
        with contextlib.suppress(ZeroDivisionError):  # Some edge is level in this direction.
            direction = _direction(dimension, attempt)
            cones, heights = _Cones(normals, direction), evaluate_all((ZERO, *map(mpq, direction)), vertices)
            for count, (vertex, facets) in enumerate(_corners(incidence, len(normals), dimension), 1):
                cones.add(facets, heights[vertex] ** dimension)
                if not count % _TERMS_PER_LOOK:
                    heed()
            break
    return (-1) ** dimension * cones.total() / math.factorial(dimension)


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


def _in_integers(normal: Point) -> list[mpz]:
    factor = lcm(*[slope.denominator for slope in normal])
    return [slope.numerator if factor == 1 else (slope * factor).numerator for slope in normal]


@functools.cache
def _direction(dimension: int, attempt: int) -> list[mpz]:
    draw = random.Random(attempt)
    return [mpz(draw.getrandbits(_DIRECTION_BITS + attempt)) for _ in range(dimension)]


def _corners(incidence: Sequence[int], facets: int, dimension: int) -> Iterator[tuple[int, int]]:
    """Vertices with `dimension` of their facets, as often as it takes to triangulate their normals."""
    members: list[int] = []
    for vertex, on in enumerate(incidence):
        if on.bit_count() == dimension:
            yield vertex, on
        elif on.bit_count() > dimension:
            members = members or transposed(incidence, facets)
            others = (1 << len(incidence)) - 1 ^ 1 << vertex
            sides = [on & incidence[end] for end, _ in edges([vertex], others, incidence, members, dimension)]
            yield from ((vertex, simplex) for simplex in _triangulate(on, dimension, sides))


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
    """The sum of the terms. Most facets of a cell in many dimensions are the ends of ranges.

    Those need no elimination, and cones that differ only in which end they take have one denominator but for
    its sign.
    """

    def __init__(self, normals: list[list[mpz]], direction: list[mpz]) -> None:
        self._normals, self._direction = normals, direction
        axes = [[axis for axis, slope in enumerate(normal) if slope] for normal in normals]
        ends = {facet: own[0] for facet, own in enumerate(axes) if len(own) == 1}
        self._axis_bits = {facet: 1 << axis for facet, axis in ends.items()}
        self._ends = mask_of(ends)
        self._upper_ends = mask_of([facet for facet, axis in ends.items() if normals[facet][axis] < 0])
        self._factors: dict[tuple[int, int], mpq] = {}
        self._powers: dict[tuple[int, int], mpq] = {}

    def add(self, facets: int, power: mpq) -> None:
        """Add the term of the cone with this bit set of facets, at a vertex with this power of its height."""
        ends = facets & self._ends
        key = facets - ends, sum(map(self._axis_bits.__getitem__, bits(ends)))
        if (facets & self._upper_ends).bit_count() % 2:
            power = -power
        if key in self._powers:
            self._powers[key] += power
        else:
            self._factors[key], self._powers[key] = self._factor(*key), power

    def total(self) -> mpq:
        return sum_in_pairs(list(map(mul, self._factors.values(), self._powers.values())))

    def _factor(self, facets: int, fixed: int) -> mpq:
        """1 / (|det A| g_1 ... g_d) for these slanted facets and the lower ends of the `fixed` axes."""
        equations = list(zip(*[self._normals[facet] for facet in bits(facets)], self._direction, strict=True))
        free = bits((1 << len(equations)) - 1 ^ fixed)
        if len(free) != facets.bit_count() or (solved := _solved([equations[axis] for axis in free])) is None:
            return ZERO  # The facets of a damaged file.
        determinant, solution = solved
        product = math.prod(solution, start=abs(determinant))
        for axis in bits(fixed):
            product *= determinant * equations[axis][-1] - sum(map(mul, solution, equations[axis]))
        return mpq(determinant ** len(equations), product)


def _solved(rows: list[Sequence[mpz]]) -> tuple[mpz, list[mpz]] | None:
    """The determinant, up to its sign, and that multiple of the solution. The right sides come last.

    This is Bareiss's elimination, whose divisions leave no remainder.
    """
    determinant, echelon = mpz(1), []
    while rows:
        number = 0
        while not rows[number][0]:
            number += 1
            if number == len(rows):
                return None
        pivot, *rest = rows.pop(number)
        rows = [
            [(pivot * entry - first * other) // determinant for entry, other in zip(row, rest, strict=True)]
            for first, *row in rows
        ]
        determinant = pivot
        echelon.append((pivot, rest))
    solution: list[mpz] = []
    for pivot, rest in reversed(echelon):
        solution.insert(0, (determinant * rest[-1] - sum(map(mul, rest, solution))) // pivot)
    return determinant, solution
