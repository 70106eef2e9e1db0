"""Bounded convex polytopes in exact arithmetic, possibly flat or a single point."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import mul

from gmpy2 import mpq

from .exact import ONE, ZERO, Affine, Echelon, Point, evaluate, negate, primitive, subtract, to_fractions
from .incidence import bits, edges, mask_of, maximal, transposed
from .signs import Points
from .volume import volume, volume_by_simplices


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
        sides, incidence, ends = list[Affine](), [0], [sorted({*pair}) for pair in ranges]
        hull, axes = [], tuple(axis for axis, pair in enumerate(ends) if len(pair) == 2)
        for axis, (low, high) in enumerate(ranges):
            unit = [ONE if i == axis else ZERO for i in range(len(ranges))]
            pair = [primitive((-low, *unit)), primitive(negate((-high, *unit)))]
            if axis in axes:
                incidence = [on | end << len(sides) for on in incidence for end in (1, 2)]
                sides += pair
            else:
                hull += pair
        return cls(tuple(itertools.product(*ends)), tuple(sides), tuple(incidence), tuple(hull), axes)

    @classmethod
    def described(cls, vertices: Iterable[Point], halfspaces: Iterable[Affine]) -> Polytope:
        """The polytope with these vertices, given half-spaces that cut it out; redundant ones go."""
        corners = tuple(vertices)
        everywhere = (1 << len(corners)) - 1
        hull, faces = [], {}
        for side, touched in _touched(dict.fromkeys(halfspaces), corners):
            if touched == everywhere:
                hull.append(side)
            elif touched:
                faces[touched] = side
        varying = sum(axis.count(axis[0]) < len(axis) for axis in zip(*corners, strict=True))
        axes = tuple(sorted(column for column, _ in _directions(corners, varying).pivots))
        return cls.with_faces(corners, faces, tuple(hull), axes)

    @classmethod
    def with_faces(
        cls,
        vertices: tuple[Point, ...],
        faces: Mapping[int, Affine],
        hull: tuple[Affine, ...],
        axes: tuple[int, ...],
    ) -> Polytope:
        """`faces` has half-spaces by the bit set of the vertices on them; those of lesser faces go."""
        facets = maximal(faces)
        incidence = tuple(transposed(facets, len(vertices)))
        return cls(vertices, tuple(faces[facet] for facet in facets), incidence, hull, axes)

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

    def halves(self, plane: Affine) -> tuple[Polytope, Polytope]:
        """`split` by a plane that is known to cut the polytope."""
        above, below = self.split(plane)
        assert above is not None
        assert below is not None
        return above, below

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
        faces = {touched: side for side, touched in _touched(mine + theirs, corners)}
        incidence = transposed(list(faces), len(corners))
        extreme = set(maximal(incidence))
        kept = [i for i, on in enumerate(incidence) if on in extreme]
        vertices, incidences = tuple(corners[i] for i in kept), tuple(incidence[i] for i in kept)
        union = Polytope(vertices, tuple(faces.values()), incidences, self.hull, self.axes)
        union.infer_volume([self, other])
        return union

    def volume(self) -> mpq:
        """The volume along `axes`, so comparable among polytopes of one affine hull. A point has 1."""
        return self._volume

    def infer_volume(self, parts: Sequence[Polytope]) -> None:
        """Take it from parts that tile this polytope, if theirs are known."""
        if "_volume" not in vars(self) and all("_volume" in vars(part) for part in parts):
            vars(self)["_volume"] = sum(part.volume() for part in parts)

    def measure_parts(self, parts: Sequence[Polytope]) -> None:
        """Make the volumes known of parts that tile this polytope. The hardest is what the others leave."""
        *others, hardest = sorted(parts, key=lambda part: len(part.vertices))
        vars(hardest)["_volume"] = self.volume() - sum(part.volume() for part in others)

    @cached_property
    def _volume(self) -> mpq:
        points = [tuple([vertex[axis] for axis in self.axes]) for vertex in self.vertices]
        if self.dimension <= 3:
            return volume_by_simplices(points, self.incidence, len(self.facets))
        if self.dimension == len(self.vertices[0]):
            return volume(points, [facet[1:] for facet in self.facets], self.incidence)
        # Per axis, the direction within the polytope along which no other axis changes.
        spanned = _directions(self.vertices, self.dimension).pivots
        steps = Echelon()
        for _, row in sorted(spanned, reverse=True):
            steps.add(row)
        units = [[entry / row[axis] for entry in row] for axis, row in sorted(steps.pivots)]
        normals = [tuple([sum(map(mul, facet[1:], unit)) for unit in units]) for facet in self.facets]
        return volume(points, normals, self.incidence)

    def _section(self, heights: list[mpq]) -> list[tuple[Point, int]]:
        """The vertices of the cross-section at height zero, each with its incidence."""
        vertices, incidence = self.vertices, self.incidence
        found = [(vertices[i], incidence[i]) for i, h in enumerate(heights) if not h]
        above = mask_of([i for i, h in enumerate(heights) if h > 0])
        below = [i for i, h in enumerate(heights) if h < 0]
        members = transposed(incidence, len(self.facets))
        for i, j in sorted(edges(below, above, incidence, members, self.dimension)):
            found.append(
                (crossing(vertices[i], vertices[j], heights[i], heights[j]), incidence[i] & incidence[j])
            )
        return found

    def _part(self, inside: list[int], section: list[tuple[Point, int]], side: Affine) -> Polytope:
        touched = 0
        for i in inside:
            touched |= self.incidence[i]
        kept = {old: 1 << new for new, old in enumerate(bits(touched))}

        def renumber(on: int) -> int:
            return sum([kept[old] for old in bits(on & touched)])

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


def crossing(start: Point, end: Point, start_height: mpq, end_height: mpq) -> Point:
    """Where the height is zero between two points."""
    step = start_height / (start_height - end_height)
    return tuple([a if a == b else a + step * (b - a) for a, b in zip(start, end, strict=True)])


def _directions(corners: Sequence[Point], most: int) -> Echelon:
    """Those between the corners, which span no more than `most` dimensions."""
    directions = Echelon()
    for corner in corners[1:]:
        if len(directions.pivots) == most:
            break
        directions.add(subtract(corner, corners[0]))
    return directions


def _touched(sides: Iterable[Affine], corners: Sequence[Point]) -> list[tuple[Affine, int]]:
    """Each half-space with the bit set of the corners on its border."""
    points, numbers = Points(corners), range(len(corners))
    return [(side, mask_of(points.outside(side, numbers)[0])) for side in sides]
