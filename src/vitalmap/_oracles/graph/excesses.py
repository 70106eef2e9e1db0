"""Compares a list of rivals with the champion on a cell, and picks the rival to split the cell for.

A rival's *excess* is a convex bound on how much more damage it does than the champion. The rival *fails* if
that is above its allowed share of the champion's concave bound at some vertex. Each rival starts with a cheap
bound. That is replaced by the one of `local_bound` where this may pay, and before the rival counts as failed,
it is mixed with the bounds that are exact at its worst vertices. A mixture of convex bounds is one too.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, inlined, kernel, lean_subroutine, subroutine
from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..arrays import mark, numbers
from ..union_find import join, singletons
from .cell_graph import CellGraph, sort_at
from .combinations import counting_sort
from .local_bound import write_excess

_MIXING_ROUNDS = 3
"""A mixture takes in at most so many further bounds.

More spare some splits, but each takes a sort of all edges and is wasted on a rival that fails anyway.
"""
_MIXING_STEPS = 8
"""The share of a new bound is a multiple of one over this. Finer shares fit better and take more trials."""
_NEAREST_RIVALS = 16
"""So many rivals are tried in the order of their nearness to the centre, and the others as they come.

Each takes a pass over the list. With fewer, more cells are split for a rival that is no neighbour.
"""
_SHORT_LIST = 32
"""In a list up to this length, even rivals that share no edge with the champion get the local bound.

That seldom tightens them, so a higher limit wastes time. With a lower one, more stay on the list.
"""


class RivalBounds(NamedTuple):
    """Each array has a row per rival, and the two tables have a column per vertex."""

    removals: TwoD[Indices]
    """The rows of edges are padded with -1."""
    champion: int
    """The row of the champion."""
    linear: TwoD[Floats]
    """The damage if the centre's order is frozen."""
    excess: TwoD[Floats]
    """This starts as a convex bound on the damage, and ends as the excess."""


class AllowedLoss(NamedTuple):
    shares: Floats
    """Per rival, the share of `lower` that its excess may reach."""
    lower: Floats
    """Per vertex, this starts as what the measure adds to a damage. The champion's concave bound is added."""
    margin: float
    """A bound on the rounding error of every result."""


class _Orders(NamedTuple):
    """The greedy orders that can be frozen, each with its base first, and the champion's marks."""

    centre: Indices
    at_vertices: TwoD[Indices]
    """A row starts with -1 until it is needed."""
    in_champion: Indices


@subroutine
def _order_at(values: TwoD[Floats], vertex: int) -> Indices:
    """Return the edges from light to heavy at a vertex. Buckets leave little for `sort_at` to do."""
    size = len(values)
    least, greatest = np.inf, -np.inf
    for edge in range(size):
        least = min(least, values[edge, vertex])
        greatest = max(greatest, values[edge, vertex])
    buckets = np.zeros(size, np.int64)
    if least < greatest:
        for edge in range(size):
            buckets[edge] = int((values[edge, vertex] - least) / (greatest - least) * size)
    order = counting_sort(buckets, size + 1)
    sort_at(order, values, vertex)
    return order


@kernel
def base_first(nodes: int, ends: TwoD[Indices], order: Indices) -> int:
    """Move the edges that Kruskal's algorithm takes to the front of the order, and return their number.

    The greedy basis after any removal stays the same, and is complete far sooner.
    """
    parent = singletons(nodes)
    rest = np.empty(len(order), np.int64)
    rank = 0
    for i in range(len(order)):
        edge = order[i]
        if join(parent, ends[edge, 0], ends[edge, 1]):
            order[rank] = edge
            rank += 1
        else:
            rest[i - rank] = edge
    for i in range(rank, len(order)):
        order[i] = rest[i - rank]
    return rank


