"""A supply network at one parameter point, and the questions that it answers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ..._effort import spend
from ..._model.exact import ZERO
from ..._stop import Stop
from ..oracle import Goal, OracleAnswer
from .amounts import ScaledAmounts
from .layout import Integers
from .rerouting import Rerouting
from .search import ShortfallSearch
from .shortfall import Shortfall, minimum_cut, rerouted, start_rerouting
from .topology import Topology

_SECONDS_PER_EDGE = 3e-7
"""What a maximum flow counts for in the work of a report. With more, a page values fewer single losses."""


class FlowNetwork:
    """A demand for each node of a topology, and the capacities that it numbers, where None is unlimited."""

    def __init__(self, topology: Topology, demands: Sequence[mpq], capacities: Sequence[mpq | None]) -> None:
        self.topology = topology
        self._demands = list(demands)
        self._amounts = ScaledAmounts(topology, demands, capacities)

    @cached_property
    def _baseline(self) -> Shortfall:
        return minimum_cut(self.topology, self._amounts, ())

    @cached_property
    def _searched(self) -> tuple[Topology, ScaledAmounts, Shortfall]:
        """An equivalent network that is easiest to search, and its baseline."""
        if not self._amounts.is_uncapacitated or (starred := self.topology.starred) is self.topology:
            return self.topology, self._amounts, self._baseline
        demands = self._demands + [ZERO] * (starred.node_count - len(self._demands))
        amounts = ScaledAmounts(starred, demands, [None] * len(starred.ends))
        return starred, amounts, minimum_cut(starred, amounts, ())

    def shortfall(self, lost_risks: Iterable[int]) -> Shortfall:
        lost = list(lost_risks)
        amount, short = minimum_cut(self.topology, self._amounts, lost) if lost else self._baseline
        return Shortfall(amount, short[: self.topology.node_count].copy())

    @cached_property
    def _cut_off(self) -> Integers:
        return self.topology.bridges.cut_off(self._amounts.exact_demands)

    @cached_property
    def _rerouting(self) -> Rerouting:
        return start_rerouting(self.topology, self._amounts)

    def single_losses(self, risks: Sequence[int], stop: Stop) -> list[mpq]:
        """Return for each of these risks, which ascend, the unserved demand if it alone is lost."""
        stop.check()
        topology, amounts, baseline = self.topology, self._amounts, self._baseline.amount
        losses, unknown = dict.fromkeys(risks, baseline), np.array(risks, np.int64)
        if amounts.is_uncapacitated:
            for risk in unknown[self._cut_off[unknown] != 0].tolist():
                losses[risk] += self._cut_off[risk] * amounts.grain
            unknown = unknown[topology.risks.sizes[unknown] > 1]  # Only shared risks need a flow.
        if len(unknown):
            bounds = rerouted(topology, self._rerouting, unknown, stop)
            for risk, bound in zip(unknown.tolist(), map(amounts.proven, bounds.tolist()), strict=True):
                losses[risk] = bound
                if bound > baseline and amounts.is_rounded:
                    stop.check()
                    spend(_SECONDS_PER_EDGE * len(topology.links))
                    losses[risk] = minimum_cut(topology, amounts, [risk]).amount
        return list(losses.values())

    def worst(
        self, costs: Integers, budget: int, goal: Goal, hint: Sequence[int], stop: Stop
    ) -> OracleAnswer:
        """Return the risks within the budget that add most to the unserved demand, or the best so far."""
        search = ShortfallSearch(*self._searched, np.array(costs, np.int64), int(budget))
        return search.run(goal, tuple(hint), stop)
