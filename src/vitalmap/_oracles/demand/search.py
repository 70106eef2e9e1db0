"""The search for the worst loss: it runs the compiled branch and bound, and values exactly what that finds."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from gmpy2 import mpq

from ..._stop import Stop
from ..oracle import Answer, Goal
from . import kernels
from .amounts import Amounts
from .kernels import CRAMPED, DONE, FOUND, LOST, NEVER, SERVED, WORK, State
from .shortfall import Shortfall, empty_flow, minimum_cut
from .topology import Integers, Topology

SLICE = 400_000
"""The work between two looks at the stop, in arcs scanned: a few milliseconds."""
EXACT_WORK = 2_000_000
"""The work that a goal's `tries_exact` allows."""
RUNGS = 16
"""The most smaller budgets that are solved to bound what can be added to an island."""


class Tree:
    """One branch and bound, for one budget."""

    def __init__(self, search: Search, budget: int, optima: Integers) -> None:
        topology, amounts, costs = search.topology, search.amounts, search.costs
        graph, size, edge_count = topology.graph, topology.size, len(topology.links)
        self._topology = topology
        self.flow = empty_flow(topology, amounts)
        self.flow.need[:] = search.demands
        self.state = state = State(
            status=np.zeros(1, kernels.STATUS),
            frames=np.zeros(size + len(costs) + 1, kernels.FRAME),
            demands=search.demands,
            capacities=amounts.capacities,
            costs=costs,
            hubs=search.hubs,
            optima=optima,
            fate=np.where(costs == 0, LOST, 0),
            decided=np.empty(size + len(costs), np.int64),
            shorts=np.empty(size, np.int64),
            trail=np.empty((4 * size, 2), np.int64),
            offers=np.empty(edge_count, np.int64),
            limits=amounts.capacities.copy(),
            cuts=np.zeros(size, np.int64),
            found=np.empty(edge_count, np.int64),
            marks=np.zeros(len(costs), np.int64),
        )
        self.status, self.root = state.status[0], state.frames[0]
        self.status["budget"] = self.root["left"] = self.root["spare"] = budget
        self.status["unlimited"], self.status["margin"] = amounts.unlimited, amounts.step // 2
        self.status["is_shared"], self.status["separates"] = search.is_shared, search.separates
        self.root["bound"] = search.demands.sum()
        self.root["price"] = self.root["bound"] / max(budget, 1) / 4
        kernels.list_offers(topology.risks, state, budget)
        # The two last places are those of -KEPT and -LOST.
        tolls = np.append(costs, [budget + 1, 0])[state.offers] * (amounts.capacities > 0)
        self._paths = self.flow._replace(
            room=tolls[graph.edge] * graph.is_forward, need=np.zeros(size, np.int64)
        )

    @property
    def work(self) -> int:
        return int(self.flow.counters[WORK])

    def advance(self, bar: int, until: int) -> int:
        self.status["bar"] = bar
        topology = self._topology
        while (
            event := kernels.advance(
                topology.graph, topology.risks, self.state, self.flow, self._paths, until
            )
        ) == CRAMPED:
            self.state = self.state._replace(trail=np.concatenate([self.state.trail] * 2))
        return event

    def found(self) -> Integers:
        """The risks of the cut that `advance` has just found."""
        return np.concatenate(
            [np.flatnonzero(self.state.fate == LOST), self.state.found[: self.status["found"]]]
        )

    def served(self) -> Integers:
        """The nodes that are served in all that is left to search."""
        decided = self.state.decided[: self.root["decided"]]
        nodes = decided[decided < self._topology.size]
        return nodes[self.flow.side[nodes] == SERVED]


