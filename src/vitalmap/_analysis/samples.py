"""Points spread evenly over a polytope. They depend on nothing else, and any first few are even too."""

import numpy as np
from gmpy2 import mpq

from .._model.exact import Echelon, Point, evaluate, subtract
from .._model.polytope import Polytope
from .._model.weights import Floats

_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
"""The bases of Halton's sequence, one for each parameter that a map can have."""
_GRID = 10_007
"""A prime, so that the points miss the round numbers at which weights tie."""
_MOST_TRIALS = 1 << 17


def sample_points(polytope: Polytope, count: int) -> list[Point]:
    """Halton's sequence in a box round the polytope, less what falls outside. A thin one may get fewer."""
    corners, dimension = sorted(polytope.vertices), polytope.dimension
    origin, spokes = corners[0], [subtract(corner, corners[0]) for corner in corners[1:]]
    if len(spokes) == dimension:
        # The gaps between sorted coordinates are spread evenly over a simplex.
        steps = np.diff(np.sort(_halton(count, dimension), axis=1), axis=1, prepend=0)
        return [_moved(origin, spokes, row) for row in steps.tolist()] if dimension else corners
    origin, spokes = _box(polytope)
    sides = [
        [evaluate(side, origin), *(evaluate(side, spoke) - side[0] for spoke in spokes)]
        for side in polytope.facets
    ]
    scaled = np.array([[float(c / max(map(abs, side))) for c in side] for side in sides])
    trials = count
    while True:
        steps = _halton(trials, dimension)
        heights = scaled[:, 0] + np.einsum("pj,sj->ps", steps / _GRID, scaled[:, 1:])
        inside = steps[(heights > 1e-9).all(axis=1)]
        if len(inside) >= count or trials >= _MOST_TRIALS:
            return [_moved(origin, spokes, row) for row in inside[:count].tolist()]
        trials *= 4


def _halton(count: int, dimension: int) -> Floats:
    """The points count in steps of the grid. SciPy has this sequence too, but takes a second to import."""
    shares = np.zeros((count, dimension))
    for axis, base in enumerate(_PRIMES[:dimension]):
        rest, scale = np.arange(count), 1.0
        while rest.any():
            scale /= base
            rest, digits = np.divmod(rest, base)
            shares[:, axis] += scale * digits
    shift = 0.002 + 0.381966 * np.arange(dimension)
    return np.floor((shares + shift) % 1 * (_GRID - 1)) + 1


def _moved(origin: Point, spokes: list[Point], steps: list[float]) -> Point:
    shares = [mpq(int(step), _GRID) for step in steps]
    return tuple(evaluate(row, tuple(shares)) for row in zip(origin, *spokes, strict=True))


def _box(polytope: Polytope) -> tuple[Point, list[Point]]:
    """A corner and the sides of the box along the free axes, lifted to where a flat polytope lies."""
    directions, start = Echelon(), polytope.vertices[0]
    for vertex in polytope.vertices:
        directions.add(subtract(vertex, start))

    def lifted(free: Point) -> Point:
        point = start
        for axis, row in directions.pivots:
            factor = (free[axis] - point[axis]) / row[axis]
            point = tuple(x + factor * y for x, y in zip(point, row, strict=True))
        return point

    low, high = (tuple(map(end, zip(*polytope.vertices, strict=True))) for end in (min, max))
    ends = [lifted((*low[:axis], high[axis], *low[axis + 1 :])) for axis in polytope.axes]
    return lifted(low), [subtract(end, lifted(low)) for end in ends]
