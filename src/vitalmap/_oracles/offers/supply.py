"""The offers in one greedy order under one set of rules, with the kernels that value their losses."""

from __future__ import annotations

import numpy as np

from ..._model.matroids import Indices, Mask, max_removals
from ..._model.weights import ROUNDOFF, Floats
from ..risks.takers import Takers
from . import loads
from .network import OfferNetwork
from .program import CapProgram

_REACH = 64
"""Among posts, a search for an exchange looks at so many nodes. More give tighter loads, in slower sweeps."""
_KEPT_NODES = 64
"""So many nodes of a search keep the places from which their needs are safe. Few searches go deeper."""


class SortedSupply:
    """In floating point, an amount is a share of the network's total."""

    def __init__(
        self, network: OfferNetwork, order: Indices, takers: Takers, costs: Indices, budget: int
    ) -> None:
        self.network = network
        self.costs = costs
        self.budget = budget
        self.order = order[np.argsort(network.blocks[order], kind="stable")]
        """By place, the offer."""
        self.blocks = network.blocks[self.order]
        self._takers = takers.select(self.order)
        nodes, size = network.nodes[self.order], len(network.node_blocks)
        by_node = np.argsort(nodes, kind="stable")
        self.offers = loads.SortedOffers(
            block_firsts=np.searchsorted(self.blocks, np.arange(len(network.graph.ranks) + 1)),
            nodes=nodes,
            quantities=network.quantities[self.order],
            taker_firsts=self._takers.starts,
            takers=self._takers.risks,
            node_firsts=np.searchsorted(nodes[by_node], np.arange(size + 1)),
            node_places=by_node,
            node_blocks=network.node_blocks,
            reach=size if network.is_laminar else _REACH,
        )
        self._before = network.supplies(self.order, self.offers.quantities)
        self._count = max_removals(costs, budget)
        self._safe: dict[tuple[bytes, int], tuple[Mask, Indices]] = {}

    def shares(self, amounts: Indices) -> Floats:
        return (amounts / self.network.graph.total).astype(np.float64)

    def by_risk(self, amounts: Floats) -> Floats:
        """The sum of some amounts over the places of each risk that can be bought."""
        sums = np.bincount(self._takers.risks, amounts[self._takers.elements], len(self.costs))
        return np.where(self.costs <= self.budget, sums, 0.0)

    @property
    def most_lost(self) -> float:
        """No removal takes a greater share."""
        held = np.sort(self.by_risk(self.shares(self.offers.quantities)))
        return float(held[len(held) - self._count :].sum())

    @property
    def roundoff(self) -> float:
        """A bound on the error of the kernels' sums, relative to the size of their terms."""
        return 4 * (len(self.order) + len(self.network.node_blocks) + 8) * ROUNDOFF

    def damage(self, prices: loads.UnitPrices, bought: Mask) -> tuple[float, bool]:
        """The damage of a removal, and whether it is a cut."""
        network = self.network
        return network.runnable(loads.damage)(network.graph, self.offers, prices, self._before, bought)

    def sweep(
        self, prices: loads.UnitPrices, bought: Mask, available: Mask, count: int, avoided: Floats
    ) -> Floats:
        """The loads of the available risks, which are kept away from those that are most `avoided`."""
        network, safe = self.network, self._safe_places(bought, available, count)
        kernel = network.runnable(loads.sweep)
        return kernel(network.graph, self.offers, prices, bought, avoided * available, safe) * available

    def cap_program(self, prices: loads.UnitPrices, bonus: Floats) -> CapProgram | None:
        """The dynamic program, if each risk is one offer that costs something, and if it is small enough."""
        size, takers = len(self.order), self._takers
        is_single = (
            len(self.costs) == len(np.unique(takers.risks)) == size and (np.diff(takers.starts) == 1).all()
        )
        if not (is_single and self.network.is_laminar and self._count):
            return None
        safe = self._safe_places(np.zeros(size, np.bool_), self.costs <= self.budget, self._count)
        program = CapProgram(self.network, self.offers, prices, self._before, safe)
        return program if program.start(self.costs, self.budget, bonus) else None

    def _safe_places(self, bought: Mask, available: Mask, count: int) -> Indices:
        """What is safe stays so while risks are only ruled out."""
        key, network = (np.flatnonzero(bought).tobytes(), count), self.network
        known = self._safe.pop(key, None)
        if known is None or (available > known[0]).any():
            kernel = network.runnable(loads.safe_places)
            known = available.copy(), kernel(network.graph, self.offers, bought, available, count)
        self._safe[key] = known
        if len(self._safe) > _KEPT_NODES:
            del self._safe[next(iter(self._safe))]
        return known[1]
