"""Kernels on the spanning forests of a network whose links are numbered from light to heavy."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, inlined, kernel, lean_subroutine, subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from ..union_find import root
from .relaxation import BARRED, CUT, HOPELESS, LEGAL


class ExposedNetwork(NamedTuple):
    ends: TwoD[Indices]
    starts: Indices
    takers: Indices
    """In compressed rows, the risks that take each link."""
    home: Indices
    """Per node, its component before any loss."""
    is_losable: Mask
    """Whether risk i is node i, and a forest need not reach that node once it is lost."""


class Weighting(NamedTuple):
    weights: Indices
    lowest: int
    """It is above neither 0 nor any weight."""
    pays: bool
    """Whether cuts are legal."""
    penalty: int
    """If cuts are not legal, this is `lowest`."""


class Repairs(NamedTuple):
    """The cheapest forest, and how it is repaired after the loss of any one losable node."""

    parent: Indices
    via: Indices
    """Per node, the link to its parent, or -1."""
    branch: Indices
    """A union-find over the ends 2e + i of the forest's links, which joins a node's repaired branches."""
    replacements: TwoD[Indices]
    """Rows of a node and a link that comes in when it is lost."""
    missing: Indices
    """Per node, the rank that is missing once it is lost too."""
    missing_before: int


@inlined
def is_taken(starts: Indices, takers: Indices, link: int, risks: Mask) -> bool:
    """Whether any of the marked risks takes the link."""
    found = False
    for entry in range(starts[link], starts[link + 1]):
        found |= risks[takers[entry]]
    return found


@subroutine
def _parts(net: ExposedNetwork, bought: Mask, leader: Indices) -> tuple[int, Indices]:
    """The rank that is missing, and per component the number of its nodes that are left."""
    home, is_losable = net.home, net.is_losable
    missing, survivors = 0, np.full(len(home), 0)
    for node in range(len(home)):
        if not (is_losable[node] and bought[node]):
            missing += int(leader[node] == node) - int(survivors[home[node]] == 0)
            survivors[home[node]] += 1
    return missing, survivors


@kernel
def assess(
    net: ExposedNetwork, weighting: Weighting, bought: Mask, available: Mask, costs: Indices, left: int
) -> tuple[int, int]:
    """Kruskal's algorithm, for `Relaxation.assess`."""
    (ends, starts, takers, home, is_losable), weights = net, weighting.weights
    leader, weight = np.arange(len(home)), 0
    for link in range(len(ends)):
        if not is_taken(starts, takers, link, bought):
            u, v = root(leader, ends[link, 0]), root(leader, ends[link, 1])
            if u != v:
                leader[max(u, v)] = min(u, v)
                weight += weights[link]
    missing, _ = _parts(net, bought, leader)
    weight += missing * weighting.penalty
    if weighting.pays or missing == 0:
        return weight, LEGAL
    # To mend the cut, all parts of a component but one have to be lost as well.
    price, dearest = np.full(len(home), 0), np.full(len(home), -1)
    for node in range(len(home)):
        if not (is_losable[node] and bought[node]):
            part = root(leader, node)
            cost = costs[node] if is_losable[node] and available[node] else left + 1
            price[part] = min(price[part] + cost, left + 1)
    state, spent = CUT, 0
    for part in range(len(home)):
        if leader[part] == part and not (is_losable[part] and bought[part]):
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
        above, link = node, old_link
        node = -1 if node == last else old_parent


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


@lean_subroutine
def _join(leader: Indices, size: Indices, parent: Indices, via: Indices, u: int, v: int, link: int) -> bool:
    """Add a link to the forest unless it closes a cycle. The smaller tree is hung below the larger."""
    first, second = root(leader, u), root(leader, v)
    if first == second:
        return False
    if size[first] > size[second]:
        u, v = v, u
        first, second = second, first
    leader[first] = second
    size[second] += size[first]
    _hang(parent, via, u, v, link, -1)
    return True