class Search:
    """One question. Amounts here count what is unserved before any loss too."""

    def __init__(
        self, topology: Topology, amounts: Amounts, baseline: Shortfall, costs: Integers, budget: int
    ) -> None:
        self.topology, self.amounts, self.costs, self.budget = topology, amounts, costs, budget
        self._baseline = baseline.amount
        self._gratis = np.flatnonzero(costs == 0)
        self._removal = self._gratis
        self._best = minimum_cut(topology, amounts, self._gratis) if len(self._gratis) else baseline
        self._tried: set[bytes] = set()
        is_for_sale = (costs > 0) & (costs <= budget)
        self._cheapest = int(costs[is_for_sale].min(initial=budget + 1))
        self._grain = int(np.gcd.reduce(costs[is_for_sale])) or 1
        self.budget -= budget % self._grain
        self.is_shared = bool((topology.risks.sizes[is_for_sale] > 1).any())
        self.separates = not self.is_shared and amounts.is_uncapacitated
        # Without capacities, what is cut off from the start stays so, and the kernels need not see it.
        self.demands = amounts.demands * ~self._best.short if self.separates else amounts.demands
        self._offset = self._best.amount if self.separates else mpq(0)
        self.hubs = self._hubs()

    def _hubs(self) -> Integers:
        """Nodes that are hard to cut off come first: they are soon proven served, and then supply the others."""
        topology, graph = self.topology, self.topology.graph
        widths = np.minimum(self.amounts.capacities, self.demands.sum())[graph.edge]
        strengths = np.bincount(topology.heads, widths, topology.size)
        scattered = np.arange(topology.size) * 0.6180339887 % 1
        return np.lexsort((scattered, -strengths))

    def run(self, goal: Goal, hint: tuple[int, ...], stop: Stop) -> Answer:
        if hint:
            self._try(np.concatenate([self._gratis, hint]))
        optima = self._unknown_optima()
        self.tree = tree = Tree(self, self.budget, optima)
        ladder, ladder_work = self._ladder(tree, optima), 0
        proven, until = -1, SLICE
        while goal.enough is None or self._damage() < goal.enough:
            is_exact = goal.tries_exact and until <= EXACT_WORK
            bar = self._bar(Goal(enough=goal.enough) if is_exact else goal)
            proven = max(proven, bar)
            event = tree.advance(bar, until)
            if event == DONE:
                return self._answer(proven)
            if event == FOUND:
                self._try(tree.found())
                continue
            while ladder_work < tree.status["island_work"] and not stop.due():
                ladder_work += next(ladder, NEVER)
            if stop.due():
                break
            until = tree.work + SLICE
        return self._answer(max(proven, int(tree.root["bound"])))

    def _damage(self) -> mpq:
        return self._best.amount - self._baseline

    def _bar(self, goal: Goal) -> int:
        damage = max(self._damage(), goal.bar(self._damage())) if goal.enough is None else goal.enough
        amount = damage + self._baseline - self._offset
        if goal.enough is not None:
            amount = (-(-amount // self.amounts.grain) - 1) * self.amounts.grain
        return self.amounts.bar(amount)

    def _try(self, removal: Integers) -> None:
        removal = np.unique(removal)
        if (key := removal.tobytes()) not in self._tried:
            self._tried.add(key)
            shortfall = minimum_cut(self.topology, self.amounts, removal)
            if shortfall.amount > self._best.amount:
                self._best, self._removal = shortfall, removal

    def _answer(self, bound: int) -> Answer:
        """The answer names only the risks that take an edge of its cut."""
        is_crossing = self.topology.crossing(self._best.short)
        removal = self._removal[is_crossing[self._removal]].tolist() if self._damage() else []
        proven = self.amounts.proven(bound) + self._offset - self._baseline
        return Answer(tuple(removal), self._damage(), max(self._damage(), proven))

    def _unknown_optima(self) -> Integers:
        units = self.budget // self._grain
        rungs = {units * rung // RUNGS * self._grain for rung in range(RUNGS + 1)}
        budgets = sorted(
            {self._cheapest - 1, self.budget} | {rung for rung in rungs if rung >= self._cheapest}
        )
        optima = np.array([(budget, self.demands.sum()) for budget in budgets], np.int64)
        optima[0, 1] = (
            self.amounts.bar(self._best.amount - self._offset) + self.amounts.error
            if not self.separates
            else 0
        )
        return optima

    def _ladder(self, main: Tree, optima: Integers) -> Iterator[int]:
        """Solve the smaller budgets in turn, for what `main` has left to search. Yields the work of each step."""
        amounts = self.amounts
        while len(optima) > 2:
            decided = int(main.root["decided"])
            for row in range(1, len(optima) - 1):
                tree = Tree(self, int(optima[row, 0]), optima)
                tree.flow.side[main.served()] = SERVED
                best, event = 0, FOUND
                while event != DONE:
                    before = tree.work
                    bar = best + max(amounts.step - 1, amounts.error)
                    event = tree.advance(bar, before + SLICE)
                    if event == FOUND:
                        best = int(tree.status["value"])
                        if best > amounts.bar(self._best.amount - self._offset):
                            self._try(tree.found())
                    yield tree.work - before
                optima[row, 1] = min(optima[row, 1], bar - bar % amounts.step)
            while main.root["decided"] == decided:
                yield SLICE
