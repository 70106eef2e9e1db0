"""Loads for routes: each arc's flow times its worst way round, whatever else is lost with it.

A trip that meets the lost arc (u, v) takes a *bypass* from u to v, and then goes on as before. Other losses
matter only if they hit that bypass, so a small search tree tries each risk on it, and then on the next one.

If there is no bypass, one of two small sets is closed. Either u can reach only some nodes: a trip that still
gets to u came in by an arc into that set, and can start its bypass from there. Or only some nodes can reach
v: a trip then ends among them and is stranded, or leaves by an arc with flow, where its bypass can end. The
arcs that it skips are its *credit*. Trips that start within such a set are treated apart.

Weights have a column for each vertex of a cell. A load is a maximum of affine functions, and so is convex.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, inlined, lean_kernel, lean_subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from ..arrays import mark
from ..heap import pop, push
from ..risks.takers import Takers
from .trees import Digraph

FLOW, EXPOSURE = range(2)
"""The columns of the flows. A trip's *exposure* times the penalty is the most that it can still lose."""
_BOUNDED, _ILLEGAL, _UNBOUNDED = range(3)
"""What is known of a set of losses: a bound on an arc's load, that the set is not legal, or nothing."""
_STAMP, _WORK, _LISTED, _PAIRS = range(4)
"""The counters hold the latest mark in `seen`, the arcs scanned, and the lengths of `risks` and `pairs`."""
_MOST_PAIRS = 32
"""An arc gets bypasses between so many pairs of nodes. More take longer; fewer leave more arcs unbounded."""


class BypassNetwork(NamedTuple):
    """What stays the same throughout a search."""

    graph: Digraph
    takers: Takers
    first_taken: Indices
    taken: Indices
    costs: Indices
    lengths: Floats
    """By arc, the weight by which bypasses are chosen."""
    highs: TwoD[Floats]
    lows: TwoD[Floats]
    """By arc and then for the penalty, bounds on the weights that allow for the rounding of their sums."""
    origin_at: Indices
    """By node, the number of its tree, or -1."""
    trip_at: TwoD[Indices]
    trip_counts: Indices
    """By origin."""
    exposure_from: Indices
    """By origin."""
    exposure_to: Indices
    """By node. It is positive for every destination."""
    may_strand: bool
    has_penalty: bool


class BypassQuestion(NamedTuple):
    """A node of the search over risks. The two arrays that it may change are restored."""

    closures: Indices
    available: Mask
    flows: TwoD[Indices]
    left: int
    most: int
    """The number of risks that may still be bought."""
    most_work: int
    """The search for one arc's load gives up after scanning so many arcs."""


class BypassWork(NamedTuple):
    """The first six arrays have a row for the search from a start, and one for that from an end."""

    seen: TwoD[Indices]
    distances: TwoD[Floats]
    via: TwoD[Indices]
    visited: TwoD[Indices]
    keys: TwoD[Floats]
    items: TwoD[Indices]
    pairs: TwoD[Indices]
    credits: TwoD[Floats]
    risks: Indices
    """Level after level of the search tree, the risks to try."""
    levels: TwoD[Indices]
    """For each level, its first place in `risks`, the next one to try, and the budget that is left."""
    sums: TwoD[Floats]
    """By column: the detour of one bypass, the longest of those, and the greatest load so far."""
    counters: Indices

    @classmethod
    def of(cls, network: BypassNetwork, most: int) -> BypassWork:
        graph, columns = network.graph, network.highs.shape[1]
        nodes, room = len(graph.first_in) - 1, len(graph.tails) + 1
        seen, via, visited = np.zeros((3, 2, nodes), np.int64)
        return cls(
            seen=seen,
            distances=np.zeros((2, nodes)),
            via=via,
            visited=visited,
            keys=np.zeros((2, room)),
            items=np.zeros((2, room), np.int64),
            pairs=np.zeros((_MOST_PAIRS, 2), np.int64),
            credits=np.zeros((_MOST_PAIRS, columns)),
            risks=np.zeros(4 * len(network.taken) + 64, np.int64),
            levels=np.zeros((most + 1, 3), np.int64),
            sums=np.zeros((3, columns)),
            counters=np.zeros(4, np.int64),
        )


