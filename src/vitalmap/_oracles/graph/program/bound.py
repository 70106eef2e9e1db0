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
from ..pool import SolutionPool
from .lagrangian import PASSED, REMOVED, TAKEN, Coefficients, Lagrangian, States
from .relaxation import Proposal, RestrictedProgram
from .separation import Separation

_BIG_M = 20
"""The objective's reward for a variable that a node fixes at 1, as a multiple of the threshold.

A larger reward costs the LP precision. With a smaller one, the LP may ignore the fixing and bound less well.
"""
_FIRST_COLUMNS = 30
"""A round adds up to so many entering edges, plus a quarter of the columns so far.

More make each LP larger, and fewer take more rounds.
"""
_FLOW_ARCS = 200_000
"""The test whether an edge can enter at all gives up on a path after so many arcs.

More take longer. With fewer, edges that cannot enter get columns and weaken the bound.
"""
_STALL_ROUNDS = 3
"""Progress is measured over so many rounds. More delay the branching, and fewer take a pause for a stall."""
_PROGRESS = 0.1
"""The rounds end once the last `_STALL_ROUNDS` of them have closed less than this share of the gap.

A higher share branches on weaker bounds, and a lower one spends more rounds on little progress.
"""
_ROUND_WORK = 50_000
"""The Python around a round counts as so many steps of a walk.

If this is too high, the LP gets less than its share of the time beside the packing, and if too low, more.
"""


class Round(NamedTuple):
    proof: Lagrangian
    fractions: Floats
    """Per edge, the value of its removal variable z in the LP solution."""
    work: int


class Program:
    """The LP of a graph. It keeps its rows, which hold for all objectives with the same overtaking edges."""

    def __init__(self, graph: Minor) -> None:
        self._graph = graph
        self._relaxation = RestrictedProgram(graph)
        self._separation = Separation(graph)
        self._network = flows.cost_network(graph.nodes, graph.ends, graph.costs, _FLOW_ARCS)
        self._out_of_reach = np.zeros(graph.size, np.bool_)
        """Edges whose ends the budget cannot separate among the lighter ones."""

    def rounds(
        self, objective: Objective, removed: Indices, free: Mask, pool: SolutionPool
    ) -> Iterator[Round]:
        """Yield at least one round for the node that removes `removed` and may remove `free` edges."""
        graph, relaxation = self._graph, self._relaxation
        weights = objective.levels - objective.levels[0] - objective.refund
        coefficients = Coefficients(weights, objective.bonus)
        gain = max(pool.threshold, 0.0) or float(np.ptp(objective.levels)) or 1.0
        gain_per_edge = gain / max(graph.max_removals, 1)
        relaxation.add_columns(removed + graph.size)
        values: list[float] = []
        while True:
            before = self._work()
            states = self._states(removed, free)
            proposal = relaxation.solve(coefficients, states, gain_per_edge, _BIG_M * gain)
            proof = Lagrangian(
                graph, coefficients, states, relaxation.rows, proposal.duals, proposal.budget_dual
            )
            values.append(proposal.value)
            goes_on = proof.bound > pool.threshold and not _has_stalled(values, proof.bound, pool.threshold)
            goes_on = goes_on and self._extend(proposal, proof, objective.overtaking, gain)
            work = self._work() - before + _ROUND_WORK + 8 * graph.size
            yield Round(proof, proposal.values[graph.size :], work)
            if not goes_on:
                return

    def _work(self) -> int:
        return self._relaxation.work + self._separation.work + int(self._network.counters[flows.WORK]) // 2

    def _states(self, removed: Indices, free: Mask) -> States:
        """Return the states that the node allows each edge. An edge of the base is never skipped."""
        states = TAKEN * ~self._out_of_reach + PASSED * ~self._graph.in_base + REMOVED * free
        states[removed] = REMOVED
        return states.astype(np.int8)

    def _extend(self, proposal: Proposal, proof: Lagrangian, overtaking: Mask, gain: float) -> bool:
        """Add the columns of the Lagrangian solution and the violated rows. Returns whether it added any."""
        graph, separation = self._graph, self._separation
        separation.avoid(proof.removed, proposal.budget_dual)
        rows = separation.violated(proposal.values, overtaking)
        is_changed = False
        if proof.bound > proposal.value + 1e-10 * gain:
            entering, is_changed = self._entering(proof)
            leaving = self._leaving(proof, entering)
            is_changed |= self._relaxation.add_columns(np.append(entering, leaving + graph.size))
            rows = rows.joined(separation.for_entering(entering, overtaking))
        self._relaxation.add_rows(rows)
        return is_changed or len(rows.limit) > 0

    def _entering(self, proof: Lagrangian) -> tuple[Indices, bool]:
        """Return the Lagrangian forest's best new edges that can enter, and whether some others cannot."""
        graph, relaxation = self._graph, self._relaxation
        wanted = graph.budget + 1
        new = proof.forest[~graph.in_base[proof.forest] & (relaxation.column[proof.forest] < 0)]
        new = new[: _FIRST_COLUMNS + relaxation.columns // 4]
        for edge, (u, v) in zip(new.tolist(), graph.ends[new].tolist(), strict=True):
            self._out_of_reach[edge] = u == v or (
                flows.connect(self._network, u, v, edge - 1, edge - 1, wanted)[1] == wanted
            )
        return new[~self._out_of_reach[new]], bool(self._out_of_reach[new].any())

    def _leaving(self, proof: Lagrangian, entering: Indices) -> Indices:
        """Return the edges that the Lagrangian solution removes if only edges with a column may enter."""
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
