"""Branch and bound along Kruskal's algorithm: remove or keep each edge that it would take.

A removed edge is *open* while the kept edges leave its ends apart. Only open edges can add more damage. The
*mass* of an edge is the weighted number of the packing's forests that hold it, out of `Tree.total`.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, inlined, lean_kernel
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats

PLACE, LEFT, DROP, MASS, TRAIL, DEPTH = range(6)
GAIN, CARRY = range(2)


class Tree(NamedTuple):
    """The input of the search: the graph, `packing.distribution`, the `Objective` and the knapsack table."""

    ends: TwoD[Indices]
    costs: Indices
    in_base: Mask
    first: Indices
    level: Indices
    times: Indices
    total: int
    levels: Floats
    bonus: Floats
    refund: Floats
    overtaking: Mask
    loads: Floats
    table: TwoD[Floats]
    shift: int
    """The table's budgets are divided by 2 to this power."""
    cheapest: int


class Path(NamedTuple):
    """The search's state. Row d of the stacks is the state before removal d; the last row is current."""

    integers: TwoD[Indices]
    floats: TwoD[Floats]
    component: Indices
    """Per node, its component among the kept edges. Look-ups far outnumber unions, so each is direct."""
    ring: Indices
    """Per node, the next one in a circular list of its component."""
    members: Indices
    trail: TwoD[Indices]
    """The undo log: (u, v) for the union of component u into v, and (-1 - d, 0) for the closing of removal d.
    """
    is_open: Indices
    """Per removed edge, whether it is open."""
    leaving: Indices
    """Per level, how much of the open edges' mass leaves the forests there."""


def start(nodes: int, size: int, budget: int, max_removals: int) -> Path:
    integers = np.zeros((max_removals + 1, 6), np.int64)
    integers[-1, LEFT] = budget
    return Path(
        integers,
        np.zeros((max_removals + 1, 2)),
        np.arange(nodes),
        np.arange(nodes),
        np.ones(nodes, np.int64),
        np.empty((nodes + max_removals, 2), np.int64),
        np.zeros(max_removals + 1, np.int64),
        np.zeros(size + 1, np.int64),
    )


@inlined
def _unite(component: Indices, ring: Indices, members: Indices, u: int, v: int) -> None:
    node = u
    members[v] += members[u]
    for _ in range(members[u]):
        component[node], node = v, ring[node]
    ring[u], ring[v] = ring[v], ring[u]


@inlined
def _separate(component: Indices, ring: Indices, members: Indices, u: int, v: int) -> None:
    ring[u], ring[v], node = ring[v], ring[u], u
    members[v] -= members[u]
    for _ in range(members[u]):
        component[node], node = u, ring[node]


@inlined
def _schedule(leaving: Indices, first: Indices, level: Indices, times: Indices, edge: int, sign: int) -> int:
    """Add to `leaving` the levels at which an edge leaves the forests, or undo that. Returns its mass."""
    mass = 0
    for entry in range(first[edge], first[edge + 1]):
        leaving[level[entry]] += sign * times[entry]
        mass += times[entry]
    return mass


@inlined
def _remaining(
    first: Indices, level: Indices, times: Indices, levels: Floats, edge: int, at: int
) -> tuple[int, float]:
    """An edge's mass that is still in the forests at a place, and its load from there on."""
    mass, load = 0, 0.0
    for entry in range(first[edge], first[edge + 1]):
        if level[entry] >= at:
            mass += times[entry]
            load += times[entry] * (levels[level[entry]] - levels[at])
    return mass, load


