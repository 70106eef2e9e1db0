"""The local certificate: a champion against a shortlist of rivals, with no further search."""

from __future__ import annotations

import math

import numpy as np
from gmpy2 import mpq

from .._model.exact import ONE, ZERO
from .._model.matroids import Graphic, Indices
from .._model.weights import ROUNDOFF, Floats
from .._stop import Stop
from .cell import Shortlist, Target, Verdict, rounded_down
from .frame import Frame

_DROP_SHARE = mpq(3, 4)
"""The part of the allowed loss that may be spent on dropping rivals for good."""
_SAFETY = 1 + 1e-12
"""Covers the rounding in the few operations that turn bounds into losses."""


def drop_ratio(target: Target) -> mpq:
    """A rival may be dropped if an anchor has this ratio to it."""
    return ONE / (ONE + _DROP_SHARE * target.eps / target.ratio)


def certify(frame: Frame, shortlist: Shortlist, target: Target, stop: Stop) -> Verdict:
    """Take the best rival at the centre as the champion, and bound what each other one could gain on it.

    A loss L says that the rival is at most 1 + L times as good as the champion throughout the cell.
    """
    screen = _Screen(frame, frame.centre.places[shortlist.rivals], stop)
    winner = screen.winner()
    strategy = tuple(sorted(e for e in shortlist.rivals[winner].tolist() if e >= 0))
    excess, positive, floors = screen.excesses(winner)
    if target.measure == "total":
        baselines = np.array([frame.game.weights.to_float(frame.value((), v)) for v in range(len(floors))])
        floors += baselines - 4 * ROUNDOFF * (np.abs(baselines) + np.abs(floors))
    beaten = ~positive.any(axis=1)
    losses = np.where(beaten, 0.0, _losses(excess, floors))
    # Spend eps once: what an anchor stands for is already a little behind it.
    compound = np.where(shortlist.anchors, (shortlist.loss + losses * (1 + shortlist.loss)) * _SAFETY, losses)
    failing = ~beaten & (compound > float(target.eps / target.ratio) / _SAFETY)
    worst = float(compound.max())
    ratio = ZERO if worst == math.inf else rounded_down(ONE / (ONE + mpq(worst)))
    if not failing.any():
        return Verdict(strategy, max(ratio, target.ratio))

    allowed = float(ONE / drop_ratio(target) - ONE) / _SAFETY
    dropped = beaten | (~shortlist.anchors & ~failing & (losses <= allowed))
    anchors, kept = shortlist.anchors.copy(), ~dropped
    anchors[winner], kept[winner] = (shortlist.anchors | ~beaten)[dropped].any(), True
    rest = Shortlist(shortlist.rivals[kept], anchors[kept], max(shortlist.loss, float(losses[dropped].max())))

    gaps = np.where(positive & failing[:, None], excess - float(target.eps) * floors, -math.inf)
    rival, vertex = divmod(int(gaps.argmax()), len(floors))
    return Verdict(strategy, ratio, frame.parting(screen.places(rival), screen.places(winner), vertex), rest)


def _losses(excess: Floats, floors: Floats) -> Floats:
    """Per rival, the least L with excess <= L * floor at every vertex; infinite if there is none."""
    firm = floors > 0
    with np.errstate(over="ignore", invalid="ignore"):
        losses = (excess[:, firm] / floors[firm]).max(axis=1, initial=0.0) * _SAFETY
        holds = (excess[:, ~firm] <= losses[:, None] * floors[~firm] * _SAFETY).all(axis=1)
    return np.where(holds, losses, math.inf)


class _Screen:
    """Compares rivals in floating point where a kernel exists, and settles close calls exactly."""

    def __init__(self, frame: Frame, rivals: Indices, stop: Stop) -> None:
        self.frame, self.rivals, self.stop = frame, rivals, stop
        centre, self.weights = frame.centre, frame.game.weights
        self.graph, self.margin = None, math.inf
        if isinstance(centre.matroid, Graphic):
            from .._oracles.graph import screening

            self.graph = screening.Screening(centre, rivals, frame.values, frame.error)
            self.margin = self.graph.margin

    def places(self, rival: int) -> list[int]:
        return [place for place in self.rivals[rival].tolist() if place >= 0]

    def winner(self) -> int:
        """The first rival with the greatest damage at the centre."""
        centre, close = self.frame.centre, list(range(len(self.rivals)))
        if self.graph is not None:
            damages = self.graph.damages()
            close = np.flatnonzero(damages >= damages.max() - 2 * self.margin).tolist()
            if len(close) == 1 or self.weights.to_float(self.weights.grain(centre.point)) > 4 * self.margin:
                return close[0]
        return max(close, key=self._damage)

    def _damage(self, rival: int) -> mpq:
        self.stop.check()
        return self.frame.centre.damage(self.places(rival))

    def excesses(self, winner: int) -> tuple[Floats, np.ndarray, Floats]:
        """Upper bounds on the rivals' excesses, which of those are truly positive, and the champion's floors.

        A rival has a positive entry exactly if its excess is positive at some vertex.
        """
        frame, champion, vertices = self.frame, self.places(winner), self.frame.cell.vertices
        if self.graph is None:
            excess = np.zeros((len(self.rivals), len(vertices)))
            floors = np.array(
                [self.weights.to_float(frame.least_damage(champion, v)) for v in range(len(vertices))]
            )
            floors -= 2 * ROUNDOFF * np.abs(floors)
        else:
            excess, floors = self.graph.excesses(winner)
            floors -= self.margin
        positive = excess > self.margin
        close = (excess >= -self.margin) & ~positive.any(axis=1, keepdims=True)
        close[winner] = False
        excess += self.margin
        for vertex in np.flatnonzero(close.any(axis=0)).tolist():
            if self.weights.to_float(self.weights.grain(vertices[vertex])) > 2 * self.margin:
                continue  # No multiple of the grain but zero is that close to zero.
            for rival in np.flatnonzero(close[:, vertex]).tolist():
                self.stop.check()
                exact = frame.excess(self.places(rival), champion, vertex)
                positive[rival, vertex] = exact > 0
                excess[rival, vertex] = math.nextafter(self.weights.to_float(exact), math.inf)
        excess[winner] = 0.0
        return excess, positive, floors
