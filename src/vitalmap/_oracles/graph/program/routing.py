"""Expands the rows of a skeleton to the whole graph, along several routes that avoid each other.

Routes are shortest paths under *tolls*, which steer them away from edges that should stay out of a row.
"""

import numpy as np

from ...._jit import TwoD, kernel, lean_subroutine
from ...._model.matroids import Indices
from ...._model.weights import Floats
from .paths import IN_I, IN_S, Sets

ROUTES = 4
"""A row is the mean of this many routes. With one, its dual would make every edge on it attractive to remove.
"""
_REUSE = 8.0
"""Each route that uses an edge raises its toll by this multiple of the original."""


@lean_subroutine
def _push(keys: Floats, items: Indices, count: int, key: float, item: int) -> None:
    """Insert into a binary heap of `count` entries."""
    while count and keys[(count - 1) >> 1] > key:
        keys[count], items[count] = keys[(count - 1) >> 1], items[(count - 1) >> 1]
        count = (count - 1) >> 1
    keys[count], items[count] = key, item


@lean_subroutine
def _pop(keys: Floats, items: Indices, count: int) -> None:
    """Drop the least entry; `count` remain."""
    at = 0
    while 2 * at + 1 < count:
        child = 2 * at + 1
        if child + 1 < count and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[count]:
            break
        keys[at], items[at], at = keys[child], items[child], child
    keys[at], items[at] = keys[count], items[count]


@lean_subroutine
def _path(
    tails: Indices,
    first: Indices,
    arcs: Indices,
    toll: Floats,
    edge: int,
    stamp: int,
    seen: Indices,
    via: Indices,
    keys: Floats,
    items: Indices,
    path: Indices,
) -> tuple[int, int]:
    """A cheap path of lighter edges between the ends of `edge`. Returns its length or -1, and the work."""
    source, sink, room = tails[2 * edge], tails[2 * edge + 1], len(keys) // 2
    seen[source], seen[sink], work = stamp, stamp + 1, 0
    keys[0], items[0], keys[room], items[room] = 0.0, 2 * edge + 1, 0.0, 2 * edge
    side, waiting, other_waiting, settled, other_settled = 0, 1, 1, 0, 0
    while waiting and source != sink:
        if other_settled < settled:
            side, waiting, other_waiting = 1 - side, other_waiting, waiting
            settled, other_settled = other_settled, settled
            continue
        own_keys, own_items = keys[side * room :], items[side * room :]
        distance, arrival = own_keys[0], own_items[0]
        waiting -= 1
        _pop(own_keys, own_items, waiting)
        node = tails[arrival ^ 1]
        if seen[node] == stamp + 1 - side:
            path[0], length = arrival >> 1, 1
            for end in node, tails[arrival]:
                while end != source and end != sink:
                    path[length], end, length = via[end] >> 1, tails[via[end]], length + 1
            return length, work
        if seen[node] == stamp + side and settled:
            continue
        seen[node], via[node], settled = stamp + side, arrival, settled + 1
        for slot in range(first[node], first[node + 1]):
            arc, work = arcs[slot], work + 1
            if arc >> 1 >= edge:
                break
            if toll[arc >> 1] >= 0 and seen[tails[arc ^ 1]] != stamp + side:
                _push(own_keys, own_items, waiting, distance + toll[arc >> 1], arc)
                waiting += 1
    return 0 if source == sink else -1, work


@kernel
def expanded_rows(
    tails: Indices,
    first: Indices,
    arcs: Indices,
    tolls: Floats,
    real: Indices,
    sets: TwoD[Sets],
    effort: int,
    rows: Indices,
    variables: Indices,
) -> tuple[int, int]:
    """Write `ROUTES` rows per set, until `effort` arcs are visited. Returns the entries written and the work.

    A negative toll excludes an edge from the rows of those sets that do not have it in I.
    """
    size, nodes = len(tolls), len(first) - 1
    seen, via, path = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    keys, items = np.zeros(2 * len(arcs) + 4), np.zeros(2 * len(arcs) + 4, np.int64)
    toll, raised, stamp, used, row, spent = np.zeros(size), np.zeros(size), 0, 0, 0, 0
    for edge in range(size):
        toll[edge] = raised[edge] = tolls[edge]
    for members in sets:
        start, complete = used, spent < effort
        for link in range(len(real)):
            if members[link] == IN_I and real[link] >= 0:
                toll[real[link]] = raised[real[link]] = 0.0
        for route in range(ROUTES):
            begin = used
            for link in range(len(real)):
                if members[link] == IN_S and complete:
                    stamp += 2
                    length, work = _path(
                        tails, first, arcs, toll, real[link], stamp, seen, via, keys, items, path
                    )
                    spent, complete = spent + work, length >= 0 and used + length < len(rows)
                    if complete:
                        rows[used], variables[used], used = row + route, real[link], used + 1
                        for edge in path[:length]:
                            rows[used], variables[used] = row + route, size + edge
                            used, toll[edge] = used + 1, 0.0
            for entry in range(begin, used):
                edge = variables[entry] - size
                if edge >= 0 and toll[edge] == 0 and raised[edge] > 0:
                    toll[edge] = raised[edge] = raised[edge] + _REUSE * tolls[edge]
        for entry in range(start, used):
            edge = variables[entry] % size
            toll[edge] = raised[edge] = tolls[edge]
        for link in range(len(real)):
            if members[link] and real[link] >= 0:
                toll[real[link]] = raised[real[link]] = tolls[real[link]]
        used, row = (used, row + ROUTES) if complete else (start, row)
    return used, spent
