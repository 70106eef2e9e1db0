"""One search that lists every removal which could beat a champion somewhere on a cell.

Let B be the centre's basis, R the replacements for F there, and let w^_e be the greatest weight on the
circuit that e closes in B (w_e itself if e is in B). Then

    D_F <= w^(R) - w(F & B) + (w^ - w)(F - B)

throughout the cell: a convex bound that is exact at the centre. The search walks it once per vertex.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._model.exact import ZERO, Affine
from ..._model.matroids import Indices, Mask
from ..._model.numbering import ElementSet, Place
from ..._model.weights import Floats
from ..._oracles.oracle import Goal
from ..._oracles.ordering import GreedyOrder
from ..._oracles.search import Objective, Search, Walk
from ..._oracles.walks import bounded_walks, distinct_values, walk_above
from ..._stop import Stop, Stopped
from ..cell import proven
from ..cell_bounds import CellBounds

_MAX_RIVALS = 300
"""A longer list would cost more to compare than two searches on the halves of the cell."""
_MOSTLY_TIES = 0.1
"""If a full list has a smaller share of distinct values than this, ties are the cause of its length."""
_STEPS_PER_CENTRE_STEP = 10
"""A walk may take the search's `listing_work`, plus this many for each step that the centre took."""


class Listing(NamedTuple):
    rivals: Indices | None
    """The rivals as rows of places. None if they are too many or too slow to find, or after a stop."""
    ratio: mpq
    """The approximation ratio that the walks' upper bounds alone prove for the champion."""
    plane: Affine | None
    """Where to split if ties made the list overflow, since halving the cell would not shorten it."""


class _Overflow(Exception):
    def __init__(self, vertex: int, tied: list[Place] | None) -> None:
        self.vertex, self.tied = vertex, tied


def list_rivals(
    bounds: CellBounds, search: Search, champion: ElementSet, goals: list[Goal], patience: int, stop: Stop
) -> Listing:
    """List the removals whose bound beats the champion at some vertex by more than its goal allows.

    The limits on the list and on the work are multiplied by the `patience`.
    """
    places, vertices = bounds.centre.find(champion), bounds.cell.vertices
    own = bounds.centre.places[search.ordering.elements]
    objectives = [vertex_objective(bounds, values) for values in bounds.values]
    lower_bounds = [bounds.least_damage(places, vertex) for vertex in range(len(vertices))]
    margins = [search.margin(values, bounds.error) for values in bounds.values]
    thresholds = [
        search.threshold_above(goal.threshold(lower), point) - margin
        for goal, lower, point, margin in zip(goals, lower_bounds, vertices, margins, strict=True)
    ]
    walks: list[Walk] = []
    rivals = plane = None
    try:
        walks = bounded_walks(search, objectives, bounds.ranks[:, own], thresholds, stop)
        # The vertex with the widest gap is the likeliest to overflow.
        order = np.argsort(
            np.subtract(thresholds, [walk.upper_bound for walk in walks]), kind="stable"
        ).tolist()
        found = [
            _walk(search, walks[v], v, objectives[v], thresholds[v], margins[v], patience, stop)
            for v in order
        ]
        rivals = np.append(own, -1)[np.concatenate(found)]
    except _Overflow as overflow:
        if overflow.tied is not None:
            plane = bounds.separating_plane(own[overflow.tied].tolist(), places, overflow.vertex)
    except Stopped:
        pass
    unit = bounds.interdiction.weights.unit
    ratios = [
        proven(lower + goal.offset, mpq(walk.upper_bound + margin) * unit + goal.offset)
        for goal, lower, walk, margin in zip(goals, lower_bounds, walks, margins, strict=False)
    ]
    return Listing(rivals, min(ratios, default=ZERO), plane)


def vertex_objective(bounds: CellBounds, values: Floats) -> Objective:
    """The bound at a vertex with these weights, as an objective on the centre's capped order.

    A capped weight is concave. Where it adds to the bound, the linear piece that holds at the centre is used
    in its place.
    """
    centre = bounds.centre
    if not centre.hides_cuts:
        return _objective(centre, values, values, bounds.overtaking)
    own, cap = centre.places[centre.capped.elements], values[centre.copies[0]]
    frozen = np.where(own < centre.copies[0], values[own], cap)
    return _objective(centre.capped, frozen, np.minimum(values[own], cap), bounds.overtaking[own])


def _objective(centre: GreedyOrder, upper: Floats, values: Floats, overtaking: Mask) -> Objective:
    """Write the bound as levels that never fall, corrected by a bonus and a refund."""
    in_base = np.zeros(len(values), np.bool_)
    in_base[centre.base] = True
    raised = centre.matroid.circuit_maxima(upper, centre.base)
    # The levels are the running maximum of w^ outside the base. Earlier places get its first value.
    first = raised[~in_base][0] if not in_base.all() else values.max(initial=0.0)
    levels = np.maximum.accumulate(np.where(in_base, first, raised))
    # A walk charges a removed basis element its level, and credits a replacement its level.
    bonus = np.where(in_base, levels, raised) - values
    refund = np.where(in_base, 0.0, levels - raised)
    return Objective(levels, bonus, refund, overtaking)


def _walk(
    search: Search,
    walk: Walk,
    vertex: int,
    objective: Objective,
    threshold: float,
    margin: float,
    patience: int,
    stop: Stop,
) -> Indices:
    room, allowance = (
        patience * _MAX_RIVALS,
        patience * search.listing_work + _STEPS_PER_CENTRE_STEP * search.steps,
    )
    listed = walk_above(search, objective, threshold, room, allowance, stop, walk)
    if listed.done:
        return listed.places
    if len(listed.places) < room or distinct_values(listed, margin) > _MAX_RIVALS * _MOSTLY_TIES:
        raise _Overflow(vertex, None)
    best = listed.places[listed.values.argmax()]
    raise _Overflow(vertex, best[best >= 0].tolist())
