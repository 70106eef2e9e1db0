"""The Python side of the branch and bound in `branching`: it sets up the arrays, and reads off the cuts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from . import branching
from .amounts import ScaledAmounts
from .layout import SERVED, WORK, Flags, Integers
from .shortfall import empty_flow
from .state import FRAME, KEPT, LOST, OPEN, SMALLER_BUDGET, STATUS, TRAIL_FULL, State
from .topology import Topology

_BUDGET_STEPS = 16
"""The smaller budgets divide the whole one into at most so many steps.

More take more searches. With fewer, a spare budget is rounded further up, which weakens an island's bound.
"""
_MOST_COSTS = 1 << 61
"""With shared risks the flow of costs may pass the budget. It cannot overflow if the edges total less."""
_GOLDEN_RATIO = 0.6180339887
"""The fractional parts of its multiples lie as far apart as any can."""


class SharedTables:
    """What the searches for one budget and for its smaller ones share.

    `short` marks the nodes that the risks of no cost leave short.
    """

    def __init__(
        self, topology: Topology, amounts: ScaledAmounts, costs: Integers, budget: int, short: Flags
    ) -> None:
        self.topology = topology
        self.amounts = amounts
        self.costs = costs
        is_affordable = (costs > 0) & (costs <= budget)
        unit = int(np.gcd.reduce(costs[is_affordable])) or 1
        self.budget = budget - budget % unit
        has_shared_risks = bool((topology.risks.sizes[is_affordable] > 1).any())
        can_overflow = (self.budget + 1) * len(topology.links) >= _MOST_COSTS
        self.uses_islands = amounts.is_uncapacitated and (
            not has_shared_risks or (topology.suits_islands and not can_overflow)
        )
        self.uses_shared_risks = self.uses_islands and has_shared_risks
        # Without capacities, what is cut off from the start stays so, and the kernels need not see it.
        self.demands = np.where(short, 0, amounts.demands) if self.uses_islands else amounts.demands
        self.total = int(self.demands.sum())
        self.cheapest_risks, self.edge_costs = self._cheapest_risks()
        has_cost_flow = self.uses_islands or not has_shared_risks
        self.must_be_paid = (amounts.capacities == amounts.unlimited) & has_cost_flow
        """By edge, whether the flow of costs may count its whole cost for every cut that it crosses."""
        self.branching_order = self._branching_order()

        cheapest = int(costs[is_affordable].min(initial=self.budget + 1))
        steps = {self.budget // unit * step // _BUDGET_STEPS * unit for step in range(_BUDGET_STEPS + 1)}
        rows = [(step, self.total, 0, 0) for step in sorted(steps) if step >= cheapest]
        self.smaller_budgets = np.array([(cheapest - 1, 0, 0, 0), *rows], SMALLER_BUDGET)
        self.best_removals = [np.empty(0, np.int64)] * len(self.smaller_budgets)
        """By smaller budget, the risks of its best cut."""
        self.in_best_cuts = np.zeros(topology.size, np.int64)

    def _cheapest_risks(self) -> tuple[Integers, Integers]:
        """Return by edge the cheapest risk that takes it or else -LOST or -KEPT, and the cost of that."""
        risks = self.topology.risks
        edge_count = len(self.topology.links)
        edges = np.repeat(np.arange(edge_count), np.diff(risks.first_risk))
        edge_costs = np.full(edge_count, self.budget + 1)
        np.minimum.at(edge_costs, edges, self.costs[risks.risks])
        cheapest = np.full(edge_count, -KEPT)
        is_cheapest = self.costs[risks.risks] == edge_costs[edges]
        cheapest[edges[is_cheapest]] = risks.risks[is_cheapest]
        cheapest[edge_costs == 0] = -LOST
        return cheapest, edge_costs

    def _branching_order(self) -> Integers:
        """Nodes that are hard to cut off come first. They are soon proven served, and then supply others."""
        topology = self.topology
        widths = self.edge_costs if self.uses_islands else np.minimum(self.amounts.capacities, self.total)
        is_counted = topology.graph.is_forward | (not topology.has_one_way_links)
        heads, edges = topology.heads[is_counted], topology.graph.edge[is_counted]
        strengths = np.bincount(heads, widths[edges], topology.size)
        strengths[topology.split] = 0  # One loss cuts off the exit of a split node.
        if topology.has_one_way_links:  # The same goes for that of a hub, and any node with one way in.
            strengths[np.bincount(heads, minlength=topology.size) == 1] = 0
        scattered = np.arange(topology.size) * _GOLDEN_RATIO % 1  # Ties go to nodes that lie far apart.
        return np.lexsort((scattered, -strengths))

    def record(self, row: int, bound: int, removal: Integers, value: int, short: Flags) -> None:
        """Note a smaller budget's bound, and its best removal with the value and the nodes of its cut."""
        table = self.smaller_budgets
        table["bound"][row] = min(bound, table["bound"][row])
        table["cost"][row] = self.costs[removal].sum()
        table["value"][row] = value
        self.best_removals[row] = removal
        self.in_best_cuts &= ~(1 << row)
        self.in_best_cuts[short] |= 1 << row


