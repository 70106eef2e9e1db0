"""Maps for shared risks and lost nodes: the adaptive method, with a shortlist of purchases."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._methods import arrangement
from ..._methods.cell import Cell, Shortlist, proven, rounded_down
from ..._methods.point import concluded
from ..._methods.settings import Settings
from ..._model.accuracy import Accuracy
from ..._model.effect import Follower
from ..._model.exact import ONE, ZERO, Affine, Point
from ..._model.numbering import ElementSet, Removal
from ..._model.polytope import Polytope
from ..._oracles.oracle import Answer, Goal
from ..._stop import Stop
from ..mapper import Mapper
from .prepared import SharedRisks
from .rivals import Contest, Crowded


class RiskMapper(Mapper):
    def __init__(self, prepared: SharedRisks, settings: Settings, accuracy: Accuracy) -> None:
        bought = f"{prepared.problem.risks.noun}s"
        if settings.oracle == "approx":
            raise InputError(f"--oracle approx has a guarantee for single links only, not for lost {bought}")
        if callable(settings.oracle):
            raise InputError(f"your own oracle is asked about single elements, not about lost {bought}")
        prepared.check_measure(accuracy)
        if settings.method == "arrangement":
            arrangement.check_size(prepared.unrestricted)
        self._prepared = prepared
        self.method = RiskMethod(prepared, accuracy, settings.method == "arrangement")

    def adopt(self, removal: Removal) -> ElementSet | None:
        prepared = self._prepared
        return (
            cast(ElementSet, removal) if prepared.rules.permit(removal) and not self._cuts(removal) else None
        )

    def tangent(self, removal: Removal, cell: Polytope) -> Callable[[Point], Affine]:
        prepared = self._prepared
        return lambda point: Follower(prepared.problem, point, prepared.matroid).respond(removal).function

    def quick_loss(self) -> Removal:
        prepared, whole = self._prepared, self._prepared.problem.space.polytope
        removal = prepared.best_without_cuts(whole.centre(), prepared.rules, Stop(0)).removal
        if not prepared.problem.risks.are_nodes:
            return removal
        contest = Contest(prepared, prepared.rules, whole, None, Stop())
        return removal if min(map(contest.bracket(removal).low, contest.vertices)) >= 0 else ()

    def _cuts(self, removal: Removal) -> bool:
        problem = self._prepared.problem
        return (problem.keep_rank or problem.penalty is None) and self._prepared.rank_lost(removal) > 0


@dataclass(frozen=True)
class RiskMethod:
    """It ends, because every split is along a tie of two sums of weights, and those are finitely many.

    At every point of a cell, the best removal on its shortlist has the ratio `_listed_ratio` to all others.
    """

    prepared: SharedRisks
    accuracy: Accuracy
    splits_all: bool
    """Whether to cut by every tie of two weights first, as the arrangement method does."""

    @property
    def _listed_ratio(self) -> mpq:
        return ONE - self.accuracy.eps / 2

    def step(self, cell: Cell, stop: Stop) -> list[Cell]:
        prepared, centre, hint = self.prepared, cell.polytope.centre(), cast(Removal, cell.strategy)
        if not cell.polytope.dimension:
            baseline = prepared.baseline(centre)
            goal = Goal(self.accuracy.ratio, self.accuracy.offset(lambda: baseline), tries_exact=True)
            removal, damage, bound = prepared.best_without_cuts(centre, prepared.rules, stop, goal, hint)
            return [
                concluded(cell, Answer(cast(ElementSet, removal), damage, bound), baseline, self.accuracy)
            ]
        contest = Contest(prepared, prepared.rules, cell.polytope, cell.elements, stop)
        if self.splits_all and contest.crossing is not None:
            return _split(cell, contest.crossing)
        if cell.shortlist is None:
            contest = contest.trimmed()
            cell = replace(cell, elements=contest.elements)
            rivals = [prepared.best_without_cuts(centre, prepared.rules, stop, hint=hint).removal, ()]
        else:
            rivals = [tuple(risk for risk in row if risk >= 0) for row in cell.shortlist.rivals.tolist()]
        leader = max(rivals, key=contest.at_centre)
        champion = prepared.minimal(prepared.witness(centre, leader), None, stop).removal
        offsets = contest.bounds.offsets(self.accuracy)
        lows = [contest.bracket(champion).low(vertex) + offsets[vertex] for vertex in contest.vertices]
        if cell.shortlist is None:
            highs = [contest.upper_bound(vertex) + offsets[vertex] for vertex in contest.vertices]
            try:
                # The vertex with the widest gap is the likeliest to be crowded.
                for vertex in sorted(contest.vertices, key=lambda v: proven(lows[v], highs[v])):
                    threshold = partial(mpq, lows[vertex] / self._listed_ratio - offsets[vertex])
                    rivals += contest.rivals(vertex, threshold, len(cell.path) - 1, champion)
            except Crowded as crowded:
                return _split(_improved(cell, champion, min(map(proven, lows, highs)), lows), crowded.plane)
        rivals, ratio, plane = self._compared(contest, champion, rivals, lows)
        if ratio >= self.accuracy.ratio:
            ratio = rounded_down(ratio, self.accuracy.ratio)
            return [Cell(cell.polytope, cell.path, cast(ElementSet, champion), ratio, done=True)]
        assert plane is not None
        return _split(replace(_improved(cell, champion, ratio, lows), shortlist=_shortlist(rivals)), plane)

    def _compared(
        self, contest: Contest, champion: Removal, rivals: list[Removal], lows: list[mpq]
    ) -> tuple[list[Removal], mpq, Affine | None]:
        """The champion and the rivals that may beat it, the ratio that it has, and where to split.

        A rival's lead is convex and the champion's lower bound concave, so their ratio peaks at a vertex.
        """
        kept, ratio, worst, plane = [champion], ONE, (ZERO, ZERO), None
        for rival in dict.fromkeys(rivals):
            excesses = [] if rival == champion else list(contest.excesses(rival, champion))
            for (excess, term), low in zip(excesses, lows, strict=False):
                if excess > 0:
                    own = proven(low, low + excess) if min(lows) >= 0 else ZERO
                    ratio = min(ratio, own)
                    if (ONE - own, excess) > worst:
                        worst, plane = (ONE - own, excess), term
            if any(excess > 0 for excess, _ in excesses):
                kept.append(rival)
        return kept, ratio * self._listed_ratio, plane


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


def _split(cell: Cell, plane: Affine) -> list[Cell]:
    above, below = cell.polytope.split(plane)
    assert above is not None
    assert below is not None
    return [replace(cell, polytope=part, path=(*cell.path, i)) for i, part in enumerate((above, below))]
