"""Separation: finds rows that a fractional solution violates."""

from __future__ import annotations

import numpy as np

from ...._model.matroids import Indices, Mask
from ...._model.weights import Floats
from .. import forests, trees
from ..minor import Minor
from . import cycles, paths, routing
from .paths import TOLERANCE
from .rows import Rows

_SETS = 400
_SEARCHES = 3_000
"""A round may spend this many shortest path searches on sets S of several edges."""
_LOAD_TOLL = 4
_ARCS = 5_000_000
_ENTRIES = 200_000


class Separation:
    """Solutions hold x_e at e, for the edges outside the base only, and z_e at `size + e`."""

    def __init__(self, graph: Minor) -> None:
        self._graph, self.work = graph, 0
        self._tolls = self._least_tolls = np.where(graph.costs <= graph.budget, 1.0, 0.01)
        self._rows, self._variables = np.empty((2, _ENTRIES + graph.size + graph.nodes), np.int64)
        self._noise = np.random.default_rng(0)

    def avoid(self, profits: Floats, budget_dual: float) -> None:
        """Route new rows around the edges whose removal has a reduced profit near or above zero."""
        if budget_dual > 0:
            loads = profits / (budget_dual * np.maximum(self._graph.costs, 0.5)) + 1
            self._tolls = self._least_tolls * (1 + _LOAD_TOLL * loads.clip(0, 2))

    def violated(self, values: Floats, overtaking: Mask) -> Rows:
        graph = self._graph
        x, z = values[: graph.size], values[graph.size :]
        rows = self._along_paths(x, z, overtaking, _SEARCHES).joined(self._in_cycles(x, z, overtaking))
        rows = rows.joined(Rows.either(graph, np.flatnonzero(x + z > 1 + TOLERANCE)))
        return rows.select(rows.excess(values) > TOLERANCE)

    def for_entering(self, edges: Indices, overtaking: Mask) -> Rows:
        """A first row for each of these edges."""
        x, z = np.zeros((2, self._graph.size))
        x[edges] = 1.0
        return self._along_paths(x, z, overtaking, 0)

    def _along_paths(self, x: Floats, z: Floats, overtaking: Mask, effort: int) -> Rows:
        graph = self._graph
        nodes, links, real = paths.skeleton(graph.nodes, graph.ends, x, z)
        if not len(links):
            return Rows.none()
        on_links, lengths = np.where(real < 0, 0.0, x[real]), np.where(real < 0, 0.0, z[real])
        lifted = np.where(graph.in_base[real] | overtaking[real], 0.0, lengths)
        distance, waiting = np.zeros(nodes), np.zeros(nodes, np.bool_)
        via, queue = np.zeros((2, nodes + 1), np.int64)
        adjacency = trees.adjacency(nodes, links)
        skeleton = paths.Skeleton(*adjacency, on_links, lengths, lifted, distance, via, queue, waiting)
        sets = np.zeros((_SETS, len(links)), np.int8)
        found = paths.violated_paths(skeleton, sets)
        if effort:
            found = self._grow_sets(skeleton, sets, found, effort)
        tolls = np.where((z > 0) | (x > 0), -1.0, self._tolls)
        entries, work = routing.expanded_rows(
            *graph.adjacency, tolls, real, sets[:found], _ARCS, self._rows, self._variables
        )
        self.work += 2 * work + len(links) ** 2 * bool(effort)
        return self._written_rows(entries, overtaking).averaged(routing.ROUTES)

    def _grow_sets(self, skeleton: paths.Skeleton, sets: paths.Sets, found: int, effort: int) -> int:
        """Add to the `found` sets, from each edge that is in none yet. Noise breaks ties anew each time."""
        wanted = np.flatnonzero((skeleton.x > 0) & ((sets[:found] == paths.IN_S).sum(axis=0) == 0))
        length = skeleton.z * (1 + self._noise.random(len(skeleton.z)) / 50)
        helps, covered = paths.shortcuts(skeleton, length, wanted), np.zeros(len(wanted), np.bool_)
        for seed in self._noise.permutation(len(wanted)).tolist():
            if not covered[seed] and effort > 0 and found < len(sets):
                effort -= paths.grow(skeleton, length.copy(), wanted, helps, seed, sets[found])
                covered |= sets[found, wanted] == paths.IN_S
                found += bool(sets[found].any())
        return found

    def _in_cycles(self, x: Floats, z: Floats, overtaking: Mask) -> Rows:
        """Separate subtour rows, after contracting the edges of the base whose z is 0."""
        graph = self._graph
        entering, leaving = np.flatnonzero(x), np.flatnonzero(graph.in_base & (z > 0))
        part = forests.contracted(graph.nodes, graph.ends, np.flatnonzero(graph.in_base & (z == 0)))
        touched, links = np.unique(part[graph.ends[np.append(leaving, entering)]], return_inverse=True)
        number = np.full(graph.nodes, len(touched))
        number[touched] = np.arange(len(touched))
        sets, shares = np.zeros((_SETS, len(touched) + 1), np.int8), np.append(1 - z[leaving], x[entering])
        found = cycles.violated_subtours(*trees.adjacency(len(touched), links.reshape(-1, 2)), shares, sets)
        distinct = np.array(list({row.tobytes(): row for row in sets[:found]}.values()), np.int8)
        if not found:
            return Rows.none()
        return self._written_rows(
            cycles.expanded_rows(
                *graph.forest[:3], graph.ends, number[part], entering, distinct, self._rows, self._variables
            ),
            overtaking,
        )

    def _written_rows(self, entries: int, overtaking: Mask) -> Rows:
        return Rows.of(self._graph, self._rows[:entries], self._variables[:entries], overtaking)
