"""A problem prepared once, for any number of questions under changing rules."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from .._model.exact import Point, evaluate
from .._model.matroids import Indices, indices
from .._model.numbering import Position, Removal
from .._model.problem import Problem
from .._oracles.ground import Ground
from .._oracles.interdiction import Interdiction
from .._oracles.oracle import EXACT, Goal
from .._oracles.ordering import GreedyOrder
from .._oracles.rules import Rules
from .._stop import Stop
from .kinds import kind_of


class Best(NamedTuple):
    """None stands for infinity: the removal is then a cheapest cut."""

    removal: Removal
    damage: mpq | None
    bound: mpq | None
    """No legal removal does more damage."""


class PreparedProblem:
    """`rules` are the problem's own. Stricter ones cost least, since they share its trimmed elements."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.kind, self.rules = problem, kind_of(problem.matroid), Rules.of(problem)
        self.matroid = self.kind.fast(problem.matroid)
        """By position."""
        coloops = () if problem.penalty is None else self.kind.coloops(self.matroid)
        self.ground = Ground.of(problem, self.matroid, coloops)
        """Untrimmed, so its first elements are the positions."""
        self._sorted: tuple[Point, Indices, Indices] | None = None

    def under(self, rules: Rules, *, spare_twins: bool = True) -> Interdiction:
        """Without the elements that can matter nowhere under these rules."""
        ground = self._trimmed if rules.is_within(self.rules) else self._trim(rules)
        return Interdiction(ground, rules, spare_twins)

    def best(
        self, point: Point, rules: Rules, stop: Stop, goal: Goal = EXACT, hint: Sequence[Position] = ()
    ) -> Best:
        """The most harmful removal at a point. A `hint` that the rules forbid is passed over.

        Once `stop` is due this gives the best so far with a true bound, or raises `Stopped`.
        """
        interdiction = self.under(rules)
        if (cut := interdiction.cheapest_cut(stop)) is not None:
            return Best(cut, None, None)
        start = interdiction.adopt(hint) if hint and interdiction.is_legal(hint) else ()
        elements = interdiction.elements
        if interdiction.polytope.dimension or rules.budget < self.rules.budget:
            elements = np.union1d(interdiction.relevant(elements, [point]), indices(start))
        answer = self.kind.oracle.best(GreedyOrder.at(interdiction, elements, point), goal, start, stop)
        return Best(interdiction.export(answer.removal), answer.damage, answer.bound)

    def baseline(self, point: Point) -> mpq:
        return evaluate(self.ground.weights.total(self._greedy(point)[1].tolist()), point)

    def damage(self, removal: Collection[Position], point: Point) -> mpq | None:
        """Of any removal, legal or not. None if it lowers the rank and no penalty makes up for that."""
        order, before = self._greedy(point)
        balance = np.zeros(len(order), np.int8)
        balance[indices(list(removal))] = 1
        after = self.ground.matroid.basis(order[balance[order] == 0])
        if len(after) < len(before):
            return None
        balance[:] = 0
        balance[after] = 1
        balance[before] -= 1
        entering, leaving = (np.flatnonzero(balance == sign).tolist() for sign in (1, -1))
        return evaluate(self.ground.weights.total(entering, leaving), point)

    @cached_property
    def _trimmed(self) -> Ground:
        return self._trim(self.rules)

    def _trim(self, rules: Rules) -> Ground:
        return self.ground.trimmed(*rules.in_integers(), self.kind.coloops)

    def _greedy(self, point: Point) -> tuple[Indices, Indices]:
        """The order of all elements, and its basis. Those of the last point are kept."""
        if self._sorted is None or self._sorted[0] != point:
            order = self.ground.weights.order(np.arange(self.ground.matroid.size), point)
            self._sorted = point, order, self.ground.matroid.basis(order)
        return self._sorted[1:]
