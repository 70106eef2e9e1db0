"""The cheapest removal that raises the minimum basis to a target, at one point."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace

import numpy as np
from gmpy2 import mpq

from .._model.exact import ZERO, Point, evaluate
from .._model.numbering import Position, Removal
from .._oracles.oracle import Goal
from .._stop import Stop, Stopped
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
    if _out_of_reach(prepared, point, removable, enough):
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


def _out_of_reach(prepared: PreparedProblem, point: Point, removable: Removal, enough: mpq) -> bool:
    """Removing all that may go bounds the damage, and so does the dearest basis if the rank is kept."""
    if (greatest := prepared.damage(removable, point)) is not None and greatest < enough:
        return True
    if not prepared.problem.keep_rank:
        return False
    weights = prepared.problem.weight_table
    dearest = prepared.matroid.basis(weights.order(np.arange(prepared.matroid.size), point)[::-1].copy())
    return evaluate(weights.total(dearest.tolist()), point) < prepared.baseline(point) + enough
