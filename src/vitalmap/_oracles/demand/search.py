"""The search for the worst loss. It runs the branch and bound, and values exactly what that finds.

Beside the main search it solves smaller budgets, whose optima bound what the islands lead to. They get as
much work as the main search spends on islands.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._effort import spend
from ..._model.exact import ZERO
from ..._stop import Stop
from ..oracle import Goal, OracleAnswer
from .amounts import ScaledAmounts
from .layout import SLICE, Integers
from .shortfall import SECONDS_PER_ARC, Shortfall, minimum_cut
from .state import DONE, FOUND
from .topology import Topology
from .tree import BranchAndBound, SharedTables

FIRST_SLICE = 50_000
"""After this much work, the search computes a greedy removal and a first upper bound.

With more, a long search lacks them for longer. With less, searches pay for them that were about to end.
"""
LEAST_WORK = 500_000
"""The work before the first look at the stop, so that even a search without time finds something.

More overruns a time limit further, and less gives a hurried search a worse answer.
"""
EXACT_WORK = 2_000_000
"""A goal that `tries_exact` is searched exactly for this much work.

More delays answers that are good enough already, and with less fewer of them are exact.
"""
_SECONDS_PER_SEARCH, _SECONDS_PER_EDGE = 1e-3, 2e-6
"""What setting up a search counts for in the work of a report. With more, its ranking has fewer points."""


class ShortfallSearch:
    """One search within one budget. Its amounts include what is unserved before any loss."""

    def __init__(
        self, topology: Topology, amounts: ScaledAmounts, baseline: Shortfall, costs: Integers, budget: int
    ) -> None:
        self._topology = topology
        self._amounts = amounts
        self._baseline = baseline.amount
        self._free = self._removal = np.flatnonzero(costs == 0)
        self._best = minimum_cut(topology, amounts, self._free) if len(self._free) else baseline
        self._tables = SharedTables(topology, amounts, costs, budget, self._best.short)
        self._offset = self._best.amount if self._tables.uses_islands else ZERO
        """The shortfall that the kernels do not see."""
        self._valued: set[bytes] = set()
        self._pending: Integers | None = None
        """The removal of the best cut so far, if it has not been valued yet."""
        self._reached = self._best.amount
        """Some removal that was found leaves at least this unserved."""
        self._upper_bound = amounts.total * amounts.grain
        """No removal leaves more than this unserved."""

    def run(self, goal: Goal, hint: tuple[int, ...], stop: Stop) -> OracleAnswer:
        if hint:
            self._value(np.union1d(self._free, hint))
        spend(_SECONDS_PER_SEARCH + _SECONDS_PER_EDGE * len(self._topology.links))
        tree = BranchAndBound(self._tables, self._tables.budget)
        smaller_searches = self._solve_smaller_budgets(tree)
        smaller_work = counted_work = 0
        threshold = -1
        until = FIRST_SLICE

        def is_due() -> bool:
            return tree.work + smaller_work >= LEAST_WORK and stop.due()

        while not self._suffices(goal):
            is_exact = goal.tries_exact and until <= EXACT_WORK
            threshold = self._threshold(Goal(enough=goal.enough) if is_exact else goal)
            event = tree.advance(threshold, until)
            spend(SECONDS_PER_ARC * (tree.work + smaller_work - counted_work))
            counted_work = tree.work + smaller_work
            if event == DONE:
                return self._answer(threshold)
            if event == FOUND:
                self._take(*tree.found())
                continue
            if until == FIRST_SLICE:
                self._estimate()
            while smaller_work < tree.status["island_work"] and not is_due():
                smaller_work += next(smaller_searches)
            if is_due():
                break
            until = tree.work + min(tree.work, SLICE)  # The slices double until they are full.
        return self._answer(max(threshold, int(tree.root["bound"])))

    def _suffices(self, goal: Goal) -> bool:
        is_enough = goal.enough is not None and self._reached - self._baseline >= goal.enough
        return is_enough or self._reached == self._upper_bound

    def _threshold(self, goal: Goal) -> int:
        if goal.enough is not None:
            return self._amounts.threshold(goal.enough + self._baseline - self._offset, is_strict=True)
        damage = self._reached - self._baseline
        return self._amounts.threshold(max(damage, goal.threshold(damage)) + self._baseline - self._offset)

    def _estimate(self) -> None:
        """Find a greedy removal, and what losing everything would do. A short search needs neither."""
        tables = self._tables
        if greedy := self._topology.bridges.greedy(tables.demands, tables.costs, tables.budget):
            self._value(np.union1d(self._free, greedy))
        everything = np.flatnonzero(tables.costs <= tables.budget)
        self._upper_bound = minimum_cut(self._topology, self._amounts, everything).amount

    def _take(self, value: int, removal: Integers) -> None:
        """Take a kernel's find. Most are soon beaten, so only a near tie calls for exact values."""
        amounts = self._amounts
        if amounts.proven(value - 2 * amounts.error) + self._offset > self._reached:
            self._pending = removal
            self._reached = amounts.proven(value - amounts.error) + self._offset
        else:
            self._value_pending()
            self._value(removal)

    def _value_pending(self) -> None:
        if self._pending is not None:
            self._value(self._pending)
            self._pending = None

    def _value(self, removal: Integers) -> None:
        if (key := removal.tobytes()) not in self._valued:
            self._valued.add(key)
            self._consider(removal, minimum_cut(self._topology, self._amounts, removal))

    def _consider(self, removal: Integers, shortfall: Shortfall) -> None:
        if shortfall.amount > self._best.amount:
            self._best, self._removal = shortfall, removal
            self._reached = max(self._reached, shortfall.amount)

    def _answer(self, bound: int) -> OracleAnswer:
        """The answer names only the risks that take a link of its cut."""
        self._value_pending()
        damage = self._best.amount - self._baseline
        is_crossing = self._topology.crossing(self._best.short)
        removal = self._removal[is_crossing[self._removal]].tolist() if damage else []
        most = min(self._upper_bound, self._amounts.proven(bound) + self._offset)
        return OracleAnswer(tuple(removal), damage, max(damage, most - self._baseline))

    def _solve_smaller_budgets(self, main: BranchAndBound) -> Iterator[int]:
        """Solve the smaller budgets in turn, for what is left of `main`. Yields the work of each step.

        They need only a bound, so they do not tell apart the cuts that are within the rounding error. Once
        `main` has proven more nodes served or risks kept, they are solved again.
        """
        tables, amounts = self._tables, self._amounts
        while True:
            settled = len(main.settled())
            value, removal = 0, self._free
            for row in range(1, len(tables.smaller_budgets) - 1):
                tree = BranchAndBound(tables, int(tables.smaller_budgets["budget"][row]), main.settled())
                event = FOUND
                while event != DONE:
                    before = tree.work
                    threshold = value + max(amounts.step - 1, amounts.error)
                    event = tree.advance(threshold, before + SLICE)
                    if event == FOUND:
                        value, removal = tree.found()
                    yield tree.work - before
                cut = minimum_cut(self._topology, amounts, removal)
                exact = amounts.rounded_up(cut.amount - self._offset)
                tables.record(row, threshold - threshold % amounts.step, removal, exact, cut.short)
                self._consider(removal, cut)
            while len(main.settled()) == settled:
                yield SLICE
