"""Kernels on the spanning forests of a network whose links are numbered from light to heavy."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._jit import inlined, kernel
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from .relaxation import BARRED, CUT, HOPELESS, LEGAL

_ARCS_PER_PATH = 300
"""A search for a bypass looks at so many arcs, beyond those at its two ends."""


class Network(NamedTuple):
    ends: Indices
    starts: Indices
    takers: Indices
    """In compressed rows, the risks that take each link."""
    home: Indices
    """Per node, its component before any loss."""
    is_mortal: Mask
    """Whether risk i is node i, and a forest need not reach that node once it is lost."""
    weights: Indices
    lowest: int
    """It is above neither 0 nor any weight."""
    pays: bool
    """Whether cuts are legal."""
    penalty: int
    """If cuts are not legal, this is `lowest`."""


@inlined
def _find(leader: Indices, item: int) -> int:
    while leader[item] != item:
        leader[item] = leader[leader[item]]
        item = leader[item]
    return item


@inlined
def _is_taken(starts: Indices, takers: Indices, link: int, risks: Mask) -> bool:
    is_taken = False
    for entry in range(starts[link], starts[link + 1]):
        is_taken |= risks[takers[entry]]
    return is_taken


@kernel
def _parts(net: Network, bought: Mask, leader: Indices) -> tuple[int, Indices]:
    """The rank that is missing, and per component the number of its nodes that are left."""
    home, is_mortal = net.home, net.is_mortal
    missing, survivors = 0, np.zeros(len(home), np.int64)
    for node in range(len(home)):
        if not (is_mortal[node] and bought[node]):
            missing += (leader[node] == node) - (survivors[home[node]] == 0)
            survivors[home[node]] += 1
    return missing, survivors


@kernel
def assess(net: Network, bought: Mask, available: Mask, costs: Indices, left: int) -> tuple[int, int]:
    """Kruskal's algorithm, for `Relaxation.assess`."""
    ends, starts, takers, home, is_mortal, weights = net[:6]
    leader, weight = np.arange(len(home)), 0
    for link in range(len(ends)):
        if not _is_taken(starts, takers, link, bought):
            u, v = _find(leader, ends[link, 0]), _find(leader, ends[link, 1])
            if u != v:
                leader[max(u, v)] = min(u, v)
                weight += weights[link]
    missing = _parts(net, bought, leader)[0]
    weight += missing * net.penalty
    if net.pays or missing == 0:
        return weight, LEGAL
    # To mend the cut, all parts of a component but one have to be lost as well.
    price, dearest = np.zeros(len(home), np.int64), np.full(len(home), -1)
    for node in range(len(home)):
        if not (is_mortal[node] and bought[node]):
            part = _find(leader, node)
            cost = costs[node] if is_mortal[node] and available[node] else left + 1
            price[part] = min(price[part] + cost, left + 1)
    state, spent = CUT, 0
    for part in range(len(home)):
        if leader[part] == part and not (is_mortal[part] and bought[part]):
            other = dearest[home[part]]
            if other < 0 or price[part] > price[other]:
                dearest[home[part]], cheaper = part, other
            else:
                cheaper = part
            if cheaper >= 0:
                spent += price[cheaper]
                if spent > left:
                    return weight, HOPELESS
                if price[dearest[home[part]]] > left:
                    state = cheaper
    return weight, state


@inlined
def _hang(parent: Indices, via: Indices, node: int, above: int, link: int, last: int) -> None:
    """Hang a node below another by a link. Its old path upwards turns round, up to the root or to `last`."""
    while node >= 0:
        old_parent, old_link = parent[node], via[node]
        parent[node], via[node] = above, link
        node, above, link = -1 if node == last else old_parent, node, old_link


@inlined
def _meeting(parent: Indices, seen: Indices, u: int, v: int, stamp: int) -> int:
    """The lowest common ancestor of two nodes of one tree."""
    while True:
        if u >= 0:
            if seen[u] == stamp:
                return u
            seen[u] = stamp
            u = parent[u]
        u, v = v, u


