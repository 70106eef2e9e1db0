"""Whether stated cells tile a polytope."""

from collections.abc import Sequence

import numpy as np

from .._model.exact import Affine, Point, evaluate
from .._model.polytope import Polytope


class Flaw(Exception):
    """A claim of the result is false."""


def as_stated(vertices: list[Point], halfspaces: list[Affine]) -> Polytope:
    """Holds a file's lists untouched. Only `rebuilt` may look at it."""
    return Polytope(tuple(vertices), tuple(halfspaces), (), (), ())


def rebuilt(whole: Polytope, stated: Sequence[Polytope], noun: str) -> list[Polytope]:
    """The cells as their half-spaces define them, once they are proved to tile `whole`.

    Cells inside the polytope whose interiors are disjoint and whose volumes add up to its own leave no gap.
    """
    around = Polytope.box([(min(axis) - 1, max(axis) + 1) for axis in zip(*whole.vertices, strict=True)])
    cells = []
    for number, claim in enumerate(stated):
        cell: Polytope | None = around
        for side in claim.halfspaces:
            cell = cell and cell.intersect(side)
        if cell is None or set(cell.vertices) != set(claim.vertices):
            raise Flaw(f"the vertices of {noun} {number} are not those of its half-spaces")
        if not all(map(whole.contains, cell.vertices)):
            raise Flaw(f"{noun} {number} reaches outside the polytope")
        if cell.dimension != whole.dimension:
            raise Flaw(f"{noun} {number} has no volume")
        cells.append(cell)
    _check_disjoint(cells, whole.axes, noun)
    if sum(cell.volume() for cell in cells) != whole.volume():
        raise Flaw(f"the {noun}s leave a part of the polytope uncovered")
    return cells


def _check_disjoint(cells: list[Polytope], axes: tuple[int, ...], noun: str) -> None:
    """Only cells whose bounding boxes overlap are compared. Coordinates go by rank, to stay exact."""
    lows, highs = np.zeros((2, len(axes), len(cells)), np.int64)
    for row, axis in enumerate(axes):
        spans = [(min(values := [v[axis] for v in cell.vertices]), max(values)) for cell in cells]
        rank = {x: i for i, x in enumerate(sorted({x for span in spans for x in span}))}
        lows[row], highs[row] = ([rank[span[end]] for span in spans] for end in (0, 1))
    for i, cell in enumerate(cells):
        near = ((lows[:, :i] < highs[:, i, None]) & (highs[:, :i] > lows[:, i, None])).all(axis=0)
        for j in np.flatnonzero(near).tolist():
            if _overlap(cell, cells[j]):
                raise Flaw(f"{noun}s {j} and {i} overlap")


def _overlap(first: Polytope, second: Polytope) -> bool:
    for one, other in (first, second), (second, first):
        if any(all(evaluate(side, vertex) <= 0 for vertex in other.vertices) for side in one.facets):
            return False
    common: Polytope | None = first
    for side in second.facets:
        common = common and common.split(side)[0]
    return common is not None
