"""The lighter paths that bypass a link. A removal has to cut them all to bring it into a cheapest forest."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, inlined, kernel
from ..._model.matroids import Indices, Mask
from .forests import is_taken


class PricedNetwork(NamedTuple):
    """The links are numbered from light to heavy. Arc 2e + i leaves `ends[e, i]`."""

    ends: TwoD[Indices]
    firsts: Indices
    arcs: Indices
    """In compressed rows, the arcs that leave each node."""
    starts: Indices
    takers: Indices
    """In compressed rows, the risks that take each link."""
    costs: Indices
    budget: int
    patience: int
    """A search for a path looks at so many arcs, beyond those at its two ends."""


class Bypasses(NamedTuple):
    """For each of some links, paths that share no risk, apart from those that take the link itself."""

    cost: Indices
    """Cutting them all costs at least this much. The count ends once it is above the budget."""
    paths: Indices
    risk: Indices
    """An affordable risk on the first path, or -1."""


class _PathSearch(NamedTuple):
    """The arrays of a breadth-first search from both ends of a link."""

    seen: Indices
    """Per node, a stamp that says which search has reached it, and from which end."""
    via: Indices
    queue: Indices
    is_used: Mask
    """Per risk, whether it is bought, or takes a link of an earlier path."""
    used: Indices
    """The risks of the earlier paths."""


@inlined
def _meeting_link(net: PricedNetwork, search: _PathSearch, link: int, limit: int, stamp: int) -> int:
    """Search among the links before the limit that no used risk takes. The two sides meet at the result."""
    ends, firsts, arcs, starts, takers, _, _, patience = net
    seen, via, queue, is_used, _ = search
    for side in range(2):
        end = ends[link, side]
        seen[end] = stamp + side
        via[end] = -1
        queue[side] = end
    head, tail = 0, 2
    looked, meeting = 0, -1
    second = 1  # So many of the nodes in the queue were reached from the second end.
    while 0 < second < tail - head and meeting < 0 and looked < patience:
        node = queue[head]
        head += 1
        second -= seen[node] - stamp
        for place in range(firsts[node], firsts[node + 1]):
            own = arcs[place] >> 1
            if own >= limit:
                break
            looked += head > 2
            other = ends[own, 1 - (arcs[place] & 1)]
            if seen[other] != seen[node] and not is_taken(starts, takers, own, is_used):
                if seen[other] >= stamp:
                    meeting = own
                    break
                seen[other] = seen[node]
                via[other] = own
                queue[tail] = other
                tail += 1
                second += seen[node] - stamp
    return meeting


@inlined
def _use_path(
    net: PricedNetwork, search: _PathSearch, link: int, meeting: int, count: int
) -> tuple[int, int]:
    """Add the path's risks to the `count` used ones. Returns their new count, and the cost of its cut."""
    ends, _, _, starts, takers, costs, budget, _ = net
    _, via, _, is_used, used = search
    cheapest = budget + 1
    for side in range(2):
        own, node = meeting, ends[meeting, side]
        while own >= 0:
            for entry in range(starts[own], starts[own + 1]):
                risk = takers[entry]
                matters = costs[risk] <= budget and not is_used[risk]
                for shared in range(starts[link], starts[link + 1]):
                    matters &= takers[shared] != risk
                if matters:
                    is_used[risk] = True
                    used[count] = risk
                    count += 1
                    cheapest = min(cheapest, costs[risk])
            own = via[node]
            node = ends[own, 0] + ends[own, 1] - node
    return count, cheapest


@kernel
def find(net: PricedNetwork, bought: Mask, links: Indices, limits: Indices) -> Bypasses:
    """The paths of each link use only links before its limit, and none that a bought risk takes."""
    nodes, is_used, used = len(net.firsts) - 1, bought.copy(), np.full(len(bought), 0)
    search = _PathSearch(np.full(nodes, -1), np.full(nodes, 0), np.full(nodes, 0), is_used, used)
    cost, paths, risk = np.full(len(links), 0), np.full(len(links), 0), np.full(len(links), -1)
    stamp = 0
    for number, link in enumerate(links):
        count = 0
        while cost[number] <= net.budget:
            stamp += 2
            meeting = _meeting_link(net, search, link, limits[link], stamp)
            if meeting < 0:
                break
            count, cheapest = _use_path(net, search, link, meeting, count)
            cost[number] += cheapest
            paths[number] += 1
        if count:
            risk[number] = used[0]
        for place in range(count):
            is_used[used[place]] = False
    return Bypasses(cost, paths, risk)
