"""What is prepared once for a problem, whatever the rules: the matroid, the weights, the penalty's copies."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._model.exact import ZERO, Affine, Point, negate, subtract
from .._model.followers.basis import BasisProblem
from .._model.matroids import Indices, Matroid, indices
from .._model.polytope import Polytope
from .._model.weights import Weights

_DWARFING = 10_000
"""Weights that are so many times all lighter ones get a closer look. They would swamp the rounding errors of
the rest, but the look costs a search for paths.
"""


class Settled(NamedTuple):
    """Elements that are left out because they stay in every basis."""

    positions: Indices
    weight: Affine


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
    settled: Settled

    @classmethod
    def of(cls, problem: BasisProblem, matroid: Matroid, coloops: Sequence[int]) -> Ground:
        """`matroid` is the problem's, in its fast form. Each of the `coloops` is in every basis."""
        follower, space = problem.follower, problem.space
        everything = np.arange(matroid.size)
        nothing = Settled(indices([]), (ZERO,) * (len(space.names) + 1))
        if problem.penalty is None:
            weights = follower.weight_table(space)
            return cls(
                matroid, weights, everything, space.polytope, problem.keep_rank, False, None, (), nothing
            )
        copies, row = matroid.basis(everything), (problem.penalty, *nothing.weight[1:])
        alike: dict[Affine, list[int]] = {}
        for position in coloops:
            alike.setdefault(follower.weights[position], []).append(position)
        return cls(
            matroid=matroid.select(np.concatenate([everything, copies])),
            weights=Weights([*follower.weights, *[row] * len(copies)], space.extremes),
            origin=np.arange(matroid.size + len(copies)),
            polytope=space.polytope,
            keep_rank=problem.keep_rank,
            penalised=True,
            guard=matroid if problem.keep_rank else None,
            twins=[np.array(group) for group in alike.values() if len(group) > 1],
            settled=nothing,
        )

    def total(self, basis: Indices) -> Affine:
        """The weight of a basis, as one of the whole problem."""
        return subtract(self.weights.total(basis.tolist()), negate(self.settled.weight))

    def by_element(self, costs: Indices, budget: int) -> Indices:
        """Integer costs by position as costs by element."""
        return np.append(costs, budget + 1)[np.minimum(self.origin, len(costs))]

    def relevant(self, elements: Indices, corners: Sequence[Point], costs: Indices, budget: int) -> Indices:
        """`elements` less some that no removal brings into a cheapest basis anywhere between the `corners`.

        Such an element is safely spanned by others that are lighter throughout. Where the rank is kept, the
        penalty's copies do not count as such others.
        """
        copies = elements[:0]
        if self.guard is not None:
            elements, copies = np.split(elements, [np.searchsorted(self.origin[elements], self.guard.size)])
        values, error = self.weights.floats(elements, corners)
        if len(values) > 1 and len(elements):
            # What all weights share does not change their order.
            values = values - values.mean(axis=1, keepdims=True)
        highs = values.max(axis=0)
        order = np.argsort(highs)
        covered = self.matroid.select(elements[order]).cover(costs[elements[order]], budget)
        needed = np.empty(len(elements), np.bool_)
        needed[order] = np.append(highs[order], np.inf)[covered] + 4 * error >= values.min(axis=0)[order]
        return np.append(elements[needed], copies)

    def trimmed(self, costs: Indices, budget: int, coloops: Callable[[Matroid], Sequence[int]]) -> Ground:
        """Of a whole ground, what is relevant somewhere under these costs, by position, or stricter rules.

        What goes could be of any size, so this also keeps the rounding errors of the rest small.
        """
        ground, crossing = (self, indices([])) if self.guard is None else self._capped(self.guard.size)
        everything, costs = np.arange(ground.matroid.size), ground.by_element(costs, budget)
        kept = ground.relevant(everything, self.polytope.vertices, costs, budget)
        kept = ground._within_reach(kept, costs, budget)

        def among(elements: Indices) -> Indices:
            return elements[indices(coloops(ground.matroid.select(elements)))]

        fixed = np.setdiff1d(
            among(kept if ground.guard is None else kept[kept < ground.guard.size]), crossing
        )
        fixed = fixed[self.keep_rank | (costs[fixed] > budget)]
        kept = np.setdiff1d(kept, fixed, assume_unique=True)
        rest = ground._select(kept)
        if ground.guard is not None and len(fixed):
            rest = ground._copied_anew(kept[kept < ground.guard.size], ground.guard.size)
        return replace(rest, settled=Settled(fixed, ground.total(fixed)))

    def _copied_anew(self, kept: Indices, copy: int) -> Ground:
        """These elements with copies of their own basis. The old copies would stand in for settled ones
        too.
        """
        basis = self.matroid.basis(kept)
        return replace(
            self,
            matroid=self.matroid.select(np.append(kept, basis)),
            weights=self.weights.select(np.append(kept, np.full(len(basis), copy))),
            origin=np.append(kept, copy + np.arange(len(basis))),
        )

    def _within_reach(self, elements: Indices, costs: Indices, budget: int) -> Indices:
        """Take more trouble over weights that dwarf the rest, such as those that stand for a closed link."""
        if self.guard is not None or not len(elements):
            return elements
        values, error = self.weights.floats(elements, self.polytope.vertices)
        order = np.argsort(values.min(axis=0))
        sizes = np.maximum.accumulate(np.abs(values).max(axis=0)[order])[:-1]
        gaps = np.flatnonzero((values.min(axis=0)[order[1:]] > _DWARFING * sizes + 2 * error) & (sizes > 0))
        if not len(gaps):
            return elements
        light, heavy = np.split(elements[order], [gaps[-1] + 1])
        return np.setdiff1d(elements, heavy[self.matroid.always_spanned(heavy, light, costs, budget)])

    def _select(self, kept: Indices) -> Ground:
        if len(kept) == self.matroid.size:
            return self
        return replace(
            self,
            matroid=self.matroid.select(kept),
            weights=self.weights.select(kept),
            origin=self.origin[kept],
        )

    def _capped(self, copy: int) -> tuple[Ground, Indices]:
        """What is always dearer than the first `copy` takes its weight.

        Also returns the elements that may cross that weight. If there are none, the copies go.
        """
        if copy == self.matroid.size:
            return self, indices([])
        values, error = self.weights.floats(np.arange(copy + 1), self.polytope.vertices)
        cap, rows = values[0, copy], np.arange(self.matroid.size)
        is_dear = values[:, :copy].min(axis=0) > cap + 2 * error
        crossing = np.flatnonzero(~is_dear & (values[:, :copy].max(axis=0) >= cap - 2 * error))
        rows[:copy][is_dear] = copy
        capped = replace(self, weights=self.weights.select(rows)) if is_dear.any() else self
        if not len(crossing):
            capped = replace(capped._select(np.arange(copy)), guard=None, penalised=False)
        return capped, crossing
