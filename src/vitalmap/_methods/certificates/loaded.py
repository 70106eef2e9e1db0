"""Convex loads on a cell prove a ratio, list the rivals, or rule out the elements that are in none."""

from __future__ import annotations

import numpy as np
from gmpy2 import mpq

from ..._model.exact import ONE, Affine
from ..._model.matroids import Indices, indices
from ..._model.numbering import ElementSet
from ..._oracles.oracle import Goal
from ..._oracles.ordering import GreedyOrder
from ..._oracles.screening import Screening
from ..._oracles.search import Search
from ..._stop import Stop
from ..cell import proven
from ..cell_bounds import CellBounds

_EXPLAINED = 0.4
"""A rival is worth a split if it explains this share of the gap between the bounds at a vertex."""


class LoadedCell:
    """Compares the loads of all removals with the champion's concave bound, at each vertex."""

    def __init__(self, bounds: CellBounds, screening: Screening, champion: ElementSet, stop: Stop) -> None:
        self._bounds, self._screening, self._champion = bounds, screening, champion
        self._stop = stop
        self._some_rivals = np.zeros((0, 0), np.int64)
        """Those that a search found before it gave up."""
        self._weights, self._loads = bounds.interdiction.weights, screening.loads(bounds.ranks, stop)
        places = indices(bounds.centre.find(champion))
        self._lower = screening.least_damages(places) - screening.margin
        self._exact_lower = [mpq(low) * self._weights.unit for low in self._lower.tolist()]
        self.removable = np.zeros(len(bounds.centre.elements), np.bool_)
        """The champion's places, and those of the removals whose load reaches its bound."""
        self.removable[self._loads.places[self._loads.reaching(self._lower - screening.margin)]] = True
        self.removable[places] = True

    def ratio(self, goals: list[Goal]) -> mpq:
        if self.removable.sum() == len(self._champion):  # A part of it does no more damage than all of it.
            return ONE
        upper = (self._loads.upper + self._screening.margin).tolist()
        return min(
            proven(low + goal.offset, mpq(high) * self._weights.unit + goal.offset)
            for low, high, goal in zip(self._exact_lower, upper, goals, strict=True)
        )

    def rivals(self, goals: list[Goal]) -> Indices | None:
        """As for `list_rivals`: the removals that may beat the champion by more than the goals allow."""
        exact = [goal.threshold(low) for goal, low in zip(goals, self._exact_lower, strict=True)]
        below = np.nextafter([self._weights.to_float(threshold) for threshold in exact], -np.inf)
        thresholds = np.nextafter(below - self._screening.margin, -np.inf)
        if (listed := self._screening.rivals(self._loads, thresholds)) is not None:
            return listed
        self._some_rivals, is_whole = self._screening.searched_rivals(
            indices(self._bounds.centre.find(self._champion)), self._bounds.ranks, thresholds, self._stop
        )
        return self._some_rivals if is_whole else None

    def border(self, search: type[Search], stop: Stop) -> Affine | None:
        """Where to split the cell, if a rival is known to beat the champion on a part of it."""
        return self._border_of_rivals() or self._border_of_guess(search, stop)

    def _border_of_rivals(self) -> Affine | None:
        """The plane between the champion and the rival with the greatest lead, among those that turned up."""
        if not len(self._some_rivals):
            return None
        leads = self._screening.compare(self._some_rivals).highs - self._lower
        row, vertex = divmod(int(leads.argmax()), len(self._lower))
        rival = [place for place in self._some_rivals[row].tolist() if place >= 0]
        return self._bounds.separating_plane(rival, self._bounds.centre.find(self._champion), vertex)

    def _border_of_guess(self, search: type[Search], stop: Stop) -> Affine | None:
        """The plane between the champion and a good removal where the gap is widest, if that is why."""
        bounds, centre, gaps = self._bounds, self._bounds.centre, self._loads.upper - self._lower
        vertex = int(gaps.argmax())
        there = GreedyOrder(
            bounds.interdiction, centre.elements[bounds.order(vertex)], bounds.cell.vertices[vertex]
        )
        rival, champion = search(there).guess(stop), there.find(self._champion)
        if self._weights.to_float(there.damage(rival) - there.damage(champion)) < _EXPLAINED * gaps[vertex]:
            return None
        return bounds.separating_plane(centre.find(there.name(rival)), centre.find(self._champion), vertex)