@lean_kernel
def advance(
    tree: Tree,
    path: Path,
    threshold: float,
    increment: float,
    steps: int,
    found: TwoD[Indices],
    values: Floats,
) -> tuple[int, int]:
    """List the removals whose value exceeds `threshold`, until `found` is full or `steps` are spent.

    Each one raises the threshold to its value plus `increment`. Returns the number found and the steps left.
    The depth is -1 once the search is over.

    At each place, `drop` is the rank lost among the edges so far, and `gain` the damage up to this level.
    `mass` is the total mass of the open edges, and `carry` their load above this level. The table bounds what
    later removals add. A drop above the mass shows that the removal does not keep the rank.
    """
    (
        ends,
        costs,
        in_base,
        first,
        level,
        times,
        total,
        levels,
        bonus,
        refund,
        overtaking,
        loads,
        table,
        shift,
        cheapest,
    ) = tree
    integers, floats, component, ring, members, trail, is_open, leaving = path
    now, size, share, hits = len(integers) - 1, len(levels), 1.0 / total, 0
    at, left, drop, mass, top, depth = integers[now]
    gain, carry = floats[now, GAIN], floats[now, CARRY]
    while steps > 0 and hits < len(found):
        steps -= 1
        finished = at == size or (drop == 0 and left < cheapest)
        pruned = gain + carry + table[at, left >> shift] <= threshold or drop * total > mass
        if finished and drop == 0 and gain > threshold:
            for d in range(now):
                found[hits, d] = integers[d, PLACE] if d < depth else -1
            values[hits], threshold, hits = gain, max(threshold, gain + increment), hits + 1

        if finished or pruned:  # Go back to the last removal, and keep that edge instead.
            depth -= 1
            if depth < 0:
                break
            while top > integers[depth, TRAIL]:
                top -= 1
                u, v = trail[top, 0], trail[top, 1]
                if u >= 0:
                    _separate(component, ring, members, u, v)
                elif -1 - u < depth:
                    is_open[-1 - u] = 1
                    _schedule(leaving, first, level, times, integers[-1 - u, PLACE], 1)
            at, left = integers[depth, PLACE], integers[depth, LEFT]
            drop, mass = integers[depth, DROP], integers[depth, MASS]
            gain, carry = floats[depth, GAIN], floats[depth, CARRY]
            if is_open[depth]:
                _schedule(leaving, first, level, times, at, -1)

        u, v = component[ends[at, 0]], component[ends[at, 1]]
        load = loads[at] if u != v else 0.0
        if (
            not (finished or pruned)
            and (u != v or overtaking[at])
            and costs[at] <= left
            and gain + carry + load + bonus[at] + table[at + 1, (left - costs[at]) >> shift] > threshold
        ):  # Remove the edge.
            integers[depth, PLACE], integers[depth, LEFT], integers[depth, TRAIL] = at, left, top
            integers[depth, DROP], integers[depth, MASS] = drop, mass
            floats[depth, GAIN], floats[depth, CARRY], is_open[depth] = gain, carry, u != v
            depth, left, drop = depth + 1, left - costs[at], drop + in_base[at]
            gain, carry = gain + bonus[at], carry + load
            if u != v:
                mass += _schedule(leaving, first, level, times, at, 1)
        elif u != v:  # Take the edge. A replacement may close open edges.
            if members[u] > members[v]:
                u, v = v, u
            trail[top, 0], trail[top, 1], top = u, v, top + 1
            _unite(component, ring, members, u, v)
            if not in_base[at]:
                drop, gain = drop - 1, gain - refund[at]
                for d in range(depth):
                    edge = integers[d, PLACE]
                    if is_open[d] and component[ends[edge, 0]] == component[ends[edge, 1]]:
                        is_open[d], trail[top, 0], top = 0, -1 - d, top + 1
                        _schedule(leaving, first, level, times, edge, -1)
                        lost_mass, lost_load = _remaining(first, level, times, levels, edge, at)
                        mass, carry = mass - lost_mass, carry - lost_load * share

        mass -= leaving[at]
        at += 1
        if at < size:
            rise = levels[at] - levels[at - 1]
            gain, carry = gain + rise * drop, carry - rise * mass * share
    integers[now, PLACE], integers[now, LEFT], integers[now, DROP] = at, left, drop
    integers[now, MASS], integers[now, TRAIL], integers[now, DEPTH] = mass, top, depth
    floats[now, GAIN], floats[now, CARRY] = gain, carry
    return hits, steps
