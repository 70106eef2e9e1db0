"""Separation for the LP bound: the search for rows that a fractional solution violates.

It tries rows along paths (`paths`, then `routing`), subtour rows (`cycles`), and x_e + z_e <= 1.
"""

from __future__ import annotations

import numpy as np

from ...._model.matroids import Indices, Mask
from ...._model.weights import Floats
from .. import forests, trees
from ..minor import Minor
from . import cycles, paths, routing
from .paths import TOLERANCE
from .rows import RowEntries, Rows

_SETS = 400
"""A round proposes at most so many sets of each kind. More slow the LP, and fewer take more rounds."""
_SEARCHES = 3_000
"""A round may spend this many shortest path searches on sets S of several edges.

More make the round slower. With fewer, strong rows are missed and the bound stalls higher.
"""
_AVOIDANCE = 4
"""An edge whose removal just breaks even counts as so many further edges on a route.

With more, routes take long detours and rows get dense. With less, they use edges that the LP will remove.
"""
_PROTECTED_LENGTH = 0.01
"""An edge that cannot be removed adds nothing to a row, and has this length where any other has 1.

With more, routes take removable edges needlessly. With less, the searches stray further along protected ones.
"""
_ARCS = 5_000_000
"""The routes of a round visit about so many arcs. More take longer, and with fewer some sets get no row."""
_ENTRIES = 200_000
"""The new rows of one kind may have about so many entries. More slow the LP, and fewer take more rounds."""


class Separation:
    """Solutions hold x_e at e, for the edges outside the base only, and z_e at `size + e`."""

    def __init__(self, graph: Minor) -> None:
        self._graph = graph
        self.work = 0
        self._least_lengths = np.where(graph.costs <= graph.budget, 1.0, _PROTECTED_LENGTH)
        self._lengths = self._least_lengths
        """Per edge, its length for the routes of new rows."""
        self._entries = RowEntries(*np.empty((2, _ENTRIES + graph.size + graph.nodes), np.int64))
        self._noise = np.random.default_rng(0)

    def avoid(self, profits: Floats, budget_dual: float) -> None:
        """Route new rows around the edges whose removal has a reduced profit near or above zero."""
        if budget_dual > 0:
            loads = profits / (budget_dual * np.maximum(self._graph.costs, 0.5)) + 1
            self._lengths = self._least_lengths * (1 + _AVOIDANCE * loads.clip(0, 2))

    def violated(self, values: Floats, overtaking: Mask) -> Rows:
        graph = self._graph
        x, z = values[: graph.size], values[graph.size :]
        rows = self._along_paths(x, z, overtaking, _SEARCHES).joined(self._in_cycles(x, z, overtaking))
        rows = rows.joined(Rows.either(graph, np.flatnonzero(x + z > 1 + TOLERANCE)))
        return rows.select(rows.excess(values) > TOLERANCE)

    def for_entering(self, edges: Indices, overtaking: Mask) -> Rows:
        """Return a first row for each of these edges."""
        x, z = np.zeros((2, self._graph.size))
        x[edges] = 1.0
        return self._along_paths(x, z, overtaking, 0)

    def _along_paths(self, x: Floats, z: Floats, overtaking: Mask, effort: int) -> Rows:
        graph = self._graph
        nodes, links, edges = paths.skeleton(graph.nodes, graph.ends, x, z)
        if not len(links):
            return Rows.none()
        link_x, link_z = np.where(edges < 0, 0.0, x[edges]), np.where(edges < 0, 0.0, z[edges])
        lifted = np.where(graph.in_base[edges] | overtaking[edges], 0.0, link_z)
        skeleton = paths.Skeleton.of(trees.adjacency(nodes, links), link_x, link_z, lifted)
        sets = np.zeros((_SETS, len(links)), np.int8)
        found = paths.violated_paths(skeleton, sets)
        if effort:
            found = self._grow_sets(skeleton, sets, found, effort)
            self.work += len(links) ** 2
        lengths = np.where((z > 0) | (x > 0), -1.0, self._lengths)
        count, work = routing.expanded_rows(
            graph.adjacency, lengths, edges, sets[:found], _ARCS, self._entries
        )
        self.work += 2 * work
        return self._written_rows(count, overtaking).averaged(routing.ROUTES)

    def _grow_sets(self, skeleton: paths.Skeleton, sets: paths.Sets, found: int, effort: int) -> int:
        """Add to the `found` sets, from each edge that is in none yet. Noise breaks ties anew each time."""
        wanted = np.flatnonzero((skeleton.x > 0) & ((sets[:found] == paths.IN_S).sum(axis=0) == 0))
        length = skeleton.z * (1 + self._noise.random(len(skeleton.z)) / 50)
        helps = paths.shortcuts(skeleton, length, wanted)
        covered = np.zeros(len(wanted), np.bool_)
        for seed in self._noise.permutation(len(wanted)).tolist():
            if not covered[seed] and effort > 0 and found < len(sets):
                effort -= paths.grow(skeleton, length.copy(), wanted, helps, seed, sets[found])
                covered |= sets[found, wanted] == paths.IN_S
                if sets[found].any():
                    found += 1
        return found

    def _in_cycles(self, x: Floats, z: Floats, overtaking: Mask) -> Rows:
        """Separate subtour rows, after contracting the edges of the base whose z is 0."""
        graph = self._graph
        entering, leaving = np.flatnonzero(x), np.flatnonzero(graph.in_base & (z > 0))
        part = forests.contracted(graph.nodes, graph.ends, np.flatnonzero(graph.in_base & (z == 0)))
        touched, links = np.unique(part[graph.ends[np.append(leaving, entering)]], return_inverse=True)
        number = np.full(graph.nodes, len(touched))
        number[touched] = np.arange(len(touched))
        sets = np.zeros((_SETS, len(touched) + 1), np.int8)
        shares = np.append(1 - z[leaving], x[entering])
        found = cycles.violated_subtours(trees.adjacency(len(touched), links.reshape(-1, 2)), shares, sets)
        if not found:
            return Rows.none()
        distinct = np.array(list({row.tobytes(): row for row in sets[:found]}.values()), np.int8)
        count = cycles.expanded_rows(
            graph.forest, graph.ends, number[part], entering, distinct, self._entries
        )
        return self._written_rows(count, overtaking)

    def _written_rows(self, count: int, overtaking: Mask) -> Rows:
        return Rows.of(self._graph, self._entries.row[:count], self._entries.variable[:count], overtaking)
