"""The damage of a removal of offers, and loads that bound what further losses add.

Let x be a greatest supply from the offers up to some weight. Losing the offers F lowers what those can supply
by at most x(F), and the damage is the integral of that fall over all weights. So the integral of an offer's
supply is a load. A sweep keeps the supply away from dear risks. It also drops each need from the weight on at
which that is *safe*, which means that it could draw as much again as the further losses can take.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._jit import kernel, lean_subroutine, subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from .flows import Residual, SupplyGraph, deliver, explore, push, without_flow


class SortedOffers(NamedTuple):
    """The offers block by block, each block from cheap to dear. They are addressed by place."""

    block_firsts: Indices
    """Block b has the places from `block_firsts[b]` up to `block_firsts[b + 1]`."""
    nodes: Indices
    quantities: Indices
    taker_firsts: Indices
    takers: Indices
    """In compressed rows, the risks that take each place."""
    node_firsts: Indices
    node_places: Indices
    """In compressed rows, the places that feed each node, ascending."""
    node_blocks: Indices
    reach: int
    """A search for an exchange looks at so many nodes."""


class UnitPrices(NamedTuple):
    levels: Floats
    """By place, weights that never fall within a block."""
    tops: Floats
    """By block, the price of a missing unit. No level of the block is above it."""


class _Sweep(NamedTuple):
    """By place."""

    supplies: Indices
    prices: Floats
    loads: Floats
    since: Floats
    """The level up to which the load has been counted."""


@lean_subroutine
def _is_taken(offers: SortedOffers, place: int, risks: Mask) -> bool:
    for entry in range(offers.taker_firsts[place], offers.taker_firsts[place + 1]):
        if risks[offers.takers[entry]]:
            return True
    return False


@subroutine
def _supply(graph: SupplyGraph, offers: SortedOffers, flow: Residual, bought: Mask) -> Indices:
    """By place, the cheapest supply after a removal."""
    supplies = np.zeros_like(offers.quantities)
    for block in range(len(graph.ranks)):
        room = graph.ranks[block]
        for place in range(offers.block_firsts[block], offers.block_firsts[block + 1]):
            if room == 0:
                break
            if not _is_taken(offers, place, bought):
                supplies[place] = deliver(graph, flow, offers.nodes[place], offers.quantities[place])
                room -= supplies[place]
    return supplies


@kernel
def damage(
    graph: SupplyGraph, offers: SortedOffers, prices: UnitPrices, before: Indices, bought: Mask
) -> tuple[float, bool]:
    """How much more the supply after a removal costs than that `before`, and whether it is less."""
    supplies = _supply(graph, offers, without_flow(graph), bought)
    added, is_cut = 0.0, False
    for block in range(len(graph.ranks)):
        missing = graph.ranks[block]
        for place in range(offers.block_firsts[block], offers.block_firsts[block + 1]):
            missing -= supplies[place]
            if supplies[place] != before[place]:
                added += (supplies[place] - before[place]) / graph.total * prices.levels[place]
        if missing > 0:
            added += missing / graph.total * prices.tops[block]
            is_cut = True
    return added, is_cut


@subroutine
def _most_lost(offers: SortedOffers, bought: Mask, available: Mask, count: int) -> Indices:
    """By place, the most that `count` available risks can take of the block's offers up to there."""
    most = np.zeros_like(offers.quantities)
    held = np.zeros_like(offers.quantities[:1]).repeat(len(bought))
    leaders = np.zeros(count, np.int64)  # The risks that hold most, in that order.
    for block in range(len(offers.block_firsts) - 1):
        first, end = offers.block_firsts[block], offers.block_firsts[block + 1]
        exposed = known = 0
        for place in range(first, end):
            if not _is_taken(offers, place, bought) and _is_taken(offers, place, available):
                exposed += offers.quantities[place]
                for entry in range(offers.taker_firsts[place], offers.taker_firsts[place + 1]):
                    if available[offers.takers[entry]]:
                        held[offers.takers[entry]] += offers.quantities[place]
                        known = _promote(leaders, known, held, offers.takers[entry])
            for rank in range(known):
                most[place] = min(most[place] + held[leaders[rank]], exposed)
        for entry in range(offers.taker_firsts[first], offers.taker_firsts[end]):
            held[offers.takers[entry]] = 0
    return most


