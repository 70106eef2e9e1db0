"""The local certificate: a champion against a shortlist of rivals, with no further search."""

from __future__ import annotations

import math

import numpy as np
from gmpy2 import mpq

from ..._model.accuracy import Accuracy
from ..._model.exact import ONE, ZERO, Affine
from ..._model.matroids import Indices, Mask
from ..._model.numbering import Place
from ..._model.weights import ROUNDOFF, Floats
from ..._oracles.screening import ScreeningFactory
from ..._stop import Stop
from ..cell import SAFETY, Shortlist, Verdict, allowed_loss, rounded_down
from ..cell_bounds import CellBounds

_SHORT_REMOVAL = 3
"""Removals of up to so many elements have few rivals, so fewer cells save more than shorter lists do."""
_TRIFLE = 1e-6
"""Close calls are not settled exactly if they use up less than this share of the allowed loss."""


def are_rivals_dear(accuracy: Accuracy, bounds: CellBounds, screening: ScreeningFactory | None) -> bool:
    """Whether listing and comparing the rivals is the cost of a map. Otherwise the number of cells is."""
    is_long = bounds.interdiction.max_removals > _SHORT_REMOVAL
    return screening is None or bounds.cell.dimension == 1 or accuracy.counts_baseline or is_long


def drop_ratio(accuracy: Accuracy, bounds: CellBounds, screening: ScreeningFactory | None) -> mpq:
    """A rival may be dropped if an anchor has this ratio to it. The rest of the allowed loss saves cells."""
    share = mpq(3, 4) if are_rivals_dear(accuracy, bounds, screening) else mpq(1, 5)
    return ONE / (ONE + share * accuracy.eps / accuracy.ratio)


def certify(
    bounds: CellBounds,
    shortlist: Shortlist,
    screening: ScreeningFactory | None,
    accuracy: Accuracy,
    stop: Stop,
    shrinks: bool = True,
) -> Verdict:
    """Take the best rival at the centre as the champion, and bound what each other one could gain on it.

    A loss L says that the rival is at most 1 + L times as good as the champion throughout the cell.
    If it `shrinks`, the parts of a network's cell get the minor in which only their rivals can be removed.
    """
    screen = _Screen(bounds, bounds.centre.places[shortlist.rivals], screening, stop)
    champion, allowed = screen.champion(), allowed_loss(accuracy)
    strategy, offsets = bounds.centre.name(screen.places(champion)), bounds.least_offsets(accuracy)
    allowances = np.where(shortlist.anchors, (allowed - shortlist.loss) / (1 + shortlist.loss), allowed)
    excess, positive, lower_bounds, suspect = screen.excesses(champion, allowances, offsets)
    dominated = np.logical_not(positive.any(axis=1))
    losses = np.where(dominated, 0.0, _losses(excess, lower_bounds))
    charged = _with_dropped_rivals(losses, shortlist)
    failing = ~dominated & (charged > allowed)
    worst = float(charged.max())
    ratio = ZERO if worst == math.inf else rounded_down(ONE / (ONE + mpq(worst)))
    if not failing.any():
        return Verdict(strategy, max(ratio, accuracy.ratio))

    plane = screen.plane(champion, *suspect) if suspect else None
    if plane is None:
        gaps = np.where(positive & failing[:, None], excess - allowed * lower_bounds, -math.inf)
        pairs = (divmod(int(i), len(lower_bounds)) for i in np.argsort(-gaps, axis=None, kind="stable"))
        plane = next(filter(None, (screen.plane(champion, *pair) for pair in pairs)))
    negligible = ~failing & (losses <= float(ONE / drop_ratio(accuracy, bounds, screening) - ONE) / SAFETY)
    shortlist = _shortened(shortlist, champion, dominated, negligible, losses)
    if screen.floats is None or bounds.centre.hides_cuts or not shrinks:
        return Verdict(strategy, ratio, plane, shortlist)
    removable = np.zeros(len(bounds.centre.elements) + 1, np.bool_)
    removable[bounds.centre.places[shortlist.rivals]] = True
    return Verdict(strategy, ratio, plane, shortlist, *screen.floats.minor(removable[:-1]))


def _with_dropped_rivals(losses: Floats, shortlist: Shortlist) -> Floats:
    """Add to each anchor's loss the loss already accepted for the rivals that were dropped against it."""
    return np.where(shortlist.anchors, (shortlist.loss + losses * (1 + shortlist.loss)) * SAFETY, losses)


