"""The worst loss of single offers under nested caps, by a dynamic program.

By duality, a group's cost is the greatest R*p less what its offers save at the price p, where R is the amount
to buy. An offer saves its quantity times what the price that it faces exceeds its weight by. A cap of c may
lower the price for its offers from p to p' at the cost c*(p - p'). The adversary maximises too, so one table
per cap, by price and budget, is exact. Only the weights and the penalty matter as prices.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._jit import ThreeD, TwoD, kernel, lean_subroutine, subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats

KEPT, REMOVABLE, LOST = range(3)
"""The states of an offer at a node of the search."""


class CapTree(NamedTuple):
    """The nodes group by group. A group's own node comes first, and each cap after the one that holds it."""

    group_firsts: Indices
    limits: Floats
    """By node, its cap, or the amount that its group buys."""
    child_firsts: Indices
    children: Indices
    """In compressed rows, the caps directly within each node."""
    offer_firsts: Indices
    """The offers directly within node v are those from `offer_firsts[v]` up to `offer_firsts[v + 1]`."""
    price_firsts: Indices
    prices: Floats
    """In compressed rows, the prices that each group may come to, ascending."""
    lowest: Indices
    """By node, the index among those of its price before any loss. No loss lowers that."""


class TreeOffers(NamedTuple):
    """By offer, in the order of the tree."""

    risks: Indices
    costs: Indices
    quantities: Floats
    levels: Floats
    bonus: Floats


class GroupGains(NamedTuple):
    """The tables that each group had when it was last asked about."""

    states: Indices
    """By offer, one of the constants above."""
    gains: TwoD[Floats]
    """By group and budget, the most that further losses add."""


class _Tables(NamedTuple):
    """The work arrays for one group. Its nodes count from `root`."""

    root: int
    prices: Floats
    values: ThreeD[Floats]
    """By node, price and budget, the best of the removed offers' bonus less all savings within the node."""
    rows: TwoD[Floats]
    """For one node and price, the same after each of its caps and removable offers in turn."""
    items: Indices
    """The offer of each of those rows after the caps'."""


@lean_subroutine
def _convolve(first: Floats, second: Floats, best: Floats) -> None:
    """Write the best division of each budget between two tables. The second never falls and seldom rises."""
    for budget in range(len(best)):
        best[budget] = first[budget] + second[0]
    for spent in range(1, len(best)):
        if second[spent] > second[spent - 1]:
            gain, longer = second[spent], best[spent:]
            for rest in range(len(longer)):
                longer[rest] = max(longer[rest], first[rest] + gain)


@lean_subroutine
def _merge(tree: CapTree, offers: TreeOffers, states: Indices, tables: _Tables, node: int, price: int) -> int:
    """Fill the `rows` for a node whose own cap is left aside. Returns the number of the last."""
    rows, width = tables.rows, tables.rows.shape[1]
    fixed = 0.0
    for offer in range(tree.offer_firsts[node], tree.offer_firsts[node + 1]):
        if states[offer] == KEPT:
            fixed -= offers.quantities[offer] * max(tables.prices[price] - offers.levels[offer], 0.0)
    for budget in range(width):
        rows[0, budget] = fixed
    last = 0
    for entry in range(tree.child_firsts[node], tree.child_firsts[node + 1]):
        child = tree.children[entry] - tables.root
        _convolve(rows[last], tables.values[child, price], rows[last + 1])
        last += 1
    for offer in range(tree.offer_firsts[node], tree.offer_firsts[node + 1]):
        saving = offers.quantities[offer] * max(tables.prices[price] - offers.levels[offer], 0.0)
        if states[offer] == REMOVABLE and saving + offers.bonus[offer] > 0:
            cost = offers.costs[offer]
            for budget in range(width):
                best = rows[last, budget] - saving
                if budget >= cost:
                    best = max(best, rows[last, budget - cost] + offers.bonus[offer])
                rows[last + 1, budget] = best
            last += 1
            tables.items[last] = offer
    return last


@lean_subroutine
def _fill(tree: CapTree, offers: TreeOffers, states: Indices, tables: _Tables, end: int) -> None:
    """Fill the `values` of the nodes up to `end`. Those of the root hold the group's whole cost."""
    prices, values = tables.prices, tables.values
    for node in range(end - 1, tables.root - 1, -1):
        own = node - tables.root
        for price in range(tree.lowest[node], len(prices)):
            last = _merge(tree, offers, states, tables, node, price)
            for budget in range(values.shape[2]):
                value = tables.rows[last, budget]
                if own == 0:
                    value += tree.limits[node] * prices[price]
                elif price > tree.lowest[node]:
                    step = prices[price] - prices[price - 1]
                    value = max(value, values[own, price - 1, budget] - tree.limits[node] * step)
                values[own, price, budget] = value


