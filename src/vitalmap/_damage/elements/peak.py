"""The greatest damage over the polytope and all removals, by branch and bound on cells.

The objective is the damage, or the damage divided by the baseline. Every upper bound on a damage is convex on
its cell, and the baseline is concave. So a cell can be pruned by comparisons at its vertices alone.
"""

from __future__ import annotations

import contextlib
import functools
import heapq
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from gmpy2 import mpq

from ..._methods.adaptive import Adaptive
from ..._methods.cell import Cell
from ..._methods.cell_bounds import CellBounds
from ..._methods.certificates.listing import vertex_objective
from ..._model.accuracy import Accuracy
from ..._model.exact import ONE, ZERO, Affine, Point, evaluate
from ..._model.matroids import Graphic, Indices, Partition, indices
from ..._model.numbering import Place
from ..._model.polytope import Polytope
from ..._model.weights import Floats
from ..._model.wording import counted
from ..._oracles.graph.clustering import ClusteredNetwork, TooMany
from ..._oracles.interdiction import CellMinor, Interdiction
from ..._oracles.oracle import EXACT, Goal
from ..._oracles.ordering import GreedyOrder
from ..._oracles.rules import Rules
from ..._oracles.search import Search
from ..._oracles.walks import Listed, bounded_walks, distinct_values, walk_above
from ..._stop import Stop, Stopped
from ..basis.bracket import Bracket, crude_bound
from ..inquiry import Inquiry, Progress
from ..outcomes import Peak, Witness, size
from .catalogue import CatalogueBound
from .faces import faces
from .prepared import SingleElements

_MAX_RIVALS = 300
"""More rivals than this at one vertex cost more to compare than two searches on the halves of the cell."""
_MOSTLY_TIES = 30
"""A full list with fewer distinct values than this would not get shorter if the cell were halved."""


@dataclass(frozen=True)
class _Node:
    interdiction: Interdiction
    """It allows the removals that this node answers for."""
    polytope: Polytope
    elements: Indices
    bound: mpq
    """The objective exceeds this nowhere in the cell."""
    rivals: Indices | None = None
    """Rows of elements, padded with -1. Wherever any removal exceeds the threshold, one of these exceeds
    `share` times the threshold.
    """
    share: mpq = ONE
    cell: Cell | None = None
    """This is set where walks are too slow or do not exist, so that the adaptive method bounds the cell."""
    minor: CellMinor | None = None
    """Of a network. It keeps every removal that may exceed the threshold, and only `_clustered` uses it."""


