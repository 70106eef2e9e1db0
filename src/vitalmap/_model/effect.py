"""What one removal does at one point, in the detail that reports show."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from .exact import ZERO, Affine, Point, evaluate
from .matroids import Indices, Matroid, indices
from .numbering import Position, Removal
from .problem import Problem


@dataclass(frozen=True)
class Response:
    """The follower's best answer to a removal."""

    value: mpq | None
    """None if the rank fell and there is no penalty."""
    function: Affine
    """The cost of this answer at any point. The value is a minimum or a maximum of such functions."""
    basis: Sequence[Position] = ()
    bought: int = 0
    """The units of rank that the follower pays the penalty for."""
    short: Sequence[int] = ()
    """If the value is unserved demand: the smallest set of nodes whose demand exceeds by that much what can
    reach them.
    """


@dataclass(frozen=True)
class Effect:
    removal: Removal
    lost: Sequence[Position]
    before: Response
    after: Response

    @property
    def damage(self) -> mpq | None:
        """None stands for infinity."""
        if self.after.value is None or self.before.value is None:
            return None
        return self.after.value - self.before.value

    @property
    def replacements(self) -> list[Position]:
        used = set(self.before.basis)
        return [e for e in self.after.basis if e not in used]


class Follower:
    """Finds the cheapest bases at one point, exactly. `matroid` may be a faster form of the problem's."""

    def __init__(self, problem: Problem, point: Point, matroid: Matroid | None = None) -> None:
        self._problem, self._point, self._matroid = problem, point, matroid or problem.matroid
        self._order: Indices = problem.weight_table.order(np.arange(len(problem.ids)), point)

    def weight(self, element: int) -> mpq:
        return evaluate(self._problem.weights[element], self._point)

    def respond(self, removal: Collection[int] = ()) -> Response:
        problem, penalty, lost = self._problem, self._problem.penalty, self._problem.risks.lost(removal)
        basis = self._matroid.basis(self._order[~np.isin(self._order, indices(lost))]).tolist()
        if penalty is not None:
            basis = [e for e in basis if self.weight(e) <= penalty]
        constant, *slopes = problem.weight_table.total(basis)
        missing = self._matroid.rank - problem.waived(removal) - len(basis)
        function = (constant + missing * (penalty or ZERO), *slopes)
        if penalty is None:
            return Response(None if missing else evaluate(function, self._point), function, basis)
        return Response(evaluate(function, self._point), function, basis, missing)
