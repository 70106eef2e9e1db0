"""A polytope that is a single point needs the oracle alone, whatever the method."""

from __future__ import annotations

from dataclasses import dataclass, replace

from .._model.exact import ZERO
from .._oracles.game import Game
from .._oracles.lineup import Goal, Lineup, Oracle
from .._stop import Stop
from .cell import Cell, Target, proven


@dataclass(frozen=True)
class AtPoint:
    game: Game
    oracle: Oracle
    target: Target

    def step(self, cell: Cell, stop: Stop) -> list[Cell]:
        lineup = Lineup.at(self.game, self.game.elements, cell.polytope.vertices[0])
        offset = lineup.baseline if self.target.measure == "total" else ZERO
        answer = self.oracle.best(lineup, Goal(self.target.ratio, offset), cell.strategy, stop)
        strategy = max(answer.removal, cell.strategy, key=lambda removal: lineup.damage(lineup.find(removal)))
        bound = lineup.baseline + answer.bound
        bound = bound if cell.bound is None else min(bound, cell.bound)
        ratio = proven(lineup.damage(lineup.find(strategy)) + offset, bound - lineup.baseline + offset)
        done = ratio >= self.target.ratio * self.oracle.beta
        return [replace(cell, strategy=strategy, ratio=ratio, done=done, bound=bound)]
