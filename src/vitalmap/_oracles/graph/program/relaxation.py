"""The restricted LP, with the rows and columns generated so far. No proof relies on its results."""

from __future__ import annotations

from typing import Any, NamedTuple, cast

import highspy
import numpy as np

from ...._model.matroids import Indices
from ...._model.weights import Floats
from ..minor import Minor
from .lagrangian import REMOVED, TAKEN, Coefficients, States
from .paths import TOLERANCE
from .rows import Rows

_OWN_ROWS = 2
"""The first two rows are the budget, and that as many edges enter the base as leave it."""
_IDLE_ROUNDS = 8
"""A row is deleted once it has been slack for this many solves.

With more, the LP stays larger. With fewer, deleted rows have to be found again.
"""
_MOST_ITERATIONS = 1_500
"""A solve ends after so many simplex iterations. More delay a stop, and fewer leave poorer multipliers."""


class Proposal(NamedTuple):
    value: float
    values: Floats
    """The LP solution, by variable."""
    duals: Floats
    budget_dual: float


class RestrictedProgram:
    """A variable that a node fixes at 1 gets a big reward, not a bound, so the LP is never infeasible."""

    def __init__(self, graph: Minor) -> None:
        self._graph = graph
        self.rows = Rows.none()
        self.column = np.full(2 * graph.size, -1, np.int32)
        """Per variable, its column, or -1 if it has none and is therefore 0."""
        self._variables = np.zeros(0, np.int64)
        self._profits, self._uppers = np.zeros(0), np.zeros(0)
        self._idle = np.zeros(0, np.int64)
        """Per row, the solves for which it has been slack."""
        self.work = 0
        self._highs = cast(Any, highspy).Highs()
        for option, value in {
            "output_flag": False,
            "presolve": "off",
            "solver": "simplex",
            "simplex_scale_strategy": 0,  # None.
            "simplex_dual_edge_weight_strategy": 1,  # Devex, which needs no set-up after each change.
            "simplex_iteration_limit": _MOST_ITERATIONS,
            "dual_feasibility_tolerance": 1e-9,
        }.items():
            self._highs.setOptionValue(option, value)
        nothing = np.zeros(0, np.int32)
        self._highs.addRows(2, np.array([-np.inf, 0]), np.array([1.0, 0]), 0, nothing, nothing, np.zeros(0))

    @property
    def columns(self) -> int:
        return len(self._variables)

    def add_columns(self, variables: Indices) -> bool:
        """Add columns for these variables, and return whether any was new."""
        graph, rows = self._graph, self.rows
        new = np.unique(variables[self.column[variables] < 0])
        count = len(new)
        if not count:
            return False
        before = len(self._variables)
        edges, is_z = new % graph.size, new >= graph.size
        self.column[new] = before + np.arange(count)
        entries = np.flatnonzero(self.column[rows.variable] >= before)
        columns = np.concatenate([np.arange(count).repeat(2), self.column[rows.variable[entries]] - before])
        in_budget_row = np.where(is_z, graph.costs[edges], 0) / max(graph.budget, 1)
        in_balance_row = np.where(is_z, 0.0, 1.0) - graph.in_base[edges]
        indexes = np.concatenate([np.tile([0, 1], count), rows.row[entries] + _OWN_ROWS])
        values = np.concatenate(
            [np.column_stack([in_budget_row, in_balance_row]).ravel(), rows.sign[entries]]
        )
        order = np.flatnonzero(values)[np.argsort(columns[values != 0], kind="stable")]
        starts = np.searchsorted(columns[order], np.arange(count)).astype(np.int32)
        zeros = np.zeros(count)
        self._highs.addCols(
            count, zeros, zeros, zeros + 1, len(order), starts, indexes[order].astype(np.int32), values[order]
        )
        self._variables = np.append(self._variables, new)
        self._profits, self._uppers = np.append(self._profits, zeros), np.append(self._uppers, zeros + 1)
        return True

    def add_rows(self, rows: Rows) -> None:
        stale = self._idle >= _IDLE_ROUNDS
        if stale.sum() > 20 + len(stale) // 8:  # Each deletion disturbs the solver, so they are batched.
            self._highs.deleteRows(int(stale.sum()), (np.flatnonzero(stale) + _OWN_ROWS).astype(np.int32))
            self.rows, self._idle = self.rows.select(~stale), self._idle[~stale]
        count = len(rows.limit)
        columns = self.column[rows.variable]
        entries = np.flatnonzero(columns >= 0)
        starts = np.searchsorted(rows.row[entries], np.arange(count)).astype(np.int32)
        self._highs.addRows(
            count,
            np.full(count, -np.inf),
            rows.limit,
            len(entries),
            starts,
            columns[entries],
            rows.sign[entries],
        )
        self.rows, self._idle = self.rows.joined(rows), np.append(self._idle, np.zeros(count, np.int64))

    def solve(self, coefficients: Coefficients, states: States, scale: float, reward: float) -> Proposal:
        """`scale` is a typical gain. The duals are in the objective's own unit."""
        graph, highs = self._graph, self._highs
        edges, is_z = self._variables % graph.size, self._variables >= graph.size
        state = np.where(is_z, REMOVED, TAKEN)
        forced = states[edges] == state
        # The base's edges have no x, so their weight counts against their z.
        profits = np.where(
            is_z,
            coefficients.bonus[edges] - coefficients.weight[edges] * graph.in_base[edges],
            coefficients.weight[edges],
        )
        self._update((profits + reward * forced) / scale, np.where(states[edges] & state, 1.0, 0.0))
        if not len(edges):  # Without columns, guess the budget's dual so that only few enter at first.
            budget_dual = scale / 2 * graph.max_removals / max(graph.budget, 1)
            return Proposal(0.0, np.zeros(2 * graph.size), np.zeros(len(self.rows.limit)), budget_dual)
        highs.run()
        solution = highs.getSolution()
        count = len(self.rows.limit) + _OWN_ROWS
        iterations = highs.getInfoValue("simplex_iteration_count")[1]
        self.work += 2 * iterations * (count + len(edges))
        with np.errstate(over="ignore"):
            duals = np.array(solution.row_dual) * -scale
        columns = np.array(solution.col_value)
        is_finite = np.isfinite(columns).all() and np.isfinite(duals).all()
        if not (solution.value_valid and solution.dual_valid and is_finite):
            highs.clearSolver()
            return Proposal(np.inf, np.zeros(2 * graph.size), np.zeros(count - _OWN_ROWS), 0.0)
        columns = np.where(columns > TOLERANCE, columns.clip(0, 1), 0.0)
        values = np.zeros(2 * graph.size)
        values[self._variables] = columns
        self._idle = np.where(self.rows.excess(values) < -TOLERANCE, self._idle + 1, 0)
        value = float((profits * columns).sum() - reward * (1 - columns[forced]).sum())
        return Proposal(value, values, duals[_OWN_ROWS:], float(duals[0]) / max(graph.budget, 1))

    def _update(self, profits: Floats, uppers: Floats) -> None:
        if len(changed := np.flatnonzero(profits != self._profits).astype(np.int32)):
            self._highs.changeColsCost(len(changed), changed, -profits[changed])
        if len(changed := np.flatnonzero(uppers != self._uppers).astype(np.int32)):
            self._highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), uppers[changed])
        self._profits, self._uppers = profits, uppers
