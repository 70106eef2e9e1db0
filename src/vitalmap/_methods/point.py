"""A polytope that is a single point needs the oracle alone, whatever the method."""

from __future__ import annotations

from dataclasses import dataclass, replace

from .._model.accuracy import Accuracy
from .._oracles.interdiction import Interdiction
from .._oracles.oracle import Goal, Oracle
from .._oracles.ordering import GreedyOrder
from .._stop import Stop
from .cell import Cell, proven_by


@dataclass(frozen=True)
class AtPoint:
    interdiction: Interdiction
    oracle: Oracle
    accuracy: Accuracy

    def step(self, cell: Cell, stop: Stop) -> list[Cell]:
        ordering = GreedyOrder.at(self.interdiction, self.interdiction.elements, cell.polytope.vertices[0])
        offset = self.accuracy.offset(lambda: ordering.baseline)
        answer = self.oracle.best(
            ordering, Goal(self.accuracy.ratio, offset, tries_exact=True), cell.strategy, stop
        )
        strategy = max(
            answer.removal, cell.strategy, key=lambda removal: ordering.damage(ordering.find(removal))
        )
        damage, bound = ordering.damage(ordering.find(strategy)), ordering.baseline + answer.bound
        if cell.bound is not None and cell.bound >= ordering.baseline + damage:  # Else its file was wrong.
            bound = min(bound, cell.bound)
        ratio = proven_by(damage + offset, bound - ordering.baseline + offset)
        done = ratio >= self.accuracy.ratio * self.oracle.beta
        return [replace(cell, strategy=strategy, ratio=ratio, done=done, bound=bound)]
