"""The Python side of the compiled branch and bound."""

from __future__ import annotations

import numpy as np

from . import kernels
from .amounts import Amounts
from .kernels import CRAMPED, KEPT, LOST, WORK
from .layout import FRAME, RUNG, STATUS, Flags, Integers, State
from .shortfall import empty_flow
from .topology import Topology

RUNGS = 16
"""The budget is divided into at most this many steps."""


class Terms:
    """What the trees of one question share. `short` is what the risks of no cost leave short."""

    def __init__(
        self, topology: Topology, amounts: Amounts, costs: Integers, budget: int, short: Flags
    ) -> None:
        self.topology, self.amounts, self.costs = topology, amounts, costs
        is_for_sale = (costs > 0) & (costs <= budget)
        unit = int(np.gcd.reduce(costs[is_for_sale])) or 1
        self.budget = budget - budget % unit
        is_shared = bool((topology.risks.sizes[is_for_sale] > 1).any())
        self.separates = amounts.is_uncapacitated and not is_shared
        # Without capacities, what is cut off from the start stays so, and the kernels need not see it.
        self.demands = amounts.demands * ~short if self.separates else amounts.demands
        self.total = int(self.demands.sum())
        self.offers, self.tolls = self._cheapest_risks()
        self.is_tolled = (amounts.capacities == amounts.unlimited) & (not is_shared)
        """By edge, whether every cut that holds it must pay its toll."""
        self.hubs = self._hubs()

        cheapest = int(costs[is_for_sale].min(initial=self.budget + 1))
        steps = {self.budget // unit * step // RUNGS * unit for step in range(RUNGS + 1)}
        budgets = sorted(step for step in steps if step >= cheapest)
        self.rungs = np.array(
            [(cheapest - 1, 0, 0, 0), *((step, self.total, 0, 0) for step in budgets)], RUNG
        )
        self.rung_removals = [np.empty(0, np.int64)] * len(self.rungs)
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
        strengths[topology.split] = 0  # One loss cuts off the exit of a split node.
        scattered = np.arange(topology.size) * 0.6180339887 % 1  # Ties go to nodes that lie far apart.
        return np.lexsort((scattered, -strengths))

    def record(self, rung: int, bound: int, removal: Integers, value: int, short: Flags) -> None:
        """Note a rung's bound, and its best removal with the value and the nodes of that one's cut."""
        budget, earlier = self.rungs["budget"][rung], self.rungs["bound"][rung]
        self.rungs[rung] = (budget, min(bound, earlier), self.costs[removal].sum(), value)
        self.rung_removals[rung] = removal
        self.members[:] = self.members & ~(1 << rung) | short.astype(np.int64) << rung


class Tree:
    """One branch and bound, for one budget."""

    def __init__(self, terms: Terms, budget: int) -> None:
        topology, amounts, costs = terms.topology, terms.amounts, terms.costs
        graph, size, edge_count = topology.graph, topology.size, len(topology.links)
        self._terms = terms
        self.flow = empty_flow(topology, amounts)._replace(need=terms.demands.copy())
        tolls = (np.minimum(terms.tolls, budget + 1) * terms.is_tolled)[graph.edge] * graph.is_forward
        self._paths = self.flow._replace(room=tolls, need=np.zeros(size, np.int64))
        self._state = State(
            status=np.zeros(1, STATUS),
            frames=np.zeros(size + len(costs) + 1, FRAME),
            demands=terms.demands,
            capacities=amounts.capacities,
            costs=costs,
            hubs=terms.hubs,
            rungs=terms.rungs,
            members=terms.members,
            decisions=(costs == 0) * LOST,
            decided=np.empty(size + len(costs), np.int64),
            shorts=np.empty(size, np.int64),
            trail=np.empty((size, 2), np.int64),
            offers=np.where(terms.tolls > budget, -KEPT, terms.offers),
            limits=amounts.capacities.copy(),
            cuts=np.zeros((size, 2), bool),
            is_deferred=np.zeros(size, bool),
            found=np.empty(edge_count, np.int64),
            marks=np.zeros(len(costs), np.int64),
        )
        self.status, self.root = self._state.status[0], self._state.frames[0]
        self.status["budget"], self.status["margin"] = budget, max(amounts.step // 2, terms.total >> 40)
        self.status["separates"] = self.status["probes"] = terms.separates
        self.root["left"], self.root["bound"], self.root["active"] = budget, terms.total, size
        self.root["price"] = terms.total / max(budget, 1) / 4

    @property
    def work(self) -> int:
        return int(self.flow.counters[WORK])

    def advance(self, threshold: int, until: int) -> int:
        """Look for a cut of more value than `threshold`, which must never fall. Returns PAUSED, FOUND or
        DONE.
        """
        self.status["threshold"] = threshold
        graph, risks = self._terms.topology.graph, self._terms.topology.risks
        while (event := kernels.advance(graph, risks, self._state, self.flow, self._paths, until)) == CRAMPED:
            self._state = self._state._replace(trail=np.concatenate([self._state.trail] * 2))
        return event

    def found(self) -> tuple[int, Integers]:
        """The value and the risks of the cut that `advance` has just found."""
        self.flow.counters[WORK] += len(self._state.offers)  # The caller may spend a flow on it.
        is_lost = self._state.decisions == LOST
        is_lost[self._state.found[: self.status["found"]]] = True
        is_lost[self._terms.rung_removals[self.status["rung"]]] = True
        return int(self.status["value"]), np.flatnonzero(is_lost)

    def served(self) -> Integers:
        """The nodes that are served in all that is left of a search that separates."""
        return self._state.decided[: self.root["decided"]]