@kernel
def sweep(
    net: ExposedNetwork, weighting: Weighting, bought: Mask, available: Mask, prices: Floats, is_unused: Mask
) -> Indices:
    """Keep a spanning forest of least price while the links come in, and return the loads that it gives.

    A link bears load from its own weight to that of the last link that closes a cycle through it. The loads
    hold for the removals that bring none of the unused links into the forest.
    """
    (ends, starts, takers, home, is_losable), weights = net, weighting.weights
    nodes = len(home)
    until = weights.copy()  # The weight up to which each link bears load.
    price = np.zeros(len(ends))
    leader, size = np.arange(nodes), np.full(nodes, 1)
    parent, via = np.full(nodes, -1), np.full(nodes, -1)
    seen = np.full(nodes, -1)
    lightest = np.full(nodes, -1)
    for link in range(len(ends)):
        if is_taken(starts, takers, link, bought):
            continue
        for entry in range(starts[link], starts[link + 1]):
            price[link] += prices[takers[entry]]
        u, v = ends[link, 0], ends[link, 1]
        if _join(leader, size, parent, via, u, v, link):
            for node in (u, v):
                if lightest[node] < 0:
                    lightest[node] = link
            continue
        if is_unused[link]:
            continue
        # The link replaces the dearest one on its cycle, if any is dearer. That lies on the side of `near`.
        top = _meeting(parent, seen, u, v, link)
        highest = price[link]
        dearest, near = -1, u
        for end in (u, v):
            node = end
            while node != top:
                until[via[node]] = weights[link]
                if price[via[node]] > highest:
                    highest = price[via[node]]
                    dearest, near = node, end
                node = parent[node]
        if dearest >= 0:
            _hang(parent, via, near, u + v - near, link, dearest)
    for link in via:
        if link >= 0 and weighting.pays:
            until[link] = weighting.penalty

    # At a losable node, one of the links that bear load at any weight is free.
    loads, reach = np.full(len(bought), 0), np.full(len(bought), weighting.lowest)
    for link in range(len(ends)):
        if until[link] > weights[link]:
            for entry in range(starts[link], starts[link + 1]):
                risk = takers[entry]
                end = min(until[link], reach[risk]) if is_losable[risk] else until[link]
                loads[risk] += max(end - weights[link], 0)
                reach[risk] = max(reach[risk], until[link])
    # Its loss also saves its lightest link. If a whole part may be lost, one of its nodes saves nothing.
    stays = np.full(nodes, 0)
    for node in range(nodes):
        stays[root(leader, node)] += not (is_losable[node] and available[node])
    for node in range(nodes):
        if is_losable[node]:
            saves = lightest[node] >= 0 and (leader[node] != node or stays[node] > 0)
            loads[node] -= weights[lightest[node]] if saves else weighting.lowest
    return loads


@kernel
def repairs(net: ExposedNetwork, bought: Mask) -> Repairs:
    """A link comes in for each node on its cycle at which it is the first to join two branches."""
    ends, starts, takers, home, is_losable = net
    nodes = len(home)
    leader, size = np.arange(nodes), np.full(nodes, 1)
    parent, via = np.full(nodes, -1), np.full(nodes, -1)
    seen = np.full(nodes, -1)
    pieces = np.full(nodes, 0)  # Into how many pieces the loss of each node breaks its tree.
    branch = np.arange(2 * len(ends))
    replacements, count = np.empty((nodes, 2), np.int64), 0
    for link in range(len(ends)):
        if is_taken(starts, takers, link, bought):
            continue
        u, v = ends[link, 0], ends[link, 1]
        if _join(leader, size, parent, via, u, v, link):
            pieces[u] += 1
            pieces[v] += 1
            continue
        top, entered = _meeting(parent, seen, u, v, link), -1
        for end in (u, v):
            node = end
            while node != top:
                own, node = via[node], parent[node]
                other = via[node]
                if node == top:
                    other, entered = entered, own
                if other >= 0 and pieces[node] > 1 and is_losable[node]:
                    first = root(branch, 2 * own + (ends[own, 1] == node))
                    second = root(branch, 2 * other + (ends[other, 1] == node))
                    if first != second:
                        branch[first] = second
                        replacements[count, 0], replacements[count, 1] = node, link
                        pieces[node] -= 1
                        count += 1
    missing, survivors = _parts(net, bought, leader)
    for node in range(nodes):
        pieces[node] += missing - (survivors[home[node]] > 1)
    return Repairs(parent, via, branch, replacements[:count], pieces, missing)


@kernel
def gains(net: ExposedNetwork, weighting: Weighting, found: Repairs) -> Indices:
    """Per losable node, exactly what its loss adds."""
    gain = np.full(len(net.home), 0)
    for node, link in enumerate(found.via):
        if link >= 0:
            gain[node] -= weighting.weights[link]
            gain[found.parent[node]] -= weighting.weights[link]
    for row in range(len(found.replacements)):
        gain[found.replacements[row, 0]] += weighting.weights[found.replacements[row, 1]]
    for node, missing in enumerate(found.missing):
        gain[node] += (missing - found.missing_before) * weighting.penalty
        if missing and not weighting.pays:
            gain[node] = BARRED
    return gain


@kernel
def stranded(net: ExposedNetwork, found: Repairs, source: int) -> Indices:
    """Per losable node, how many others its loss parts from the `source`, or else from the largest piece."""
    nodes, parent = len(net.home), found.parent
    below = np.full(nodes, 1)  # The size of each node's subtree. The source outweighs all other nodes.
    waiting = np.full(nodes, 0)  # The children that are still to be counted.
    whole = np.full(nodes, 0)  # The size of each component.
    if source >= 0:
        below[source] += nodes
    for node in range(nodes):
        whole[net.home[node]] += below[node]
        if parent[node] >= 0:
            waiting[parent[node]] += 1
    sizes, largest = np.full(len(found.branch), 0), np.full(nodes, 0)
    for leaf in range(nodes):
        node = leaf
        while waiting[node] == 0 and parent[node] >= 0:
            link, above = found.via[node], parent[node]
            for end, size in ((above, below[node]), (node, whole[net.home[node]] - below[node])):
                piece = root(found.branch, 2 * link + (net.ends[link, 1] == end))
                sizes[piece] += size
                largest[end] = max(largest[end], sizes[piece])
            below[above] += below[node]
            waiting[above] -= 1
            waiting[node] = -1
            node = above
    for node in range(nodes):
        largest[node] = whole[net.home[node]] - 1 - largest[node] if net.is_losable[node] else 0
    return largest
