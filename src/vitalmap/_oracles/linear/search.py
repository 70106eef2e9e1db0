"""The search tree of a linear matroid."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..._stop import Stop
from ..general import GeneralSearch, gain_bounds
from ..search import Objective, Walk
from . import kernels
from .matroid import CompiledLinear

_STEPS_PER_CALL = 2_000_000


class LinearSearch(GeneralSearch):
    short_work = 20_000_000
    listing_work = 5_000_000

    def walk(self, objective: Objective, stop: Stop) -> Walk:
        return _LinearWalk(self, objective)

    def table(self) -> kernels.Matrix:
        """The basis's rows, restricted to the columns outside it, and a working row for each removal."""
        ordering, matroid = self.ordering, self.ordering.matroid
        assert isinstance(matroid, CompiledLinear)
        rows = matroid.rows_of(ordering.base)
        residues, nonzero, primes = matroid.tableau.table
        rows = np.append(rows, np.zeros(ordering.interdiction.max_removals, np.int64))
        chosen = np.ix_(rows, matroid.columns[self.outside])
        return kernels.Matrix(
            np.ascontiguousarray(residues[chosen]), np.ascontiguousarray(nonzero[chosen]), primes
        )

    @cached_property
    def outside(self) -> Indices:
        return np.delete(self.ordering.everything, self.ordering.base)


class _LinearWalk:
    def __init__(self, search: LinearSearch, objective: Objective) -> None:
        ordering, self._search = search.ordering, search
        self._table, outside, base = search.table(), search.outside, ordering.base
        size, self._max_removals = len(objective.levels), ordering.interdiction.max_removals
        row_of, first = np.full((2, size), -1)
        row_of[base], nonzero = np.arange(len(base)), self._table.nonzero[: len(base)]
        first[outside] = np.arange(len(outside))
        if len(outside):
            first[base] = np.where(nonzero.any(axis=1), nonzero.argmax(axis=1), -1)
        spanned_at = np.minimum(
            search.spanned_at, kernels.spanned_at(nonzero, row_of, outside, self._max_removals - 1)
        )
        profit, later = gain_bounds(ordering, objective, spanned_at)
        net_weights = objective.levels - objective.refund
        self._tree = kernels.Tree(
            row_of,
            first,
            outside,
            ordering.costs,
            net_weights,
            objective.bonus,
            profit,
            objective.overtaking,
            later,
            ordering.cheapest,
        )
        self.upper_bound, self.steps, self.done = float(later[0, -1]), 0, False
        self._stack = np.zeros((self._max_removals + 2, 4), np.int64)
        self._path_values = np.zeros(self._max_removals + 1)
        self._stack[0, :2] = -1, ordering.interdiction.budget
        self._pivot_owner, self._is_new = np.full(len(outside) + 1, -1), True

    def advance(self, threshold: float, increment: float, room: int) -> tuple[Indices, Floats]:
        found, values = np.full((room, self._max_removals), -1), np.zeros(room)
        if self._is_new and room:
            self._is_new = False
            if threshold < 0:  # The empty removal.
                return found[:1], values[:1]
        hits, left, is_unlucky = self._run(threshold, increment, _STEPS_PER_CALL, found, values)
        if is_unlucky:
            self._change_primes()
        self.steps += _STEPS_PER_CALL - left
        self.done = bool(self._stack[-1, 0] < 0)
        return found[:hits], values[:hits]

    def _run(
        self, threshold: float, increment: float, steps: int, found: Indices, values: Floats
    ) -> tuple[int, int, bool]:
        state = self._table, self._tree, self._stack, self._path_values, self._pivot_owner
        return kernels.advance(*state, threshold, increment, steps, found, values)

    def _change_primes(self) -> None:
        """Return to the current node with other primes, so that no removal is repeated or skipped."""
        matroid, stack = self._search.ordering.matroid, self._stack
        assert isinstance(matroid, CompiledLinear)
        *removed, last_tried = stack[: stack[-1, 0] + 1, kernels.PLACE].tolist()
        found, values = np.full((1, self._max_removals), -1), np.zeros(1)
        while True:
            matroid.tableau.renew()
            self._table, self._pivot_owner[:], stack[-1, 0] = self._search.table(), -1, 0
            for depth, place in enumerate(removed):
                # Without a threshold, one step removes the element after the one last tried.
                stack[depth, kernels.PLACE] = place - 1
                if self._run(-np.inf, -np.inf, 1, found, values)[2]:
                    break
            else:
                stack[len(removed), kernels.PLACE] = last_tried
                return
