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

from .._model.exact import ZERO, Affine
from .._model.matroids import Indices, Mask
from .._model.numbering import ElementSet, Place
from .._model.weights import Floats
from .._oracles.oracle import Goal
from .._oracles.ordering import GreedyOrder
from .._oracles.search import Prices, Search, Walk
from .._oracles.walks import bounded_walks, distinct_worths, walk_above
from .._stop import Stop, Stopped
from .cell import proven
from .cell_bounds import CellBounds

_LONGEST = 300
"""A longer list costs more to screen than two searches on halves of the cell."""
_MOSTLY_TIES = 0.1
"""The share of distinct worths in a full list below which ties are to blame."""
_STEPS_PER_CENTRE_STEP = 10
"""A walk may take the search's `listing_work`, plus this many for each step that the centre took."""


class Listing(NamedTuple):
    rivals: Indices | None
    """Rows of places; None if they are too many or too slow to find, or if the search was stopped."""
    ratio: mpq
    """Proven for the champion by the bounds alone."""
    plane: Affine | None
    """Where to split if ties made the list overflow, since halving the cell would not shorten it."""


class _Overflow(Exception):
    def __init__(self, vertex: int, tied: list[Place] | None) -> None:
        self.vertex, self.tied = vertex, tied


def list_rivals(
    bounds: CellBounds, search: Search, champion: ElementSet, goals: list[Goal], stop: Stop
) -> Listing:
    """The removals that may miss the goal at some vertex."""
    places, vertices = bounds.centre.find(champion), bounds.cell.vertices
    own = bounds.centre.places[search.ordering.elements]
    prices = [vertex_prices(bounds, values) for values in bounds.values]
    floors = [bounds.least_damage(places, vertex) for vertex in range(len(vertices))]
    margins = [search.margin(values, bounds.error) for values in bounds.values]
    thresholds = [
        search.above(goal.bar(floor), point) - margin
        for goal, floor, point, margin in zip(goals, floors, vertices, margins, strict=True)
    ]
    walks: list[Walk] = []
    rivals = plane = None
    try:
        walks = bounded_walks(search, prices, bounds.ranks[:, own], thresholds, stop)
        # The vertex with the widest gap is the likeliest to overflow.
        order = np.argsort(np.subtract(thresholds, [walk.ceiling for walk in walks]), kind="stable").tolist()
        found = [_walk(search, walks[v], v, prices[v], thresholds[v], margins[v], stop) for v in order]
        rivals = np.append(own, -1)[np.concatenate(found)]
    except _Overflow as overflow:
        if overflow.tied is not None:
            plane = bounds.parting(own[overflow.tied].tolist(), places, overflow.vertex)
    except Stopped:
        pass
    unit = bounds.interdiction.weights.unit
    ratios = [
        proven(floor + goal.offset, mpq(walk.ceiling + margin) * unit + goal.offset)
        for goal, floor, walk, margin in zip(goals, floors, walks, margins, strict=False)
    ]
    return Listing(rivals, min(ratios, default=ZERO), plane)


def vertex_prices(bounds: CellBounds, values: Floats) -> Prices:
    """For the centre's capped order. A capped weight is concave, so where it adds to the bound, the side of
    the cap that it has at the centre stands in for it.
    """
    centre = bounds.centre
    if not centre.hides_cuts:
        return _priced(centre, values, values, bounds.mobile)
    own, cap = centre.places[centre.capped.elements], values[centre.copies[0]]
    frozen = np.where(own < centre.copies[0], values[own], cap)
    return _priced(centre.capped, frozen, np.minimum(values[own], cap), bounds.mobile[own])


def _priced(centre: GreedyOrder, upper: Floats, values: Floats, mobile: Mask) -> Prices:
    """The bound at a vertex in the form that a walk sums: levels that never fall, and two corrections."""
    in_base = np.zeros(len(values), np.bool_)
    in_base[centre.base] = True
    raised = centre.matroid.circuit_maxima(upper, centre.base)
    # The running maximum of w^ over the possible replacements; before the first of them, its value.
    first = raised[~in_base][0] if not in_base.all() else values.max(initial=0.0)
    levels = np.maximum.accumulate(np.where(in_base, first, raised))
    # A walk charges a removed basis element its level, and credits a replacement its level.
    bonus = np.where(in_base, levels, raised) - values
    refund = np.where(in_base, 0.0, levels - raised)
    return Prices(levels, bonus, refund, mobile)


def _walk(
    search: Search, walk: Walk, vertex: int, prices: Prices, threshold: float, margin: float, stop: Stop
) -> Indices:
    allowance = search.listing_work + _STEPS_PER_CENTRE_STEP * search.steps
    listed = walk_above(search, prices, threshold, _LONGEST, allowance, stop, walk)
    if listed.done:
        return listed.places
    if len(listed.places) < _LONGEST or distinct_worths(listed, margin) > _LONGEST * _MOSTLY_TIES:
        raise _Overflow(vertex, None)
    best = listed.places[listed.worth.argmax()]
    raise _Overflow(vertex, best[best >= 0].tolist())
