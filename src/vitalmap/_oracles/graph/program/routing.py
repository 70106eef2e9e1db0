"""Expands the rows of a skeleton to the whole graph, along several routes that avoid each other.

A *route* joins the ends of each edge of S by a shortest path of lighter edges. The lengths steer it away from
edges that should stay out of a row, and from those that earlier routes of the same set have used.
"""

from typing import NamedTuple

import numpy as np

from ...._jit import TwoD, inlined, kernel, lean_subroutine
from ...._model.matroids import Indices
from ...._model.weights import Floats
from ...heap import pop, push
from ..trees import Adjacency
from .paths import IN_I, IN_S, Sets
from .rows import RowEntries

ROUTES = 4
"""A row is the mean of this many routes, which must be a power of two.

More make the rows denser. With only one, a row's dual would make every edge on it attractive to remove.
"""
_REUSE = 8.0
"""Each route that uses an edge raises its length by this multiple of the original.

With more, later routes take long detours. With less, they coincide and the mean gains nothing.
"""


class _RouteSearch(NamedTuple):
    """The working arrays of Dijkstra's algorithm from both ends. Each end has half of the heap's arrays."""

    seen: Indices
    via: Indices
    keys: Floats
    items: Indices
    path: Indices


class _RouteLengths(NamedTuple):
    original: Floats
    raised: Floats
    """These include what the earlier routes of a set have added."""
    current: Floats
    """In these, the edges of the current route have also become free."""


@inlined
def _trace(tails: Indices, search: _RouteSearch, meeting: int, source: int, sink: int) -> int:
    """Write the edges of the path on whose arc the two searches have met. Returns their number."""
    search.path[0] = meeting >> 1
    count = 1
    for end in tails[meeting ^ 1], tails[meeting]:
        node = end
        while node != source and node != sink:
            search.path[count] = search.via[node] >> 1
            count += 1
            node = tails[search.via[node]]
    return count


@lean_subroutine
def _find_path(
    graph: Adjacency, length: Floats, search: _RouteSearch, edge: int, stamp: int
) -> tuple[int, int]:
    """Find a short path of lighter edges between the ends of `edge`. Returns its size or -1, and the work."""
    tails, first, arcs = graph
    seen, via, keys, items, _ = search
    source, sink = tails[2 * edge], tails[2 * edge + 1]
    if source == sink:
        return 0, 0
    half = len(keys) // 2
    seen[source], seen[sink] = stamp, stamp + 1
    keys[0], items[0] = 0.0, 2 * edge + 1
    keys[half], items[half] = 0.0, 2 * edge
    side = work = 0
    waiting = other_waiting = 1
    settled = other_settled = 0
    while waiting:
        if other_settled < settled:
            side = 1 - side
            waiting, other_waiting = other_waiting, waiting
            settled, other_settled = other_settled, settled
            continue
        own_keys, own_items = keys[side * half :], items[side * half :]
        distance, arrival = own_keys[0], own_items[0]
        waiting -= 1
        pop(own_keys, own_items, waiting)
        node = tails[arrival ^ 1]
        if seen[node] == stamp + 1 - side:
            return _trace(tails, search, arrival, source, sink), work
        if seen[node] == stamp + side and settled:
            continue
        seen[node] = stamp + side
        via[node] = arrival
        settled += 1
        for slot in range(first[node], first[node + 1]):
            work += 1
            arc = arcs[slot]
            if arc >> 1 >= edge:
                break
            if length[arc >> 1] >= 0 and seen[tails[arc ^ 1]] != stamp + side:
                push(own_keys, own_items, waiting, distance + length[arc >> 1], arc)
                waiting += 1
    return -1, work


@lean_subroutine
def _write_path(entries: RowEntries, used: int, row: int, edge: int, path: Indices, length: Floats) -> int:
    """Add an edge of S and its path to a row, and make the path free. Returns the entries then used."""
    entries.row[used], entries.variable[used] = row, edge
    used += 1
    for other in path:
        entries.row[used], entries.variable[used] = row, len(length) + other
        used += 1
        length[other] = 0.0
    return used


@lean_subroutine
def _lengthen(lengths: _RouteLengths, variables: Indices) -> None:
    """Make the edges on the paths of a finished route longer for the next one."""
    original, raised, current = lengths
    for variable in variables:
        edge = variable - len(original)
        if edge >= 0 and current[edge] == 0 and raised[edge] > 0:
            raised[edge] += _REUSE * original[edge]
            current[edge] = raised[edge]


@kernel
def expanded_rows(
    graph: Adjacency, original: Floats, edges: Indices, sets: TwoD[Sets], effort: int, entries: RowEntries
) -> tuple[int, int]:
    """Write `ROUTES` rows per set, until `effort` arcs are visited. Returns the entries written and the work.

    The sets consist of links, which stand for these `edges` or, at -1, for none. A negative `original` length
    excludes an edge from the rows of those sets that do not have it in I.
    """
    nodes = len(graph.first) - 1
    heap_size = 2 * len(graph.arcs) + 4
    seen = np.zeros(nodes, np.int64)
    via = np.zeros(nodes, np.int64)
    path = np.zeros(nodes, np.int64)
    search = _RouteSearch(seen, via, np.zeros(heap_size), np.zeros(heap_size, np.int64), path)
    raised, current = original.copy(), original.copy()
    lengths = _RouteLengths(original, raised, current)
    variables = entries.variable
    stamp = used = row = spent = 0
    for roles in sets:
        set_start = used
        is_complete = spent < effort
        for link in range(len(edges)):
            if roles[link] == IN_I and edges[link] >= 0:
                current[edges[link]] = raised[edges[link]] = 0.0
        for route in range(ROUTES):
            route_start = used
            for link in range(len(edges)):
                if roles[link] == IN_S and is_complete:
                    stamp += 2
                    count, work = _find_path(graph, current, search, edges[link], stamp)
                    spent += work
                    is_complete = count >= 0 and used + count < len(variables)
                    if is_complete:
                        used = _write_path(entries, used, row + route, edges[link], path[:count], current)
            _lengthen(lengths, variables[route_start:used])

        # The next set starts from the original lengths.
        for entry in range(set_start, used):
            edge = variables[entry] % len(original)
            current[edge] = raised[edge] = original[edge]
        for link in range(len(edges)):
            if roles[link] and edges[link] >= 0:
                current[edges[link]] = raised[edges[link]] = original[edges[link]]
        if is_complete:
            row += ROUTES
        else:
            used = set_start
    return used, spent
