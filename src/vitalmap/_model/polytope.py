"""Bounded convex polytopes in exact arithmetic, possibly flat or a single point."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from gmpy2 import mpq

from .exact import ONE, ZERO, Affine, Echelon, Point, evaluate, negate, primitive, subtract, to_fractions


@dataclass(frozen=True)
class Polytope:
    """Vertices and facets with their incidences. Build one with `box` or `described`."""

    vertices: tuple[Point, ...]
    facets: tuple[Affine, ...]
    incidence: tuple[int, ...]
    """Per vertex, bit i says that it lies on facet i."""
    hull: tuple[Affine, ...]
    """Half-spaces that hold with equality everywhere; they keep a flat polytope flat."""
    axes: tuple[int, ...]
    """Coordinates that vary freely and determine the others. Volumes are measured along them."""

    @classmethod
    def box(cls, ranges: Sequence[tuple[mpq, mpq]]) -> Polytope:
        sides = []
        for axis, (low, high) in enumerate(ranges):
            unit = [ONE if i == axis else ZERO for i in range(len(ranges))]
            sides += [primitive((-low, *unit)), primitive(negate((-high, *unit)))]
        return cls.described(itertools.product(*(sorted({*ends}) for ends in ranges)), sides)

    @classmethod
    def described(cls, vertices: Iterable[Point], halfspaces: Iterable[Affine]) -> Polytope:
        """The polytope with these vertices, given half-spaces that cut it out; redundant ones go."""
        corners = tuple(vertices)
        everywhere = (1 << len(corners)) - 1
        hull, faces = [], {}
        for side in dict.fromkeys(halfspaces):
            touched = _touched(side, corners)
            if touched == everywhere:
                hull.append(side)
            elif touched:
                faces[touched] = side
        facets = _maximal(faces)
        incidence = tuple(_transposed(facets, len(corners)))
        directions = Echelon()
        for corner in corners[1:]:
            directions.add(subtract(corner, corners[0]))
        axes = tuple(sorted(column for column, _ in directions.pivots))
        return cls(corners, tuple(faces[f] for f in facets), incidence, tuple(hull), axes)

    @property
    def dimension(self) -> int:
        return len(self.axes)

    @property
    def halfspaces(self) -> tuple[Affine, ...]:
        return self.hull + self.facets

    def fractions(self) -> tuple[tuple[tuple[Fraction, ...], ...], tuple[tuple[Fraction, ...], ...]]:
        """The sorted vertices and the half-spaces, as the public API hands them out."""
        return tuple(map(to_fractions, sorted(self.vertices))), tuple(map(to_fractions, self.halfspaces))

    def centre(self) -> Point:
        """The mean of the vertices, which lies in the relative interior."""
        return tuple(sum(axis, ZERO) / len(axis) for axis in zip(*self.vertices, strict=True))

    def contains(self, point: Point) -> bool:
        return all(evaluate(side, point) >= 0 for side in self.halfspaces)

    def is_cut_by(self, plane: Affine) -> bool:
        """Whether vertices lie strictly on both sides."""
        heights = [evaluate(plane, vertex) for vertex in self.vertices]
        return min(heights) < 0 < max(heights)

    def split(self, plane: Affine) -> tuple[Polytope | None, Polytope | None]:
        """The parts where `plane` is at least and at most zero; None for a part without volume.

        A plane that holds the whole polytope puts it into the first part.
        """
        heights = [evaluate(plane, vertex) for vertex in self.vertices]
        if min(heights) >= 0:
            return self, None
        if max(heights) <= 0:
            return None, self
        section, plane = self._section(heights), primitive(plane)
        return (
            self._part([i for i, h in enumerate(heights) if h > 0], section, plane),
            self._part([i for i, h in enumerate(heights) if h < 0], section, negate(plane)),
        )

    def intersect(self, halfspace: Affine) -> Polytope | None:
        """The part within `halfspace`, even if it is only a face; None if it is empty."""
        part, _ = self.split(halfspace)
        if part is not None:
            return part
        face = [vertex for vertex in self.vertices if not evaluate(halfspace, vertex)]
        return Polytope.described(face, (*self.halfspaces, primitive(halfspace))) if face else None

    def section(self, plane: Affine) -> Polytope | None:
        """The part on `plane`; None if it is empty."""
        corners = [corner for corner, _ in self._section([evaluate(plane, v) for v in self.vertices])]
        plane = primitive(plane)
        return Polytope.described(corners, (*self.halfspaces, plane, negate(plane))) if corners else None

    def facet_vertices(self, facet: int) -> frozenset[Point]:
        return frozenset(v for v, on in zip(self.vertices, self.incidence, strict=True) if on >> facet & 1)

    def joined(self, facet: int, other: Polytope, other_facet: int) -> Polytope | None:
        """The union with a neighbour that shares a whole facet, if that union is convex."""
        beyond = [
            v for v, on in zip(other.vertices, other.incidence, strict=True) if not on >> other_facet & 1
        ]
        within = [v for v, on in zip(self.vertices, self.incidence, strict=True) if not on >> facet & 1]
        mine = self.facets[:facet] + self.facets[facet + 1 :]
        theirs = other.facets[:other_facet] + other.facets[other_facet + 1 :]
        for sides, points in (mine, beyond), (theirs, within):
            if any(evaluate(side, point) < 0 for side in sides for point in points):
                return None
        corners = (*self.vertices, *beyond)
        faces = {_touched(side, corners): side for side in mine + theirs}
        incidence = _transposed(list(faces), len(corners))
        extreme = set(_maximal(incidence))
        kept = [i for i, on in enumerate(incidence) if on in extreme]
        vertices, incidences = tuple(corners[i] for i in kept), tuple(incidence[i] for i in kept)
        return Polytope(vertices, tuple(faces.values()), incidences, self.hull, self.axes)

    def volume(self) -> mpq:
        """The volume along `axes`, so comparable among polytopes of one affine hull. A point has 1."""
        return self._volume

    @cached_property
    def _volume(self) -> mpq:
        origin = self.vertices[0]
        spokes = [[vertex[axis] - origin[axis] for axis in self.axes] for vertex in self.vertices]
        facets = _transposed(self.incidence, len(self.facets))
        simplices = _triangulate((1 << len(spokes)) - 1, self.dimension, facets)
        total = sum((_content([spokes[i] for i in simplex[1:]]) for simplex in simplices), ZERO)
        return total / math.factorial(self.dimension)

    def _section(self, heights: list[mpq]) -> list[tuple[Point, int]]:
        """The vertices of the cross-section at height zero, each with its incidence."""
        found = [(self.vertices[i], self.incidence[i]) for i, h in enumerate(heights) if not h]
        above = [i for i, h in enumerate(heights) if h > 0]
        below = [i for i, h in enumerate(heights) if h < 0]
        needed = self.dimension - 1
        for i, j in itertools.product(above, below):
            shared = self.incidence[i] & self.incidence[j]
            # Two vertices span an edge exactly if no third one lies on all the facets they share.
            if shared.bit_count() >= needed and sum(on & shared == shared for on in self.incidence) == 2:
                step = heights[i] / (heights[i] - heights[j])
                pairs = zip(self.vertices[i], self.vertices[j], strict=True)
                found.append((tuple(a + step * (b - a) for a, b in pairs), shared))
        return found

    def _part(self, inside: list[int], section: list[tuple[Point, int]], side: Affine) -> Polytope:
        touched = 0
        for i in inside:
            touched |= self.incidence[i]
        kept = [j for j in range(len(self.facets)) if touched >> j & 1]

        def renumber(on: int) -> int:
            return sum(1 << new for new, old in enumerate(kept) if on >> old & 1)

        return Polytope(
            (*(self.vertices[i] for i in inside), *(corner for corner, _ in section)),
            (*(self.facets[j] for j in kept), side),
            (
                *(renumber(self.incidence[i]) for i in inside),
                *(renumber(on) | 1 << len(kept) for _, on in section),
            ),
            self.hull,
            self.axes,
        )


def _touched(side: Affine, corners: Sequence[Point]) -> int:
    return sum([1 << i for i, corner in enumerate(corners) if not evaluate(side, corner)])


def _transposed(masks: Sequence[int], count: int) -> list[int]:
    """For each of `count` bits, the set of masks that have it."""
    return [sum([1 << j for j, mask in enumerate(masks) if mask >> i & 1]) for i in range(count)]


def _maximal(masks: Iterable[int]) -> list[int]:
    """The distinct bit sets that no other one contains."""
    distinct = list(dict.fromkeys(masks))
    return [a for a in distinct if not any(a != b and a & b == a for b in distinct)]


def _triangulate(face: int, dimension: int, facets: list[int]) -> Iterator[list[int]]:
    """Simplices that tile a face (a bit set of vertices): cones from its first vertex, which leads each."""
    if face.bit_count() <= dimension + 1:
        yield [i for i in range(face.bit_length()) if face >> i & 1]
        return
    apex = (face & -face).bit_length() - 1
    sides = [side for facet in facets if (side := face & facet) != face and side.bit_count() >= dimension]
    for side in _maximal(sides):
        if not side >> apex & 1:
            for simplex in _triangulate(side, dimension - 1, facets):
                yield [apex, *simplex]


def _content(rows: list[list[mpq]]) -> mpq:
    """The absolute determinant."""
    match rows:
        case [[a, b], [c, d]]:
            return abs(a * d - b * c)
        case [[a, b, c], [d, e, f], [g, h, i]]:
            return abs(a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g))
    reduced = Echelon()
    if not all(map(reduced.add, rows)):
        return ZERO
    return abs(math.prod((row[column] for column, row in reduced.pivots), start=ONE))
