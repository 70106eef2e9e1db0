"""Branch and bound along Kruskal's algorithm: each edge that it would take is either removed or kept.

A removed edge is *open* while the kept edges leave its ends apart. Only open edges can add more damage. The
*mass* of an edge is the number of the packing's forests that hold it. A node of the search is bounded by the
damage so far, plus the load that its open edges still carry, plus a knapsack table over the later edges.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, inlined, lean_kernel
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from ..arrays import FoundRemovals, write_padded
from .packing import ForestDistribution

PLACE, LEFT, DROP, MASS, TRAIL, DEPTH = range(6)
"""These are the integers of a node of the search.

They hold its next edge, the budget left, the rank that it has lost among the edges so far, the total mass of
its open edges, the length of the trail, and the number of removed edges.
"""
GAIN, CARRY = range(2)
"""These are the floats of a node: its value up to its level, and the load of its open edges above that."""


class PackingWalkInput(NamedTuple):
    """The graph, the packing, the four arrays of the `Objective`, and the results of `packing.tabulate`."""

    ends: TwoD[Indices]
    costs: Indices
    in_base: Mask
    forests: ForestDistribution
    levels: Floats
    bonus: Floats
    refund: Floats
    overtaking: Mask
    loads: Floats
    table: TwoD[Floats]
    shift: int
    """The table's budgets are divided by 2 to this power."""
    cheapest: int


class PackingWalkState(NamedTuple):
    """Row d of the two stacks is the node before removal d, and the last row is the current node.

    The components of the kept edges are not those of `union_find`: their unions must be undone, and look-ups
    far outnumber unions. So each node holds its component directly, and a union relabels the smaller one.
    """

    integers: TwoD[Indices]
    floats: TwoD[Floats]
    component: Indices
    ring: Indices
    """Per node, the next one in a circular list of its component."""
    sizes: Indices
    trail: TwoD[Indices]
    """The undo log has (u, v) for a union of component u into v, and (-1 - d, 0) if removal d was closed."""
    is_open: Indices
    """Per removed edge, whether it is open."""
    leaving: Indices
    """Per level, how much of the open edges' mass leaves the forests there."""


def start(nodes: int, size: int, budget: int, max_removals: int) -> PackingWalkState:
    integers = np.zeros((max_removals + 1, 6), np.int64)
    integers[-1, LEFT] = budget
    return PackingWalkState(
        integers=integers,
        floats=np.zeros((max_removals + 1, 2)),
        component=np.arange(nodes),
        ring=np.arange(nodes),
        sizes=np.ones(nodes, np.int64),
        trail=np.empty((nodes + max_removals, 2), np.int64),
        is_open=np.zeros(max_removals + 1, np.int64),
        leaving=np.zeros(size + 1, np.int64),
    )


@inlined
def _relabel(state: PackingWalkState, u: int, label: int) -> None:
    node = u
    for _ in range(state.sizes[u]):
        state.component[node] = label
        node = state.ring[node]


@inlined
def _schedule(leaving: Indices, forests: ForestDistribution, edge: int, sign: int) -> int:
    """Add to `leaving` the levels at which an edge leaves the forests, or undo that. Returns its mass."""
    mass = 0
    for entry in range(forests.first[edge], forests.first[edge + 1]):
        leaving[forests.level[entry]] += sign * forests.times[entry]
        mass += forests.times[entry]
    return mass


@inlined
def _remaining(forests: ForestDistribution, levels: Floats, edge: int, at: int) -> tuple[int, float]:
    """Return an edge's mass that is still in the forests at a level, and its load from there on."""
    mass = 0
    load = 0.0
    for entry in range(forests.first[edge], forests.first[edge + 1]):
        if forests.level[entry] >= at:
            mass += forests.times[entry]
            load += forests.times[entry] * (levels[forests.level[entry]] - levels[at])
    return mass, load


@inlined
def _unite(state: PackingWalkState, u: int, v: int, logged: int) -> None:
    """Unite two components, and log that in row `logged` of the trail."""
    small, large = (v, u) if state.sizes[u] > state.sizes[v] else (u, v)
    state.trail[logged, 0], state.trail[logged, 1] = small, large
    state.sizes[large] += state.sizes[small]
    _relabel(state, small, large)
    state.ring[small], state.ring[large] = state.ring[large], state.ring[small]


@inlined
def _close_edges(
    given: PackingWalkInput,
    state: PackingWalkState,
    at: int,
    depth: int,
    logged: int,
    totals: tuple[int, float],
) -> tuple[int, int, float]:
    """Close the open edges whose ends a replacement has just joined, and log that.

    Returns the length of the trail, and what is left of the open edges' `totals` of mass and load.
    """
    mass, carry = totals
    for d in range(depth):
        edge = state.integers[d, PLACE]
        if state.is_open[d] and state.component[given.ends[edge, 0]] == state.component[given.ends[edge, 1]]:
            state.is_open[d] = 0
            state.trail[logged, 0] = -1 - d
            logged += 1
            _schedule(state.leaving, given.forests, edge, -1)
            lost_mass, lost_load = _remaining(given.forests, given.levels, edge, at)
            mass -= lost_mass
            carry -= lost_load * (1.0 / given.forests.total)
    return logged, mass, carry


