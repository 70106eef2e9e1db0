"""Whether stated cells tile a polytope."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from .._model.clipping import Clipping
from .._model.exact import Affine, Point, negate
from .._model.polytope import Polytope
from .._model.signs import Points
from .._stop import heed
from .findings import Flaw


def as_stated(vertices: list[Point], halfspaces: list[Affine]) -> Polytope:
    """Holds a file's lists untouched. Nothing but those may be looked at."""
    return Polytope(tuple(vertices), tuple(halfspaces), (), (), ())


def rebuilt(whole: Polytope, stated: Sequence[Polytope], noun: str) -> list[Polytope]:
    """The cells as their half-spaces define them, once they are proved to tile `whole`.

    Cells inside the polytope whose interiors are disjoint and whose volumes add up to its own leave no gap.
    """
    around = [(min(axis) - 1, max(axis) + 1) for axis in zip(*whole.vertices, strict=True)]
    cells = []
    for number, claim in enumerate(stated):
        cell = _intersection(around, claim.halfspaces)
        if cell is None or set(cell.vertices) != set(claim.vertices):
            raise Flaw(f"the vertices of {noun} {number} are not those of its half-spaces")
        if not inside(cell, whole.halfspaces):
            raise Flaw(f"{noun} {number} reaches outside the polytope")
        if cell.dimension != whole.dimension:
            raise Flaw(f"{noun} {number} has no volume")
        cells.append(cell)
    _check_disjoint(cells, whole.axes, noun)
    if len(cells) == 1 and set(cells[0].vertices) == set(whole.vertices):
        return cells
    # A copy has no volume that the solver worked out.
    gap = replace(whole).volume()
    for cell in cells:
        heed()
        gap -= cell.volume()
    if gap:
        raise Flaw(f"the {noun}s leave a part of the polytope uncovered")
    return cells


def inside(cell: Polytope, halfspaces: Sequence[Affine]) -> bool:
    points, numbers = Points(cell.vertices), range(len(cell.vertices))
    return not any(points.outside(side, numbers)[1] for side in halfspaces)


def _intersection(around: list[tuple[mpq, mpq]], halfspaces: Sequence[Affine]) -> Polytope | None:
    """Half-spaces on one parameter narrow the box, which saves cutting off half of its many vertices."""
    ranges = around.copy()
    for constant, *slopes in halfspaces:
        if len(axes := [axis for axis, slope in enumerate(slopes) if slope]) == 1:
            (low, high), slope = ranges[axes[0]], slopes[axes[0]]
            end = -constant / slope
            ranges[axes[0]] = (max(low, end), high) if slope > 0 else (low, min(high, end))
    if any(low > high for low, high in ranges):
        return None
    clipping = Clipping(Polytope.box(ranges))
    for side in halfspaces:
        heed()
        if not clipping.cut(side):
            return None
    return clipping.polytope()


def _check_disjoint(cells: list[Polytope], axes: tuple[int, ...], noun: str) -> None:
    """Only cells whose bounding boxes overlap are compared. Coordinates go by rank, to stay exact."""
    lows, highs = np.zeros((2, len(axes), len(cells)), np.int64)
    for row, axis in enumerate(axes):
        spans = [(min(values := [v[axis] for v in cell.vertices]), max(values)) for cell in cells]
        rank = {x: i for i, x in enumerate(sorted({x for span in spans for x in span}))}
        lows[row], highs[row] = ([rank[span[end]] for span in spans] for end in (0, 1))
    for i, cell in enumerate(cells):
        heed()
        near = ((lows[:, :i] < highs[:, i, None]) & (highs[:, :i] > lows[:, i, None])).all(axis=0)
        for j in np.flatnonzero(near).tolist():
            heed()
            if _overlap(cell, cells[j]):
                raise Flaw(f"{noun}s {j} and {i} overlap")


def _overlap(first: Polytope, second: Polytope) -> bool:
    for one, other in (first, second), (second, first):
        points, numbers = Points(other.vertices), range(len(other.vertices))
        if any(not points.outside(negate(side), numbers)[1] for side in one.facets):
            return False
    common: Polytope | None = first
    for side in second.facets:
        heed()
        common = common and common.split(side)[0]
    return common is not None
