"""A problem reduced to the plain form that oracles and methods work on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from .. import _limits
from .._errors import InputError
from .._model.connectivity import Connectivity
from .._model.exact import ONE, ZERO, common_divisor
from .._model.matroids import Graphic, Indices, Matroid, Partition, indices, most_removals
from .._model.polytope import Polytope
from .._model.problem import Problem
from .._model.solution import Removal
from .._model.weights import Weights
from .._stop import Stop
from .remembered import Remembered


@dataclass(frozen=True, eq=False)
class Game:
    """Integer costs and no penalty: it has become a protected copy of one basis, at that weight."""

    matroid: Matroid
    weights: Weights
    costs: Indices
    """A protected element costs `budget + 1`."""
    budget: int
    origin: Indices
    """Per element, its position in the problem, ascending. The penalty's copies come after them all."""
    polytope: Polytope
    keep_rank: bool
    penalised: bool
    guard: Matroid | None
    """The problem's matroid, where its rank must be kept although the penalty's copies would hide a loss."""
    spare_twins: Indices
    """Positions in the problem that count as protected here, because others are just like them."""

    @classmethod
    def of(cls, problem: Problem) -> Game:
        plain = matroid = fast(problem.matroid)
        (costs, budget), polytope = _integer_costs(problem), problem.space.polytope
        twins = indices([])
        if problem.penalty is None:
            weights = problem.weight_table
        else:
            copies = plain.basis(np.arange(plain.size))
            row = (problem.penalty, *(ZERO for _ in problem.space.names))
            matroid = plain.select(np.concatenate([np.arange(plain.size), copies]))
            weights = Weights([*problem.weights, *[row] * len(copies)], polytope.vertices)
            if isinstance(plain, Graphic):
                twins = _spare_twins(problem, plain, most_removals(costs, budget))
                costs[twins] = budget + 1
            costs = np.concatenate([costs, np.full(len(copies), budget + 1)])
        keep_rank, penalised = problem.keep_rank, problem.penalty is not None
        guard = plain if keep_rank and penalised else None
        origin = np.arange(matroid.size)
        return cls(matroid, weights, costs, budget, origin, polytope, keep_rank, penalised, guard, twins)

    @cached_property
    def most(self) -> int:
        """The greatest number of elements in a removal."""
        return most_removals(self.costs, self.budget)

    @property
    def elements(self) -> Indices:
        return np.arange(self.matroid.size)

    def relevant(self, elements: Indices, cell: Polytope) -> Indices:
        """`elements` less some that no removal brings into a cheapest basis anywhere on `cell`.

        Such an element is safely spanned by others that are lighter throughout the cell.
        """
        values, error = self.weights.floats(elements, cell.vertices)
        if len(values) > 1 and len(elements):
            # What all weights share does not change their order.
            values = values - values.mean(axis=1, keepdims=True)
        highs = values.max(axis=0)
        order = np.argsort(highs)
        covered = self.matroid.select(elements[order]).cover(self.costs[elements[order]], self.budget)
        needed = np.empty(len(elements), np.bool_)
        needed[order] = np.append(highs[order], np.inf)[covered] + 4 * error >= values.min(axis=0)[order]
        return elements[needed]

    def trimmed(self) -> Game:
        """The game on the elements that are relevant somewhere."""
        kept = self.relevant(self.elements, self.polytope)
        if len(kept) == self.matroid.size:
            return self
        return replace(
            self,
            matroid=self.matroid.select(kept),
            weights=self.weights.select(kept),
            costs=self.costs[kept],
            origin=self.origin[kept],
        )

    def cheapest_cut(self, stop: Stop) -> Removal | None:
        """A cheapest legal removal that makes the value infinite, in the problem's positions."""
        if self.keep_rank or self.penalised:
            return None
        cut = self.matroid.cheapest_cut(self.costs, self.budget, stop)
        return None if cut is None else self.export(cut)

    def allows(self, removal: Iterable[int]) -> bool:
        """Whether the guard, if there is one, keeps its rank."""
        if self.guard is None:
            return True
        left = np.delete(np.arange(self.guard.size), self.origin[indices(list(removal))])
        return len(self.guard.basis(left)) == self.guard.rank

    def is_legal(self, removal: Sequence[int]) -> bool:
        """Whether a removal, in the problem's positions, can serve as a strategy here."""
        own = indices(self.adopt(removal))
        if sum(self.costs[own].tolist()) > self.budget or np.isin(removal, self.spare_twins).any():
            return False
        left = np.delete(self.elements, own)
        return len(self.matroid.basis(left)) == self.matroid.rank and self.allows(own)

    def export(self, removal: Iterable[int]) -> Removal:
        """In the problem's positions."""
        return tuple(sorted(self.origin[indices(list(removal))].tolist()))

    def adopt(self, removal: Sequence[int]) -> Removal:
        """From the problem's positions; trimmed elements drop out."""
        return tuple(np.flatnonzero(np.isin(self.origin, indices(removal))).tolist())


def fast(matroid: Matroid) -> Matroid:
    """The same matroid in the form that is quickest to solve on."""
    if isinstance(matroid, Graphic):
        from .graph.matroid import CompiledGraphic  # Only graphs need numba.

        return CompiledGraphic(matroid.nodes, np.ascontiguousarray(matroid.ends, dtype=np.int64))
    return matroid if isinstance(matroid, Partition) else Remembered(matroid, list(range(matroid.size)))


def _spare_twins(problem: Problem, graph: Graphic, most: int) -> Indices:
    """Bridges of one weight and cost are interchangeable, so all but `most` of them may as well be protected.

    Road networks have hundreds of such connectors, and a search would try every choice among them.
    """
    twins: dict[object, list[int]] = {}
    for edge in Connectivity(graph).bridges:
        kind = problem.weights[edge], problem.costs[edge], problem.protected[edge]
        twins.setdefault(kind, []).append(edge)
    return indices([edge for group in twins.values() for edge in group[most:]])


def _integer_costs(problem: Problem) -> tuple[Indices, int]:
    listed = list(problem.costs)
    distinct: set[mpq] = set(listed[:1] if listed and listed.count(listed[0]) == len(listed) else listed)
    step = common_divisor(cost for cost in distinct if cost <= problem.budget) or ONE
    dearest = max((cost for cost in distinct if cost <= problem.budget), default=ZERO)
    budget = int(min(problem.budget, dearest * len(listed)) // step)
    if budget > _limits.BUDGET_STEPS:
        raise InputError(
            f"the budget is more than {_limits.BUDGET_STEPS:.0e} times the common divisor of the costs; "
            "round the costs to fewer digits"
        )
    scaled = {cost: int(cost / step) if cost <= problem.budget else budget + 1 for cost in distinct}
    costs = indices([*scaled.values()] if len(scaled) == 1 else [scaled[cost] for cost in listed])
    return np.where(np.array(problem.protected, dtype=np.bool_), budget + 1, costs), budget