class BranchAndBound:
    """One search tree, for one budget. It takes the second branch of the `settled` choices for granted."""

    def __init__(self, tables: SharedTables, budget: int, settled: Sequence[int] | Integers = ()) -> None:
        topology = tables.topology
        self._tables = tables
        self.flow = empty_flow(topology, tables.amounts)._replace(deficit=tables.demands.copy())
        choices = np.asarray(settled, np.int64)
        self.flow.side[choices[choices < topology.size]] = SERVED
        kept = choices[choices >= topology.size] - topology.size
        is_kept = (tables.edge_costs > budget) | np.isin(tables.cheapest_risks, kept)
        costs = np.where(tables.must_be_paid, np.where(is_kept, budget + 1, tables.edge_costs), 0)
        self._cost_flow = self.flow._replace(
            residual=costs[topology.graph.edge] * topology.graph.is_forward,
            deficit=np.zeros(topology.size, np.int64),
        )
        self._state = _empty_state(tables, is_kept)
        self.status = self._state.status[0]
        self.status["budget"] = budget
        self.status["margin"] = max(tables.amounts.step // 2, tables.total >> 40)
        self.status["uses_islands"] = self.status["postpones_islands"] = tables.uses_islands
        self.status["uses_shared_risks"] = tables.uses_shared_risks
        self.root = self._state.frames[0]
        self.root["left"] = budget
        self.root["bound"] = tables.total
        self.root["active"] = topology.size
        self.root["multiplier"] = tables.total / max(budget, 1) / 4

    @property
    def work(self) -> int:
        return int(self.flow.counters[WORK])

    def advance(self, threshold: int, until: int) -> int:
        """Look for a cut above the threshold, which must never fall. Returns PAUSED, FOUND or DONE."""
        self.status["threshold"] = threshold
        graph, risks = self._tables.topology.graph, self._tables.topology.risks
        while True:
            event = branching.advance(graph, risks, self._state, self.flow, self._cost_flow, until)
            if event != TRAIL_FULL:
                return event
            self._state = self._state._replace(trail=np.concatenate([self._state.trail] * 2))

    def found(self) -> tuple[int, Integers]:
        """Return the value and the risks of the cut that `advance` has just found."""
        self.flow.counters[WORK] += len(self._tables.edge_costs)  # The caller may spend a flow on it.
        is_lost = self._state.decisions == LOST
        is_lost[self._state.found[: self.status["found"]]] = True
        is_lost[self._tables.best_removals[self.status["added_budget"]]] = True
        return int(self.status["value"]), np.flatnonzero(is_lost)

    def settled(self) -> Integers:
        """Return the choices of the nodes that are served and the risks that are kept in all that is left."""
        return self._state.decided[: self.root["decided"]]


def _empty_state(tables: SharedTables, is_kept: Flags) -> State:
    """`is_kept` marks the edges that cannot be lost."""
    nodes = tables.topology.size
    risks = len(tables.costs)
    return State(
        status=np.zeros(1, STATUS),
        frames=np.zeros(nodes + risks + 1, FRAME),
        demands=tables.demands,
        capacities=tables.amounts.capacities,
        costs=tables.costs,
        branching_order=tables.branching_order,
        smaller_budgets=tables.smaller_budgets,
        in_best_cuts=tables.in_best_cuts,
        decisions=np.where(tables.costs == 0, LOST, OPEN),
        decided=np.empty(nodes + risks, np.int64),
        shorts=np.empty(nodes, np.int64),
        trail=np.empty((nodes, 2), np.int64),
        cheapest_risks=np.where(is_kept, -KEPT, tables.cheapest_risks),
        relaxed_capacities=tables.amounts.capacities.copy(),
        cuts=np.zeros((nodes, 2), bool),
        is_postponed=np.zeros(nodes, bool),
        found=np.empty(len(tables.edge_costs), np.int64),
        marks=np.zeros(risks, np.int64),
    )
