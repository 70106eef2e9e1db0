"""An interdiction problem, and the follower's answer to one removal."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from .description import Description
from .exact import ZERO, Affine, Point, evaluate
from .matroids import Indices, Matroid, indices
from .numbering import Position
from .space import Space
from .weights import Weights


@dataclass(frozen=True, eq=False)
class Problem:
    """Per-element data are parallel sequences. The readers have checked everything."""

    ids: Sequence[str]
    matroid: Matroid
    weights: Sequence[Affine]
    costs: Sequence[mpq]
    protected: Sequence[bool]
    space: Space
    budget: mpq
    penalty: mpq | None = None
    keep_rank: bool = False
    coordinates: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """Where to draw the nodes of a graph that have coordinates: (x, y) or (longitude, latitude)."""
    target: mpq | None = None
    """The weight to reach, from a blocker file."""
    description: Description = field(default_factory=Description)

    @cached_property
    def weight_table(self) -> Weights:
        return Weights(self.weights, self.space.polytope.vertices)

    def cost(self, removal: Iterable[int]) -> mpq:
        return sum((self.costs[e] for e in removal), ZERO)

    def fixed(self, point: Point) -> Problem:
        """The problem without parameters that has the weights of this point."""
        return replace(self, weights=[(evaluate(w, point),) for w in self.weights], space=Space.build({}))


@dataclass(frozen=True)
class Response:
    """The cheapest basis after a removal."""

    basis: list[Position]
    bought: int
    """Units of rank that the follower pays the penalty for."""
    value: mpq | None
    """None if the rank fell and there is no penalty."""


class Follower:
    """Answers removals at one point, exactly and without compiled code."""

    def __init__(self, problem: Problem, point: Point) -> None:
        self._problem, self._point = problem, point
        self._order: Indices = problem.weight_table.order(np.arange(len(problem.ids)), point)

    def weight(self, element: int) -> mpq:
        return evaluate(self._problem.weights[element], self._point)

    def respond(self, removed: Collection[int] = ()) -> Response:
        problem = self._problem
        basis = problem.matroid.basis(self._order[~np.isin(self._order, indices(list(removed)))]).tolist()
        if problem.penalty is not None:
            basis = [e for e in basis if self.weight(e) <= problem.penalty]
        value, missing = (
            evaluate(problem.weight_table.total(basis), self._point),
            problem.matroid.rank - len(basis),
        )
        if problem.penalty is not None:
            return Response(basis, missing, value + missing * problem.penalty)
        return Response(basis, 0, None if missing else value)
