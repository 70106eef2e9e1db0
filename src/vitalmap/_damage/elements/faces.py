"""The faces of a box on which the greatest damage lies.

A damage rises with the weights outside its removal. So a parameter that moves all weights the same way, and
none of the removed ones, may as well be at the end of its range where they are greatest.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._model.polytope import Polytope
from ..._oracles.interdiction import Interdiction

_FEW_AXES = 4
"""A box of this dimension is searched as a whole."""


def faces(interdiction: Interdiction, box: Polytope) -> Iterator[tuple[Polytope, Interdiction]]:
    """Faces, each with the removals that do their greatest damage on it; none if that would not help."""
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
    for fixed in itertools.combinations(axes, len(axes) - most.sum()):
        ends = {axis: ranges[axis][int((signs[:, axis] > 0).any())] for axis in fixed}
        face = Polytope.box([(ends[i], ends[i]) if i in ends else pair for i, pair in enumerate(ranges)])
        protected = interdiction.ground.origin[is_removable & signs[:, fixed].any(axis=1)]
        yield face, replace(interdiction, rules=interdiction.rules.protecting(protected.tolist()))
