"""One search that lists every removal which could beat a champion somewhere on a cell.

Let B be the centre's basis, R the replacements for F there, and let w^_e be the greatest weight on the
circuit that e closes in B (w_e itself if e is in B). Then

    D_F <= w^(R) - w(F & B) + (w^ - w)(F - B)

throughout the cell: a convex bound that is exact at the centre. The search walks it once per vertex.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._model.exact import ZERO, Affine
from ..._model.matroids import Indices, Mask
from ..._model.numbering import ElementSet, Place
from ..._model.weights import Floats
from ..._oracles.oracle import Goal
from ..._oracles.ordering import GreedyOrder
from ..._oracles.search import Objective, Search
from ..._oracles.walks import bounded_walks, distinct_values, walk_above
from ..._stop import Stop, Stopped
from ..cell import proven
from ..cell_bounds import CellBounds

MAX_RIVALS = 300
"""A longer list would cost more to compare than two searches on the halves of the cell."""
_MOSTLY_TIES = 30
"""A full list with no more distinct values than this is long for its ties, which halving would keep."""
_STEPS_PER_CENTRE_STEP = 10
"""A walk may take the search's `listing_work`, plus this many for each step that the centre took.

Giving up sooner splits more cells, each of which needs a search at its centre and all its walks anew.
"""


class Listing(NamedTuple):
    rivals: Indices | None
    """The rivals as rows of places. None if they are too many or too slow to find, or after a stop."""
    ratio: mpq
    """The approximation ratio that the walks' upper bounds alone prove for the champion."""
    plane: Affine | None
    """Where to split if ties made the list overflow, since halving the cell would not shorten it."""


class Overflow(Exception):
    """The walk at a vertex found too many removals, or took too long."""

    def __init__(self, vertex: int, best: list[Place] | None, is_tied: bool) -> None:
        self.vertex = vertex
        self.best = best
        """The removal with the highest bound, if the list was full."""
        self.is_tied = is_tied
        """Whether ties filled the list."""


class VertexWalks:
    """A walk for each vertex of a cell, through the removals whose bound exceeds a damage there."""

    def __init__(self, bounds: CellBounds, search: Search, damages: Sequence[mpq], stop: Stop) -> None:
        """`search` is on the centre's capped order."""
        self._search = search
        self._stop = stop
        self._unit = bounds.interdiction.weights.unit
        self._places = np.append(bounds.centre.places[search.ordering.elements], -1)
        """By place in the capped order, that in the centre's. Padding stays -1."""
        self._objectives = [vertex_objective(bounds, values) for values in bounds.values]
        self._margins = [search.margin(values, bounds.error) for values in bounds.values]
        self._thresholds = [
            search.threshold_above(damage, point) - margin
            for damage, point, margin in zip(damages, bounds.cell.vertices, self._margins, strict=True)
        ]
        ranks = bounds.ranks[:, self._places[:-1]]
        self._walks = bounded_walks(search, self._objectives, ranks, self._thresholds, stop)

    @property
    def upper_bounds(self) -> list[mpq]:
        """Per vertex, a bound on the convex bounds of all removals. It may fall as the walks go on."""
        pairs = zip(self._walks, self._margins, strict=True)
        return [mpq(walk.upper_bound + margin) * self._unit for walk, margin in pairs]

    @property
    def by_gap(self) -> list[int]:
        """The vertices, beginning with the one that is likeliest to overflow."""
        gaps = np.subtract(self._thresholds, [walk.upper_bound for walk in self._walks])
        return np.argsort(gaps, kind="stable").tolist()

    def rivals(self, vertices: Iterable[int], room: int, allowance: int) -> Indices:
        """The removals of these vertices' walks, as rows of places, padded with -1.

        Raises `Overflow` if a walk needs more than the `room`, or more steps than the `allowance`.
        """
        return self._places[np.concatenate([self._walk(vertex, room, allowance) for vertex in vertices])]

    def _walk(self, vertex: int, room: int, allowance: int) -> Indices:
        objective, threshold, walk = self._objectives[vertex], self._thresholds[vertex], self._walks[vertex]
        listed = walk_above(self._search, objective, threshold, room, allowance, self._stop, walk)
        if listed.done:
            return listed.places
        if len(listed.places) < room:
            raise Overflow(vertex, None, False)
        best = listed.places[listed.values.argmax()]
        is_tied = distinct_values(listed, self._margins[vertex]) <= _MOSTLY_TIES
        raise Overflow(vertex, self._places[best[best >= 0]].tolist(), is_tied)


def list_rivals(
    bounds: CellBounds, search: Search, champion: ElementSet, goals: list[Goal], patience: int, stop: Stop
) -> Listing:
    """List the removals whose bound beats the champion at some vertex by more than its goal allows.

    The limits on the list and on the work are multiplied by the `patience`.
    """
    places = bounds.centre.find(champion)
    lower_bounds = [bounds.least_damage(places, vertex) for vertex in range(len(goals))]
    damages = [goal.threshold(lower) for goal, lower in zip(goals, lower_bounds, strict=True)]
    try:
        walks = VertexWalks(bounds, search, damages, stop)
    except Stopped:
        return Listing(None, ZERO, None)
    allowance = patience * search.listing_work + _STEPS_PER_CENTRE_STEP * search.steps
    rivals = plane = None
    try:
        rivals = walks.rivals(walks.by_gap, patience * MAX_RIVALS, allowance)
    except Overflow as overflow:
        if overflow.best is not None and overflow.is_tied:
            plane = bounds.separating_plane(overflow.best, places, overflow.vertex)
    except Stopped:
        pass
    ratio = min(
        proven(lower + goal.offset, upper + goal.offset)
        for goal, lower, upper in zip(goals, lower_bounds, walks.upper_bounds, strict=True)
    )
    return Listing(rivals, ratio, plane)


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