@kernel
def sweep(net: Network, bought: Mask, available: Mask, prices: Floats, is_last: bool) -> Indices:
    """Keep a spanning forest of least price while the links come in, and return the loads that it gives.

    A link bears load from its own weight to that of the last link that closes a cycle through it. If only one
    last node can be bought, the forest stays the cheapest one, and each node gets its exact gain.
    """
    ends, starts, takers, home, is_mortal, weights = net[:6]
    nodes, links = len(home), len(ends)
    leader, size, seen = np.arange(nodes), np.ones(nodes, np.int64), np.full(nodes, -1)
    parent, via, lightest = np.full(nodes, -1), np.full(nodes, -1), np.full(nodes, -1)
    until, price = weights.copy(), np.zeros(links)
    # For a last node: the branches into which its loss splits the tree, each named by the end of a link.
    branch, pieces, gain = (
        np.arange(2 * links * is_last),
        np.zeros(nodes, np.int64),
        np.zeros(nodes, np.int64),
    )
    for link in range(links):
        if _is_taken(starts, takers, link, bought):
            continue
        for entry in range(starts[link], starts[link + 1]):
            price[link] += prices[takers[entry]]
        u, v, weight = ends[link, 0], ends[link, 1], weights[link]
        first, second = _find(leader, u), _find(leader, v)
        if first != second:
            if size[first] > size[second]:
                u, v, first, second = v, u, second, first
            leader[first] = second
            size[second] += size[first]
            _hang(parent, via, u, v, link, -1)
            for node in (u, v):
                pieces[node] += 1
                gain[node] -= weight
                if lightest[node] < 0:
                    lightest[node] = link
            continue
        top, highest, dearest, near, entered = _meeting(parent, seen, u, v, link), price[link], -1, u, -1
        for end in (u, v):
            node = end
            while node != top:
                own, above = via[node], parent[node]
                until[own] = weight
                if is_last:
                    other = via[above] if above != top else entered
                    if above == top:
                        entered = own
                    if other >= 0:
                        first = _find(branch, 2 * own + (ends[own, 1] == above))
                        second = _find(branch, 2 * other + (ends[other, 1] == above))
                        if first != second:
                            branch[first] = second
                            pieces[above] -= 1
                            gain[above] += weight
                elif price[own] > highest:
                    highest, dearest, near = price[own], node, end
                node = above
        if dearest >= 0:
            _hang(parent, via, near, u + v - near, link, dearest)
    if net.pays:
        for link in via:
            if link >= 0:
                until[link] = net.penalty
    loads = _summed(net, until, len(bought))
    if is_last:
        missing, survivors = _parts(net, bought, leader)
        for node in range(nodes):
            if is_mortal[node]:
                more = pieces[node] - (survivors[home[node]] > 1)
                loads[node] = gain[node] + more * net.penalty if net.pays or missing + more == 0 else BARRED
        return loads
    # A lost node saves its lightest link. If a whole part may be lost, one of its nodes saves nothing.
    stays = np.zeros(nodes, np.bool_)
    for node in range(nodes):
        if not (is_mortal[node] and available[node]):
            stays[_find(leader, node)] = True
    for node in range(nodes):
        if is_mortal[node]:
            saves = lightest[node] >= 0 and (leader[node] != node or stays[node])
            loads[node] -= weights[lightest[node]] if saves else net.lowest
    return loads


@kernel
def _summed(net: Network, until: Indices, count: int) -> Indices:
    """Per risk, the load of its links. At a node, one of the links that bear load at any weight is free."""
    _, starts, takers, _, is_mortal, weights = net[:6]
    loads, reach = np.zeros(count, np.int64), np.full(count, net.lowest)
    for link in range(len(until)):
        if until[link] > weights[link]:
            for entry in range(starts[link], starts[link + 1]):
                risk = takers[entry]
                end = min(until[link], reach[risk]) if is_mortal[risk] else until[link]
                loads[risk] += max(end - weights[link], 0)
                reach[risk] = max(reach[risk], until[link])
    return loads


@kernel
def drop_bypassed(
    ends: Indices,
    firsts: Indices,
    arcs: Indices,
    starts: Indices,
    takers: Indices,
    costs: Indices,
    budget: int,
    start: int,
    is_needed: Mask,
) -> None:
    """From link `start` on, unmark those whose ends are joined by more lighter paths than the budget can cut.

    The paths share no risk, apart from those that take the link itself. Arc 2e + i leaves `ends[e, i]`, and
    `arcs` lists them by node, from `firsts[node]` on.
    """
    nodes, stamp = len(firsts) - 1, 0
    seen, via, queue = np.full(nodes, -1), np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    is_used, used = np.zeros(len(costs), np.bool_), np.empty(len(costs), np.int64)
    for link in range(start, start + len(is_needed)):
        u, v, spent, count = ends[link, 0], ends[link, 1], 0, 0
        while spent <= budget:
            # Breadth-first search from both ends. A node's stamp says which of them has reached it.
            stamp += 2
            seen[u], seen[v], queue[0], queue[1], via[u], via[v] = stamp, stamp + 1, u, v, -1, -1
            head, tail, looked, bridge = 0, 2, 0, -1
            while head < tail and bridge < 0 and looked < _ARCS_PER_PATH:
                node = queue[head]
                head += 1
                for place in range(firsts[node], firsts[node + 1]):
                    own = arcs[place] >> 1
                    if own >= link:
                        break
                    looked += head > 2
                    other = ends[own, 1 - (arcs[place] & 1)]
                    if seen[other] != seen[node] and not _is_taken(starts, takers, own, is_used):
                        if seen[other] >= stamp:
                            bridge = own
                            break
                        seen[other], via[other], queue[tail] = seen[node], own, other
                        tail += 1
            if bridge < 0:
                break
            cheapest = budget + 1
            for side in range(2):
                own, node = bridge, ends[bridge, side]
                while own >= 0:
                    for entry in range(starts[own], starts[own + 1]):
                        risk = takers[entry]
                        matters = costs[risk] <= budget and not is_used[risk]
                        for shared in range(starts[link], starts[link + 1]):
                            matters &= takers[shared] != risk
                        if matters:
                            is_used[risk], used[count], cheapest = True, risk, min(cheapest, costs[risk])
                            count += 1
                    own = via[node]
                    node = ends[own, 0] + ends[own, 1] - node
            spent += cheapest
        is_needed[link - start] = spent <= budget
        for place in range(count):
            is_used[used[place]] = False