@inlined
def _undo(state: PackingWalkState, forests: ForestDistribution, depth: int, logged: int) -> None:
    """Undo removal number `depth`, and all that the first `logged` rows of the trail hold since then."""
    for row in range(logged - 1, state.integers[depth, TRAIL] - 1, -1):
        u, v = state.trail[row, 0], state.trail[row, 1]
        if u >= 0:
            state.ring[u], state.ring[v] = state.ring[v], state.ring[u]
            state.sizes[v] -= state.sizes[u]
            _relabel(state, u, u)
        elif -1 - u < depth:
            state.is_open[-1 - u] = 1
            _schedule(state.leaving, forests, state.integers[-1 - u, PLACE], 1)
    if state.is_open[depth]:
        _schedule(state.leaving, forests, state.integers[depth, PLACE], -1)


@inlined
def _stored(integers: TwoD[Indices], row: int) -> tuple[int, int, int, int, int, int]:
    node = integers[row]
    return node[PLACE], node[LEFT], node[DROP], node[MASS], node[TRAIL], node[DEPTH]


@inlined
def _store(integers: TwoD[Indices], row: int, node: tuple[int, ...]) -> None:
    for column in range(len(node)):
        integers[row, column] = node[column]


@lean_kernel
def advance(
    given: PackingWalkInput,
    state: PackingWalkState,
    threshold: float,
    increment: float,
    steps: int,
    found: FoundRemovals,
) -> tuple[int, int]:
    """List the removals whose value exceeds `threshold`, until `found` is full or the `steps` are spent.

    Each one raises the threshold to its value plus `increment`. Returns the number found and the steps left.
    The depth is -1 once the search is over. The current node lives in local variables, for speed.
    """
    ends, costs, in_base, forests, levels, bonus, refund, overtaking, loads, table, shift, cheapest = given
    integers, floats, component, _, _, _, is_open, leaving = state
    now = len(integers) - 1
    at, left, drop, mass, logged, depth = _stored(integers, now)
    gain, carry = floats[now, GAIN], floats[now, CARRY]
    share = 1.0 / forests.total
    hits = 0
    while steps > 0 and hits < len(found.values):
        steps -= 1
        is_leaf = at == len(levels) or (drop == 0 and left < cheapest)
        if is_leaf and drop == 0 and gain > threshold:
            write_padded(found.rows[hits], integers[:, PLACE], depth)
            found.values[hits] = gain
            hits += 1
            threshold = max(threshold, gain + increment)

        # If more rank is lost than the forests hold of the open edges, the removal does not keep the rank.
        goes_back = (
            is_leaf or gain + carry + table[at, left >> shift] <= threshold or drop * forests.total > mass
        )
        if goes_back:  # The edge that was removed last is kept instead.
            depth -= 1
            if depth < 0:
                break
            _undo(state, forests, depth, logged)
            at, left, drop, mass, logged, depth = _stored(integers, depth)
            gain, carry = floats[depth, GAIN], floats[depth, CARRY]

        u, v = component[ends[at, 0]], component[ends[at, 1]]
        load = loads[at] if u != v else 0.0
        if (
            not goes_back
            and (u != v or overtaking[at])
            and costs[at] <= left
            and gain + carry + load + bonus[at] + table[at + 1, (left - costs[at]) >> shift] > threshold
        ):  # The edge is removed.
            _store(integers, depth, (at, left, drop, mass, logged, depth))
            floats[depth, GAIN], floats[depth, CARRY] = gain, carry
            is_open[depth] = u != v
            depth += 1
            left -= costs[at]
            drop += in_base[at]
            gain += bonus[at]
            carry += load
            if u != v:
                mass += _schedule(leaving, forests, at, 1)
        elif u != v:  # The edge is taken.
            _unite(state, u, v, logged)
            logged += 1
            if not in_base[at]:  # It is a replacement, which may close open edges.
                drop -= 1
                gain -= refund[at]
                logged, mass, carry = _close_edges(given, state, at, depth, logged, (mass, carry))

        mass -= leaving[at]
        at += 1
        if at < len(levels):
            rise = levels[at] - levels[at - 1]
            gain += rise * drop
            carry -= rise * mass * share
    _store(integers, now, (at, left, drop, mass, logged, depth))
    floats[now, GAIN], floats[now, CARRY] = gain, carry
    return hits, steps
