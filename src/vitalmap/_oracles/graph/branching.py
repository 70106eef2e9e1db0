"""Branch and bound along Kruskal's algorithm: remove or keep each edge that it would take."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._jit import kernel
from ..._model.matroids import Indices
from ..._model.weights import Floats

POSITION, LEFT, DROP, MASS, TRAIL, DEPTH = range(6)
GAIN, CARRY = range(2)


class Tree(NamedTuple):
    """What is searched. The packing's distribution comes first after the graph, then the `Prices`."""

    ends: Indices
    costs: Indices
    in_base: Indices
    first: Indices
    level: Indices
    times: Indices
    total: int
    levels: Floats
    bonus: Floats
    refund: Floats
    mobile: NDArray[np.bool_]
    loads: Floats
    table: Floats
    shift: int
    """The table's budgets are divided by 2 to this power."""
    cheapest: int


class Path(NamedTuple):
    """Where the search stands. Row d of the stacks is the state before removal d; the last row is now."""

    integers: Indices
    floats: Floats
    component: Indices
    """Per node, its component among the kept edges. Look-ups far outnumber unions, so each is direct."""
    ring: Indices
    """Per node, the next one of its component."""
    members: Indices
    trail: Indices
    """Rows (u, v) for the union of component u into v, and (-1 - d, 0) for the closing of removal d."""
    is_open: Indices
    """Per removal, whether the kept edges still leave its ends apart."""
    leaving: Indices
    """Per level, how much of the open edges' mass leaves the forests there."""


def start(nodes: int, size: int, budget: int, most: int) -> Path:
    integers = np.zeros((most + 1, 6), np.int64)
    integers[-1, LEFT] = budget
    return Path(
        integers,
        np.zeros((most + 1, 2)),
        np.arange(nodes),
        np.arange(nodes),
        np.ones(nodes, np.int64),
        np.empty((nodes + most, 2), np.int64),
        np.zeros(most + 1, np.int64),
        np.zeros(size + 1, np.int64),
    )


@kernel
def advance(
    tree: Tree, path: Path, threshold: float, climb: float, steps: int, found: Indices, values: Floats
) -> tuple[int, int]:
    """List removals worth more than `threshold`, until `found` is full or `steps` are spent.

    A find lifts the threshold to its value plus `climb`. Returns the number found and the steps left;
    the depth is -1 once the search is over.

    At each position, `drop` is the rank lost among the edges so far, and `gain` the damage up to this
    level. Only open removals can do more harm: `mass` is their presence in the packing's forests, and
    `carry` their load above this level. The table bounds what later removals add. A drop above the mass
    shows that the removal does not keep the rank.
    """
    ends, costs, in_base, first, level, times, total = tree[:7]
    levels, bonus, refund, mobile, loads, table, shift, cheapest = tree[7:]
    integers, floats, component, ring, members, trail, is_open, leaving = path
    now, size, share, hits = len(integers) - 1, len(levels), 1.0 / total, 0
    at, left, drop, mass, top, depth = integers[now]
    gain, carry = floats[now, GAIN], floats[now, CARRY]
    while steps > 0 and hits < len(found):
        steps -= 1
        may_remove = True
        finished = at == size or (drop == 0 and left < cheapest)
        if finished or gain + carry + table[at, left >> shift] <= threshold or drop * total > mass:
            if finished and drop == 0 and gain > threshold:
                for d in range(now):
                    found[hits, d] = integers[d, POSITION] if d < depth else -1
                values[hits], threshold = gain, max(threshold, gain + climb)
                hits += 1
            depth -= 1
            if depth < 0:
                break
            while top > integers[depth, TRAIL]:
                top -= 1
                u, v = trail[top, 0], trail[top, 1]
                if u >= 0:
                    ring[u], ring[v], node = ring[v], ring[u], u
                    members[v] -= members[u]
                    for _ in range(members[u]):
                        component[node], node = u, ring[node]
                elif -1 - u < depth:
                    is_open[-1 - u], edge = 1, integers[-1 - u, POSITION]
                    for entry in range(first[edge], first[edge + 1]):
                        leaving[level[entry]] += times[entry]
            at, left = integers[depth, POSITION], integers[depth, LEFT]
            drop, mass = integers[depth, DROP], integers[depth, MASS]
            gain, carry, may_remove = floats[depth, GAIN], floats[depth, CARRY], False
            if is_open[depth]:
                for entry in range(first[at], first[at + 1]):
                    leaving[level[entry]] -= times[entry]

        u, v = component[ends[at, 0]], component[ends[at, 1]]
        load = loads[at] if u != v else 0.0
        if (
            may_remove
            and (u != v or mobile[at])
            and costs[at] <= left
            and gain + carry + load + bonus[at] + table[at + 1, (left - costs[at]) >> shift] > threshold
        ):
            integers[depth, POSITION], integers[depth, LEFT], integers[depth, TRAIL] = at, left, top
            integers[depth, DROP], integers[depth, MASS] = drop, mass
            floats[depth, GAIN], floats[depth, CARRY], is_open[depth] = gain, carry, u != v
            depth, left, drop = depth + 1, left - costs[at], drop + in_base[at]
            gain, carry = gain + bonus[at], carry + load
            if u != v:
                for entry in range(first[at], first[at + 1]):
                    leaving[level[entry]] += times[entry]
                    mass += times[entry]
        elif u != v:
            if members[u] > members[v]:
                u, v = v, u
            trail[top, 0], trail[top, 1], node = u, v, u
            members[v] += members[u]
            for _ in range(members[u]):
                component[node], node = v, ring[node]
            ring[u], ring[v] = ring[v], ring[u]
            top += 1
            if not in_base[at]:
                drop, gain = drop - 1, gain - refund[at]
                for d in range(depth):
                    edge = integers[d, POSITION]
                    if is_open[d] and component[ends[edge, 0]] == component[ends[edge, 1]]:
                        is_open[d], trail[top, 0], void = 0, -1 - d, 0.0
                        top += 1
                        for entry in range(first[edge], first[edge + 1]):
                            leaving[level[entry]] -= times[entry]
                            if level[entry] >= at:
                                mass -= times[entry]
                                void += times[entry] * (levels[level[entry]] - levels[at])
                        carry -= void * share
        mass -= leaving[at]
        at += 1
        if at < size:
            rise = levels[at] - levels[at - 1]
            gain, carry = gain + rise * drop, carry - rise * mass * share
    integers[now, POSITION], integers[now, LEFT], integers[now, DROP] = at, left, drop
    integers[now, MASS], integers[now, TRAIL], integers[now, DEPTH] = mass, top, depth
    floats[now, GAIN], floats[now, CARRY] = gain, carry
    return hits, steps