def _shortened(
    shortlist: Shortlist, champion: int, dominated: Mask, negligible: Mask, losses: Floats
) -> Shortlist:
    """The shortlist for the parts of the cell. The champion becomes an anchor if dropped rivals rely on it.

    An anchor is dropped only if it is dominated, since the rivals that rely on it have used their share.
    """
    dropped = dominated | (negligible & ~shortlist.anchors)
    anchors, kept = shortlist.anchors.copy(), ~dropped
    anchors[champion], kept[champion] = (shortlist.anchors | ~dominated)[dropped].any(), True
    return Shortlist(shortlist.rivals[kept], anchors[kept], max(shortlist.loss, float(losses[dropped].max())))


def _losses(excess: Floats, lower_bounds: Floats) -> Floats:
    """Per rival, the least L with excess <= L * lower bound at every vertex, or infinity if there is none."""
    is_positive = lower_bounds > 0
    if lower_bounds.min() > 1e-100:
        return (excess / lower_bounds).max(axis=1, initial=0.0) * SAFETY
    with np.errstate(over="ignore", invalid="ignore"):
        losses = (excess[:, is_positive] / lower_bounds[is_positive]).max(axis=1, initial=0.0) * SAFETY
        holds = (excess[:, ~is_positive] <= losses[:, None] * lower_bounds[~is_positive] * SAFETY).all(axis=1)
    return np.where(holds, losses, math.inf)


class _Screen:
    """Compares rivals in floating point where a kernel exists, and settles close calls exactly."""

    def __init__(
        self, bounds: CellBounds, rivals: Indices, screening: ScreeningFactory | None, stop: Stop
    ) -> None:
        self.bounds, self.rivals, self.stop = bounds, rivals, stop
        self.weights = bounds.interdiction.weights
        self.floats = screening and screening(bounds.centre, bounds.values, bounds.error)
        self.compared = None if self.floats is None else self.floats.compare(rivals)
        self.margin = math.inf if self.floats is None else self.floats.margin

    def places(self, rival: int) -> list[Place]:
        return [place for place in self.rivals[rival].tolist() if place >= 0]

    def champion(self) -> int:
        """The first rival with the greatest damage at the centre."""
        centre, close = self.bounds.centre, list(range(len(self.rivals)))
        if self.compared is not None:
            damages = self.compared.damages()
            close = np.flatnonzero(damages >= damages.max() - 2 * self.margin).tolist()
            if len(close) == 1 or self.weights.to_float(self.weights.grain(centre.point)) > 4 * self.margin:
                return close[0]
        return max(close, key=self._damage)

    def _damage(self, rival: int) -> mpq:
        self.stop.check()
        return self.bounds.centre.damage(self.places(rival))

    def plane(self, champion: int, rival: int, vertex: int) -> Affine | None:
        return self.bounds.separating_plane(self.places(rival), self.places(champion), vertex)

    def excesses(
        self, champion: int, allowances: Floats, offsets: Floats
    ) -> tuple[Floats, Mask, Floats, tuple[int, int] | None]:
        """Per vertex: upper bounds on the excesses, which may be positive, and the champion's lower bound.

        A rival without a positive entry never beats the champion. The lower bound includes the `offsets`.
        Last come the rival and the vertex to split for, if floats suggest any.
        """
        bounds, removed, vertices = self.bounds, self.places(champion), self.bounds.cell.vertices
        if self.compared is None:
            suspect, excess = None, np.zeros((len(self.rivals), len(vertices)))
            lower_bounds = np.array(
                [self.weights.to_float(bounds.least_damage(removed, v)) for v in range(len(vertices))]
            )
            lower_bounds += offsets - 6 * ROUNDOFF * np.abs(lower_bounds)
        else:
            excess, lower_bounds, suspect = self.compared.excesses(champion, allowances, offsets)
            lower_bounds -= self.margin
        positive = excess > self.margin
        positive[champion] = False
        if self.margin < _TRIFLE * allowances.min() * lower_bounds.min() and lower_bounds.min() > 0:
            excess[champion] = -2 * self.margin
            return excess + self.margin, excess >= -self.margin, lower_bounds, suspect
        close = (excess >= -self.margin) & ~positive.any(axis=1, keepdims=True)
        close[champion] = False
        excess += self.margin
        for vertex in np.flatnonzero(close.any(axis=0)).tolist():
            if self.weights.to_float(self.weights.grain(vertices[vertex])) > 2 * self.margin:
                continue  # No multiple of the grain but zero is that close to zero.
            for rival in np.flatnonzero(close[:, vertex]).tolist():
                self.stop.check()
                exact = bounds.excess(self.places(rival), removed, vertex)
                positive[rival, vertex] = exact > 0
                excess[rival, vertex] = math.nextafter(self.weights.to_float(exact), math.inf)
        excess[champion] = 0.0
        return excess, positive, lower_bounds, suspect
