"""Sets up the dynamic program for nested caps, where that is not too large."""

from __future__ import annotations

import numpy as np

from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..risks.relaxation import Extensions
from . import nested
from .loads import SortedOffers, UnitPrices
from .network import OfferNetwork

_MOST_STEPS = 2_000_000_000
"""This limits the first run, which solves all groups. More hold up a stop, and fewer round the costs."""
_MOST_STEPS_PER_GROUP = 100_000_000
"""This limits each later run, which mostly solves one group. The trade is the same."""
_BUDGETS_PER_OFFER = 8
"""A table has at most so many budgets for each offer. With more, a search among few offers is quicker."""


class CapProgram:
    def __init__(
        self, network: OfferNetwork, offers: SortedOffers, prices: UnitPrices, before: Indices, safe: Indices
    ) -> None:
        """`before` is the supply by place without a loss, and `safe` is from `safe_places` for any loss."""
        graph, blocks = network.graph, network.node_blocks
        order = np.argsort(blocks, kind="stable")
        numbers = np.argsort(order)
        tails, heads = graph.heads[1::2], graph.heads[::2]
        limits = graph.ranks[blocks]
        limits[tails] = graph.capacities[::2]
        by_parent = np.argsort(numbers[heads], kind="stable")
        self._places = np.argsort(numbers[offers.nodes], kind="stable")

        lowest_levels = _prices_before(offers, prices, before, limits, tails, heads)
        rows, lowest = [], np.zeros(len(order), np.int64)
        firsts = np.searchsorted(blocks[order], np.arange(len(graph.ranks) + 1))
        for block, nodes in enumerate(np.split(order, firsts[1:-1])):
            first, end = offers.block_firsts[block : block + 2].tolist()
            top = prices.tops[block] if safe[nodes[0]] < 0 else prices.levels[safe[nodes[0]]]
            levels = prices.levels[first:end]
            floors = np.minimum(lowest_levels[nodes], top)
            rows.append(np.unique(np.append(levels[(floors.min() <= levels) & (levels < top)], top)))
            lowest[numbers[nodes]] = np.searchsorted(rows[-1], floors)
        self._tree = nested.CapTree(
            group_firsts=firsts,
            limits=(limits[order] / graph.total).astype(np.float64),
            child_firsts=np.searchsorted(numbers[heads][by_parent], np.arange(len(order) + 1)),
            children=numbers[tails][by_parent],
            offer_firsts=np.searchsorted(numbers[offers.nodes][self._places], np.arange(len(order) + 1)),
            price_firsts=np.cumsum([0, *map(len, rows)]),
            prices=np.concatenate(rows),
            lowest=lowest,
        )
        within = np.bincount(offers.nodes, minlength=len(order)).tolist()
        for cap, parent in zip(tails[::-1].tolist(), heads[::-1].tolist(), strict=True):
            within[parent] += within[cap]
        self._offers_within = np.array(within, np.float64)[order]
        self._risks = offers.takers[self._places]
        self._quantities = (offers.quantities[self._places] / graph.total).astype(np.float64)
        self._levels = prices.levels[self._places]

    def start(self, costs: Indices, budget: int, bonus: Floats) -> bool:
        """`costs` and `bonus` are by risk, and each risk is one offer. False says that it is too large.

        Costs and budgets are counted in the smallest unit that is practical. Both are rounded down, which
        leaves every removal affordable, so the program then gives a bound.
        """
        self._unit, cheapest = 1, int(costs.min())
        while self._unit <= cheapest and not self._is_practical(budget // self._unit + 1):
            self._unit *= 2
        if self._unit > cheapest:
            return False
        risks, groups = self._risks, len(self._tree.group_firsts) - 1
        coarse = costs[risks] // self._unit
        self._offers = nested.TreeOffers(risks, coarse, self._quantities, self._levels, bonus[risks])
        self._known = nested.GroupGains(np.full(len(risks), -1), np.zeros((groups, budget // self._unit + 1)))
        return True

    def _is_practical(self, width: int) -> bool:
        """A cap's table takes a pass over its parent's each time that it rises."""
        if width > _BUDGETS_PER_OFFER * len(self._risks):
            return False
        tree = self._tree
        prices = np.repeat(np.diff(tree.price_firsts), np.diff(tree.group_firsts)) - tree.lowest
        rises = np.minimum(self._offers_within**2, width / 2)
        steps = prices * (np.diff(tree.offer_firsts) + rises + 1) * float(width)
        by_group = np.add.reduceat(steps, tree.group_firsts[:-1])
        return bool(by_group.sum() <= _MOST_STEPS and by_group.max() <= _MOST_STEPS_PER_GROUP)

    def best_extension(self, extensions: Extensions) -> tuple[float, int]:
        bought, available, left, _, _ = extensions
        return nested.best_extension(
            self._tree, self._offers, self._known, bought, available, left // self._unit
        )


def _prices_before(
    offers: SortedOffers, prices: UnitPrices, before: Indices, limits: Indices, tails: Indices, heads: Indices
) -> Floats:
    """By node, the level at which the supply fills its own limit, or that of a node which holds it."""
    parents = dict(zip(tails.tolist(), heads.tolist(), strict=True))
    rooms, filled = limits.tolist(), np.where(limits == 0, -np.inf, np.inf)
    used = np.flatnonzero(before)
    supplies = zip(
        offers.nodes[used].tolist(), before[used].tolist(), prices.levels[used].tolist(), strict=True
    )
    for node, amount, level in supplies:
        while node >= 0:
            rooms[node] -= amount
            if not rooms[node]:
                filled[node] = level
            node = parents.get(node, -1)
    for node, parent in parents.items():
        filled[node] = min(filled[node], filled[parent])
    return filled
