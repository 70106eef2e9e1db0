"""The exact volume of a polytope, as cones over its faces. Each face is measured once."""

import math
from collections.abc import Sequence

from gmpy2 import mpq

from .._stop import heed
from .exact import ONE, ZERO, Echelon, Point, subtract
from .incidence import bits, mask_of, maximal

_FACES_PER_LOOK = 256


def volume(vertices: Sequence[Point], facets: list[int]) -> mpq:
    """Of a polytope with an interior. `facets` are bit sets of vertices."""
    dimension = len(vertices[0])
    if dimension == 1:
        return max(vertices)[0] - min(vertices)[0]
    base, length = list(range(len(vertices))), ONE
    # A prism is its base times its length. Cells are prisms along each parameter that no cut involves.
    for axis in range(dimension if dimension > 3 else 0):
        ends = sorted({vertices[i][axis] for i in base})
        if len(ends) == 2 and 2 * len({vertices[i][:axis] + vertices[i][axis + 1 :] for i in base}) == len(
            base
        ):
            base = [i for i in base if vertices[i][axis] == ends[0]]
            dimension, length = dimension - 1, length * (ends[1] - ends[0])
    content, _ = _Faces(vertices).measure(mask_of(base), dimension, facets)
    return length * content / math.factorial(dimension)


class _Faces:
    """A face is measured along the first axes that are free on it, which are its directions' pivots."""

    def __init__(self, vertices: Sequence[Point]) -> None:
        self._vertices, self._known = vertices, dict[int, tuple[mpq, Echelon]]()

    def measure(self, face: int, dimension: int, around: list[int]) -> tuple[mpq, Echelon]:
        """The volume times the factorial of the dimension, and the face's directions."""
        if face not in self._known:
            if len(self._known) % _FACES_PER_LOOK == _FACES_PER_LOOK - 1:
                heed()
            is_simplex = face.bit_count() <= dimension + 1
            self._known[face] = self._simplex(face) if is_simplex else self._cones(face, dimension, around)
        return self._known[face]

    def _simplex(self, face: int) -> tuple[mpq, Echelon]:
        origin, *others = (self._vertices[i] for i in bits(face))
        directions = Echelon()
        for other in others:
            directions.add(subtract(other, origin))
        return abs(math.prod([row[column] for column, row in directions.pivots], start=ONE)), directions

    def _cones(self, face: int, dimension: int, around: list[int]) -> tuple[mpq, Echelon]:
        first, content, directions = face & -face, ZERO, Echelon()
        apex = self._vertices[first.bit_length() - 1]
        sides = [side for other in around if (side := face & other) != face and side.bit_count() >= dimension]
        for side in maximal(sides) if dimension > 3 else dict.fromkeys(sides):
            if not side & first:
                base, along = self.measure(side, dimension - 1, sides)
                directions.pivots = along.pivots.copy()
                if directions.add(subtract(apex, self._vertices[side.bit_length() - 1])):
                    column, row = directions.pivots[-1]
                    content += base * abs(row[column])
        return content, directions