@lean_subroutine
def _widest_gap(excess: Floats, lower: Floats, share: float) -> tuple[float, int]:
    """Return by how much, and at which vertex, an excess is furthest above this share of `lower`."""
    widest, where = -np.inf, 0
    for vertex in range(len(excess)):
        gap = excess[vertex] - share * lower[vertex]
        if gap > widest:
            widest, where = gap, vertex
    return widest, where


@lean_subroutine
def _mix(one: Floats, other: Floats, share: float, mixed: Floats) -> None:
    for vertex in range(len(one)):
        mixed[vertex] = (1 - share) * one[vertex] + share * other[vertex]


@lean_subroutine
def _write_linear_gain(linear: TwoD[Floats], row: int, champion: int, gain: Floats) -> None:
    for vertex in range(len(gain)):
        gain[vertex] = linear[row, vertex] - linear[champion, vertex]


@subroutine
def _passes_by_mixing(
    graph: CellGraph, rivals: RivalBounds, allowed: AllowedLoss, orders: _Orders, row: int
) -> bool:
    """Mix a rival's excess with the bounds that are exact at its worst vertices, until it does not fail.

    Only then is the excess overwritten, and no entry is left within the margin of zero.
    """
    shares, lower, margin = allowed
    excess = rivals.excess[row]
    mixed = excess.copy()
    other = excess.copy()
    trial = excess.copy()
    gap, vertex = _widest_gap(mixed, lower, shares[row])
    for _ in range(_MIXING_ROUNDS):
        order = orders.at_vertices[vertex]
        if order[0] < 0:
            by_weight = _order_at(graph.values, vertex)
            for i in range(len(order)):
                order[i] = by_weight[i]
            base_first(graph.nodes, graph.ends, order)
        write_excess(graph, order, rivals.removals[row], orders.in_champion, other)
        if other[vertex] - shares[row] * lower[vertex] > margin:
            break  # No bound is lower at this vertex.
        best_share = 0.0
        for step in range(1, _MIXING_STEPS + 1):
            _mix(mixed, other, step / _MIXING_STEPS, trial)
            trial_gap, trial_vertex = _widest_gap(trial, lower, shares[row])
            if trial_gap < gap:
                gap, vertex = trial_gap, trial_vertex
                best_share = step / _MIXING_STEPS
        _mix(mixed, other, best_share, mixed)
        if gap < -8 * margin:
            for i in range(len(mixed)):
                excess[i] = mixed[i] if mixed[i] < -margin else max(mixed[i], 2 * margin)
            return True
        if not best_share:
            break
    return False


@lean_subroutine
def _write_nearness(rivals: RivalBounds, allowed: AllowedLoss, gain: Floats, nearness: Floats) -> None:
    """Write how near to the centre each rival's linear function starts to fail. `gain` is overwritten.

    That is the share of the way from its worst vertex to the centre, or 0 if the function does not fail.
    """
    shares, lower, margin = allowed
    for row in range(len(nearness)):
        _write_linear_gain(rivals.linear, row, rivals.champion, gain)
        at_centre = 0.0
        for vertex in range(len(gain)):
            at_centre += (gain[vertex] - shares[row] * lower[vertex]) / len(gain)
        gap, worst = _widest_gap(gain, lower, shares[row])
        if gap > margin and gain[worst] > margin:
            nearness[row] = gap / max(gap - at_centre, gap)


@inlined
def _nearest_failure(
    graph: CellGraph, rivals: RivalBounds, allowed: AllowedLoss, orders: _Orders, nearness: Floats
) -> int:
    """Return the first of the nearest rivals that fails, or -1. Those that are tried get the nearness -1."""
    failure = -1
    for _ in range(_NEAREST_RIVALS):
        row = 0
        for other in range(len(nearness)):
            if nearness[other] > nearness[row]:
                row = other
        if nearness[row] <= 0:
            break
        nearness[row] = -1.0
        write_excess(graph, orders.centre, rivals.removals[row], orders.in_champion, rivals.excess[row])
        if not _passes_by_mixing(graph, rivals, allowed, orders, row):
            failure = row
            break
    return failure


