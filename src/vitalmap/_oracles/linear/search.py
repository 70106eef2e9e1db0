"""The exact search in a linear matroid: that of `general`, with elimination for its independence tests."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..._stop import Stop
from ..arrays import FoundRemovals
from ..general import GeneralSearch, gain_bounds
from ..search import Objective, Walk
from . import kernels
from .matroid import CompiledLinear

_STEPS_PER_CALL = 2_000_000
"""The work between two checks for a stop. More delays a stop, and less takes more calls."""


class LinearSearch(GeneralSearch):
    short_work = 20_000_000
    listing_work = 5_000_000

    def walk(self, objective: Objective, stop: Stop) -> Walk:
        return _LinearWalk(self, objective)

    def table(self) -> kernels.Matrix:
        """Return the basis's rows, restricted to the columns outside it, and a working row per removal."""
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
        interdiction = search.ordering.interdiction
        self._search = search
        self._max_removals = interdiction.max_removals
        table = search.table()
        self._given = _walk_input(search, objective, table)
        stack = np.zeros((self._max_removals + 2, 4), np.int64)
        stack[0, kernels.PLACE] = -1
        stack[0, kernels.LEFT] = interdiction.budget
        pivot_owner = np.full(len(search.outside) + 1, -1)
        self._state = kernels.LinearWalkState(table, stack, np.zeros(self._max_removals + 1), pivot_owner)
        self._is_new = True
        self.upper_bound = float(self._given.later[0, -1])
        self.steps = 0
        self.done = False

    def advance(self, threshold: float, increment: float, room: int) -> tuple[Indices, Floats]:
        found = self._room_for(room)
        if self._is_new and room:
            self._is_new = False
            if threshold < 0:  # The empty removal comes first.
                return found.rows[:1], found.values[:1]
        hits, left, is_unlucky = kernels.advance(
            self._given, self._state, threshold, increment, _STEPS_PER_CALL, found
        )
        if is_unlucky:
            self._change_primes()
        self.steps += _STEPS_PER_CALL - left
        self.done = bool(self._state.stack[-1, 0] < 0)
        return found.rows[:hits], found.values[:hits]

    def _room_for(self, removals: int) -> FoundRemovals:
        return FoundRemovals(np.full((removals, self._max_removals), -1), np.zeros(removals))

    def _change_primes(self) -> None:
        """Return to the current node with other primes, so that no removal is repeated or skipped."""
        matroid = self._search.ordering.matroid
        assert isinstance(matroid, CompiledLinear)
        stack = self._state.stack
        *removed, last_tried = stack[: stack[-1, 0] + 1, kernels.PLACE].tolist()
        matroid.tableau.renew()
        while not self._replays(removed):
            matroid.tableau.renew()
        stack[len(removed), kernels.PLACE] = last_tried

    def _replays(self, removed: list[int]) -> bool:
        """Start from a new table, and remove these again. Returns False if a prime divides a pivot."""
        self._state = state = self._state._replace(table=self._search.table())
        state.pivot_owner[:] = -1
        state.stack[-1, 0] = 0
        for depth, place in enumerate(removed):
            # Without a threshold, one step removes the element after the one last tried.
            state.stack[depth, kernels.PLACE] = place - 1
            _, _, is_unlucky = kernels.advance(self._given, state, -np.inf, -np.inf, 1, self._room_for(1))
            if is_unlucky:
                return False
        return True


def _walk_input(search: LinearSearch, objective: Objective, table: kernels.Matrix) -> kernels.LinearWalkInput:
    ordering = search.ordering
    base, outside = ordering.base, search.outside
    nonzero = table.nonzero[: len(base)]
    row_of, first = np.full((2, len(objective.levels)), -1)
    row_of[base] = np.arange(len(base))
    first[outside] = np.arange(len(outside))
    if len(outside):
        first[base] = np.where(nonzero.any(axis=1), nonzero.argmax(axis=1), -1)
    by_circuits = kernels.spanned_at(nonzero, row_of, outside, ordering.interdiction.max_removals - 1)
    profit, later = gain_bounds(ordering, objective, np.minimum(search.spanned_at, by_circuits))
    return kernels.LinearWalkInput(
        row_of=row_of,
        first=first,
        outside=outside,
        costs=ordering.costs,
        net_weights=objective.levels - objective.refund,
        bonus=objective.bonus,
        profit=profit,
        overtaking=objective.overtaking,
        later=later,
        cheapest=ordering.cheapest,
    )
