"""The search for the worst loss. It runs the compiled branch and bound, and values exactly what that finds."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from gmpy2 import mpq

from ..._model.exact import ZERO
from ..._stop import Stop
from ..oracle import Answer, Goal
from . import kernels
from .amounts import Amounts
from .layout import (
    CRAMPED,
    DONE,
    FOUND,
    FRAME,
    KEPT,
    LOST,
    NEVER,
    RUNG,
    SERVED,
    SLICE,
    STATUS,
    WORK,
    Integers,
    State,
)
from .shortfall import Shortfall, empty_flow, minimum_cut
from .topology import Topology

FIRST_SLICE = 50_000
"""The work of the first slice. The next ones double until they are full."""
EXACT_WORK = 2_000_000
"""The work that a goal's `tries_exact` allows."""
RUNGS = 16
"""The most smaller budgets that are solved."""


class Tree:
    """One branch and bound, for one budget."""

    def __init__(self, search: Search, budget: int) -> None:
        topology, amounts, costs = search.topology, search.amounts, search.costs
        graph, size, edge_count = topology.graph, topology.size, len(topology.links)
        self._search = search
        self.flow = empty_flow(topology, amounts)
        self.flow.need[:] = search.demands
        offers = np.where(search.tolls > budget, -KEPT, search.offers)
        tolls = (
            np.minimum(search.tolls, budget + 1)
            * (amounts.capacities == amounts.unlimited)
            * (not search.is_shared)
        )
        tolls = tolls[graph.edge] * graph.is_forward
        self._paths = self.flow._replace(room=tolls, need=np.zeros(size, np.int64))
        self.state = State(
            status=np.zeros(1, STATUS),
            frames=np.zeros(size + len(costs) + 1, FRAME),
            demands=search.demands,
            capacities=amounts.capacities,
            costs=costs,
            hubs=search.hubs,
            rungs=search.rungs,
            members=search.members,
            fate=(costs == 0) * LOST,
            decided=np.empty(size + len(costs), np.int64),
            shorts=np.empty(size, np.int64),
            trail=np.empty((2 * size, 2), np.int64),
            offers=offers,
            limits=amounts.capacities.copy(),
            cuts=np.zeros((size, 2), bool),
            is_deferred=np.zeros(size, bool),
            found=np.empty(edge_count, np.int64),
            marks=np.zeros(len(costs), np.int64),
        )
        self.status, self.root = self.state.status[0], self.state.frames[0]
        self.status["budget"] = budget
        self.status["margin"] = max(amounts.step // 2, search.total >> 40)
        self.status["separates"] = self.status["probes"] = search.separates
        self.root["left"], self.root["bound"], self.root["active"] = budget, search.total, size
        self.root["price"] = search.total / max(budget, 1) / 4

    @property
    def work(self) -> int:
        return int(self.flow.counters[WORK])

    def advance(self, bar: int, until: int) -> int:
        self.status["bar"] = bar
        graph, risks = self._search.topology.graph, self._search.topology.risks
        while (event := kernels.advance(graph, risks, self.state, self.flow, self._paths, until)) == CRAMPED:
            self.state = self.state._replace(trail=np.concatenate([self.state.trail] * 2))
        return event

    def found(self) -> tuple[int, Integers]:
        """The value and the risks of the cut that `advance` has just found."""
        is_lost = self.state.fate == LOST
        is_lost[self.state.found[: self.status["found"]]] = True
        is_lost[self._search.rung_removals[self.status["rung"]]] = True
        return int(self.status["value"]), np.flatnonzero(is_lost)

    def served(self) -> Integers:
        """The nodes that are served in all that is left to search."""
        decided = self.state.decided[: self.root["decided"]]
        return decided[decided < len(self.flow.side)]


class Search:
    """One question. Its amounts count what is unserved before any loss too."""

    def __init__(
        self, topology: Topology, amounts: Amounts, baseline: Shortfall, costs: Integers, budget: int
    ) -> None:
        self.topology, self.amounts, self.costs = topology, amounts, costs
        self._baseline = baseline.amount
        self._gratis = self._removal = np.flatnonzero(costs == 0)
        self._best = minimum_cut(topology, amounts, self._gratis) if len(self._gratis) else baseline
        self._valued: set[bytes] = set()
        self._lead: Integers | None = None
        """A removal that is known to beat all others so far, and has not been valued yet."""
        self._reached = self._best.amount
        """Some removal that was found leaves at least this unserved."""

        is_for_sale = (costs > 0) & (costs <= budget)
        unit = int(np.gcd.reduce(costs[is_for_sale])) or 1
        self.budget = budget - budget % unit
        self.is_shared = bool((topology.risks.sizes[is_for_sale] > 1).any())
        self.separates = not self.is_shared and amounts.is_uncapacitated
        self.offers, self.tolls = self._cheapest_risks()
        # Without capacities, what is cut off from the start stays so, and the kernels need not see it.
        self._offset = self._best.amount if self.separates else ZERO
        self.demands = amounts.demands * ~self._best.short if self.separates else amounts.demands
        self.total = int(self.demands.sum())
        self.hubs = self._hubs()

        cheapest = int(costs[is_for_sale].min(initial=self.budget + 1))
        steps = {self.budget // unit * step // RUNGS * unit for step in range(RUNGS + 1)}
        budgets = sorted({cheapest - 1} | {step for step in steps if step >= cheapest})
        self.rungs = np.array([(step, self.total, 0, 0) for step in budgets], RUNG)
        self.rungs["bound"][0] = amounts.ceiling(self._best.amount - self._offset)
        self.rung_removals = [self._gratis] * len(budgets)
        self.members = np.zeros(topology.size, np.int64)

    def _cheapest_risks(self) -> tuple[Integers, Integers]:
        """By edge, the cheapest risk that takes it or else -LOST or -KEPT, and the cost of that."""
        risks, costs = self.topology.risks, self.costs
        edges = np.repeat(np.arange(len(self.topology.links)), np.diff(risks.first_risk))
        tolls = np.full(len(self.topology.links), self.budget + 1)
        np.minimum.at(tolls, edges, costs[risks.risks])
        offers = np.full(len(tolls), -KEPT)
        is_cheapest = costs[risks.risks] == tolls[edges]
        offers[edges[is_cheapest]] = risks.risks[is_cheapest]
        offers[tolls == 0] = -LOST
        return offers, tolls

    def _hubs(self) -> Integers:
        """Nodes that are hard to cut off come first. They are soon proven served, and then supply others."""
        topology = self.topology
        widths = self.tolls if self.separates else np.minimum(self.amounts.capacities, self.total)
        strengths = np.bincount(topology.heads, widths[topology.graph.edge], topology.size)
        scattered = np.arange(topology.size) * 0.6180339887 % 1
        return np.lexsort((scattered, -strengths))

    def run(self, goal: Goal, hint: tuple[int, ...], stop: Stop) -> Answer:
        if hint:
            self._value(np.union1d(self._gratis, hint))
        tree = Tree(self, self.budget)
        ladder, ladder_work = self._ladder(tree), 0
        proven, until, is_first_slice = -1, FIRST_SLICE, True
        while goal.enough is None or self._reached - self._baseline < goal.enough:
            bar = self._bar(Goal(enough=goal.enough) if goal.tries_exact and until <= EXACT_WORK else goal)
            proven = max(proven, bar)
            event = tree.advance(bar, until)
            if event == DONE:
                return self._answer(proven)
            if event == FOUND:
                self._offer(*tree.found())
                continue
            if is_first_slice and (
                greedy := self.topology.bridges.greedy(self.demands, self.costs, self.budget)
            ):
                self._value(np.union1d(self._gratis, greedy))
            while ladder_work < tree.status["island_work"] and not stop.due():
                ladder_work += next(ladder, NEVER)
            if stop.due():
                break
            until, is_first_slice = tree.work + min(tree.work, SLICE), False
        return self._answer(max(proven, int(tree.root["bound"])))

    def _bar(self, goal: Goal) -> int:
        if goal.enough is not None:
            return self.amounts.bar(goal.enough + self._baseline - self._offset, is_strict=True)
        damage = self._reached - self._baseline
        return self.amounts.bar(max(damage, goal.threshold(damage)) + self._baseline - self._offset)

    def _offer(self, value: int, removal: Integers) -> None:
        """Take a kernel's find. Most finds are soon beaten, so only a close contest calls for exact values."""
        least = self.amounts.proven(value - self.amounts.error) + self._offset
        if self.amounts.proven(value - 2 * self.amounts.error) + self._offset > self._reached:
            self._lead, self._reached = removal, least
        else:
            self._settle()
            self._value(removal)

    def _settle(self) -> None:
        if self._lead is not None:
            self._value(self._lead)
            self._lead = None

    def _value(self, removal: Integers) -> None:
        if (key := removal.tobytes()) not in self._valued:
            self._valued.add(key)
            shortfall = minimum_cut(self.topology, self.amounts, removal)
            if shortfall.amount > self._best.amount:
                self._best, self._removal = shortfall, removal
                self._reached = max(self._reached, shortfall.amount)

    def _answer(self, bound: int) -> Answer:
        """The answer names only the risks that take a link of its cut."""
        self._settle()
        damage = self._best.amount - self._baseline
        is_crossing = self.topology.crossing(self._best.short)
        removal = self._removal[is_crossing[self._removal]].tolist() if damage else []
        return Answer(
            tuple(removal), damage, max(damage, self.amounts.proven(bound) + self._offset - self._baseline)
        )

    def _ladder(self, main: Tree) -> Iterator[int]:
        """Solve the smaller budgets in turn, for what `main` has left to search. Yields the work of each step."""
        amounts, rungs = self.amounts, self.rungs
        while len(rungs) > 2:
            decided, value, removal = int(main.root["decided"]), 0, self._gratis
            for rung in range(1, len(rungs) - 1):
                tree = Tree(self, int(rungs["budget"][rung]))
                tree.flow.side[main.served()] = SERVED
                event = FOUND
                while event != DONE:
                    before, bar = tree.work, value + max(amounts.step - 1, amounts.error)
                    event = tree.advance(bar, before + SLICE)
                    if event == FOUND:
                        value, removal = tree.found()
                    yield tree.work - before
                self._record(rung, bar - bar % amounts.step, removal)
            while main.root["decided"] == decided:
                yield SLICE

    def _record(self, rung: int, bound: int, removal: Integers) -> None:
        amount, short = minimum_cut(self.topology, self.amounts, removal)
        value = self.amounts.ceiling(amount - self._offset)
        budget, earlier = self.rungs["budget"][rung], self.rungs["bound"][rung]
        self.rungs[rung] = (budget, min(bound, earlier), self.costs[removal].sum(), value)
        self.rung_removals[rung] = removal
        self.members[:] = self.members & ~(1 << rung) | short.astype(np.int64) << rung
        if amount > self._best.amount:
            self._best, self._removal, self._reached = (
                Shortfall(amount, short),
                removal,
                max(self._reached, amount),
            )
