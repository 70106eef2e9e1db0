"""The local certificate: a champion against a shortlist of rivals, with no further search."""

from __future__ import annotations

import math

import numpy as np
from gmpy2 import mpq

from .._model.accuracy import Accuracy
from .._model.exact import ONE, ZERO
from .._model.matroids import Indices, Mask
from .._model.numbering import Place
from .._model.weights import ROUNDOFF, Floats
from .._oracles.screening import ScreeningFactory
from .._stop import Stop
from .cell import Shortlist, Verdict, rounded_down
from .cell_bounds import CellBounds

_DROP_SHARE = mpq(3, 4)
"""The part of the allowed loss that may be spent on dropping rivals for good."""
_SAFETY = 1 + 1e-12
"""Covers the rounding in the few operations that turn bounds into losses."""


def drop_ratio(accuracy: Accuracy) -> mpq:
    """A rival may be dropped if an anchor has this ratio to it."""
    return ONE / (ONE + _DROP_SHARE * accuracy.eps / accuracy.ratio)


def certify(
    bounds: CellBounds,
    shortlist: Shortlist,
    screening: ScreeningFactory | None,
    accuracy: Accuracy,
    stop: Stop,
) -> Verdict:
    """Take the best rival at the centre as the champion, and bound what each other one could gain on it.

    A loss L says that the rival is at most 1 + L times as good as the champion throughout the cell.
    """
    screen = _Screen(bounds, bounds.centre.places[shortlist.rivals], screening, stop)
    winner = screen.winner()
    strategy = bounds.centre.name(screen.places(winner))
    excess, positive, floors = screen.excesses(winner)
    floors = _in_measure(floors, bounds, accuracy)
    beaten = np.logical_not(positive.any(axis=1))
    losses = np.where(beaten, 0.0, _losses(excess, floors))
    charged = _with_followers(losses, shortlist)
    failing = ~beaten & (charged > float(accuracy.eps / accuracy.ratio) / _SAFETY)
    worst = float(charged.max())
    ratio = ZERO if worst == math.inf else rounded_down(ONE / (ONE + mpq(worst)))
    if not failing.any():
        return Verdict(strategy, max(ratio, accuracy.ratio))

    negligible = ~failing & (losses <= float(ONE / drop_ratio(accuracy) - ONE) / _SAFETY)
    gaps = np.where(positive & failing[:, None], excess - float(accuracy.eps) * floors, -math.inf)
    rival, vertex = divmod(int(gaps.argmax()), len(floors))
    plane = bounds.parting(screen.places(rival), screen.places(winner), vertex)
    return Verdict(strategy, ratio, plane, _shortened(shortlist, winner, beaten, negligible, losses))


def _in_measure(damages: Floats, bounds: CellBounds, accuracy: Accuracy) -> Floats:
    """Lower bounds on a damage, per vertex, as lower bounds on the measure."""
    if not accuracy.counts_baseline:
        return damages
    offsets = np.array([bounds.interdiction.weights.to_float(offset) for offset in bounds.offsets(accuracy)])
    return damages + (offsets - 4 * ROUNDOFF * (np.abs(offsets) + np.abs(damages)))


def _with_followers(losses: Floats, shortlist: Shortlist) -> Floats:
    """Spend eps once: what an anchor stands for may already be a little ahead of it."""
    return np.where(shortlist.anchors, (shortlist.loss + losses * (1 + shortlist.loss)) * _SAFETY, losses)


def _shortened(
    shortlist: Shortlist, winner: int, beaten: Mask, negligible: Mask, losses: Floats
) -> Shortlist:
    """The list for the parts of the cell. The winner becomes an anchor if it has to stand for what goes.

    An anchor goes only if it is beaten outright, since its followers have used their share of eps.
    """
    dropped = beaten | (negligible & ~shortlist.anchors)
    anchors, kept = shortlist.anchors.copy(), ~dropped
    anchors[winner], kept[winner] = (shortlist.anchors | ~beaten)[dropped].any(), True
    return Shortlist(shortlist.rivals[kept], anchors[kept], max(shortlist.loss, float(losses[dropped].max())))


def _losses(excess: Floats, floors: Floats) -> Floats:
    """Per rival, the least L with excess <= L * floor at every vertex; infinite if there is none."""
    firm = floors > 0
    with np.errstate(over="ignore", invalid="ignore"):
        losses = (excess[:, firm] / floors[firm]).max(axis=1, initial=0.0) * _SAFETY
        holds = (excess[:, ~firm] <= losses[:, None] * floors[~firm] * _SAFETY).all(axis=1)
    return np.where(holds, losses, math.inf)


class _Screen:
    """Compares rivals in floating point where a kernel exists, and settles close calls exactly."""

    def __init__(
        self, bounds: CellBounds, rivals: Indices, screening: ScreeningFactory | None, stop: Stop
    ) -> None:
        self.bounds, self.rivals, self.stop = bounds, rivals, stop
        self.weights = bounds.interdiction.weights
        self.floats = screening and screening(bounds.centre, rivals, bounds.values, bounds.error)
        self.margin = math.inf if self.floats is None else self.floats.margin

    def places(self, rival: int) -> list[Place]:
        return [place for place in self.rivals[rival].tolist() if place >= 0]

    def winner(self) -> int:
        """The first rival with the greatest damage at the centre."""
        centre, close = self.bounds.centre, list(range(len(self.rivals)))
        if self.floats is not None:
            damages = self.floats.damages()
            close = np.flatnonzero(damages >= damages.max() - 2 * self.margin).tolist()
            if len(close) == 1 or self.weights.to_float(self.weights.grain(centre.point)) > 4 * self.margin:
                return close[0]
        return max(close, key=self._damage)

    def _damage(self, rival: int) -> mpq:
        self.stop.check()
        return self.bounds.centre.damage(self.places(rival))

    def excesses(self, winner: int) -> tuple[Floats, Mask, Floats]:
        """Upper bounds on the rivals' excesses, which of those are truly positive, and the champion's floors.

        A rival has a positive entry exactly if its excess is positive at some vertex.
        """
        bounds, champion, vertices = self.bounds, self.places(winner), self.bounds.cell.vertices
        if self.floats is None:
            excess = np.zeros((len(self.rivals), len(vertices)))
            floors = np.array(
                [self.weights.to_float(bounds.least_damage(champion, v)) for v in range(len(vertices))]
            )
            floors -= 2 * ROUNDOFF * np.abs(floors)
        else:
            excess, floors = self.floats.excesses(winner)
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
                exact = bounds.excess(self.places(rival), champion, vertex)
                positive[rival, vertex] = exact > 0
                excess[rival, vertex] = math.nextafter(self.weights.to_float(exact), math.inf)
        excess[winner] = 0.0
        return excess, positive, floors
