"""The cheapest removal that raises the minimum basis to a target, at one point."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace

import numpy as np
from gmpy2 import mpq

from .._model.exact import ONE, ZERO, common_divisor
from .._model.problem import Follower, Problem
from .._model.solution import Removal
from .._oracles.game import Game
from .._oracles.lineup import Goal, Lineup
from .._stop import Stop, Stopped
from .settings import exact_oracle


@dataclass(frozen=True)
class Blocker:
    removal: Removal | None
    """The cheapest one found."""
    least_cost: mpq
    """Nothing cheaper reaches the target."""
    finished: bool


def cheapest_blocker(problem: Problem, target: mpq, stop: Stop) -> Blocker:
    """Double the budget until it reaches the target, then bisect. `problem` has no parameters.

    A cut reaches any target. Budgets count in steps of the costs' common divisor.
    """
    removable = [e for e, protected in enumerate(problem.protected) if not protected]
    step = common_divisor({problem.costs[e] for e in removable}) or ONE

    def price(removal: Removal | list[int]) -> int:
        return int(problem.cost(removal) / step)

    follower = Follower(problem, ())
    if (baseline := follower.respond().value) is not None and baseline >= target:
        return Blocker((), ZERO, True)
    best, low, high = None, 0, price(removable) + 1
    if _out_of_reach(problem, follower, removable, target):
        return Blocker(None, ZERO, True)
    with contextlib.suppress(Stopped):
        while low < high:
            trial = min(2 * low, high - 1) if best is None else (low + high) // 2
            if (found := _reach(replace(problem, budget=trial * step), target, stop)) is None:
                low = trial + 1
            else:
                best, high = found, price(found)
    return Blocker(best, low * step, low >= high)


def _reach(problem: Problem, target: mpq, stop: Stop) -> Removal | None:
    game = Game.of(problem).trimmed()
    if (cut := game.cheapest_cut(stop)) is not None:
        return cut
    lineup = Lineup.at(game, game.elements, ())
    enough = target - lineup.baseline
    answer = exact_oracle(problem).best(lineup, Goal(enough=enough), (), stop)
    if answer.damage >= enough:
        return game.export(answer.removal)
    stop.check()
    return None


def _out_of_reach(problem: Problem, follower: Follower, removable: list[int], target: mpq) -> bool:
    """Removing all that may go bounds the value, and so does the dearest basis if the rank is kept."""
    if (most := follower.respond(removable).value) is not None and most < target:
        return True
    if not problem.keep_rank:
        return False
    dearest = problem.matroid.basis(problem.weight_table.order(np.arange(len(problem.ids)), ())[::-1])
    return sum(map(follower.weight, dearest.tolist())) < target
