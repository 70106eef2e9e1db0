"""The greatest damage over the polytope and all removals: branch and bound on cells.

Every bound is convex on its cell, and the baseline is concave. So it is enough to hold the bound against
the best damage, or against the best ratio times the baseline, at the cell's vertices.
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

from .._methods.adaptive import Adaptive
from .._methods.cell import Cell
from .._methods.cell_bounds import CellBounds
from .._methods.certificates.listing import vertex_objective
from .._model.accuracy import Accuracy
from .._model.exact import ONE, ZERO, Affine, Point, evaluate
from .._model.matroids import Indices, indices
from .._model.numbering import Place
from .._model.polytope import Polytope
from .._model.weights import Floats
from .._model.wording import counted
from .._oracles.oracle import Goal
from .._oracles.ordering import GreedyOrder
from .._oracles.rules import Rules
from .._oracles.search import Search
from .._oracles.walks import Listed, bounded_walks, distinct_values, walk_above
from .._stop import Stop, Stopped
from .answers import Peak, Witness, size
from .bracket import Bracket, crude_bound
from .inquiry import Inquiry, Progress

_ROOM = 300
"""More rivals than this at one vertex cost more to screen than two searches on halves of the cell."""
_MOSTLY_TIES = 30
"""A full list with fewer distinct worths would not get shorter by halving the cell."""


def peak(
    inquiry: Inquiry,
    rules: Rules,
    *,
    relative: bool = False,
    start: Witness | None = None,
    enough: mpq | None = None,
) -> Peak:
    """`start` is legal. The search ends early at a score of `enough`. `relative` needs baselines above 0."""
    interdiction, centre = inquiry.prepared.under(rules), inquiry.polytope.centre()
    start = start or Witness(centre, (), ZERO)
    if start.damage is None:
        return Peak(start, None, True)
    try:
        cut = interdiction.cheapest_cut(inquiry.in_grace().stop)
    except Stopped:
        return Peak(start, None, False)
    if cut is not None:
        return Peak(inquiry.lean(Witness(centre, cut, None)), None, True)
    search = _PeakSearch(inquiry, rules, relative, start)
    with contextlib.suppress(Stopped), inquiry.reporting(search.progress):
        search.run(size(enough))
    if not search.score and search.bound > 0:
        with contextlib.suppress(Stopped):
            search.hurry(inquiry.in_grace().stop)
    return Peak(inquiry.lean(search.best), search.bound, search.bound <= search.bar)


@dataclass(frozen=True)
class _Node:
    polytope: Polytope
    elements: Indices
    bound: mpq
    """On the score throughout."""
    rivals: Indices | None = None
    """Rows of elements, padded with -1. No removal beats the bar unless one of these has `share` of it."""
    share: mpq = ONE
    cell: Cell | None = None
    """Set where walks do not serve, so that the kind's certificate has to name a champion."""


