"""A network on a cell in floating point, with the bounds of all its short removals at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._effort import spend
from ..._model.exact import Affine, Point, added, evaluate
from ..._model.matroids import Graphic, Indices
from ..._model.numbering import ElementSet
from ..._model.weights import ROUNDOFF, Floats
from ..interdiction import CellMinor, Interdiction
from . import cells, circuits, clusters, shrinking
from .screening import rounding

_MOST_EDGES = 8
_MOST_WORDS = 1_000_000
_MOST_ENTRIES = 8_000_000
"""Limits each table with a column per vertex, and the steps of a search times the vertices."""
_FIRST_ROOM = 4_000
_ROOM_PER_VERTEX_PAIR, _MOST_ROOM = 25_000, 800_000
"""The more vertices a cell has, the more clusters are still cheaper than a search at each."""
_SPARSE, _SPARSE_ROOM = 2.5, 60_000
"""With fewer edges per node, the loads on a cell are tight, and soon cheaper than the clusters."""
_SHORTFALLS = 0.05, 0.15, 0.4, 1.0
"""The best removals are sought within these shares of the knapsack bound, in turn."""
_SECONDS_PER_CLUSTER = 3e-7


class TooMany(Exception):
    """The clusters, or the combinations of them that a search has to look at, are too many."""


class Comparison(NamedTuple):
    excess: Floats
    """As from `screening.Comparison.excesses`, with the first removal as the champion."""
    rival: int
    """A removal that exceeds the allowed loss at the `vertex`, or -1."""
    vertex: int


class ClusteredNetwork:
    """Edges are addressed by their place in the centre's order of floats, on which no bound relies.

    A removal has a row of places and a row of pivots, both padded with -1. Tables have a column for each
    vertex and a last one for the centre.
    """

    def __init__(
        self,
        interdiction: Interdiction,
        minor: CellMinor | None,
        elements: Indices,
        vertices: Sequence[Point],
    ) -> None:
        """The `elements` count only if there is no minor. This raises `TooMany`."""
        graph, weights, width = interdiction.matroid, interdiction.weights, interdiction.max_removals
        assert isinstance(graph, Graphic)
        self._interdiction, self._vertices, self._budget = interdiction, vertices, interdiction.budget
        if width > _MOST_EDGES or interdiction.ground.guard is not None:
            raise TooMany
        if minor is None:
            removable, settled = np.ones(len(elements), np.bool_), interdiction.ground.settled.weight
            minor = CellMinor(len(graph.nodes), elements, graph.ends.take(elements, 0), removable, settled)
        self._nodes, self._settled = minor.nodes, minor.settled
        self._edges, self._ends = minor.edges.copy(), minor.ends.copy()
        self._costs = np.where(minor.removable, interdiction.costs[minor.edges], self._budget + 1)
        self._values = np.zeros((len(minor.edges), len(vertices) + 1))
        places, rank, magnitude = cells.arrange(
            weights.table,
            weights.factors(vertices),
            self._nodes,
            self._edges,
            self._ends,
            self._costs,
            self._values,
        )
        self._base, self._rest, self._error = places[:rank], places[rank:], weights.error(magnitude)
        self._network = self._nodes, len(self._base), self._ends, self._values
        self.margin = rounding(width, len(self._base), self._error, magnitude)
        """A bound on the rounding error of every result."""
        self._most_rows = _MOST_ENTRIES // (len(vertices) + 1)
        self._grow(width)
        self._leaders = np.full((len(vertices) + 1, 2, width), -1)

    def _grow(self, width: int) -> None:
        size, words = max(self._nodes, len(self._edges)), len(self._rest) // clusters.BITS + 1
        if size * words > _MOST_WORDS or size * width > self._most_rows:
            raise TooMany
        most_room = min(_ROOM_PER_VERTEX_PAIR * len(self._vertices) ** 2, _MOST_ROOM, self._most_rows)
        if len(self._edges) < _SPARSE * self._nodes:
            most_room = min(most_room, _SPARSE_ROOM)
        rows = np.zeros((len(self._edges), words), np.int64)
        self._raised = clusters.circuits(self._nodes, self._ends, self._base, self._rest, self._values, rows)
        clusters.protect_dominated(rows, self._values, 2 * self._error, self._costs, self._budget)
        for room in _FIRST_ROOM, most_room:
            members, pivots = np.empty((room, width), np.int64), np.empty((room, width), np.int64)
            sizes = np.empty(room, np.int64)
            if (count := clusters.grow(rows, self._costs, self._budget, members, pivots, sizes)) >= 0:
                break
        else:
            raise TooMany
        spend(_SECONDS_PER_CLUSTER * count)
        members, pivots, sizes = members[:count], pivots[:count], sizes[:count]
        gains = clusters.gains(members, pivots, self._values, self._raised)
        self._clusters = gains, members, pivots, sizes
        self._order = clusters.by_first_pivot(pivots, len(self._rest))
        self._best = clusters.knapsack(gains, pivots, sizes, self._order, np.empty(count, np.int64))[0]

    def lead(self) -> tuple[Indices, Floats]:
        """The removals with the greatest bound in each column, and those bounds at the vertices."""
        for shortfall in _SHORTFALLS:
            start = self._best[-1] * (1 - shortfall)
            upper = start.copy()
            if not self._combine(upper, True, self._leaders)[1]:
                raise TooMany
            if (upper > start).all():
                break
        return self._leaders, upper[:-1]

    def least_damages(self, removal: Indices) -> Floats:
        return cells.least_damages(*self._network, removal[0])

    def least_baselines(self) -> Floats:
        """Floats below the baselines, by more than a sum with them will round."""
        to_float, rank = self._interdiction.weights.to_float, len(self._base)
        settled = np.array([to_float(evaluate(self._settled, vertex)) for vertex in self._vertices])
        error = rank * self._error + self.margin + 8 * ROUNDOFF * np.abs(settled)
        return cells.baselines(self._nodes, self._ends, self._values, self._base) + settled - error

    def above(self, thresholds: Floats, room: int) -> tuple[Indices, bool]:
        """The removal that leads at the centre, and then the others that exceed the threshold at some vertex.

        False says that those were too many or took too long. They then include the highest at each vertex.
        """
        found = np.empty((room + len(self._leaders), *self._leaders.shape[1:]), np.int64)
        count, is_whole = self._combine(thresholds, False, found[1 : room + 1])
        found[0], count = self._leaders[-1], count + 1
        if not is_whole:
            found[count : count + len(thresholds)], count = self._leaders[:-1], count + len(thresholds)
        is_new = (found[:count, 0] != found[0, 0]).any(axis=1)
        is_new[0] = True
        return found[:count][is_new], is_whole

    def compare(self, removals: Indices, allowed: float, offsets: Floats) -> Comparison:
        """Tighten the bounds on what the others gain on the first removal, until one of them fails."""
        places, pivots = removals[:, 0].copy(), removals[:, 1].copy()
        linear = self._linear(places, pivots)
        excess = clusters.gains(places, pivots, self._values, self._raised)[:, :-1].copy()
        allowances, lower = np.full(len(places), allowed), offsets.copy()
        failure = circuits.excesses(
            *self._network, places, 0, linear, excess, allowances, lower, self.margin, True
        )
        return Comparison(excess, *failure)

    def plane(self, rival: Indices, champion: Indices, vertex: int) -> Affine | None:
        """As `CellBounds.separating_plane`, but None unless floats show that it cuts the cell."""
        return self._plane(rival[0], champion[0], vertex, False)

    def bend(self, removal: Indices, vertex: int, upper: float, lower: float) -> Affine | None:
        """As `Bracket.at`: the plane where one of these two bounds leaves the centre's linear function."""
        linear = self._linear(removal[:1], removal[1:])[0, vertex]
        pair = removal[0], removal[0, :0]
        rival, champion = pair if upper - linear > linear - lower else pair[::-1]
        return self._plane(rival, champion, vertex, True)

    def _plane(self, rival: Indices, champion: Indices, vertex: int, bends_only: bool) -> Affine | None:
        margin = (2 * len(self._base)) ** 2 * self._error
        plus, minus = cells.separate(*self._network, rival, champion, vertex, margin, bends_only)
        if not len(plus):
            return None
        return self._interdiction.weights.total(self._edges[plus].tolist(), self._edges[minus].tolist())

    def name(self, removal: Indices) -> ElementSet:
        return tuple(sorted(self._edges[[place for place in removal[0].tolist() if place >= 0]].tolist()))

    def elements(self, removals: Indices) -> Indices:
        """Rows of elements, padded with -1."""
        return np.append(self._edges, -1)[removals[:, 0]]

    def minor(self, thresholds: Floats, kept: Indices) -> CellMinor:
        """The minor for the `kept` removal and for those that may exceed a vertex's threshold."""
        removable, ends = np.zeros(len(self._edges) + 1, np.bool_), self._ends.copy()
        removable[self._clusters[1].take(self._reaching(thresholds), 0)] = removable[kept[0]] = True
        removable, layers, margin = removable[:-1], kept.shape[1] + 1, 2 * self._error
        stays, needed = ~removable, np.zeros(len(ends), np.bool_)
        nodes = shrinking.contract(self._nodes, ends, self._values, self._base, stays, margin)
        shrinking.mark_needed(
            nodes, ends, self._values, np.where(removable, 1, layers), layers, margin, needed
        )
        rows, left = self._interdiction.weights.rows, needed.nonzero()[0]
        settled = added([self._settled, *map(rows.__getitem__, self._edges[stays].tolist())])
        return CellMinor(nodes, self._edges[left], ends.take(left, 0), removable[left], settled)

    def _linear(self, places: Indices, pivots: Indices) -> Floats:
        return clusters.gains(places, pivots, self._values, self._values.take(self._rest, 0))

    def _reaching(self, thresholds: Floats) -> Indices:
        return clusters.reaching(self._clusters[0], self._clusters[3], self._order, self._best, thresholds)

    def _combine(self, thresholds: Floats, rises: bool, found: Indices) -> tuple[int, bool]:
        """Columns beyond the `thresholds` do not count."""
        rules, chosen = (self._costs, self._budget), self._reaching(thresholds)
        return clusters.combine(
            *self._clusters, *rules, chosen, thresholds, rises, self.margin, self._most_rows, found
        )