@lean_subroutine
def _search(
    network: BypassNetwork, closures: Indices, work: BypassWork, start: int, end: int
) -> tuple[int, int]:
    """Dijkstra's algorithm from both ends. Returns the node at which they meet, and 0.

    If they do not meet, the result is -1 less the side that has run out, and how many nodes that `visited`.
    """
    graph = network.graph
    seen, distances, via = work.seen, work.distances, work.via
    work.counters[_STAMP] += 1
    stamp = work.counters[_STAMP]
    for side in range(2):
        node = end if side else start
        seen[side, node], distances[side, node], via[side, node] = stamp, 0.0, -1
        work.visited[side, 0] = work.items[side, 0] = node
        work.keys[side, 0] = 0.0
    meeting, shortest = (start, 0.0) if start == end else (-1, np.inf)
    side, waiting, other_waiting, count, other_count = 0, 1, 1, 1, 1
    while waiting > 0 and other_waiting > 0 and work.keys[0, 0] + work.keys[1, 0] < shortest:
        if other_count < count:
            side = 1 - side
            waiting, other_waiting = other_waiting, waiting
            count, other_count = other_count, count
        keys, items = work.keys[side], work.items[side]
        distance, node = keys[0], items[0]
        waiting -= 1
        pop(keys, items, waiting)
        if distance > distances[side, node]:
            continue
        firsts = graph.first_in if side else graph.first_out
        work.counters[_WORK] += 1 + firsts[node + 1] - firsts[node]
        for entry in range(firsts[node], firsts[node + 1]):
            arc = graph.entering[entry] if side else entry
            other = graph.tails[arc] if side else graph.heads[arc]
            further = distance + network.lengths[arc]
            if closures[arc] > 0 or (seen[side, other] == stamp and distances[side, other] <= further):
                continue
            if seen[side, other] != stamp:
                work.visited[side, count] = other
                count += 1
            seen[side, other], distances[side, other], via[side, other] = stamp, further, arc
            push(keys, items, waiting, further, other)
            waiting += 1
            if seen[1 - side, other] == stamp and further + distances[1 - side, other] < shortest:
                meeting, shortest = other, further + distances[1 - side, other]
    return (meeting, 0) if meeting >= 0 else (-1 - side, count)


@inlined
def _follow(
    network: BypassNetwork, question: BypassQuestion, work: BypassWork, meeting: int, pair: int
) -> None:
    """Note the detour of the bypass that was just found, and list the available risks that take it."""
    graph, takers = network.graph, network.takers
    detour, longest = work.sums[0], work.sums[1]
    for column in range(len(detour)):
        detour[column] = -work.credits[pair, column]
    for side in range(2):
        arc = work.via[side, meeting]
        while arc >= 0:
            for column in range(len(detour)):
                detour[column] += network.highs[arc, column]
            for risk in takers.risks[takers.starts[arc] : takers.starts[arc + 1]]:
                if question.available[risk]:
                    work.risks[min(work.counters[_LISTED], len(work.risks) - 1)] = risk
                    work.counters[_LISTED] += 1
            arc = work.via[side, graph.heads[arc] if side else graph.tails[arc]]
    for column in range(len(detour)):
        longest[column] = max(longest[column], detour[column])


@lean_subroutine
def _add_pair(
    network: BypassNetwork, work: BypassWork, start: int, end: int, earlier: int, skipped: int
) -> None:
    """Ask for a bypass with the credit of an `earlier` pair and of a `skipped` arc. Either may be -1."""
    pair = min(work.counters[_PAIRS], _MOST_PAIRS - 1)
    work.counters[_PAIRS] += 1
    work.pairs[pair, 0], work.pairs[pair, 1] = start, end
    for column in range(work.credits.shape[1]):
        credit = work.credits[earlier, column] if earlier >= 0 else 0.0
        work.credits[pair, column] = credit + network.lows[skipped, column] if skipped >= 0 else credit


@inlined
def _before_trap(
    network: BypassNetwork, question: BypassQuestion, work: BypassWork, pair: int, trap: Indices
) -> tuple[int, int]:
    """The start of a pair reaches only the `trap`. Returns a state, and the exposure that may be stranded."""
    graph, stamp = network.graph, work.counters[_STAMP]
    state, stranded = _BOUNDED, 0
    for node in trap:
        origin = network.origin_at[node]
        if origin >= 0 and network.trip_counts[origin] > 0:
            stranded += network.exposure_from[origin]
            if not network.may_strand and state != _ILLEGAL:
                within = 0
                for other in trap:
                    within += int(network.trip_at[origin, other] >= 0)
                state = _ILLEGAL if within < network.trip_counts[origin] else _UNBOUNDED
        for arc in graph.entering[graph.first_in[node] : graph.first_in[node + 1]]:
            if question.closures[arc] == 0 and work.seen[0, graph.tails[arc]] != stamp:
                _add_pair(network, work, graph.tails[arc], work.pairs[pair, 1], pair, arc)
    return state, stranded


@inlined
def _beyond_shadow(
    network: BypassNetwork, question: BypassQuestion, work: BypassWork, pair: int, shadow: Indices
) -> tuple[int, int]:
    """The same, if only the `shadow` reaches the end of a pair."""
    graph, stamp = network.graph, work.counters[_STAMP]
    start, end = work.pairs[pair, 0], work.pairs[pair, 1]
    origins = stranded = 0
    for node in shadow:
        stranded += network.exposure_to[node]
        if network.origin_at[node] >= 0:
            origins += 1
            _add_pair(network, work, node, end, -1, -1)
    if origins == len(network.trip_counts):
        return _BOUNDED, 0
    if not network.may_strand and stranded > 0 and origins == 0:
        return _ILLEGAL, 0
    for node in shadow:
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            if question.flows[arc, FLOW] > 0 and work.seen[1, graph.heads[arc]] != stamp:
                _add_pair(network, work, start, graph.heads[arc], pair, arc)
    return _BOUNDED, stranded if network.may_strand else 0