@lean_subroutine
def _promote(leaders: Indices, known: int, held: Indices, risk: int) -> int:
    """Sort a risk that has grown into the `known` leaders, if it belongs there. Returns their new number."""
    rank = 0
    while rank < known and leaders[rank] != risk:
        rank += 1
    if rank == len(leaders):
        if held[risk] <= held[leaders[rank - 1]]:
            return known
        rank -= 1
    known = max(known, rank + 1)
    while rank > 0 and held[leaders[rank - 1]] < held[risk]:
        leaders[rank] = leaders[rank - 1]
        rank -= 1
    leaders[rank] = risk
    return known


@lean_subroutine
def _cheapest_spare(
    offers: SortedOffers, flow: Residual, count: int, spare: Indices, skipped: Indices
) -> int:
    """The first place with something to spare at the first `count` nodes of the queue, or -1."""
    best = -1
    for turn in range(count):
        node = flow.queue[turn]
        for entry in range(skipped[node], offers.node_firsts[node + 1]):
            place = offers.node_places[entry]
            if 0 <= best < place:
                break
            if spare[place] > 0:
                best = place
    return best


@kernel
def safe_places(
    graph: SupplyGraph, offers: SortedOffers, bought: Mask, available: Mask, count: int
) -> Indices:
    """By node, a place from which on `count` more risks cannot leave its need short, or -1.

    Each need in turn draws from the cheapest spare offers near it, and then gives them back.
    """
    flow = without_flow(graph)
    spare = offers.quantities - _supply(graph, offers, flow, bought)
    for place in range(len(spare)):
        if _is_taken(offers, place, bought):
            spare[place] = 0
    skipped = offers.node_firsts[:-1].copy()
    for node in range(len(skipped)):
        while skipped[node] < offers.node_firsts[node + 1] and spare[offers.node_places[skipped[node]]] == 0:
            skipped[node] += 1
    most = _most_lost(offers, bought, available, count)
    safe = np.full(len(graph.needs), -1)
    whole_spare, whole_capacities = spare.copy(), flow.capacities.copy()
    changed = np.zeros(len(graph.needs), np.int64)
    is_changed = np.zeros(len(graph.needs), np.bool_)
    for need in range(len(graph.needs)):
        if graph.needs[need] == 0 or flow.needs[need] > 0:
            continue
        drawn = changes = last = 0
        while safe[need] < 0:
            place = _cheapest_spare(offers, flow, explore(graph, flow, need, 1, offers.reach), spare, skipped)
            if place < 0:
                break
            sent = push(graph, flow, need, offers.nodes[place], 1, spare[place])
            spare[place] -= sent
            drawn += sent
            last = max(last, place)
            changes = _note_path(graph, flow, need, offers.nodes[place], changed, is_changed, changes)
            if drawn >= most[last]:
                safe[need] = last
        for node in changed[:changes]:
            is_changed[node] = False
            for entry in range(graph.firsts[node], graph.firsts[node + 1]):
                flow.capacities[graph.arcs[entry]] = whole_capacities[graph.arcs[entry]]
            for entry in range(skipped[node], offers.node_firsts[node + 1]):
                spare[offers.node_places[entry]] = whole_spare[offers.node_places[entry]]
    return safe


