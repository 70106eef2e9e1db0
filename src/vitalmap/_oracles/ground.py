"""What is prepared once for a problem, whatever the rules: the matroid, the weights, the penalty's copies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._model.exact import ZERO, Affine, Point
from .._model.matroids import Indices, Matroid
from .._model.polytope import Polytope
from .._model.problem import Problem
from .._model.weights import Weights


@dataclass(frozen=True, eq=False)
class Ground:
    """By element. A penalty has become a copy of one basis, at that weight, which cannot be removed."""

    matroid: Matroid
    weights: Weights
    origin: Indices
    """Per element, its position in the problem, ascending. The penalty's copies come after them all."""
    polytope: Polytope
    keep_rank: bool
    penalised: bool
    guard: Matroid | None
    """The problem's matroid, where its rank must be kept although the penalty's copies would hide a loss."""
    twins: Sequence[Indices]
    """Groups of positions that are interchangeable as far as their costs agree."""

    @classmethod
    def of(cls, problem: Problem, matroid: Matroid, coloops: Sequence[int]) -> Ground:
        """`matroid` is the problem's, in its fast form. Each of the `coloops` is in every basis."""
        polytope, keep_rank = problem.space.polytope, problem.keep_rank
        everything = np.arange(matroid.size)
        if problem.penalty is None:
            return cls(matroid, problem.weight_table, everything, polytope, keep_rank, False, None, ())
        copies, row = matroid.basis(everything), (problem.penalty, *(ZERO for _ in problem.space.names))
        alike: dict[Affine, list[int]] = {}
        for position in coloops:
            alike.setdefault(problem.weights[position], []).append(position)
        return cls(
            matroid.select(np.concatenate([everything, copies])),
            Weights([*problem.weights, *[row] * len(copies)], polytope.vertices),
            np.arange(matroid.size + len(copies)),
            polytope,
            keep_rank,
            True,
            matroid if keep_rank else None,
            [np.array(group) for group in alike.values() if len(group) > 1],
        )

    def by_element(self, costs: Indices, budget: int) -> Indices:
        """Integer costs by position as costs by element."""
        return np.append(costs, budget + 1)[np.minimum(self.origin, len(costs))]

    def relevant(self, elements: Indices, corners: Sequence[Point], costs: Indices, budget: int) -> Indices:
        """`elements` less some that no removal brings into a cheapest basis anywhere between the `corners`.

        Such an element is safely spanned by others that are lighter throughout.
        """
        values, error = self.weights.floats(elements, corners)
        if len(values) > 1 and len(elements):
            # What all weights share does not change their order.
            values = values - values.mean(axis=1, keepdims=True)
        highs = values.max(axis=0)
        order = np.argsort(highs)
        covered = self.matroid.select(elements[order]).cover(costs[elements[order]], budget)
        needed = np.empty(len(elements), np.bool_)
        needed[order] = np.append(highs[order], np.inf)[covered] + 4 * error >= values.min(axis=0)[order]
        return elements[needed]

    def trimmed(self, costs: Indices, budget: int) -> Ground:
        """The elements that are relevant somewhere under these costs, by position, or stricter rules."""
        everything = np.arange(self.matroid.size)
        kept = self.relevant(everything, self.polytope.vertices, self.by_element(costs, budget), budget)
        if len(kept) == len(everything):
            return self
        return replace(
            self,
            matroid=self.matroid.select(kept),
            weights=self.weights.select(kept),
            origin=self.origin[kept],
        )