@lean_subroutine
def _bound(network: BypassNetwork, question: BypassQuestion, work: BypassWork, lost: int) -> int:
    """Raise the load of a lost arc to what holds unless one of the risks that this lists is lost as well."""
    longest, load = work.sums[1], work.sums[2]
    for column in range(len(load)):
        longest[column] = 0.0
    work.counters[_PAIRS] = 0
    _add_pair(network, work, network.graph.tails[lost], network.graph.heads[lost], -1, lost)
    pair = stranded = 0
    while pair < work.counters[_PAIRS]:
        meeting, count = _search(network, question.closures, work, work.pairs[pair, 0], work.pairs[pair, 1])
        state, more = _BOUNDED, 0
        if meeting >= 0:
            _follow(network, question, work, meeting, pair)
        elif meeting == -1:
            state, more = _before_trap(network, question, work, pair, work.visited[0, :count])
        else:
            state, more = _beyond_shadow(network, question, work, pair, work.visited[1, :count])
        if state != _BOUNDED:
            return state
        if work.counters[_PAIRS] >= _MOST_PAIRS or work.counters[_LISTED] >= len(work.risks):
            return _UNBOUNDED
        stranded = min(stranded + more, question.flows[lost, EXPOSURE])
        pair += 1
    for column in range(len(load)):
        own = question.flows[lost, FLOW] * longest[column] + stranded * network.highs[-1, column]
        load[column] = max(load[column], own)
    return _BOUNDED


@inlined
def _close(network: BypassNetwork, question: BypassQuestion, risk: int, change: int) -> None:
    mark(question.closures, network.taken[network.first_taken[risk] : network.first_taken[risk + 1]], change)


@lean_subroutine
def _is_futile(network: BypassNetwork, question: BypassQuestion, work: BypassWork, lost: int) -> bool:
    """Whether the search for an arc's load has taken too long, or has come to all that the penalty allows."""
    excess = 0.0
    for column in range(work.sums.shape[1]):
        excess += work.sums[2, column] - question.flows[lost, EXPOSURE] * network.highs[-1, column]
    return bool(work.counters[_WORK] > question.most_work or (network.has_penalty and excess >= 0))


@lean_subroutine
def _worst_load(
    network: BypassNetwork, question: BypassQuestion, work: BypassWork, lost: int, left: int
) -> int:
    """Try all further losses that can matter to a lost arc, depth first. Returns a state.

    A risk that has been tried is not available below its later siblings, so each set is tried once.
    """
    risks, levels, counters, available = work.risks, work.levels, work.counters, question.available
    for column in range(work.sums.shape[1]):
        work.sums[2, column] = 0.0
    counters[_WORK] = counters[_LISTED] = 0
    result = _bound(network, question, work, lost)
    levels[0, 0], levels[0, 1], levels[0, 2] = 0, 0, left
    depth = 0 if result == _BOUNDED and question.most > 1 else -1
    while depth >= 0:
        if result == _BOUNDED and _is_futile(network, question, work, lost):
            result = _UNBOUNDED
        place, left = levels[depth, 1], levels[depth, 2]
        if place == counters[_LISTED] or result == _UNBOUNDED:  # The level is done.
            for risk in risks[levels[depth, 0] : place]:
                if risk >= 0:
                    available[risk] = True
            counters[_LISTED] = levels[depth, 0]
            depth -= 1
            if depth >= 0:
                _close(network, question, risks[levels[depth, 1] - 1], -1)
            continue
        risk, first = risks[place], counters[_LISTED]
        levels[depth, 1] += 1
        if not available[risk] or network.costs[risk] > left:
            risks[place] = -1
            continue
        available[risk] = False
        _close(network, question, risk, 1)
        state = _bound(network, question, work, lost)
        if state == _UNBOUNDED:
            result = _UNBOUNDED
        if state != _BOUNDED or depth + 2 == question.most:
            counters[_LISTED] = first
        depth += 1
        levels[depth, 0], levels[depth, 1], levels[depth, 2] = first, first, left - network.costs[risk]
    return result


@lean_kernel
def find_loads(
    network: BypassNetwork, question: BypassQuestion, work: BypassWork, risks: Indices, loads: TwoD[Floats]
) -> None:
    """Add each risk's load to its row. It is minus infinity if the risk is in no legal extension."""
    for row in range(len(risks)):
        risk = risks[row]
        question.available[risk] = False
        _close(network, question, risk, 1)
        for lost in network.taken[network.first_taken[risk] : network.first_taken[risk + 1]]:
            if question.flows[lost, FLOW] == 0:
                continue
            state = _worst_load(network, question, work, lost, question.left - network.costs[risk])
            for column in range(loads.shape[1]):
                if state == _BOUNDED:
                    loads[row, column] += work.sums[2, column]
                elif state == _UNBOUNDED:
                    loads[row, column] += question.flows[lost, EXPOSURE] * network.highs[-1, column]
                else:
                    loads[row, column] = -np.inf
        _close(network, question, risk, -1)
        question.available[risk] = True
