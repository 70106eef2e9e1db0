"""The proof that a list of removals covers a box of a network's parameters.

A mixture of listed removals does no more damage than the best of them, and its lower bound is concave. So it
matches a rival throughout a box if it matches the rival's convex upper bound at the vertices. Each rival gets
its own mixture, and no borders between the listed removals are needed.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np
from gmpy2 import mpq

from ...._model.exact import Point
from ...._model.matroids import Indices, indices
from ...._model.numbering import Removal
from ...._model.weights import ROUNDOFF, Floats
from ...._oracles.graph import exchanges
from ...._oracles.graph.candidates import candidates
from ...._oracles.graph.minor import Minor
from ...._oracles.oracle import Goal
from ...._stop import Stop
from ...estimates import Box, BoxMethod, Remainder, Site
from .network import NetworkEstimator

_ROOM = 200_000
"""A box with more rivals is halved before they are listed. More room takes more memory, and saves boxes."""
_BATCH_ENTRIES = 500_000
"""So many rivals times vertices are compared between two looks at the stop."""
_RIVALS_PER_SUSPECT = 20
"""One in so many failing rivals is tried for the list. A try costs an estimate, and may save many boxes."""


class BoxingEstimator(NetworkEstimator):
    """A network's estimator, which can also prove a list on boxes."""

    def box_method(self, ratio: mpq) -> BoxMethod | None:
        space = self.problem.space
        if not self.has_challengers or space.constraints or not space.has_vertices:
            return None
        return Boxes(self, ratio)


class Boxes:
    """Its axes are the parameters that have a range."""

    def __init__(self, network: NetworkEstimator, ratio: mpq) -> None:
        self._network = network
        self._ranges = network.problem.space.ranges
        self._goal = Goal(ratio)
        self._ratio = math.nextafter(float(ratio), 1.0)
        self._least = 4 * network.margin / max(1 - self._ratio, ROUNDOFF)
        """Rounding may swap a removal for one that nearly ties. The ratio allows that above this damage."""
        self._axes = [axis for axis, (low, high) in enumerate(self._ranges) if low < high]
        self.whole = Box((0.0,) * len(self._axes), (1.0,) * len(self._axes))
        self._signs = np.array(list(itertools.product((-1.0, 1.0), repeat=len(self._axes)))).T.copy()
        self._slopes = np.zeros((network.matroid.size, len(self._axes)))
        for column, axis in enumerate(self._axes):
            (low, high), own = self._ranges[axis], network.columns == axis + 1
            self._slopes[network.rows[own], column] = network.coefficients[own] * float((high - low) / 2)

    def step(
        self, box: Box, rivals: Indices | None, listed: Sequence[Removal], stop: Stop
    ) -> Remainder | None:
        network, centre = self._network, Site.of(self._point(np.array(box.centre)))
        order = network.sorted(network.values(centre))
        graph = order.graph
        table = np.column_stack([order.values, self._slopes * box.radii])[graph.places]
        listed_bounds = self._bounds(graph, table, network.lost(listed)[0])
        lower, upper, gaps = listed_bounds
        if rivals is None:
            peaks = upper.max(axis=0)
            if peaks.min() < self._least or not network.appraise(centre, listed, self._goal, stop):
                return None
            rivals, ratio = self._rivals(graph, table, lower, peaks, stop)
            if rivals is None:
                spread = np.abs(np.einsum("sv,av->sa", upper, self._signs)) + gaps
                return Remainder(ratio, None, indices([spread.sum(axis=0).argmax()]))
        size, parts = _BATCH_ENTRIES // self._signs.shape[1], []
        for start in range(0, len(rivals) + 1, size):
            stop.check()
            rival_bounds = self._bounds(graph, table, rivals[start : start + size])
            found = exchanges.compare(listed_bounds, rival_bounds, self._signs, self._ratio, network.margin)
            parts.append((*found, rival_bounds.gaps))
        return self._remainder(box, rivals, set(listed), *map(np.concatenate, zip(*parts, strict=True)))

    def _rivals(
        self, graph: Minor, table: Floats, lower: Floats, peaks: Floats, stop: Stop
    ) -> tuple[Indices | None, float]:
        """The removals whose loads beat one mixture somewhere, and the ratio that it reaches against all."""
        network = self._network
        floor = np.einsum("s,sv->v", exchanges.game(lower, peaks)[0], lower) - 2 * network.margin
        if floor.min() < self._least:
            return None, 0.0
        values = table[:, :1] + np.einsum("ea,av->ev", table[:, 1:], self._signs)
        thresholds = floor / self._ratio - 2 * network.margin
        rivals, upper = candidates(
            graph, values, 4 * network.error, graph.dominated(values.T), thresholds, _ROOM, stop
        )
        return rivals, float((floor / (np.maximum(upper, thresholds) + 4 * network.margin)).min())

    def _remainder(
        self, box: Box, rivals: Indices, listed: set[Removal], ratios: Floats, weakest: Floats, blames: Floats
    ) -> Remainder:
        failed = np.argsort(ratios, kind="stable")[: np.count_nonzero(ratios < self._ratio)].tolist()
        removals = {row: tuple(sorted(e for e in rivals[row].tolist() if e >= 0)) for row in failed}
        rows = [row for row in failed if removals[row] not in listed]
        suspects = [
            (self._point(box.centre + weakest[row].clip(-1, 1) * box.radii), removals[row])
            for row in rows[: 1 + len(rows) // _RIVALS_PER_SUSPECT]
        ]
        axes = (blames[rows] + self._network.margin * np.array(box.radii)).argmax(axis=1)
        ratio = float(ratios[rows].min(initial=self._ratio))
        return Remainder(ratio, np.sort(rivals[rows], axis=1), axes, suspects)

    def _bounds(self, graph: Minor, table: Floats, removals: Indices) -> exchanges.BoxBounds:
        edges = np.full(len(self._slopes) + 1, -1)
        edges[graph.places] = np.arange(graph.size)
        return exchanges.bounds(graph.nodes, graph.ends, graph.in_base, table, self._signs, edges[removals])

    def _point(self, positions: Floats) -> Point:
        point = [low for low, _ in self._ranges]
        for axis, position in zip(self._axes, positions.tolist(), strict=True):
            low, high = self._ranges[axis]
            point[axis] = low + (high - low) * (mpq(position) + 1) / 2
        return tuple(point)
