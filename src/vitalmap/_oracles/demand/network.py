"""A supply network at one parameter point, and the questions that it answers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ..._model.exact import ZERO
from ..._stop import Stop
from ..oracle import Goal, OracleAnswer
from .amounts import ScaledAmounts
from .layout import Integers
from .search import ShortfallSearch
from .shortfall import Shortfall, minimum_cut, rerouted
from .topology import Topology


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

    def single_losses(self, stop: Stop) -> list[mpq]:
        """Return for each risk the unserved demand if it alone is lost."""
        stop.check()
        topology, amounts = self.topology, self._amounts
        baseline = self._baseline.amount
        losses = [baseline] * topology.risk_count
        is_open = np.ones(topology.risk_count, bool)
        if amounts.is_uncapacitated:
            grains = topology.bridges.cut_off(amounts.exact_demands)
            is_open = topology.risks.sizes > 1  # Only shared risks need a flow.
            for risk in np.flatnonzero(grains).tolist():
                losses[risk] += grains[risk] * amounts.grain
        if is_open.any():
            bounds = rerouted(topology, amounts, is_open, stop)
            for risk in np.flatnonzero(is_open).tolist():
                bound = amounts.proven(int(bounds[risk]))
                if bound > baseline and amounts.is_rounded:
                    stop.check()
                    bound = minimum_cut(topology, amounts, [risk]).amount
                losses[risk] = bound
        return losses

    def worst(
        self, costs: Integers, budget: int, goal: Goal, hint: Sequence[int], stop: Stop
    ) -> OracleAnswer:
        """Return the risks within the budget that add most to the unserved demand, or the best so far."""
        search = ShortfallSearch(*self._searched, np.array(costs, np.int64), int(budget))
        return search.run(goal, tuple(hint), stop)