@lean_subroutine
def _may_gain(excess: TwoD[Floats], row: int, margin: float) -> bool:
    for vertex in range(excess.shape[1]):  # noqa: SIM110 - numba has no generator expressions
        if excess[row, vertex] >= -margin:
            return True
    return False


@inlined
def _tighten_droppable(
    graph: CellGraph, rivals: RivalBounds, margin: float, orders: _Orders, nearness: Floats
) -> None:
    """Give the local bound to the rivals that it is likely to get dropped from the list."""
    removals, champion, _, excess = rivals
    centre, _, in_champion = orders
    for row in range(len(removals)):
        if row == champion or nearness[row] != 0 or not _may_gain(excess, row, margin):
            continue
        is_likely = len(removals) <= _SHORT_LIST
        for edge in removals[row]:
            is_likely |= edge >= 0 and in_champion[edge] > 0
        if is_likely:
            write_excess(graph, centre, removals[row], in_champion, excess[row])


@inlined
def _widest_failure(
    graph: CellGraph,
    rivals: RivalBounds,
    allowed: AllowedLoss,
    orders: _Orders,
    nearness: Floats,
    stops_early: bool,
) -> tuple[int, int]:
    """Return the untried rival that fails by most, or the first if this `stops_early`, and its vertex."""
    removals, champion, _, excess = rivals
    shares, lower, margin = allowed
    widest = margin
    failure = where = -1
    for row in range(len(removals)):
        if row == champion or nearness[row] < 0 or not _may_gain(excess, row, margin):
            continue
        own = excess[row]
        write_excess(graph, orders.centre, removals[row], orders.in_champion, own)
        gap, vertex = _widest_gap(own, lower, shares[row])
        if gap > widest and not _passes_by_mixing(graph, rivals, allowed, orders, row):
            widest = gap
            failure, where = row, vertex
            if stops_early:
                break
    return failure, where


@kernel
def compare(
    graph: CellGraph, rivals: RivalBounds, allowed: AllowedLoss, stops_early: bool
) -> tuple[int, int]:
    """Turn the rivals' bounds into excesses. Returns a rival that fails and its worst vertex, or -1 twice.

    The rival whose linear function fails nearest to the centre is the likeliest to border on the champion's
    region, so those come first. If this `stops_early`, no bound is tightened once a rival has failed.
    """
    removals, champion, linear, excess = rivals
    shares, lower, margin = allowed
    size = len(graph.ends)
    centre = numbers(size)
    base_first(graph.nodes, graph.ends, centre)
    at_vertices = np.empty((len(lower), size), np.int64)
    if size:
        for vertex in range(len(lower)):
            at_vertices[vertex, 0] = -1
    in_champion = np.zeros(size + 1, np.int64)
    mark(in_champion, removals[champion], 1)
    orders = _Orders(centre, at_vertices, in_champion)

    # The excess of the empty removal is the champion's concave bound, negated.
    of_nothing = np.zeros(len(lower))
    write_excess(graph, centre, centre[:0], in_champion, of_nothing)
    for vertex in range(len(lower)):
        lower[vertex] -= of_nothing[vertex]
    for row in range(len(removals)):
        for vertex in range(len(lower)):
            excess[row, vertex] += of_nothing[vertex]

    gain = np.zeros(len(lower))
    nearness = np.zeros(len(removals))
    _write_nearness(rivals, allowed, gain, nearness)
    failure = _nearest_failure(graph, rivals, allowed, orders, nearness)
    if failure < 0:
        return _widest_failure(graph, rivals, allowed, orders, nearness, stops_early)
    if not stops_early:
        _tighten_droppable(graph, rivals, margin, orders, nearness)
    _write_linear_gain(linear, failure, champion, gain)
    return failure, _widest_gap(gain, lower, shares[failure])[1]
