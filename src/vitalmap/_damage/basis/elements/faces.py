"""The faces of a box on which the greatest damage lies.

A damage rises with the weights outside its removal. So a parameter that moves all weights the same way, and
none of the removed ones, may as well be at the end of its range where they are greatest.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...._model.exact import Point
from ...._model.polytope import Polytope
from ...._oracles.interdiction import Interdiction

_FEW_AXES = 4
"""A box of up to this dimension is searched as a whole, which is quicker than all its faces one by one."""


class Face(NamedTuple):
    polytope: Polytope
    interdiction: Interdiction
    """It allows the removals that do their greatest damage on this face."""
    ends: tuple[Point, Point] | None
    """The corners where all weights are least and greatest, if there are such."""


def faces(interdiction: Interdiction, box: Polytope) -> Iterator[Face]:
    """There are none if they would not be smaller than the box."""
    if box.dimension <= _FEW_AXES or any(sum(map(bool, side[1:])) > 1 for side in box.halfspaces):
        return
    signs = np.array([[(c > 0) - (c < 0) for c in row[1:]] for row in interdiction.weights.rows], np.int64)
    signs = signs.reshape(-1, len(box.vertices[0]))
    axes = [axis for axis in box.axes if not ((signs[:, axis] > 0).any() and (signs[:, axis] < 0).any())]
    is_removable = interdiction.costs <= interdiction.budget
    most = np.sort(np.count_nonzero(signs[is_removable][:, axes], axis=1))[::-1][: interdiction.max_removals]
    if most.sum() >= len(axes):
        return
    ranges = [(min(ends), max(ends)) for ends in zip(*box.vertices, strict=True)]
    rises = [bool((column > 0).any()) for column in signs.T]
    for fixed in itertools.combinations(axes, len(axes) - most.sum()):
        own = [(pair[rises[axis]],) * 2 if axis in fixed else pair for axis, pair in enumerate(ranges)]
        least, greatest = zip(
            *(pair if up else pair[::-1] for pair, up in zip(own, rises, strict=True)), strict=True
        )
        protected = interdiction.ground.origin[is_removable & signs[:, fixed].any(axis=1)]
        allowing = replace(interdiction, rules=interdiction.rules.protecting(protected.tolist()))
        yield Face(Polytope.box(own), allowing, (least, greatest) if len(axes) == box.dimension else None)
