"""A network on a cell in floating point, with convex bounds on all its short removals at once.

It lists the `clusters` once, and then answers each question by a search over their `combinations`.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ..._effort import spend
from ..._model.exact import Affine, evaluate
from ..._model.matroids import Graphic, Indices
from ..._model.numbering import ElementSet
from ..._model.polytope import Polytope
from ..._model.weights import Floats
from ..baselines import least_baselines
from ..interdiction import CellMinor, Interdiction
from . import cells, clusters, combinations, excesses, forests, shrinking
from .cell_graph import CellGraph, rounding_error
from .clusters import ClusterTable
from .combinations import CombinationGoal, ValuedClusters

_MOST_EDGES = 8
"""Clusters are tried only if no removal has more edges.

With a higher limit, more cells list clusters only to find too many. With a lower one, more need a search.
"""
_MOST_WORDS = 1_000_000
"""The rows of all edges may take so many words.

More take more memory and time in each cell, and with fewer, large networks need a search at each vertex.
"""
_MOST_ENTRIES = 8_000_000
"""This limits each table with a column per vertex, and the steps of a search times the vertices.

A higher limit takes more memory and delays a stop. With a lower one, more cells need a search at each vertex.
"""
_FIRST_ROOM = 4_000
"""The first try has room for so many clusters.

More room makes each small cell allocate more, and with less room more cells list their clusters twice.
"""
_ROOM_PER_EDGE = 4
"""The first try has room for so many more clusters per edge. The trade is the same."""
_ROOM_PER_VERTEX_PAIR = 25_000
"""The second try has room for so many clusters times the squared number of vertices.

The more vertices a cell has, the more clusters are still cheaper than a search at each. With more room, they
are listed where the searches would be quicker, and with less room it is the other way round.
"""
_MOST_ROOM = 800_000
"""No cell gets room for more clusters. More take more memory, and with fewer, more cells need searches."""
_SPARSE = 2.5
"""A network with fewer edges per node gets only `_SPARSE_ROOM`, since its loads on a cell are tight.

A higher limit leaves meshes to loads that are weak there. A lower one lists clusters that loads would spare.
"""
_SPARSE_ROOM = 60_000
"""A sparse network gets room for so many clusters.

With more, listing them takes longer than the loads would. With fewer, loads are computed for easy cells too.
"""
_SHORTFALLS = 0.05, 0.15, 0.4, 1.0
"""The best removals are sought within these shares of the knapsack bound, in turn. The last must be 1.

Larger shares prune less, and smaller ones make more searches end empty.
"""
_SECONDS_PER_CLUSTER = 3e-7
"""The work that a cluster counts for on a report's meter.

