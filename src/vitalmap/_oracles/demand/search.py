"""The search for the worst loss. It runs the branch and bound, and values exactly what that finds."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._model.exact import ZERO
from ..._stop import Stop
from ..oracle import Answer, Goal
from .amounts import Amounts
from .kernels import DONE, FOUND, SERVED, SLICE
from .layout import Integers
from .shortfall import Shortfall, minimum_cut
from .topology import Topology
from .tree import Terms, Tree

FIRST_SLICE = 50_000
"""The work of the first slice. The next ones double until they are full."""
LEAST_WORK = 500_000
"""The work before the first look at the stop, so that even a search without time finds something."""
EXACT_WORK = 2_000_000
"""The work that a goal's `tries_exact` allows."""


class Search:
    """One question. Its amounts count what is unserved before any loss too."""

    def __init__(
        self, topology: Topology, amounts: Amounts, baseline: Shortfall, costs: Integers, budget: int
    ) -> None:
        self._topology, self._amounts, self._baseline = topology, amounts, baseline.amount
        self._free = self._removal = np.flatnonzero(costs == 0)
        self._best = minimum_cut(topology, amounts, self._free) if len(self._free) else baseline
        self._terms = Terms(topology, amounts, costs, budget, self._best.short)
        self._offset = self._best.amount if self._terms.separates else ZERO
        """The shortfall that the kernels do not see."""
        self._valued: set[bytes] = set()
        self._lead: Integers | None = None
        """The removal of the best cut so far, if it has not been valued yet."""
        self._reached = self._best.amount
        """Some removal that was found leaves at least this unserved."""
        self._upper_bound = amounts.total * amounts.grain
        """No removal leaves more than this unserved."""

    def run(self, goal: Goal, hint: tuple[int, ...], stop: Stop) -> Answer:
        if hint:
            self._value(np.union1d(self._free, hint))
        tree = Tree(self._terms, self._terms.budget)
        ladder, ladder_work = self._ladder(tree), 0
        threshold, until = -1, FIRST_SLICE

        def is_due() -> bool:
            return tree.work + ladder_work >= LEAST_WORK and stop.due()

        while not self._suffices(goal):
            threshold = self._threshold(
                Goal(enough=goal.enough) if goal.tries_exact and until <= EXACT_WORK else goal
            )
            event = tree.advance(threshold, until)
            if event == DONE:
                return self._answer(threshold)
            if event == FOUND:
                self._offer(*tree.found())
                continue
            if until == FIRST_SLICE:
                self._estimate()
            while ladder_work < tree.status["island_work"] and not is_due():
                ladder_work += next(ladder)
            if is_due():
                break
            until = tree.work + min(tree.work, SLICE)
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
        terms = self._terms
        if greedy := self._topology.bridges.greedy(terms.demands, terms.costs, terms.budget):
            self._value(np.union1d(self._free, greedy))
        everything = np.flatnonzero(terms.costs <= terms.budget)
        self._upper_bound = minimum_cut(self._topology, self._amounts, everything).amount

    def _offer(self, value: int, removal: Integers) -> None:
        """Take a kernel's find. Most are soon beaten, so only a close contest calls for exact values."""
        amounts = self._amounts
        if amounts.proven(value - 2 * amounts.error) + self._offset > self._reached:
            self._lead, self._reached = removal, amounts.proven(value - amounts.error) + self._offset
        else:
            self._value_lead()
            self._value(removal)

    def _value_lead(self) -> None:
        if self._lead is not None:
            self._value(self._lead)
            self._lead = None

    def _value(self, removal: Integers) -> None:
        if (key := removal.tobytes()) not in self._valued:
            self._valued.add(key)
            self._consider(removal, minimum_cut(self._topology, self._amounts, removal))

    def _consider(self, removal: Integers, shortfall: Shortfall) -> None:
        if shortfall.amount > self._best.amount:
            self._best, self._removal = shortfall, removal
            self._reached = max(self._reached, shortfall.amount)

    def _answer(self, bound: int) -> Answer:
        """The answer names only the risks that take a link of its cut."""
        self._value_lead()
        damage = self._best.amount - self._baseline
        is_crossing = self._topology.crossing(self._best.short)
        removal = self._removal[is_crossing[self._removal]].tolist() if damage else []
        most = min(self._upper_bound, self._amounts.proven(bound) + self._offset)
        return Answer(tuple(removal), damage, max(damage, most - self._baseline))

    def _ladder(self, main: Tree) -> Iterator[int]:
        """Solve the smaller budgets in turn, for what is left of `main`. Yields the work of each step.

        A rung needs only a bound, so it does not tell apart the cuts that are within the rounding error.
        """
        terms, amounts = self._terms, self._amounts
        while True:
            served, value, removal = len(main.served()), 0, self._free
            for rung in range(1, len(terms.rungs) - 1):
                tree, event = Tree(terms, int(terms.rungs["budget"][rung])), FOUND
                tree.flow.side[main.served()] = SERVED
                while event != DONE:
                    before, threshold = tree.work, value + max(amounts.step - 1, amounts.error)
                    event = tree.advance(threshold, before + SLICE)
                    if event == FOUND:
                        value, removal = tree.found()
                    yield tree.work - before
                cut = minimum_cut(self._topology, amounts, removal)
                exact = amounts.rounded_up(cut.amount - self._offset)
                terms.record(rung, threshold - threshold % amounts.step, removal, exact, cut.short)
                self._consider(removal, cut)
            while len(main.served()) == served:
                yield SLICE
