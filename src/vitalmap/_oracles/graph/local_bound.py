"""A convex bound on how much more damage a rival does than the champion, at each vertex of a cell.

This is `CellBounds.excess` in floating point. The edges that the two share are deleted first, and one greedy
order is frozen. The bound is then the sum of two terms. The first is what the champion's own edges weigh more
than their cheapest replacements, if the rest of the basis stays. The second is what the rival's own edges
would save if they were put back into its basis. That is a convex bound whichever order is frozen, and it is
exact where that order is the true one.

Each term needs a cheapest forest at each vertex. Of parallel edges only the lightest can enter it, and of
edges in series only the heaviest can leave it. So each such class is first merged into one edge.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, inlined, lean_subroutine, subroutine
from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..arrays import filled
from ..union_find import flatten, join, reset
from .cell_graph import CellGraph, raise_row, sort_at
from .dynamic_forest import find_path, forest_of, path_edge
from .forests import extend

_HASH_FACTOR = 31
"""This spreads the pairs of components over the slots. Within a slot, the lesser component tells the pair."""


class _WorkArrays(NamedTuple):
    parent: Indices
    labels: Indices
    """Nodes with the same label count as one."""
    basis: Indices
    edges: Indices
    merged: TwoD[Floats]
    """The weights of the classes, in the rows of the `edges` that stand for them."""


@lean_subroutine
def _copy_row(target: TwoD[Floats], source: TwoD[Floats], row: int) -> None:
    for vertex in range(source.shape[1]):
        target[row, vertex] = source[row, vertex]


@lean_subroutine
def _add_row(sums: Floats, values: TwoD[Floats], row: int) -> None:
    for vertex in range(len(sums)):
        sums[vertex] += values[row, vertex]


@lean_subroutine
def _subtract_forests(ends: TwoD[Indices], work: _WorkArrays, count: int, sums: Floats) -> None:
    """Subtract at each vertex the merged weight of a cheapest spanning forest of the first `count` edges."""
    parent, labels, _, _, merged = work
    edges = work.edges[:count]
    for vertex in range(len(sums)):
        sort_at(edges, merged, vertex)
        for edge in edges:
            u, v = labels[ends[edge, 0]], labels[ends[edge, 1]]
            parent[u], parent[v] = u, v
        for edge in edges:
            if join(parent, labels[ends[edge, 0]], labels[ends[edge, 1]]):
                sums[vertex] -= merged[edge, vertex]


@inlined
def _write_champion_term(graph: CellGraph, work: _WorkArrays, in_champion: Indices, excess: Floats) -> None:
    """The `basis` must be that without the shared edges. What the champion leaves of it is contracted."""
    nodes, _, ends, values, _ = graph
    slots, labels, basis, edges, merged = work
    reset(labels)
    for vertex in range(len(excess)):
        excess[vertex] = 0.0
    for edge in basis:
        if in_champion[edge]:
            _add_row(excess, values, edge)
        else:
            join(labels, ends[edge, 0], ends[edge, 1])
    flatten(labels)
    for slot in range(nodes):
        slots[slot] = -1
    count = 0
    for edge in range(len(ends)):
        u, v = labels[ends[edge, 0]], labels[ends[edge, 1]]
        if u == v or in_champion[edge]:
            continue
        u, v = min(u, v), max(u, v)
        slot = (_HASH_FACTOR * u + v) % nodes
        first = slots[slot]
        if first < 0 or u != min(labels[ends[first, 0]], labels[ends[first, 1]]):
            first = slots[slot] = edges[count] = edge
            count += 1
            _copy_row(merged, values, edge)
        for vertex in range(len(excess)):
            merged[first, vertex] = min(merged[first, vertex], values[edge, vertex])
    _subtract_forests(ends, work, count, excess)


@inlined
def _add_rival_term(graph: CellGraph, work: _WorkArrays, own: Indices, excess: Floats) -> None:
    """The `basis` must be the rival's. Only the circuits of the rival's own edges can change in it.

    Edges of the basis are in series if they lie on the same circuits, so each circuit splits the classes.
    """
    nodes, _, ends, values, _ = graph
    _, labels, basis, edges, merged = work
    forest = forest_of(nodes, ends, basis)
    classes = np.zeros(len(ends), np.int64)
    heirs = np.zeros(len(own) * nodes + 1, np.int64)  # Per class, its part on the latest circuit.
    on_circuits = latest = 0
    for edge in own:
        older = latest
        for i in range(find_path(forest, ends, edge)[0]):
            other = path_edge(forest, i)
            if not classes[other]:
                edges[on_circuits] = other
                on_circuits += 1
            if heirs[classes[other]] <= older:
                latest += 1
                heirs[classes[other]] = latest
            classes[other] = heirs[classes[other]]
    firsts = filled(latest + 1, -1)
    reset(labels)
    count = 0
    for i in range(on_circuits):
        edge = edges[i]
        if firsts[classes[edge]] < 0:
            firsts[classes[edge]] = edges[count] = edge
            count += 1
            _copy_row(merged, values, edge)
        else:
            raise_row(merged, firsts[classes[edge]], values, edge)
            join(labels, ends[edge, 0], ends[edge, 1])
    flatten(labels)
    for i in range(count):
        _add_row(excess, merged, edges[i])
    for edge in own:
        edges[count] = edge
        count += 1
        _copy_row(merged, values, edge)
    _subtract_forests(ends, work, count, excess)


@subroutine
def write_excess(
    graph: CellGraph, frozen: Indices, rival: Indices, in_champion: Indices, excess: Floats
) -> None:
    """Write the bound for each vertex. `rival` is padded with -1, and `in_champion` has a spare last mark."""
    nodes, rank, ends, values, _ = graph
    parent, basis = np.empty(nodes, np.int64), np.empty(rank, np.int64)
    banned = np.zeros(len(ends) + 1, np.int64)
    merged = np.empty(values.shape, np.float64)
    work = _WorkArrays(parent, np.empty(nodes, np.int64), basis, np.empty(len(ends), np.int64), merged)

    for edge in rival:
        banned[edge] = in_champion[edge]
    reset(parent)
    extend(ends, parent, frozen, banned, basis)
    _write_champion_term(graph, work, in_champion, excess)

    own = np.empty(len(rival), np.int64)
    count = 0
    for edge in rival:
        if edge >= 0 and not banned[edge]:
            banned[edge] = 1
            own[count] = edge
            count += 1
    if count:
        reset(parent)
        extend(ends, parent, frozen, banned, basis)
        _add_rival_term(graph, work, own[:count], excess)
