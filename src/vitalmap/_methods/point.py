"""A polytope that is a single point needs the oracle alone, whatever the method."""

from __future__ import annotations

from dataclasses import dataclass, replace

from gmpy2 import mpq

from .._model.accuracy import Accuracy
from .._model.exact import ONE
from .._oracles.interdiction import Interdiction
from .._oracles.oracle import Goal, Oracle, OracleAnswer
from .._oracles.ordering import GreedyOrder
from .._stop import Stop
from .cell import Cell, proven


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
        answer = OracleAnswer(strategy, ordering.damage(ordering.find(strategy)), answer.bound)
        return [concluded(cell, answer, ordering.baseline, self.accuracy, self.oracle.beta)]


def concluded(cell: Cell, answer: OracleAnswer, baseline: mpq, accuracy: Accuracy, beta: mpq = ONE) -> Cell:
    """The cell of a single point, with an oracle's answer there."""
    offset, bound = accuracy.offset(lambda: baseline), baseline + answer.bound
    if cell.bound is not None and cell.bound >= baseline + answer.damage:  # Otherwise its file was wrong.
        bound = min(bound, cell.bound)
    ratio = proven(answer.damage + offset, bound - baseline + offset)
    return replace(
        cell, strategy=answer.removal, ratio=ratio, done=ratio >= accuracy.ratio * beta, bound=bound
    )
