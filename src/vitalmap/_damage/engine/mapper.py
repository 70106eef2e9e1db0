"""The engine's maps: the adaptive method, with a shortlist of rivals for each cell."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np
from gmpy2 import mpq

from ..._methods.cell import Cell, Shortlist, proven, rounded_down
from ..._methods.point import concluded
from ..._methods.settings import Settings
from ..._model.accuracy import Accuracy
from ..._model.exact import ONE, ZERO, Affine, Point, evaluate
from ..._model.numbering import ElementSet, Position, Removal
from ..._model.polytope import Polytope
from ..._oracles.oracle import Goal, OracleAnswer
from ..._stop import Stop
from ..mapper import Mapper
from ..outcomes import FoundWitness, size
from .cells import FollowerOnCell
from .points import PointEngine
from .rivals import Crowded, RivalSearch


class EngineMapper(Mapper):
    def __init__(self, engine: PointEngine, settings: Settings, accuracy: Accuracy) -> None:
        engine.check_settings(settings, accuracy)
        self._engine = engine
        self.method = RivalMethod(engine, accuracy, settings.method == "arrangement")

    def adopt(self, removal: Removal) -> ElementSet | None:
        engine, problem = self._engine, self._engine.problem
        if not engine.rules.permit(removal):
            return None
        if (problem.keep_rank or problem.has_infinite_cuts) and engine.rank_lost(removal):
            return None
        return cast(ElementSet, removal)

    def tangent(self, removal: Removal, cell: Polytope) -> Callable[[Point], Affine]:
        return lambda point: self._engine.respond(removal, point).function

    def quick_loss(self) -> Removal:
        engine, whole = self._engine, self._engine.problem.space.polytope
        removal = engine.best_without_cuts(whole.centre(), engine.rules, Stop(0)).removal
        if engine.is_monotone:
            return removal
        follower = engine.on_cell(whole, None, engine.rules, Stop())
        return removal if min(map(follower.bracket(removal).low, follower.vertices)) >= 0 else ()


@dataclass(frozen=True)
class RivalMethod:
    """It ends, because the follower has finitely many planes to split along.

    At every point of a cell, the best removal on its shortlist has the ratio `_listed_ratio` to all others.
    """

    engine: PointEngine
    accuracy: Accuracy
    splits_all: bool
    """Whether to cut along every bend first, as the arrangement method does."""

    @property
    def _listed_ratio(self) -> mpq:
        return ONE - self.accuracy.eps / 2

    def step(self, cell: Cell, stop: Stop) -> list[Cell]:
        if not cell.polytope.dimension:
            return [self._at_point(cell, stop)]
        engine = self.engine
        follower = engine.on_cell(cell.polytope, cell.elements, engine.rules, stop)
        if self.splits_all and (bend := follower.bend) is not None:
            return cell.halves(bend)
        if cell.shortlist is None:
            follower = follower.trimmed()
            cell = replace(cell, elements=follower.elements)
        rivals = self._known_rivals(cell, stop)
        champion = self._champion(follower, rivals, stop)
        offsets = [self.accuracy.offset(partial(follower.baseline, v)) for v in follower.vertices]
        lows = [follower.bracket(champion).low(v) + offsets[v] for v in follower.vertices]

        if cell.shortlist is None:
            search = RivalSearch(follower, engine.rules, engine.takes_free, stop)
            highs = search.upper_bounds()
            ratios = [proven(lows[v], highs[v] + offsets[v]) for v in follower.vertices]
            thresholds = [lows[v] / self._listed_ratio - offsets[v] for v in follower.vertices]
            # The vertex with the widest gap is the likeliest to be crowded.
            vertices = sorted(follower.vertices, key=ratios.__getitem__)
            try:
                found = search.above(vertices, thresholds.__getitem__, len(cell.path) - 1, champion)
                rivals += [rival for _, rival in found]
            except Crowded as crowded:
                return _improved(cell, champion, min(ratios), lows).halves(crowded.plane)

        rivals, ratio, plane = self._compared(follower, champion, rivals, lows, stop)
        if ratio >= self.accuracy.ratio:
            ratio = rounded_down(ratio, self.accuracy.ratio)
            return [Cell(cell.polytope, cell.path, cast(ElementSet, champion), ratio, done=True)]
        assert plane is not None
        return replace(_improved(cell, champion, ratio, lows), shortlist=_shortlist(rivals)).halves(plane)

    def _at_point(self, cell: Cell, stop: Stop) -> Cell:
        engine, point = self.engine, cell.polytope.centre()
        baseline = engine.baseline(point)
        goal = Goal(self.accuracy.ratio, self.accuracy.offset(lambda: baseline), tries_exact=True)
        best = engine.best_without_cuts(point, engine.rules, stop, goal, cast(Removal, cell.strategy))
        answer = OracleAnswer(cast(ElementSet, best.removal), best.damage, best.bound)
        return concluded(cell, answer, baseline, self.accuracy)

    def _known_rivals(self, cell: Cell, stop: Stop) -> list[Removal]:
        """The cell's shortlist, or else the worst removal at its centre and the empty one."""
        if cell.shortlist is not None:
            return [tuple(risk for risk in row if risk >= 0) for row in cell.shortlist.rivals.tolist()]
        engine, hint = self.engine, cast(Removal, cell.strategy)
        return [engine.best_without_cuts(cell.polytope.centre(), engine.rules, stop, hint=hint).removal, ()]

    def _champion(self, follower: FollowerOnCell, rivals: list[Removal], stop: Stop) -> Removal:
        """The worst of the rivals at the centre, without the risks that add nothing there."""
        centre = follower.cell.centre()

        def witness(point: Point, removal: Iterable[Position]) -> FoundWitness:
            stop.check()
            own = tuple(removal)
            return FoundWitness(point, own, evaluate(follower.bracket(own).linear, point))

        leader = max((witness(centre, rival) for rival in rivals), key=lambda found: size(found.damage))
        return self.engine.minimal(leader, None, stop, witness).removal

    def _compared(
        self, follower: FollowerOnCell, champion: Removal, rivals: list[Removal], lows: list[mpq], stop: Stop
    ) -> tuple[list[Removal], mpq, Affine | None]:
        """The champion and the rivals that may beat it, the ratio that it has, and where to split.

        A rival's lead is convex and the champion's lower bound concave, so their ratio peaks at a vertex.
        """
        kept = {champion: None}
        ratio, widest, worst = ONE, (ZERO, ZERO), None
        for rival in dict.fromkeys(rivals):
            if rival == champion:
                continue
            for vertex in follower.vertices:
                stop.check()
                if (lead := follower.greatest_lead(rival, champion, vertex)) <= 0:
                    continue
                kept[rival] = None
                own = proven(lows[vertex], lows[vertex] + lead) if min(lows) >= 0 else ZERO
                ratio = min(ratio, own)
                if (ONE - own, lead) > widest:
                    widest, worst = (ONE - own, lead), (rival, vertex)
        plane = None
        if worst is not None:
            rival, vertex = worst
            point = follower.cell.vertices[vertex]
            plane = max(follower.lead(rival, champion, vertex), key=lambda term: evaluate(term, point))
        return list(kept), ratio * self._listed_ratio, plane


def _improved(cell: Cell, champion: Removal, ratio: mpq, lows: Sequence[mpq]) -> Cell:
    """Even the ratio 0 needs a damage that is nowhere negative."""
    if cell.ratio > ratio or min(lows) < 0:
        return cell
    return replace(cell, strategy=cast(ElementSet, champion), ratio=rounded_down(ratio))


def _shortlist(rivals: Sequence[Removal]) -> Shortlist:
    """Its rows hold risks. Only dominated rivals are ever dropped, so it needs no anchors."""
    rows = np.full((len(rivals), max(map(len, rivals))), -1, np.int32)
    for row, rival in zip(rows, rivals, strict=True):
        row[: len(rival)] = rival
    return Shortlist(rows, np.zeros(len(rivals), np.bool_), 0.0)