If this is too high, reports give up on their extras too soon, and if too low, they take too long.
"""


class TooMany(Exception):
    """The clusters, or the combinations of them that a search has to look at, are too many."""


class ClusterComparison(NamedTuple):
    excess: Floats
    """Per removal and vertex, a convex bound on how much more damage it does than the first removal."""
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
        cell: Polytope,
    ) -> None:
        """The `elements` count only if there is no minor. This raises `TooMany`."""
        width = interdiction.max_removals
        if width > _MOST_EDGES or interdiction.ground.guard is not None:
            raise TooMany
        if minor is None:
            minor = _whole(interdiction, elements)
        self._weights = weights = interdiction.weights
        self._vertices = vertices = cell.vertices
        self._settled = minor.settled
        factors = weights.vertex_factors(cell)
        order, values, magnitude = cells.sorted_weights(weights.table, factors, minor.edges)
        self._edges = minor.edges[order]
        ends = minor.ends.take(order, 0)
        places = np.arange(len(ends))
        rank = excesses.base_first(minor.nodes, ends, places)
        self._base, self._rest = places[:rank], places[rank:]
        self._graph = CellGraph(minor.nodes, rank, ends, values, len(vertices))
        self._error = weights.error(magnitude)
        self.margin = rounding_error(width, len(self._base), self._error, magnitude)
        """A bound on the rounding error of every result."""
        self._most_rows = _MOST_ENTRIES // (len(vertices) + 1)
        self._leaders = np.full((len(vertices) + 1, 2, width), -1)
        costs = np.where(minor.removable[order], interdiction.costs[self._edges], interdiction.budget + 1)
        self._value_clusters(costs, interdiction.budget, width)

    def _value_clusters(self, costs: Indices, budget: int, width: int) -> None:
        """List the clusters of the edges that are not dominated, with their gains."""
        nodes, _, ends, values, _ = self._graph
        size = max(nodes, len(ends))
        if size * (len(self._rest) // clusters.BITS + 1) > _MOST_WORDS or size * width > self._most_rows:
            raise TooMany
        rows, self._maxima = clusters.circuit_rows(nodes, ends, values, self._base, self._rest)
        clusters.protect_dominated(rows, values, 2 * self._error, costs, budget)
        members, pivots, sizes = self._all_clusters(rows, costs, budget, width)
        gains = combinations.gains_of(members, pivots, values, self._maxima)
        self._clusters = ValuedClusters(members, pivots, sizes, gains, costs, budget)
        self._order = combinations.counting_sort(pivots[:, 0].copy(), len(self._rest))
        table, _ = combinations.knapsack(gains, pivots, sizes, self._order, 2)
        self._best = table[0]
        """Per number of edges and column, an upper bound on the gain."""

    def _all_clusters(self, rows: Indices, costs: Indices, budget: int, width: int) -> ClusterTable:
        most_room = min(_ROOM_PER_VERTEX_PAIR * len(self._vertices) ** 2, _MOST_ROOM, self._most_rows)
        if len(self._edges) < _SPARSE * self._graph.nodes:
            most_room = min(most_room, _SPARSE_ROOM)
        for room in _FIRST_ROOM + _ROOM_PER_EDGE * len(costs), most_room:
            members, pivots = np.empty((room, width), np.int64), np.empty((room, width), np.int64)
            sizes = np.empty(room, np.int64)
            count = clusters.grow(rows, costs, budget, ClusterTable(members, pivots, sizes))
            if count >= 0:
                spend(_SECONDS_PER_CLUSTER * count)
                return ClusterTable(members[:count], pivots[:count], sizes[:count])
        raise TooMany

    def lead(self) -> tuple[Indices, Floats]:
        """Return the removal with the greatest bound in each column, and those bounds at the vertices."""
        for shortfall in _SHORTFALLS:
            start = self._best[-1] * (1 - shortfall)
            upper = start.copy()
            _, is_whole = self._combine(upper, self._leaders, seeks_best=True)
            if not is_whole:
                raise TooMany
            if (upper > start).all():
                break
        return self._leaders, upper[:-1]

    def least_damages(self, removal: Indices) -> Floats:
        """Return the concave lower bound on a removal's damage, at each vertex."""
        return cells.least_damages(self._graph, removal[0])

    def least_baselines(self) -> Floats:
        """Return floats below the baselines at the vertices, by more than a sum with them will round."""
        settled = [self._weights.to_float(evaluate(self._settled, vertex)) for vertex in self._vertices]
        basis = partial(forests.greedy, self._graph.nodes, self._graph.ends)
        return least_baselines(basis, self._graph.values.T[:-1], self._error, np.array(settled))

    def above(self, thresholds: Floats, room: int) -> tuple[Indices, bool]:
        """List the removal that leads at the centre, and then the others that exceed a vertex's threshold.

        False says that those were too many or took too long. They then include the highest at each vertex.
        """
        found = np.empty((room + len(self._leaders), *self._leaders.shape[1:]), np.int64)
        found[0] = self._leaders[-1]
        count, is_whole = self._combine(thresholds, found[1 : room + 1], seeks_best=False)
        count += 1
        if not is_whole:
            found[count : count + len(thresholds)] = self._leaders[:-1]
            count += len(thresholds)
        is_new = (found[:count, 0] != found[0, 0]).any(axis=1)
        is_new[0] = True
        return found[:count][is_new], is_whole

    def compare(self, removals: Indices, allowed: float, offsets: Floats) -> ClusterComparison:
        """Tighten the bounds on what the others gain on the first removal, until one of them fails."""
        places, pivots = removals[:, 0].copy(), removals[:, 1].copy()
        excess = combinations.gains_of(places, pivots, self._graph.values, self._maxima)[:, :-1].copy()
        rivals = excesses.RivalBounds(places, 0, self._linear(places, pivots), excess)
        loss = excesses.AllowedLoss(np.full(len(places), allowed), offsets.copy(), self.margin)
        return ClusterComparison(excess, *excesses.compare(self._graph, rivals, loss, True))

    def plane(self, rival: Indices, champion: Indices, vertex: int) -> Affine | None:
        """This is `CellBounds.separating_plane`, but None unless floats show that it cuts the cell."""
        return self._plane(rival[0], champion[0], vertex, bends_only=False)

    def bend(self, removal: Indices, vertex: int, upper: float, lower: float) -> Affine | None:
        """Return the plane at which a bound on the removal's damage leaves the centre's linear function.

        Of the two bounds at the vertex, that is the one which lies further from the function.
        """
        linear = self._linear(removal[:1], removal[1:])[0, vertex]
        places, nothing = removal[0], removal[0, :0]
        if upper - linear > linear - lower:
            return self._plane(places, nothing, vertex, bends_only=True)
        return self._plane(nothing, places, vertex, bends_only=True)

    def _plane(self, rival: Indices, champion: Indices, vertex: int, *, bends_only: bool) -> Affine | None:
        margin = (2 * len(self._base)) ** 2 * self._error
        signs = cells.separating_signs(self._graph, rival, champion, vertex, margin, bends_only)
        if not len(signs):
            return None
        return self._weights.total(self._edges[signs > 0].tolist(), self._edges[signs < 0].tolist())

    def name(self, removal: Indices) -> ElementSet:
        return tuple(sorted(self._edges[[place for place in removal[0].tolist() if place >= 0]].tolist()))

    def elements(self, removals: Indices) -> Indices:
        """Return the removals as rows of elements, padded with -1."""
        return np.append(self._edges, -1)[removals[:, 0]]

    def minor(self, thresholds: Floats, kept: Indices) -> CellMinor:
        """Return the minor for the `kept` removal and for those that may exceed a vertex's threshold."""
        graph = self._graph
        removable = np.zeros(len(self._edges) + 1, np.bool_)  # The last entry takes the padding.
        members, _, sizes, gains, _, _ = self._clusters
        reaching = combinations.reaching(gains, sizes, self._order, self._best, thresholds)
        removable[members.take(reaching, 0)] = True
        removable[kept[0]] = True
        whole = CellMinor(graph.nodes, self._edges, graph.ends, removable[:-1], self._settled)
        return shrinking.shrunk(whole, self._weights, graph.values, self._error, self._base, kept.shape[1])

    def _linear(self, places: Indices, pivots: Indices) -> Floats:
        """Return the damages of these removals if the centre's order is frozen."""
        values = self._graph.values
        return combinations.gains_of(places, np.append(self._rest, -1)[pivots], values, values)

    def _combine(self, thresholds: Floats, found: Indices, *, seeks_best: bool) -> tuple[int, bool]:
        goal = CombinationGoal(thresholds, seeks_best, self.margin, self._most_rows)
        return combinations.combine(self._clusters, self._order, self._best, goal, found)


def _whole(interdiction: Interdiction, elements: Indices) -> CellMinor:
    """Return these elements as a minor in which nothing is contracted or protected yet."""
    graph = interdiction.matroid
    assert isinstance(graph, Graphic)
    removable = np.ones(len(elements), np.bool_)
    settled = interdiction.ground.settled.weight
    return CellMinor(len(graph.nodes), elements, graph.ends.take(elements, 0), removable, settled)
