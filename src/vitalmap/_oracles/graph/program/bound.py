"""Column and row generation for the LP bound. Each round gives a proven Lagrangian bound."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...._model.matroids import Indices, Mask
from ...._model.weights import Floats
from ...search import Objective
from .. import flows, forests
from ..minor import Minor
from ..pool import Pool
from .lagrangian import PASSED, REMOVED, TAKEN, Coefficients, Lagrangian, States
from .relaxation import Proposal, Relaxation
from .separation import Separation

_BIG_M = 20
"""The objective's reward for a variable that a node fixes at 1, as a multiple of the threshold."""
_FIRST_COLUMNS = 30
_FLOW_ARCS = 200_000
_STALL_ROUNDS = 3
_PROGRESS = 0.1
"""The rounds end once the last `_STALL_ROUNDS` of them have closed less than this share of the gap."""
_ROUND_WORK = 50_000


class Round(NamedTuple):
    proof: Lagrangian
    fractions: Floats
    """Per edge, the value of its removal variable z in the LP solution."""
    work: int


class Program:
    """The LP of a graph. It keeps its rows, which hold for all objectives with the same overtaking edges."""

    def __init__(self, graph: Minor) -> None:
        self._graph, self._relaxation, self._separation = graph, Relaxation(graph), Separation(graph)
        self._net = flows.network(graph.nodes, graph.ends, graph.costs)
        self._out_of_reach = np.zeros(graph.size, np.bool_)
        """Edges whose ends the budget cannot separate among the lighter ones."""

    def rounds(self, objective: Objective, removed: Indices, free: Mask, pool: Pool) -> Iterator[Round]:
        """Yield at least one round for the node that removes `removed` and may remove `free` edges."""
        graph, relaxation = self._graph, self._relaxation
        coefficients = Coefficients(
            objective.levels - objective.levels[0] - objective.refund, objective.bonus
        )
        gain = max(pool.threshold, 0.0) or float(np.ptp(objective.levels)) or 1.0
        relaxation.add_columns(removed + graph.size)
        values: list[float] = []
        while True:
            before, states = self._work(), self._states(removed, free)
            proposal = relaxation.solve(
                coefficients, states, gain / max(graph.max_removals, 1), _BIG_M * gain
            )
            proof = Lagrangian(
                graph, coefficients, states, relaxation.rows, proposal.duals, proposal.budget_dual
            )
            values.append(proposal.value)
            goes_on = proof.bound > pool.threshold and not _has_stalled(values, proof.bound, pool.threshold)
            goes_on = goes_on and self._extend(proposal, proof, objective.overtaking, gain)
            yield Round(
                proof, proposal.values[graph.size :], self._work() - before + _ROUND_WORK + 8 * graph.size
            )
            if not goes_on:
                return

    def _work(self) -> int:
        return self._relaxation.work + self._separation.work + int(self._net.counters[flows.WORK]) // 2

    def _states(self, removed: Indices, free: Mask) -> States:
        """The states that the node allows each edge. The greedy algorithm never skips an edge of the base."""
        states = TAKEN * ~self._out_of_reach + PASSED * ~self._graph.in_base + REMOVED * free
        states[removed] = REMOVED
        return states.astype(np.int8)

    def _extend(self, proposal: Proposal, proof: Lagrangian, overtaking: Mask, gain: float) -> bool:
        """Add the columns of the Lagrangian solution and the violated rows. Returns whether it added any."""
        graph, separation = self._graph, self._separation
        separation.avoid(proof.removed, proposal.budget_dual)
        rows, is_changed = separation.violated(proposal.values, overtaking), False
        if proof.bound > proposal.value + 1e-10 * gain:
            entering, is_changed = self._entering(proof)
            is_changed |= self._relaxation.add_columns(
                np.append(entering, self._leaving(proof, entering) + graph.size)
            )
            rows = rows.joined(separation.for_entering(entering, overtaking))
        self._relaxation.add_rows(rows)
        return is_changed or len(rows.limit) > 0

    def _entering(self, proof: Lagrangian) -> tuple[Indices, bool]:
        """The Lagrangian forest's best edges without a column that can enter, and whether some cannot."""
        graph, relaxation, wanted = self._graph, self._relaxation, self._graph.budget + 1
        new = proof.forest[~graph.in_base[proof.forest] & (relaxation.column[proof.forest] < 0)]
        new = new[: _FIRST_COLUMNS + relaxation.columns // 4]
        for edge, (u, v) in zip(new.tolist(), graph.ends[new].tolist(), strict=True):
            self._out_of_reach[edge] = u == v or (
                flows.connect(self._net, u, v, edge - 1, edge - 1, wanted, _FLOW_ARCS)[1] == wanted
            )
        return new[~self._out_of_reach[new]], bool(self._out_of_reach[new].any())

    def _leaving(self, proof: Lagrangian, entering: Indices) -> Indices:
        """The edges that the Lagrangian solution removes if only edges with a column may enter."""
        graph = self._graph
        known = graph.in_base | (self._relaxation.column[: graph.size] >= 0)
        known[entering] = True
        leaving = graph.in_base | (proof.removed > 0)
        taken = forests.greedy(graph.nodes, graph.ends, proof.order[known[proof.order]])
        leaving[taken[graph.in_base[taken]]] = False
        return np.flatnonzero(leaving)


def _has_stalled(values: list[float], bound: float, threshold: float) -> bool:
    """Whether HiGHS has failed, or the bound is near the LP values and these have stopped falling."""
    if not math.isfinite(values[-1]) or bound == math.inf:
        return True
    if len(values) <= _STALL_ROUNDS or bound - values[-1] > _PROGRESS * (bound - threshold):
        return False
    return values[-1 - _STALL_ROUNDS] - values[-1] < _PROGRESS * (values[-1] - threshold)
