"""What all questions share: the prepared problem, the accuracy, the clock and the progress line."""

from __future__ import annotations

import copy
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq

from .._methods.prepared import PreparedProblem
from .._model.exact import ONE, ZERO, Point
from .._model.matroids import indices
from .._model.numbering import Position, Removal
from .._model.problem import Problem
from .._model.solution import Status
from .._oracles.rules import Rules
from .._stop import Stop
from .answers import Witness, size
from .tools import tools_of

_GRACE_SECONDS = 0.5

Progress: TypeAlias = tuple[str, mpq | None, mpq | None]
"""What has been done so far, and between which two amounts the answer is known to lie."""


class Inquiry:
    def __init__(self, problem: Problem, stop: Stop, eps: mpq = ZERO, grace: float = _GRACE_SECONDS) -> None:
        self.problem, self.stop, self.ratio, self._grace = problem, stop, ONE - eps, grace
        self.overtime = stop.extended(grace)
        """For tidying up what was found, which can take long for a removal of many elements."""
        self.prepared, self.tools = PreparedProblem(problem), tools_of(problem.matroid)
        self.rules, self.polytope = self.prepared.rules, problem.space.polytope
        self.reporters: list[Callable[[], Progress]] = []
        """Of the searches under way. The outermost speaks for those that it starts."""

    @contextmanager
    def reporting(self, progress: Callable[[], Progress]) -> Iterator[None]:
        self.reporters.append(progress)
        try:
            yield
        finally:
            self.reporters.pop()

    def until(self, stop: Stop) -> Inquiry:
        other = copy.copy(self)
        other.stop = stop
        return other

    def in_grace(self) -> Inquiry:
        """With a moment more than the time limit, for what no answer can do without."""
        return self.until(self.stop.not_before(self._grace))

    def witness(self, point: Point, removal: Collection[Position]) -> Witness:
        return Witness(point, tuple(sorted(removal)), self.prepared.damage(removal, point))

    def lean(self, witness: Witness, enough: mpq | None = None) -> Witness:
        return leaned(witness, self.witness, self.overtime, enough)

    def rank_lost(self, removal: Removal) -> int:
        matroid = self.prepared.matroid
        return matroid.rank - len(matroid.basis(np.delete(np.arange(matroid.size), indices(removal))))

    def lone_cuts(self, rules: Rules) -> list[Position]:
        """Some elements whose loss is legal and does infinite damage."""
        if self.problem.keep_rank or self.problem.penalty is not None:
            return []
        costs, budget = rules.in_integers()
        return [Position(e) for e in self.prepared.kind.coloops(self.prepared.matroid) if costs[e] <= budget]


def leaned(
    witness: Witness,
    measure: Callable[[Point, Collection[Position]], Witness],
    stop: Stop,
    enough: mpq | None = None,
) -> Witness:
    """Without the elements that it can spare and still do its damage, or at least `enough`.

    Once `stop` is due, the elements that are still to be tried stay.
    """
    floor = size(witness.damage) if enough is None else enough
    for position in witness.removal:
        if stop.due():
            break
        trial = measure(witness.point, [e for e in witness.removal if e != position])
        witness = trial if size(trial.damage) >= floor else witness
    return witness


def status_of(finished: bool, damage: mpq | None) -> Status:
    return "partial" if not finished else "cut" if damage is None else "complete"