class PeakSearch:
    """`best` is the incumbent, and `value` its objective value. `scale` is what a damage is divided by."""

    def __init__(
        self, prepared: SingleElements, inquiry: Inquiry, rules: Rules, relative: bool, start: Witness
    ) -> None:
        self.prepared, self.kind, self.inquiry, self.stop = prepared, prepared.kind, inquiry, inquiry.stop
        self.interdiction = interdiction = prepared.under(rules)
        self.scale = functools.cache(prepared.baseline) if relative else lambda _: ONE
        self._is_relative = relative
        self.best, self.value = start, start.damage / self.scale(start.point)
        self._numbers, self._steps, self._pruned = itertools.count(), 0, ZERO
        self._asked: dict[Point, mpq] = {}
        self._open: list[tuple[mpq, int, _Node]] = []
        corners = inquiry.polytope.vertices
        crude = crude_bound(interdiction, corners) / min(map(self.scale, corners))
        self._push([_Node(interdiction, inquiry.polytope, interdiction.elements, crude)])

    @property
    def threshold(self) -> mpq:
        """Only an objective value above this needs to be found."""
        return self.value / self.inquiry.ratio

    @property
    def bound(self) -> mpq:
        return max([self.value, self._pruned, *(node.bound for *_, node in self._open[:1])])

    def progress(self) -> Progress:
        return counted(self._steps, "cell"), self.value, self.bound

    def result(self, enough: mpq | None) -> Peak:
        with contextlib.suppress(Stopped), self.inquiry.reporting(self.progress):
            self.run(size(enough))
        if not self.value and self.bound > 0:
            with contextlib.suppress(Stopped):
                self._hurry(self.inquiry.in_grace().stop)
        return Peak(self.best, self.bound, self.bound <= self.threshold)

    def run(self, enough: mpq | float) -> None:
        """A node stays in the queue until its step is over, so the bound holds whenever this is stopped."""
        while self._open and self._open[0][2].bound > self.threshold and self.value < enough:
            parts = self._step(self._open[0][2])
            heapq.heappop(self._open)
            self._push(parts)
            if not parts:
                self._pruned = self.threshold
            self._steps += 1
            self.stop.check()
            if self._steps == 1 and parts and self.inquiry.polytope.dimension and self.value < enough:
                self._find_start()

    def _hurry(self, stop: Stop) -> None:
        """The time was up before any damage was found. Go on for a moment, with an incumbent first."""
        self.stop = stop
        self._asked.clear()
        self._find_start()
        self.run(math.inf)

    def _push(self, nodes: Iterable[_Node]) -> None:
        for node in nodes:
            heapq.heappush(self._open, (-node.bound, next(self._numbers), node))

    def _find_start(self) -> None:
        """Ask the oracle at the centre, and then at the vertex where its removal does best."""
        self._ask(self.inquiry.polytope.centre(), self.interdiction.elements)
        removal = self.best.removal
        for corner in self.inquiry.polytope.vertices:
            self.stop.check()
            self._offer(self.inquiry.witness(corner, removal))
        self._ask(self.best.point, self.interdiction.elements)

    def _offer(self, witness: Witness) -> bool:
        if better := (value := witness.damage / self.scale(witness.point)) > self.value:
            self.best, self.value = witness, value
        return bool(better)

    def _try(self, bounds: CellBounds, places: Sequence[Place], vertex: int) -> bool:
        """Offer a legal removal at a vertex."""
        centre, order, point = bounds.centre, bounds.order(vertex), bounds.cell.vertices[vertex]
        damage = evaluate(
            centre.difference(centre.avoiding(places, order), centre.avoiding((), order)), point
        )
        return self._offer(Witness(point, self.interdiction.export(centre.name(places)), damage))

    def _ask(self, point: Point, elements: Indices) -> mpq:
        """Offer the oracle's removal at a point, and return its bound on the objective there."""
        if point not in self._asked:
            goal, hint = Goal(self.inquiry.ratio), self.best.removal
            found = self.prepared.best_among(self.interdiction, elements, point, goal, hint, self.stop)
            self._offer(Witness(point, found.removal, found.damage))
            self._asked[point] = found.bound / self.scale(point)
        return self._asked[point]

    def _step(self, node: _Node) -> list[_Node]:
        """Process a node, and return the nodes that replace it."""
        if not node.polytope.dimension:
            return self._at_corners(node)
        if node.minor is not None and (parts := self._clustered(node)) is not None:
            return parts
        matroid = node.interdiction.matroid
        is_untried = node.minor is None and node.rivals is None and node.cell is None
        elements = node.interdiction.relevant(node.elements, node.polytope.vertices)
        node = replace(node, elements=elements, minor=None)
        if isinstance(matroid, Partition):
            return (not self._steps and self._on_faces(node)) or self._in_catalogue(node)
        if is_untried and isinstance(matroid, Graphic) and (parts := self._clustered(node)) is not None:
            return parts
        if node.rivals is None and (node.cell is not None or self.kind.search is None):
            return self._certified(node)
        bounds = CellBounds(node.interdiction, node.elements, node.polytope)
        return self._loaded(node, bounds) if node.rivals is None else self._screened(node, bounds)

    def _on_faces(self, node: _Node) -> list[_Node]:
        """The faces that may replace the whole polytope, if there are any.

        Where all weights are greatest at one corner and least at another, the first bounds every value after
        a removal, and the second the baseline.
        """
        parts, prepared = [], self.prepared
        for face, interdiction, ends in () if self._is_relative else faces(node.interdiction, node.polytope):
            self.stop.check()
            bound = node.bound
            if ends is not None:
                top = prepared.best_among(interdiction, None, ends[1], EXACT, (), self.stop)
                bound = min(bound, top.bound + prepared.baseline(ends[1]) - prepared.baseline(ends[0]))
            parts.append(_Node(interdiction, face, node.elements, bound))
        return parts

    def _in_catalogue(self, node: _Node) -> list[_Node]:
        """The dynamic program bounds all removals at each vertex."""
        bounds = CellBounds(node.interdiction, node.elements, node.polytope)
        catalogue = CatalogueBound(bounds, self.stop)
        highs = [catalogue.at(v) / self.scale(point) for v, point in enumerate(bounds.cell.vertices)]
        if max(highs) > self.threshold:
            places, plane = catalogue.suspect(vertex := highs.index(max(highs)))
            self._try(bounds, places, vertex)
            if max(highs) > self.threshold:
                return self._split(replace(node, bound=min(node.bound, max(highs))), plane)
        return []

    def _clustered(self, node: _Node) -> list[_Node] | None:
        """Bound all short removals in a network at once. None leaves the node to the other ways."""
        vertices = node.polytope.vertices
        try:
            network = ClusteredNetwork(node.interdiction, node.minor, node.elements, vertices)
            leaders, upper = network.lead()
        except TooMany:
            return None
        highs = [self._as_objective(top, x) for top, x in zip(upper + network.margin, vertices, strict=True)]
        vertex = highs.index(max(highs))
        point, lower = vertices[vertex], network.least_damages(leaders[vertex])[vertex]
        if self._as_objective(lower - network.margin, point) > self.value:
            self._offer(self.inquiry.witness(point, self.interdiction.export(network.name(leaders[vertex]))))
        if highs[vertex] <= self.threshold:
            return []
        node = replace(node, bound=min(node.bound, highs[vertex]))
        thresholds = self._below([self.threshold * self.scale(x) for x in vertices]) - 2 * network.margin
        if plane := network.bend(leaders[vertex], vertex, upper[vertex], lower):
            return self._split(replace(node, minor=network.minor(thresholds, leaders[vertex])), plane)
        rivals, is_whole = network.above(thresholds, _MAX_RIVALS)
        return [replace(node, rivals=network.elements(rivals), minor=None)] if is_whole else None

    def _loaded(self, node: _Node, bounds: CellBounds) -> list[_Node]:
        """List the rivals by their loads where there are tight ones, and otherwise by walks."""
        floats = self.kind.screening and self.kind.screening(bounds.centre, bounds.values, bounds.error)
        if floats is None or not floats.has_loads:
            return self._listed(node, bounds)
        loads, vertices = floats.loads(bounds.ranks, self.stop), bounds.cell.vertices
        highs = [
            self._as_objective(top, x) for top, x in zip(loads.upper + floats.margin, vertices, strict=True)
        ]
        node = replace(node, bound=min(node.bound, max(highs)))
        if not self._steps and not self.value:
            return [node]  # Without an incumbent every removal would be a rival.
        thresholds = self._below([self.threshold * self.scale(point) for point in vertices])
        rivals = floats.rivals(loads, np.nextafter(thresholds - floats.margin, -math.inf))
        if rivals is None:
            return self._listed(node, bounds)
        rivals = np.append(bounds.centre.elements, -1)[rivals]
        return self._screened(replace(node, rivals=rivals), bounds) if len(rivals) else []

    def _at_corners(self, node: _Node) -> list[_Node]:
        """No two weights cross on the cell, so every damage is linear there."""
        bound = max(self._ask(point, node.elements) for point in node.polytope.vertices)
        return [replace(node, bound=min(node.bound, bound))]

    def _split(self, node: _Node, plane: Affine) -> list[_Node]:
        above, below = node.polytope.split(plane)
        assert above is not None
        assert below is not None
        return [replace(node, polytope=above), replace(node, polytope=below)]

    def _certified(self, node: _Node) -> list[_Node]:
        """Take a step of the adaptive method. The champion's bound over its ratio bounds all removals."""
        accuracy = Accuracy(ONE - self.inquiry.ratio, "damage")
        method = Adaptive(self.interdiction, self.kind.certificate, accuracy, ONE)
        parts = []
        for cell in method.step(node.cell or Cell(node.polytope, (0,), elements=node.elements), self.stop):
            bounds = CellBounds(self.interdiction, node.elements, cell.polytope)
            places = bounds.centre.find(cell.strategy)
            bracket, corners = Bracket(bounds, places), enumerate(cell.polytope.vertices)
            highest, vertex = max((bracket.at(v).high / self.scale(point), v) for v, point in corners)
            self._try(bounds, places, vertex)
            bound = min(node.bound, highest / cell.ratio) if cell.ratio else node.bound
            rivals = indices([*cell.strategy, -1])[None] if cell.done else None
            parts.append(
                _Node(node.interdiction, cell.polytope, node.elements, bound, rivals, cell.ratio, cell)
            )
        return parts

    def _listed(self, node: _Node, bounds: CellBounds) -> list[_Node]:
        """List the removals whose bound exceeds the threshold at a vertex. If too many do, split."""
        assert self.kind.search is not None
        search, vertices = self.kind.search(bounds.centre.capped), bounds.cell.vertices
        objectives = [vertex_objective(bounds, values) for values in bounds.values]
        margins = [search.margin(values, bounds.error) for values in bounds.values]
        thresholds = [
            search.threshold_above(self.threshold * self.scale(point), point) - margin
            for point, margin in zip(vertices, margins, strict=True)
        ]
        ranks = bounds.ranks[:, bounds.centre.places[search.ordering.elements]]
        walks = bounded_walks(search, objectives, ranks, thresholds, self.stop)
        upper_bounds = [
            self._as_objective(walk.upper_bound + margin, point)
            for walk, margin, point in zip(walks, margins, vertices, strict=True)
        ]
        allowance = max(self.kind.allowance, search.hard_work)
        node, rows = replace(node, bound=min(node.bound, max(upper_bounds))), []
        for vertex in sorted(range(len(vertices)), key=lambda v: -upper_bounds[v]):
            if upper_bounds[vertex] > self.threshold:
                listed = walk_above(
                    search,
                    objectives[vertex],
                    thresholds[vertex],
                    _MAX_RIVALS,
                    allowance,
                    self.stop,
                    walks[vertex],
                )
                if not listed.done:
                    return self._overflowed(node, bounds, search, vertex, listed, margins[vertex])
                rows.append(listed.places)
        if not sum(map(len, rows)):
            return []
        rivals = np.append(search.ordering.elements, -1)[np.unique(np.concatenate(rows), axis=0)]
        return self._screened(replace(node, rivals=rivals), bounds)

    def _overflowed(
        self, node: _Node, bounds: CellBounds, search: Search, vertex: int, listed: Listed, margin: float
    ) -> list[_Node]:
        """The walk at a vertex found too many removals or took too long, so the cell is split."""
        if (plane := bounds.crossing()) is None:
            return self._at_corners(node)
        if len(listed.places) < _MAX_RIVALS:
            slow = self._stalls(bounds.centre, search)
            return [replace(node, cell=Cell(node.polytope, (0,)))] if slow else self._split(node, plane)
        best = listed.places[listed.values.argmax()]
        places = bounds.centre.find(search.ordering.name(best[best >= 0].tolist()))
        if self._try(bounds, places, vertex):
            self._ask(self.best.point, node.elements)
        if distinct_values(listed, margin) < _MOSTLY_TIES:
            low, high, own = Bracket(bounds, places).at(vertex)
            plane = own if low < high else plane
        return self._split(node, plane)

    def _stalls(self, centre: GreedyOrder, search: Search) -> bool:
        """Whether a walk is too slow even at the centre, so that smaller cells would not help it."""
        threshold = search.threshold_above(self.threshold * self.scale(centre.point), centre.point)
        (walk,) = search.rival_walks([search.objective], search.ordering.everything[None], self.stop)
        allowance = max(self.kind.allowance // 4, search.hard_work)
        listed = walk_above(search, search.objective, threshold, _MAX_RIVALS, allowance, self.stop, walk)
        return not listed.done and len(listed.places) < _MAX_RIVALS

    def _screened(self, node: _Node, bounds: CellBounds) -> list[_Node]:
        """Compute the rivals' bounds exactly, highest first, until one exceeds the threshold at a vertex."""
        assert node.rivals is not None
        rivals, vertices = bounds.centre.places[node.rivals], bounds.cell.vertices
        scales = [self.scale(point) * node.share for point in vertices]
        highs = self._highs(bounds, rivals, self._below([self.threshold * scale for scale in scales]))
        tops = [
            self._as_objective(top, point) for top, point in zip(highs.max(axis=0), vertices, strict=True)
        ]
        node = replace(node, bound=min(node.bound, max(tops) / node.share))
        while True:
            gaps = highs - [self._above(self.threshold * s, p) for s, p in zip(scales, vertices, strict=True)]
            rival, vertex = divmod(int(gaps.argmax()), len(vertices))
            if gaps[rival, vertex] < 0:
                return []
            self.stop.check()
            places = [place for place in rivals[rival].tolist() if place >= 0]
            _, high, plane = Bracket(bounds, places).at(vertex)
            self._try(bounds, places, vertex)
            if high > self.threshold * scales[vertex]:
                assert node.rivals is not None
                return self._split(replace(node, rivals=node.rivals[(gaps >= 0).any(axis=1)]), plane)
            highs[rival, vertex] = -math.inf

    def _highs(self, bounds: CellBounds, rivals: Indices, thresholds: Floats) -> Floats:
        """Per rival and vertex, a float above a convex bound: the `Bracket`'s, or one below the
        thresholds.
        """
        if self.kind.screening is not None:
            screening = self.kind.screening(bounds.centre, bounds.values, bounds.error)
            compared = screening.compare(np.concatenate([rivals, np.full((1, rivals.shape[1]), -1)]))
            return (
                compared.excesses(len(rivals), np.ones(len(rivals) + 1), thresholds)[0][:-1]
                + screening.margin
            )
        highs = np.empty((len(rivals), len(bounds.values)))
        for row, rival in zip(highs, rivals, strict=True):
            self.stop.check()
            bracket = Bracket(bounds, rival[rival >= 0].tolist())
            row[:] = [self.interdiction.weights.to_float(bracket.at(v).high) for v in range(len(row))]
        return np.nextafter(highs, math.inf)

    def _above(self, damage: mpq, point: Point) -> float:
        """A float threshold: at the point, every damage above the given one is at least this."""
        return math.nextafter(self.interdiction.weights.next_above(damage, point), -math.inf)

    def _below(self, damages: Sequence[mpq]) -> Floats:
        """Float thresholds for loads and mixed bounds. Those are no multiples of the grain, unlike a
        damage.
        """
        return np.nextafter(list(map(self.interdiction.weights.to_float, damages)), -math.inf)

    def _as_objective(self, damage: float, point: Point) -> mpq:
        return mpq(float(damage)) * self.interdiction.weights.unit / self.scale(point)