@lean_subroutine
def _note_path(
    graph: SupplyGraph, flow: Residual, start: int, end: int, noted: Indices, is_noted: Mask, count: int
) -> int:
    """Add the nodes of the last search's path to the `count` noted ones. Returns their new number."""
    node = end
    while True:
        if not is_noted[node]:
            is_noted[node] = True
            noted[count] = node
            count += 1
        if node == start:
            return count
        node = graph.heads[flow.via[node] ^ 1]


@lean_subroutine
def _change(graph: SupplyGraph, state: _Sweep, place: int, amount: int, level: float) -> None:
    """Count the load of a place up to this level, from which on it supplies `amount` more."""
    state.loads[place] += state.supplies[place] / graph.total * (level - state.since[place])
    state.since[place] = level
    state.supplies[place] += amount


@lean_subroutine
def _displace(
    graph: SupplyGraph,
    offers: SortedOffers,
    flow: Residual,
    state: _Sweep,
    start: int,
    amount: int,
    price: float,
    level: float,
) -> int:
    """Let up to `amount` at a node stand in for the supply of the dearest places nearby, if above `price`.

    Returns how much it has replaced.
    """
    left = amount
    while left > 0:
        dearest, highest = -1, price
        for turn in range(explore(graph, flow, start, 0, offers.reach)):
            node = flow.queue[turn]
            for entry in range(offers.node_firsts[node], offers.node_firsts[node + 1]):
                place = offers.node_places[entry]
                if state.prices[place] < 0:  # The sweep has not come this far.
                    break
                if state.supplies[place] > 0 and state.prices[place] > highest:
                    dearest, highest = place, state.prices[place]
        if dearest < 0:
            break
        sent = push(graph, flow, start, offers.nodes[dearest], 0, min(left, state.supplies[dearest]))
        _change(graph, state, dearest, -sent, level)
        left -= sent
    return amount - left


@kernel
def sweep(
    graph: SupplyGraph, offers: SortedOffers, unit: UnitPrices, bought: Mask, prices: Floats, safe: Indices
) -> Floats:
    """By risk, the loads of a supply that is kept away from the risks with high `prices`."""
    size = len(offers.nodes)
    flow = without_flow(graph)
    state = _Sweep(np.zeros_like(offers.quantities), np.full(size, -1.0), np.zeros(size), unit.levels.copy())
    # The needs that are safe from each place on form a linked list.
    first_safe, next_safe = np.full(size, -1), np.full(len(safe), -1)
    exposed = np.zeros(len(graph.ranks), np.int64)
    for node in range(len(safe)):
        exposed[offers.node_blocks[node]] += int(graph.needs[node] > 0)
        if safe[node] >= 0:
            next_safe[node] = first_safe[safe[node]]
            first_safe[safe[node]] = node
    loads = np.zeros(len(bought))
    for block in range(len(graph.ranks)):
        first = end = offers.block_firsts[block]
        level = unit.tops[block]
        while end < offers.block_firsts[block + 1] and exposed[block] > 0:
            place, level = end, unit.levels[end]
            end += 1
            state.prices[place] = 0.0
            if not _is_taken(offers, place, bought):
                for entry in range(offers.taker_firsts[place], offers.taker_firsts[place + 1]):
                    state.prices[place] += prices[offers.takers[entry]]
                node, quantity = offers.nodes[place], offers.quantities[place]
                sent = deliver(graph, flow, node, quantity)
                sent += _displace(
                    graph, offers, flow, state, node, quantity - sent, state.prices[place], level
                )
                state.supplies[place] = sent
            need = first_safe[place]
            while need >= 0:
                exposed[block] -= 1
                if exposed[block] > 0:
                    _displace(graph, offers, flow, state, need, graph.needs[need], -1.0, level)
                need = next_safe[need]
        if exposed[block] > 0:
            level = unit.tops[block]
        for place in range(first, end):
            _change(graph, state, place, 0, level)
            for entry in range(offers.taker_firsts[place], offers.taker_firsts[place + 1]):
                loads[offers.takers[entry]] += state.loads[place]
    return loads