class _PeakSearch:
    def __init__(self, inquiry: Inquiry, rules: Rules, relative: bool, start: Witness) -> None:
        self.inquiry, self.stop, self.tools = inquiry, inquiry.stop, inquiry.tools
        self.interdiction = interdiction = inquiry.prepared.under(rules)
        self.scale = functools.cache(inquiry.prepared.baseline) if relative else lambda _: ONE
        self.best, self.score = start, start.damage / self.scale(start.point)
        self._numbers, self._steps, self._settled = itertools.count(), 0, ZERO
        self._asked: dict[Point, mpq] = {}
        self._open: list[tuple[mpq, int, _Node]] = []
        corners = inquiry.polytope.vertices
        crude = crude_bound(interdiction, corners) / min(map(self.scale, corners))
        self._push([_Node(inquiry.polytope, interdiction.elements, crude)])

    @property
    def bar(self) -> mpq:
        """Only what scores more than this needs to be found."""
        return self.score / self.inquiry.ratio

    @property
    def bound(self) -> mpq:
        return max([self.score, self._settled, *(node.bound for *_, node in self._open[:1])])

    def progress(self) -> Progress:
        return counted(self._steps, "cell"), self.score, self.bound

    def run(self, enough: mpq | float) -> None:
        """A node stays in the queue until its step is over, so the bound holds whenever this is stopped."""
        while self._open and self._open[0][2].bound > self.bar and self.score < enough:
            parts = self._step(self._open[0][2])
            heapq.heappop(self._open)
            self._push(parts)
            if not parts:
                self._settled = self.bar
            self._steps += 1
            self.stop.check()
            if self._steps == 1 and parts and self.inquiry.polytope.dimension and self.score < enough:
                self._scout()

    def hurry(self, stop: Stop) -> None:
        """The time was up before anything was found. Go on for a moment, with a removal first."""
        self.stop = stop
        self._asked.clear()
        self._scout()
        self.run(math.inf)

    def _push(self, nodes: Iterable[_Node]) -> None:
        for node in nodes:
            heapq.heappush(self._open, (-node.bound, next(self._numbers), node))

    def _scout(self) -> None:
        """A good start: the worst removal at the centre, then at the corner where that one scores most."""
        self._ask(self.inquiry.polytope.centre(), self.interdiction.elements)
        removal = self.best.removal
        for corner in self.inquiry.polytope.vertices:
            self.stop.check()
            self._offer(self.inquiry.witness(corner, removal))
        self._ask(self.best.point, self.interdiction.elements)

    def _offer(self, witness: Witness) -> bool:
        if better := (score := witness.damage / self.scale(witness.point)) > self.score:
            self.best, self.score = witness, score
        return bool(better)

    def _try(self, bounds: CellBounds, places: Sequence[Place], vertex: int) -> bool:
        """Offer a legal removal at a vertex."""
        centre, order, point = bounds.centre, bounds.order(vertex), bounds.cell.vertices[vertex]
        damage = evaluate(
            centre.difference(centre.avoiding(places, order), centre.avoiding((), order)), point
        )
        return self._offer(Witness(point, self.interdiction.export(centre.name(places)), damage))

    def _ask(self, point: Point, elements: Indices) -> mpq:
        """Offer the oracle's removal at a point, and return its bound on the score there."""
        if point not in self._asked:
            interdiction, hint = self.interdiction, self.best.removal
            start = interdiction.adopt(hint) if hint and interdiction.is_legal(hint) else ()
            elements = np.union1d(interdiction.relevant(elements, [point]), indices(start))
            ordering = GreedyOrder.at(interdiction, elements, point)
            answer = self.inquiry.prepared.kind.oracle.best(
                ordering, Goal(self.inquiry.ratio), start, self.stop
            )
            self._offer(Witness(point, interdiction.export(answer.removal), answer.damage))
            self._asked[point] = answer.bound / self.scale(point)
        return self._asked[point]

    def _step(self, node: _Node) -> list[_Node]:
        """What is left of a node to look at."""
        if not node.polytope.dimension:
            return self._at_corners(node)
        node = replace(node, elements=self.interdiction.relevant(node.elements, node.polytope.vertices))
        if node.rivals is None and (node.cell is not None or self.tools.search is None):
            return self._certified(node)
        bounds = CellBounds(self.interdiction, node.elements, node.polytope)
        return self._listed(node, bounds) if node.rivals is None else self._screened(node, bounds)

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
        """A step of the adaptive method. The champion's convex bound over its ratio bounds all removals."""
        accuracy = Accuracy(ONE - self.inquiry.ratio, "damage")
        method = Adaptive(self.interdiction, self.inquiry.prepared.kind.certificate, accuracy, ONE)
        parts = []
        for cell in method.step(node.cell or Cell(node.polytope, (0,), elements=node.elements), self.stop):
            bounds = CellBounds(self.interdiction, node.elements, cell.polytope)
            places = bounds.centre.find(cell.strategy)
            bracket, corners = Bracket(bounds, places), enumerate(cell.polytope.vertices)
            reach, vertex = max((bracket.at(v).high / self.scale(point), v) for v, point in corners)
            self._try(bounds, places, vertex)
            bound = min(node.bound, reach / cell.ratio) if cell.ratio else node.bound
            rivals = indices([*cell.strategy, -1])[None] if cell.done else None
            parts.append(_Node(cell.polytope, node.elements, bound, rivals, cell.ratio, cell))
        return parts

    def _listed(self, node: _Node, bounds: CellBounds) -> list[_Node]:
        """List the removals whose bound beats the bar at some vertex, or split the cell if too many do."""
        assert self.tools.search is not None
        search, vertices = self.tools.search(bounds.centre.capped), bounds.cell.vertices
        prices = [vertex_objective(bounds, values) for values in bounds.values]
        margins = [search.margin(values, bounds.error) for values in bounds.values]
        thresholds = [
            search.threshold_above(self.bar * self.scale(point), point) - margin
            for point, margin in zip(vertices, margins, strict=True)
        ]
        ranks = bounds.ranks[:, bounds.centre.places[search.ordering.elements]]
        walks = bounded_walks(search, prices, ranks, thresholds, self.stop)
        upper_bounds = [
            self._as_score(walk.upper_bound + margin, point)
            for walk, margin, point in zip(walks, margins, vertices, strict=True)
        ]
        allowance = max(self.tools.allowance, search.hard_work)
        node, rows = replace(node, bound=min(node.bound, max(upper_bounds))), []
        for vertex in sorted(range(len(vertices)), key=lambda v: -upper_bounds[v]):
            if upper_bounds[vertex] > self.bar:
                finds = walk_above(
                    search, prices[vertex], thresholds[vertex], _ROOM, allowance, self.stop, walks[vertex]
                )
                if not finds.done:
                    return self._overflowed(node, bounds, search, vertex, finds, margins[vertex])
                rows.append(finds.places)
        if not sum(map(len, rows)):
            return []
        rivals = np.append(search.ordering.elements, -1)[np.unique(np.concatenate(rows), axis=0)]
        return self._screened(replace(node, rivals=rivals), bounds)

    def _overflowed(
        self, node: _Node, bounds: CellBounds, search: Search, vertex: int, finds: Listed, margin: float
    ) -> list[_Node]:
        if (plane := bounds.crossing()) is None:
            return self._at_corners(node)
        if len(finds.places) < _ROOM:
            slow = self._stalls(bounds.centre, search)
            return [replace(node, cell=Cell(node.polytope, (0,)))] if slow else self._split(node, plane)
        best = finds.places[finds.values.argmax()]
        places = bounds.centre.find(search.ordering.name(best[best >= 0].tolist()))
        if self._try(bounds, places, vertex):
            self._ask(self.best.point, node.elements)
        if distinct_values(finds, margin) < _MOSTLY_TIES:
            low, high, own = Bracket(bounds, places).at(vertex)
            plane = own if low < high else plane
        return self._split(node, plane)

    def _stalls(self, centre: GreedyOrder, search: Search) -> bool:
        """Whether a walk is too slow even at the centre, so that smaller cells would not help it."""
        threshold = search.threshold_above(self.bar * self.scale(centre.point), centre.point)
        (walk,) = search.rival_walks([search.objective], search.ordering.everything[None], self.stop)
        allowance = max(self.tools.allowance // 4, search.hard_work)
        finds = walk_above(search, search.objective, threshold, _ROOM, allowance, self.stop, walk)
        return not finds.done and len(finds.places) < _ROOM

    def _screened(self, node: _Node, bounds: CellBounds) -> list[_Node]:
        """Settle pairs of a rival and a vertex exactly, highest first, until one stays above the bar."""
        assert node.rivals is not None
        rivals, vertices = bounds.centre.places[node.rivals], bounds.cell.vertices
        highs = self._highs(bounds, rivals)
        scales = [self.scale(point) * node.share for point in vertices]
        tops = [self._as_score(top, point) for top, point in zip(highs.max(axis=0), vertices, strict=True)]
        node = replace(node, bound=min(node.bound, max(tops) / node.share))
        while True:
            gaps = highs - [self._above(self.bar * s, p) for s, p in zip(scales, vertices, strict=True)]
            rival, vertex = divmod(int(gaps.argmax()), len(vertices))
            if gaps[rival, vertex] < 0:
                return []
            self.stop.check()
            places = [place for place in rivals[rival].tolist() if place >= 0]
            _, high, plane = Bracket(bounds, places).at(vertex)
            self._try(bounds, places, vertex)
            if high > self.bar * scales[vertex]:
                assert node.rivals is not None
                return self._split(replace(node, rivals=node.rivals[(gaps >= 0).any(axis=1)]), plane)
            highs[rival, vertex] = -math.inf

    def _highs(self, bounds: CellBounds, rivals: Indices) -> Floats:
        """Per rival and vertex, a float that its convex bound does not exceed."""
        if self.tools.screening is not None:
            with_nothing = np.concatenate([rivals, np.full((1, rivals.shape[1]), -1)])
            screening = self.tools.screening(bounds.centre, with_nothing, bounds.values, bounds.error)
            return screening.excesses(len(rivals))[0][:-1] + screening.margin
        highs = np.empty((len(rivals), len(bounds.values)))
        for row, rival in zip(highs, rivals, strict=True):
            self.stop.check()
            bracket = Bracket(bounds, rival[rival >= 0].tolist())
            row[:] = [self.interdiction.weights.to_float(bracket.at(v).high) for v in range(len(row))]
        return np.nextafter(highs, math.inf)

    def _above(self, damage: mpq, point: Point) -> float:
        """A float that every damage at the point reaches if it is greater than this one."""
        return math.nextafter(self.interdiction.weights.next_above(damage, point), -math.inf)

    def _as_score(self, worth: float, point: Point) -> mpq:
        return mpq(float(worth)) * self.interdiction.weights.unit / self.scale(point)
