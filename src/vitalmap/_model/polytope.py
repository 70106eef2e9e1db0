"""Bounded convex polytopes in exact arithmetic, possibly flat or a single point."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from operator import and_, mul, or_

import numpy as np
from gmpy2 import mpq

from .exact import (
    ONE,
    ZERO,
    Affine,
    Echelon,
    Point,
    evaluate,
    evaluate_all,
    negate,
    primitive,
    subtract,
    sum_in_pairs,
    to_fractions,
)
from .incidence import bits, edges, mask_of, maximal, transposed, without
from .signs import Points, borders, rounded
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

    @cached_property
    def floats(self) -> np.ndarray:
        """The vertices as `rounded` gives them. Parts and unions inherit the rows that are known."""
        return rounded(self.vertices)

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
        heights = evaluate_all(plane, self.vertices)
        return min(heights) < 0 < max(heights)

    def split(self, plane: Affine) -> tuple[Polytope | None, Polytope | None]:
        """The parts where `plane` is at least and at most zero; None for a part without volume.

        A plane that holds the whole polytope puts it into the first part.
        """
        heights = evaluate_all(plane, self.vertices)
        above, below = _sides(heights)
        if not below:
            return self, None
        if not above:
            return None, self
        section, plane = self._section(heights, above, below), primitive(plane)
        parts = self._part(above, section, plane), self._part(below, section, negate(plane))
        if "floats" in vars(self):
            corners = rounded([corner for corner, _ in section])
            for part, inside in zip(parts, (above, below), strict=True):
                vars(part)["floats"] = np.concatenate([self.floats.take(inside, 0), corners])
        return parts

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
        heights = evaluate_all(plane, self.vertices)
        corners = [corner for corner, _ in self._section(heights, *_sides(heights))]
        plane = primitive(plane)
        return Polytope.described(corners, (*self.halfspaces, plane, negate(plane))) if corners else None

    def joined(self, facet: int, other: Polytope, other_facet: int) -> Polytope | None:
        """The union with a neighbour that shares a whole facet, if that union is convex."""
        sides = [side for i, side in enumerate(self.facets) if i != facet]
        sides += [side for i, side in enumerate(other.facets) if i != other_facet]
        if (mine := self._touching(sides)) is None or (theirs := other._touching(sides)) is None:
            return None
        corners = self.vertices + other.vertices
        beyond = [i for i, on in enumerate(other.incidence) if not on >> other_facet & 1]
        own, new = len(self.vertices), mask_of(beyond)
        faces = {a | (b & new) << own: side for side, a, b in zip(sides, mine, theirs, strict=True)}
        members = list(faces)
        incidence = transposed(members, len(corners))

        def is_extreme(corner: int) -> bool:
            on = incidence[corner]
            if on.bit_count() < self.dimension:
                return False
            return reduce(and_, [members[side] for side in bits(on)]).bit_count() == 1

        kept = [i for i, on in enumerate(self.incidence) if not on >> facet & 1 or is_extreme(i)]
        kept += [own + i for i in beyond]
        vertices, incidences = tuple([corners[i] for i in kept]), tuple([incidence[i] for i in kept])
        union = Polytope(vertices, tuple(faces.values()), incidences, self.hull, self.axes)
        vars(union)["floats"] = np.concatenate([self.floats, other.floats]).take(kept, 0)
        union.infer_volume([self, other])
        return union

    def _touching(self, sides: list[Affine]) -> list[int] | None:
        """Per half-space, the bit set of the vertices on its border; None if a vertex lies beyond one."""
        own = set(self.facets)
        foreign = [side for side in sides if side not in own]
        if (found := borders(foreign, self.vertices, self.floats)) is None:
            return None
        touched = dict(zip(self.facets, transposed(self.incidence, len(self.facets)), strict=True))
        touched.update(zip(foreign, map(mask_of, found), strict=True))
        return [touched[side] for side in sides]

    def volume(self) -> mpq:
        """The volume along `axes`, so comparable among polytopes of one affine hull. A point has 1."""
        return self._volume

    def infer_volume(self, parts: Sequence[Polytope]) -> None:
        """Take it from parts that tile this polytope, if theirs are known."""
        if "_volume" not in vars(self) and all("_volume" in vars(part) for part in parts):
            vars(self)["_volume"] = sum_in_pairs([part.volume() for part in parts])

    def measure_parts(self, parts: Sequence[Polytope]) -> None:
        """Make the volumes known of parts that tile this polytope. The hardest is what the others leave."""
        *others, hardest = sorted(parts, key=lambda part: len(part.vertices))
        vars(hardest)["_volume"] = self.volume() - sum(part.volume() for part in others)

    @cached_property
    def _volume(self) -> mpq:
        points, normals = self.vertices, [facet[1:] for facet in self.facets]
        is_flat = self.dimension < len(points[0])
        if is_flat:
            points = tuple([tuple([vertex[axis] for axis in self.axes]) for vertex in points])
        if self.dimension <= 3:
            return volume_by_simplices(points, self.incidence, len(self.facets))
        if is_flat:
            normals = [tuple([sum(map(mul, normal, unit)) for unit in self._units]) for normal in normals]
        return volume(points, normals, self.incidence)

    @cached_property
    def _units(self) -> list[Point]:
        """Per axis, the direction within the polytope along which no other axis changes. Parts inherit it."""
        steps = Echelon()
        for _, row in sorted(_directions(self.vertices, self.dimension).pivots, reverse=True):
            steps.add(row)
        return [tuple([entry / row[axis] for entry in row]) for axis, row in sorted(steps.pivots)]

    def _section(self, heights: list[mpq], above: list[int], below: list[int]) -> list[tuple[Point, int]]:
        """The vertices of the cross-section at height zero, each with its incidence."""
        vertices, incidence = self.vertices, self.incidence
        found = [(vertices[i], incidence[i]) for i, h in enumerate(heights) if not h]
        members = transposed(incidence, len(self.facets))
        if len(below) <= len(above):
            cut = list(edges(below, mask_of(above), incidence, members, self.dimension))
        else:
            cut = [(i, j) for j, i in edges(above, mask_of(below), incidence, members, self.dimension)]
        return found + [
            (crossing(vertices[i], vertices[j], heights[i], heights[j]), incidence[i] & incidence[j])
            for i, j in sorted(cut)
        ]

    def _part(self, inside: list[int], section: list[tuple[Point, int]], side: Affine) -> Polytope:
        vertices, incidence = [self.vertices[i] for i in inside], [self.incidence[i] for i in inside]
        touched, new = reduce(or_, incidence), 1 << len(self.facets)
        vertices += [corner for corner, _ in section]
        incidence += [on | new for _, on in section]
        facets = (*[self.facets[i] for i in bits(touched)], side)
        part = Polytope(
            tuple(vertices), facets, tuple(without(incidence, new - 1 - touched)), self.hull, self.axes
        )
        if "_units" in vars(self):
            vars(part)["_units"] = self._units
        return part


def _sides(heights: list[mpq]) -> tuple[list[int], list[int]]:
    """The numbers of the positive heights, and of the negative ones."""
    return [i for i, h in enumerate(heights) if h > ZERO], [i for i, h in enumerate(heights) if h < ZERO]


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
