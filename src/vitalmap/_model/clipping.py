"""Intersecting a polytope with many half-spaces, at a cost that depends on what each cuts off."""

from .._stop import heed
from .exact import Affine, evaluate, primitive
from .incidence import bits, edges, mask_of, transposed
from .polytope import Polytope, crossing
from .signs import Points

_VERTICES_PER_LOOK = 512
"""So many are made between two looks at the stop. More would delay a stop, and fewer would cost time."""


class Clipping:
    """The double description method. Vertices and half-spaces keep their numbers from cut to cut."""

    def __init__(self, polytope: Polytope) -> None:
        self.made = 0
        """How many vertices the cuts have made, which measures the work."""
        self._start(polytope)

    @property
    def vertex_count(self) -> int:
        return len(self._incidence)

    def cut(self, side: Affine) -> bool:
        """Keep the part within the half-space. False, with nothing changed, if there is none."""
        points, incidence, members = self._points.exact, self._incidence, self._members
        on, beyond = self._points.outside(side, list(incidence))
        if not beyond:
            return True
        if len(on) + len(beyond) == len(incidence):
            if (face := self.polytope().intersect(side)) is not None:
                self._start(face)
            return face is not None
        gone = mask_of(on + beyond)
        self._alive ^= gone
        section = [(points[i], incidence[i]) for i in on]
        for i, j in sorted(edges(beyond, self._alive, incidence, members, self._whole.dimension)):
            corner = crossing(points[i], points[j], evaluate(side, points[i]), evaluate(side, points[j]))
            section.append((corner, incidence[i] & incidence[j]))
        for number in {number for i in on + beyond for number in bits(incidence.pop(i))}:
            members[number] &= self._alive
        members.append(0)
        for corner, shared in section:
            self.made += 1
            if not self.made % _VERTICES_PER_LOOK:
                heed()
            incidence[len(points)], bit = shared | 1 << len(self._sides), 1 << len(points)
            for number in bits(incidence[len(points)]):
                members[number] |= bit
            self._alive |= bit
            points.append(corner)
        self._sides.append(primitive(side))
        return True

    def polytope(self) -> Polytope:
        faces = transposed(list(self._incidence.values()), len(self._sides))
        vertices = tuple(self._points.exact[i] for i in self._incidence)
        sides = {face: side for face, side in zip(faces, self._sides, strict=True) if face}
        return Polytope.with_faces(vertices, sides, self._whole.hull, self._whole.axes)

    def _start(self, polytope: Polytope) -> None:
        self._whole, self._points, self._sides = polytope, Points(polytope.vertices), list(polytope.facets)
        self._incidence = dict(enumerate(polytope.incidence))
        self._members = transposed(polytope.incidence, len(polytope.facets))
        self._alive = (1 << len(polytope.vertices)) - 1
