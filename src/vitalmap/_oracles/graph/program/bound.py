"""Rounds of solving, pricing and separating, each with a proven bound."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...._model.matroids import Indices, Mask
from ...._model.weights import Floats
from ...search import Prices
from .. import flows, forests
from ..finds import Finds
from ..minor import Minor
from .lagrangian import PASSED, REMOVED, TAKEN, Fates, Lagrangian, Objective
from .relaxation import Proposal, Relaxation
from .separation import Separation

_REWARD = 20
"""For a forced fate, as a multiple of the worth to exceed."""
_FIRST_COLUMNS = 30
_FLOW_REACH = 200_000
_PATIENCE = 3
_PROGRESS = 0.1
"""A node is split once so many rounds have closed less than this share of its gap."""
_ROUND_WORK = 50_000


class Round(NamedTuple):
    proof: Lagrangian
    shares: Floats
    """Per edge, how far the program's solution removes it."""
    work: int


class Program:
    """Its rows hold for any prices with the same mobile edges, so they are kept."""

    def __init__(self, graph: Minor) -> None:
        self._graph, self._relaxation, self._separation = graph, Relaxation(graph), Separation(graph)
        self._net = flows.network(graph.nodes, graph.ends, graph.costs)
        self._out_of_reach = np.zeros(graph.size, np.bool_)
        """Edges whose ends the budget cannot separate among the lighter ones."""

    def rounds(self, prices: Prices, removed: Indices, free: Mask, finds: Finds) -> Iterator[Round]:
        """At least one, for the removals that hold `removed` and otherwise only `free` edges."""
        graph, relaxation = self._graph, self._relaxation
        objective = Objective(prices.levels - prices.levels[0] - prices.refund, prices.bonus)
        gain = max(finds.threshold, 0.0) or float(np.ptp(prices.levels)) or 1.0
        relaxation.add_columns(removed + graph.size)
        values: list[float] = []
        while True:
            before, fates = self._work(), self._fates(removed, free)
            proposal = relaxation.solve(objective, fates, gain / max(graph.max_removals, 1), _REWARD * gain)
            proof = Lagrangian(graph, objective, fates, relaxation.rows, proposal.duals, proposal.price)
            values.append(proposal.value)
            goes_on = proof.bound > finds.threshold and not _has_stalled(values, proof.bound, finds.threshold)
            goes_on = goes_on and self._extend(proposal, proof, prices.mobile, gain)
            yield Round(
                proof, proposal.values[graph.size :], self._work() - before + _ROUND_WORK + 8 * graph.size
            )
            if not goes_on:
                return

    def _work(self) -> int:
        return self._relaxation.work + self._separation.work + int(self._net.counters[flows.WORK]) // 2

    def _fates(self, removed: Indices, free: Mask) -> Fates:
        """The greedy algorithm never passes over an edge of the base."""
        fates = (TAKEN * ~self._out_of_reach + PASSED * ~self._graph.in_base + REMOVED * free).astype(np.int8)
        fates[removed] = REMOVED
        return fates

    def _extend(self, proposal: Proposal, proof: Lagrangian, mobile: Mask, gain: float) -> bool:
        """Add the columns that the proof wants and the rows that the proposal violates, if there are any."""
        graph, separation = self._graph, self._separation
        separation.avoid(proof.removed, proposal.price)
        rows, is_changed = separation.violated(proposal.values, mobile), False
        if proof.bound > proposal.value + 1e-10 * gain:
            entering, is_changed = self._entering(proof)
            is_changed |= self._relaxation.add_columns(
                np.append(entering, self._leaving(proof, entering) + graph.size)
            )
            rows = rows.joined(separation.for_entering(entering, mobile))
        self._relaxation.add_rows(rows)
        return is_changed or len(rows.limit) > 0

    def _entering(self, proof: Lagrangian) -> tuple[Indices, bool]:
        """The heaviest new edges of the proof's forest that can enter, and whether others cannot."""
        graph, relaxation, wanted = self._graph, self._relaxation, self._graph.budget + 1
        new = proof.forest[~graph.in_base[proof.forest] & (relaxation.column[proof.forest] < 0)]
        new = new[: _FIRST_COLUMNS + relaxation.columns // 4]
        for edge, (u, v) in zip(new.tolist(), graph.ends[new].tolist(), strict=True):
            self._out_of_reach[edge] = u == v or (
                flows.connect(self._net, u, v, edge - 1, edge - 1, wanted, _FLOW_REACH)[1] == wanted
            )
        return new[~self._out_of_reach[new]], bool(self._out_of_reach[new].any())

    def _leaving(self, proof: Lagrangian, entering: Indices) -> Indices:
        """The edges that the proof removes if only those with a column can come in."""
        graph = self._graph
        known = graph.in_base | (self._relaxation.column[: graph.size] >= 0)
        known[entering] = True
        leaving = graph.in_base | (proof.removed > 0)
        taken = forests.greedy(graph.nodes, graph.ends, proof.order[known[proof.order]])
        leaving[taken[graph.in_base[taken]]] = False
        return np.flatnonzero(leaving)


def _has_stalled(values: list[float], bound: float, threshold: float) -> bool:
    """Whether HiGHS has failed, or the proof is near its values and these have stopped falling."""
    if not math.isfinite(values[-1]) or bound == math.inf:
        return True
    if len(values) <= _PATIENCE or bound - values[-1] > _PROGRESS * (bound - threshold):
        return False
    return values[-1 - _PATIENCE] - values[-1] < _PROGRESS * (values[-1] - threshold)
