"""Kernels that route all trips, and that work out what changes when arcs are lost."""

from __future__ import annotations

from typing import NamedTuple

from ..._jit import TwoD, inlined, lean_kernel, lean_subroutine
from ..._model.matroids import Indices
from ..arrays import count_up, mark
from .trees import (
    RouteTrees,
    TreeWork,
    find_region,
    list_route,
    pays_penalty,
    repair,
    restore,
    settle,
)
from .words import DIGIT_BITS, UNREACHED

_DIGIT = (1 << DIGIT_BITS) - 1


class Traffic(NamedTuple):
    """Each trip has a row of amounts, and each column of those makes a flow of its own."""

    trip_at: TwoD[Indices]
    """By origin and node, the number of the trip, or -1."""
    amounts: TwoD[Indices]
    flows: TwoD[Indices]
    """By arc, and then for the trips that pay the penalty or are stranded."""
    carried: TwoD[Indices]
    """By node. This is 0 everywhere between two steps."""


class ArcLosses(NamedTuple):
    """Some losses, each of which is to be valued alone."""

    firsts: Indices
    arcs: Indices
    """In compressed rows, the arcs of each loss."""
    added: TwoD[Indices]
    """By loss, the digits of what it adds to the cost."""
    stranded: TwoD[Indices]
    """By loss, the digits of the amount that it leaves without a route."""
    cut_off: Indices
    """By loss, the number of destinations of that amount."""
    last_loss: Indices
    """By node, the last loss that has cut it off, or -1."""


@lean_kernel
def grow(trees: RouteTrees, roots: Indices, work: TreeWork) -> None:
    """Make the trees from labels that are all `UNREACHED`."""
    for origin in range(len(roots)):
        trees.labels[origin, roots[origin], 0] = 0
        settle(trees, origin, work, roots[origin : origin + 1])


@lean_subroutine
def _load(trees: RouteTrees, traffic: Traffic, work: TreeWork, origin: int, nodes: Indices, sign: int) -> int:
    """Add the trips from an origin to these nodes to the flows, or take them off. Returns those stranded."""
    trip_at, amounts, flows, carried = traffic
    labels, via = trees.labels[origin], trees.via[origin]
    count = stranded = 0
    for node in nodes:
        trip = trip_at[origin, node]
        if trip < 0:
            continue
        if pays_penalty(trees.lengths, labels, node):
            stranded += int(labels[node, 0] == UNREACHED)
            for column in range(amounts.shape[1]):
                flows[-1, column] += sign * amounts[trip, column]
        else:
            count = list_route(trees.graph, via, node, work, count)
            for column in range(amounts.shape[1]):
                carried[node, column] += sign * amounts[trip, column]
    for place in range(count - 1, -1, -1):
        node = work.order[place]
        work.is_marked[node] = False
        for column in range(amounts.shape[1]):
            if via[node] >= 0:
                flows[via[node], column] += carried[node, column]
                carried[trees.graph.tails[via[node]], column] += carried[node, column]
            carried[node, column] = 0
    return stranded


@lean_kernel
def load_all(trees: RouteTrees, traffic: Traffic, work: TreeWork) -> None:
    """Add every trip to the flows."""
    count_up(work.region)
    for origin in range(len(trees.via)):
        _load(trees, traffic, work, origin, work.region, 1)


@lean_kernel
def reroute(trees: RouteTrees, traffic: Traffic, work: TreeWork, lost: Indices, is_lasting: bool) -> int:
    """Add to the flows how the loss of these arcs changes them. Returns the number of trips that it strands.

    Unless the loss `is_lasting`, the trees stay as they were.
    """
    mark(trees.closures, lost, 1)
    stranded = 0
    for origin in range(len(trees.via)):
        size = find_region(trees.graph, trees.via[origin], lost, work)
        if size > 0:
            _load(trees, traffic, work, origin, work.region[:size], -1)
            repair(trees, origin, work, size)
            stranded += _load(trees, traffic, work, origin, work.region[:size], 1)
            if not is_lasting:
                restore(trees, origin, work, size)
    if not is_lasting:
        mark(trees.closures, lost, -1)
    return stranded


@inlined
def _add_cost(lengths: TwoD[Indices], labels: TwoD[Indices], node: int, digit: int, sums: Indices) -> None:
    """Add one digit of an amount, which may be negative, times what a trip to the node pays."""
    words = labels.shape[1]
    pays = pays_penalty(lengths, labels, node)
    for place in range(2 * words):
        word = lengths[-1, words - 1 - place // 2] if pays else labels[node, words - 1 - place // 2]
        product = digit * (word >> DIGIT_BITS if place % 2 else word & _DIGIT)
        sums[place] += product & _DIGIT
        sums[place + 1] += product >> DIGIT_BITS


@inlined
def _has_trip(trip_at: Indices, nodes: Indices) -> bool:
    place = 0
    while place < len(nodes) and trip_at[nodes[place]] < 0:
        place += 1
    return place < len(nodes)


@inlined
def _value_region(
    trees: RouteTrees, traffic: Traffic, work: TreeWork, losses: ArcLosses, loss: int, tree: tuple[int, int]
) -> None:
    """Add what a loss does to the trips of a `tree`: an origin and the size of its repaired region."""
    origin, size = tree
    labels = trees.labels[origin]
    for place in range(size):
        node = work.region[place]
        trip = traffic.trip_at[origin, node]
        if trip < 0:
            continue
        is_stranded = labels[node, 0] == UNREACHED
        for column in range(traffic.amounts.shape[1]):
            digit, sums = traffic.amounts[trip, column], losses.added[loss, column:]
            _add_cost(trees.lengths, labels, node, digit, sums)
            _add_cost(trees.lengths, work.old_labels, place, -digit, sums)
            losses.stranded[loss, column] += digit if is_stranded else 0
        if is_stranded and losses.last_loss[node] != loss:
            losses.last_loss[node] = loss
            losses.cut_off[loss] += 1


@lean_kernel
def value_losses(trees: RouteTrees, traffic: Traffic, work: TreeWork, losses: ArcLosses) -> None:
    """Work out exactly what each loss adds. The columns of the amounts are their digits."""
    for loss in range(len(losses.added)):
        lost = losses.arcs[losses.firsts[loss] : losses.firsts[loss + 1]]
        mark(trees.closures, lost, 1)
        for origin in range(len(trees.via)):
            size = find_region(trees.graph, trees.via[origin], lost, work)
            if _has_trip(traffic.trip_at[origin], work.region[:size]):
                repair(trees, origin, work, size)
                _value_region(trees, traffic, work, losses, loss, (origin, size))
                restore(trees, origin, work, size)
        mark(trees.closures, lost, -1)