@lean_subroutine
def _choice(
    tree: CapTree, offers: TreeOffers, states: Indices, tables: _Tables, price: int, budget: int
) -> int:
    """An offer of a best removal for the root's entry at this price and budget, or -1."""
    rows, values, node = tables.rows, tables.values, tables.root
    while node >= 0:
        last = _merge(tree, offers, states, tables, node, price)
        if node != tables.root and rows[last, budget] < values[node - tables.root, price, budget]:
            price -= 1  # The cap lowers the price.
            continue
        caps = tree.child_firsts[node + 1] - tree.child_firsts[node]
        for row in range(last, caps, -1):
            offer = tables.items[row]
            cost = offers.costs[offer]
            if budget >= cost and rows[row, budget] == rows[row - 1, budget - cost] + offers.bonus[offer]:
                return offer
        parent, node = node, -1
        for row in range(caps, 0, -1):
            child = tree.children[tree.child_firsts[parent] + row - 1]
            spent = 0
            while (
                rows[row - 1, budget - spent] + values[child - tables.root, price, spent] < rows[row, budget]
            ):
                spent += 1
            if spent > 0:
                node, budget = child, spent
                break
    return -1


@subroutine
def _solved(tree: CapTree, offers: TreeOffers, states: Indices, group: int, width: int) -> _Tables:
    """The tables of a group for the budgets below `width`."""
    root, end = tree.group_firsts[group], tree.group_firsts[group + 1]
    prices = tree.prices[tree.price_firsts[group] : tree.price_firsts[group + 1]]
    items = end - root + tree.offer_firsts[end] - tree.offer_firsts[root]
    values = np.empty((end - root, len(prices), width))
    tables = _Tables(root, prices, values, np.empty((items, width)), np.empty(items, np.int64))
    _fill(tree, offers, states, tables, end)
    return tables


@lean_subroutine
def _best_price(tree: CapTree, tables: _Tables, budget: int) -> int:
    best = tree.lowest[tables.root]
    for price in range(best, len(tables.prices)):
        if tables.values[0, price, budget] > tables.values[0, best, budget]:
            best = price
    return best


@lean_subroutine
def _update(
    tree: CapTree, offers: TreeOffers, states: Indices, group: int, bought: Mask, available: Mask, budget: int
) -> bool:
    """Bring the states of a group up to date, and say whether any has changed.

    An offer that has merely become too dear keeps its state, since it is not in the entries up to the budget.
    """
    has_changed = False
    root, end = tree.group_firsts[group], tree.group_firsts[group + 1]
    for offer in range(tree.offer_firsts[root], tree.offer_firsts[end]):
        risk = offers.risks[offer]
        state = LOST if bought[risk] else REMOVABLE if available[risk] else KEPT
        is_too_dear = state == KEPT and states[offer] == REMOVABLE and offers.costs[offer] > budget
        if state != states[offer] and not is_too_dear:
            states[offer] = state
            has_changed = True
    return has_changed


@kernel
def best_extension(
    tree: CapTree, offers: TreeOffers, known: GroupGains, bought: Mask, available: Mask, budget: int
) -> tuple[float, int]:
    """The most that available offers within the budget add, and the risk of one of them, or -1.

    Only the groups that have changed since the last call are solved again. Every cost is at least 1.
    """
    states, gains = known
    groups, width = gains.shape
    totals = np.zeros((groups + 1, budget + 1))
    for group in range(groups):
        if _update(tree, offers, states, group, bought, available, budget):
            tables = _solved(tree, offers, states, group, width)
            untouched = tables.values[0, _best_price(tree, tables, 0), 0]
            for spent in range(width):
                gains[group, spent] = tables.values[0, _best_price(tree, tables, spent), spent] - untouched
        _convolve(totals[group], gains[group], totals[group + 1])
    most = totals[groups, budget]
    for group in range(groups - 1, -1, -1):
        if totals[group, budget] < most:
            spent = 1
            while totals[group, budget - spent] + gains[group, spent] < most:
                spent += 1
            tables = _solved(tree, offers, states, group, spent + 1)
            offer = _choice(tree, offers, states, tables, _best_price(tree, tables, spent), spent)
            return most, -1 if offer < 0 else offers.risks[offer]
    return most, -1
