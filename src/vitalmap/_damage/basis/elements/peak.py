"""The greatest damage over the polytope and all removals, by branch and bound on cells.

Every upper bound on a damage is convex on its cell, so a cell can be pruned by comparisons at its vertices.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from gmpy2 import mpq

from ...._methods.adaptive import Adaptive
from ...._methods.cell import Cell
from ...._methods.cell_bounds import CellBounds
from ...._methods.certificates.listing import MAX_RIVALS, Overflow, VertexWalks
from ...._methods.certificates.separable import SeparableBound
from ...._model.accuracy import Accuracy
from ...._model.exact import ONE, Affine, Point, evaluate
from ...._model.matroids import Indices, indices
from ...._model.numbering import Place
from ...._model.polytope import Polytope
from ...._model.weights import Floats
from ...._oracles.interdiction import CellMinor, Interdiction
from ...._oracles.oracle import EXACT, Goal
from ...._oracles.ordering import GreedyOrder
from ...._oracles.rules import Rules
from ...._oracles.search import Search
from ...._oracles.walks import walk_above
from ...._stop import Stop, Stopped
from ...control import Control
from ...objective import PeakObjective
from ...outcomes import FoundWitness, Peak, size
from ...peak import PeakSearch
from ..bracket import BasisBracket, crude_bound
from .faces import faces
from .points import ElementsAtPoints


@dataclass(frozen=True)
class _PeakCell:
    interdiction: Interdiction
    """It allows the removals that this part answers for."""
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


class ElementPeak(PeakSearch[_PeakCell]):
    def __init__(
        self,
        prepared: ElementsAtPoints,
        control: Control,
        rules: Rules,
        objective: PeakObjective,
        start: FoundWitness,
    ) -> None:
        super().__init__(control, start, objective)
        self.prepared = prepared
        self.kind = prepared.kind
        self.interdiction = prepared.under(rules)
        self._whole = objective.cell
        self._asked: dict[Point, mpq] = {}
        corners = self._whole.vertices
        crude = crude_bound(self.interdiction, corners)
        bound = max(objective.value(crude, corner) for corner in corners)
        self.push([_PeakCell(self.interdiction, self._whole, self.interdiction.elements, bound)])

    @property
    def stop(self) -> Stop:
        return self.control.stop

    def peak(self, enough: mpq | None) -> Peak:
        """The first step often ends the search, so only after it is a good incumbent worth its price."""
        with contextlib.suppress(Stopped), self.control.reporting(self.progress):
            is_split = self.is_open(enough) and self.step()
            if is_split and self._whole.dimension and self.value < size(enough):
                self._find_start()
            self.run(enough)
        if not self.best.damage and self.bound > self.value:
            self._hurry()
        return self.result

    def _hurry(self) -> None:
        """The time was up before any damage was found. Go on for a moment, with an incumbent first."""
        self.control = self.control.in_grace()
        self._asked.clear()
        with contextlib.suppress(Stopped):
            self._find_start()
            self.run()

    def _find_start(self) -> None:
        """Ask the oracle at the centre, and then at the vertex where its removal does best."""
        self._ask(self._whole.centre(), self.interdiction.elements)
        removal = self.best.removal
        for corner in self._whole.vertices:
            self.stop.check()
            self.offer(self.prepared.witness(corner, removal))
        self._ask(self.best.point, self.interdiction.elements)

    def _try(self, bounds: CellBounds, places: Sequence[Place], vertex: int) -> bool:
        """Offer a legal removal at a vertex."""
        centre, order, point = bounds.centre, bounds.order(vertex), bounds.cell.vertices[vertex]
        damage = evaluate(
            centre.difference(centre.avoiding(places, order), centre.avoiding((), order)), point
        )
        return self.offer(FoundWitness(point, self.interdiction.export(centre.name(places)), damage))

    def _ask(self, point: Point, elements: Indices) -> mpq:
        """Offer the oracle's removal at a point, and return its bound on the objective there."""
        if point not in self._asked:
            goal, hint = Goal(self.control.ratio), self.best.removal
            found = self.prepared.best_among(self.interdiction, elements, point, goal, hint, self.stop)
            self.offer(FoundWitness(point, found.removal, found.damage))
            self._asked[point] = self.objective.value(found.bound, point)
        return self._asked[point]

    def refine(self, part: _PeakCell) -> list[_PeakCell]:
        """Each way to bound a cell is tried before the slower ones that serve more often."""
        if not part.polytope.dimension:
            return self._at_corners(part)
        if part.minor is not None and (parts := self._clustered(part)) is not None:
            return parts
        is_untried = part.minor is None and part.rivals is None and part.cell is None
        elements = part.interdiction.relevant(part.elements, part.polytope.vertices)
        part = replace(part, elements=elements, minor=None)
        if self.kind.separable_bound is not None:
            if not self.steps and (parts := self._on_faces(part)):
                return parts
            bounds = CellBounds(part.interdiction, part.elements, part.polytope)
            return self._separated(part, bounds, self.kind.separable_bound(bounds, self.stop))
        if is_untried and (parts := self._clustered(part)) is not None:
            return parts
        if part.rivals is None and (part.cell is not None or self.kind.search is None):
            return self._certified(part)
        bounds = CellBounds(part.interdiction, part.elements, part.polytope)
        return self._loaded(part, bounds) if part.rivals is None else self._screened(part, bounds)

    def _on_faces(self, part: _PeakCell) -> list[_PeakCell]:
        """The faces that may replace the whole polytope, if there are any.

        Where all weights are greatest at one corner and least at another, the first bounds every value after
        a removal, and the second the baseline.
        """
        if not self.objective.is_damage:
            return []
        parts, prepared = [], self.prepared
        for face, interdiction, ends in faces(part.interdiction, part.polytope):
            self.stop.check()
            bound = part.bound
            if ends is not None:
                top = prepared.best_among(interdiction, None, ends[1], EXACT, (), self.stop)
                bound = min(bound, top.bound + prepared.baseline(ends[1]) - prepared.baseline(ends[0]))
            parts.append(_PeakCell(interdiction, face, part.elements, bound))
        return parts

    def _separated(self, part: _PeakCell, bounds: CellBounds, separable: SeparableBound) -> list[_PeakCell]:
        """The dynamic program bounds all removals at each vertex."""
        highs = [self.objective.value(separable.at(v), point) for v, point in enumerate(bounds.cell.vertices)]
        if max(highs) > self.threshold:
            places, plane = separable.suspect(vertex := highs.index(max(highs)))
            self._try(bounds, places, vertex)
            if max(highs) > self.threshold:
                return self._split(replace(part, bound=min(part.bound, max(highs))), plane)
        return []

    def _clustered(self, part: _PeakCell) -> list[_PeakCell] | None:
        """Bound all short removals in a network at once. None leaves the part to the other ways."""
        cell, clustering = part.polytope, self.kind.clustering
        clusters = clustering(part.interdiction, part.minor, part.elements, cell) if clustering else None
        if clusters is None:
            return None
        network, leaders, upper = clusters
        vertices = cell.vertices
        highs = [self._as_objective(top, x) for top, x in zip(upper + network.margin, vertices, strict=True)]
        vertex = highs.index(max(highs))
        point, lower = vertices[vertex], network.least_damages(leaders[vertex])[vertex]
        if self._as_objective(lower - network.margin, point) > self.value:
            self.offer(self.prepared.witness(point, self.interdiction.export(network.name(leaders[vertex]))))
        if highs[vertex] <= self.threshold:
            return []
        part = replace(part, bound=min(part.bound, highs[vertex]))
        thresholds = self._below(list(map(self.damage_to_beat, vertices))) - 2 * network.margin
        if plane := network.bend(leaders[vertex], vertex, upper[vertex], lower):
            return self._split(replace(part, minor=network.minor(thresholds, leaders[vertex])), plane)
        rivals, is_whole = network.above(thresholds, MAX_RIVALS)
        return [replace(part, rivals=network.elements(rivals), minor=None)] if is_whole else None

    def _loaded(self, part: _PeakCell, bounds: CellBounds) -> list[_PeakCell]:
        """List the rivals by their loads where there are tight ones, and otherwise by walks."""
        floats = self.kind.screening and self.kind.screening(bounds.centre, bounds.values, bounds.error)
        if floats is None or not floats.has_loads:
            return self._listed(part, bounds)
        loads, vertices = floats.loads(bounds.ranks, self.stop), bounds.cell.vertices
        highs = [
            self._as_objective(top, x) for top, x in zip(loads.upper + floats.margin, vertices, strict=True)
        ]
        part = replace(part, bound=min(part.bound, max(highs)))
        if not self.steps and not self.best.damage:
            return [part]  # Without an incumbent every removal would be a rival.
        thresholds = self._below(list(map(self.damage_to_beat, vertices)))
        rivals = floats.rivals(loads, np.nextafter(thresholds - floats.margin, -math.inf))
        if rivals is None:
            return self._listed(part, bounds)
        rivals = np.append(bounds.centre.elements, -1)[rivals]
        return self._screened(replace(part, rivals=rivals), bounds) if len(rivals) else []

    def _at_corners(self, part: _PeakCell) -> list[_PeakCell]:
        """No two weights cross on the cell, so every damage is linear there."""
        bound = max(self._ask(point, part.elements) for point in part.polytope.vertices)
        return [replace(part, bound=min(part.bound, bound))]

    def _split(self, part: _PeakCell, plane: Affine) -> list[_PeakCell]:
        return [replace(part, polytope=half) for half in part.polytope.halves(plane)]

    def _certified(self, part: _PeakCell) -> list[_PeakCell]:
        """Take a step of the adaptive method. The champion's bound over its ratio bounds all removals."""
        accuracy = Accuracy(ONE - self.control.ratio, "damage")
        method = Adaptive(self.interdiction, self.kind.certificate, accuracy, ONE)
        parts = []
        for cell in method.step(part.cell or Cell(part.polytope, (0,), elements=part.elements), self.stop):
            bounds = CellBounds(self.interdiction, part.elements, cell.polytope)
            places = bounds.centre.find(cell.strategy)
            bracket, corners = BasisBracket(bounds, places), enumerate(cell.polytope.vertices)
            ratio = cell.ratio or ONE
            highest, vertex = max(
                (self.objective.value(bracket.at(v).high / ratio, x), v) for v, x in corners
            )
            self._try(bounds, places, vertex)
            bound = min(part.bound, highest) if cell.ratio else part.bound
            rivals = indices([*cell.strategy, -1])[None] if cell.done else None
            parts.append(
                _PeakCell(part.interdiction, cell.polytope, part.elements, bound, rivals, cell.ratio, cell)
            )
        return parts

    def _listed(self, part: _PeakCell, bounds: CellBounds) -> list[_PeakCell]:
        """List the removals whose bound exceeds the threshold at a vertex. If too many do, split."""
        assert self.kind.search is not None
        search = self.kind.search(bounds.centre.capped)
        walks = VertexWalks(bounds, search, list(map(self.damage_to_beat, bounds.cell.vertices)), self.stop)
        highs = list(map(self.objective.value, walks.upper_bounds, bounds.cell.vertices))
        part = replace(part, bound=min(part.bound, max(highs)))
        vertices = [vertex for vertex, high in enumerate(highs) if high > self.threshold]
        if not vertices:
            return []
        vertices.sort(key=lambda vertex: -highs[vertex])
        try:
            places = walks.rivals(vertices, MAX_RIVALS, max(self.kind.allowance, search.hard_work))
        except Overflow as overflow:
            return self._overflowed(part, bounds, search, overflow)
        if not len(places):
            return []
        rivals = np.append(bounds.centre.elements, -1)[np.unique(places, axis=0)]
        return self._screened(replace(part, rivals=rivals), bounds)

    def _overflowed(
        self, part: _PeakCell, bounds: CellBounds, search: Search, overflow: Overflow
    ) -> list[_PeakCell]:
        if (plane := bounds.crossing()) is None:
            return self._at_corners(part)
        if overflow.best is None:
            if self._stalls(bounds.centre, search):
                return [replace(part, cell=Cell(part.polytope, (0,)))]
            return self._split(part, plane)
        if self._try(bounds, overflow.best, overflow.vertex):
            self._ask(self.best.point, part.elements)
        if overflow.is_tied:
            low, high, own = BasisBracket(bounds, overflow.best).at(overflow.vertex)
            plane = own if low < high else plane
        return self._split(part, plane)

    def _stalls(self, centre: GreedyOrder, search: Search) -> bool:
        """Whether a walk is too slow even at the centre, so that smaller cells would not help it."""
        threshold = search.threshold_above(self.damage_to_beat(centre.point), centre.point)
        (walk,) = search.rival_walks([search.objective], search.ordering.everything[None], self.stop)
        allowance = max(self.kind.allowance // 4, search.hard_work)
        listed = walk_above(search, search.objective, threshold, MAX_RIVALS, allowance, self.stop, walk)
        return not listed.done and len(listed.places) < MAX_RIVALS

    def _screened(self, part: _PeakCell, bounds: CellBounds) -> list[_PeakCell]:
        """Compute the rivals' bounds exactly, highest first, until one exceeds the threshold at a vertex."""
        assert part.rivals is not None
        rivals, vertices = bounds.centre.places[part.rivals], bounds.cell.vertices

        def to_beat(point: Point) -> mpq:
            return self.damage_to_beat(point) * part.share

        highs = self._highs(bounds, rivals, self._below(list(map(to_beat, vertices))))
        tops = zip(highs.max(axis=0), vertices, strict=True)
        highest = max(self._as_objective(top, point, part.share) for top, point in tops)
        part = replace(part, bound=min(part.bound, highest))
        while True:
            gaps = highs - [self._above(to_beat(point), point) for point in vertices]
            rival, vertex = divmod(int(gaps.argmax()), len(vertices))
            if gaps[rival, vertex] < 0:
                return []
            self.stop.check()
            places = [place for place in rivals[rival].tolist() if place >= 0]
            _, high, plane = BasisBracket(bounds, places).at(vertex)
            self._try(bounds, places, vertex)
            if high > to_beat(vertices[vertex]):
                assert part.rivals is not None
                return self._split(replace(part, rivals=part.rivals[(gaps >= 0).any(axis=1)]), plane)
            highs[rival, vertex] = -math.inf

    def _highs(self, bounds: CellBounds, rivals: Indices, thresholds: Floats) -> Floats:
        """Per rival and vertex, a float above a convex bound: its bracket's, or one below the thresholds."""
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
            bracket = BasisBracket(bounds, rival[rival >= 0].tolist())
            row[:] = [self.interdiction.weights.to_float(bracket.at(v).high) for v in range(len(row))]
        return np.nextafter(highs, math.inf)

    def _above(self, damage: mpq, point: Point) -> float:
        """A float threshold: at the point, every damage above the given one is at least this."""
        return math.nextafter(self.interdiction.weights.next_above(damage, point), -math.inf)

    def _below(self, damages: Sequence[mpq]) -> Floats:
        """Float thresholds for loads and mixed bounds, which unlike damages are no multiples of the grain."""
        return np.nextafter(list(map(self.interdiction.weights.to_float, damages)), -math.inf)

    def _as_objective(self, damage: float, point: Point, share: mpq = ONE) -> mpq:
        """The objective value of the damage of which this float is a share."""
        return self.objective.value(mpq(float(damage)) * self.interdiction.weights.unit / share, point)
