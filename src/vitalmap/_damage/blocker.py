"""The cheapest removal that raises the value to a target, at one point."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace

import numpy as np
from gmpy2 import mpq

from .._model.exact import ZERO, Point
from .._model.numbering import Position, Removal
from .._oracles.oracle import Goal
from .._stop import Stop, Stopped
from .outcomes import size
from .prepared import PreparedProblem


@dataclass(frozen=True)
class Blocker:
    removal: Removal | None
    """The cheapest one found."""
    least_cost: mpq
    """Nothing cheaper reaches the target."""
    finished: bool


def cheapest_blocker(prepared: PreparedProblem, point: Point, target: mpq, stop: Stop) -> Blocker:
    """Double the budget until it reaches the target, then bisect.

    A cut reaches any target. Budgets count in steps of the costs' common divisor.
    """
    rules, step = prepared.rules, prepared.rules.step
    removable = tuple(map(Position, np.flatnonzero(~rules.protected).tolist()))
    if (enough := target - prepared.baseline(point)) <= 0:
        return Blocker((), ZERO, True)
    if size(prepared.greatest_damage(point)) < enough:
        return Blocker(None, ZERO, True)
    best, low, high = None, 0, int(rules.cost(removable) / step) + 1
    with contextlib.suppress(Stopped):
        while low < high:
            trial = min(2 * low, high - 1) if best is None else (low + high) // 2
            found = prepared.best(point, replace(rules, budget=trial * step), stop, Goal(enough=enough))
            if found.damage is None or found.damage >= enough:
                best, high = found.removal, int(rules.cost(found.removal) / step)
            else:
                stop.check()
                low = trial + 1
    return Blocker(best, low * step, low >= high)
