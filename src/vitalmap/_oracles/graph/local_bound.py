"""A convex bound on how much more damage a rival does than the champion, at each vertex of a cell.

This is `CellBounds.excess` in floating point. The edges that the two share are deleted first, and one greedy
order is frozen. The bound is then the sum of two terms. The first is what the champion's own edges weigh more
than their cheapest replacements, if the rest of the basis stays. The second is what the rival's own edges
would save if they were put back into its basis. That is a convex bound whichever order is frozen, and it is
exact where that order is the true one.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, inlined, lean_subroutine, subroutine
from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..union_find import flatten, join, reset, root
from .cell_graph import CellGraph, sort_at
from .dynamic_forest import add_edge, bare_forest, find_path, path_edge
from .forests import extend

_SMALL_TREE = 5
"""A cheapest forest of up to so many edges is found by a pass for each edge, and a larger one by sorting.

With a higher limit the passes cost more than a sort. With a lower one, long lists are sorted for few edges.
"""


class _WorkArrays(NamedTuple):
    parent: Indices
    labels: Indices
    """Nodes with the same label count as one."""
    basis: Indices
    gone: Indices
    tree: Indices
    edges: Indices
    banned: Indices
    forest: TwoD[Indices]


@lean_subroutine
def _separate_ends(ends: TwoD[Indices], labels: Indices, edges: Indices, parent: Indices) -> None:
    """Reset the union-find just where these edges need it."""
    for edge in edges:
        u, v = labels[ends[edge, 0]], labels[ends[edge, 1]]
        parent[u], parent[v] = u, v


@inlined
def _saving_by_passes(
    graph: CellGraph, work: _WorkArrays, edges: Indices, tree: Indices, vertex: int
) -> float:
    ends, values = graph.ends, graph.values
    parent, labels = work.parent, work.labels
    _separate_ends(ends, labels, tree, parent)
    saving = 0.0
    for own in tree:
        lightest, least = own, np.inf
        for edge in edges:
            if values[edge, vertex] < least and (
                root(parent, labels[ends[edge, 0]]) != root(parent, labels[ends[edge, 1]])
            ):
                lightest, least = edge, values[edge, vertex]
        join(parent, labels[ends[lightest, 0]], labels[ends[lightest, 1]])
        saving += values[own, vertex] - least
    return saving


@lean_subroutine
def _add_savings(graph: CellGraph, work: _WorkArrays, edges: Indices, tree: Indices, sums: Floats) -> None:
    """Add at each vertex how much lighter a cheapest spanning forest of `edges` is than their `tree`."""
    if len(edges) <= len(tree):
        return
    ends, values = graph.ends, graph.values
    parent, labels = work.parent, work.labels
    for vertex in range(len(sums)):
        if len(tree) <= _SMALL_TREE:
            sums[vertex] += _saving_by_passes(graph, work, edges, tree, vertex)
            continue
        sort_at(edges, values, vertex)
        _separate_ends(ends, labels, edges, parent)
        count = 0
        for edge in edges:
            if count < len(tree) and join(parent, labels[ends[edge, 0]], labels[ends[edge, 1]]):
                sums[vertex] += values[tree[count], vertex] - values[edge, vertex]
                count += 1


@inlined
def _write_champion_term(
    graph: CellGraph, work: _WorkArrays, frozen: Indices, in_champion: Indices, excess: Floats
) -> None:
    """The `basis` must be that without the shared edges. What the champion leaves of it is contracted."""
    ends, values = graph.ends, graph.values
    parent, labels, basis, gone, tree, edges, _, _ = work
    reset(labels)
    lost = 0
    for edge in basis:
        if in_champion[edge]:
            gone[lost] = edge
            lost += 1
        else:
            join(labels, ends[edge, 0], ends[edge, 1])
    flatten(labels)
    count = 0
    for edge in frozen:
        if not in_champion[edge] and labels[ends[edge, 0]] != labels[ends[edge, 1]]:
            edges[count] = edge
            count += 1
    for node in range(graph.nodes):
        parent[node] = labels[node]
    extend(ends, parent, edges[:count], in_champion, tree[:lost])
    for vertex in range(len(excess)):
        excess[vertex] = 0.0
        for i in range(lost):
            excess[vertex] += values[gone[i], vertex] - values[tree[i], vertex]
    _add_savings(graph, work, edges[:count], tree[:lost], excess)


@inlined
def _add_rival_term(
    graph: CellGraph, work: _WorkArrays, rival: Indices, in_champion: Indices, excess: Floats
) -> None:
    """The `basis` must be the rival's. Only the circuits of the rival's own edges can change in it."""
    _, labels, basis, _, tree, edges, banned, forest = work
    for edge in basis:
        add_edge(forest, graph.ends, edge)
    count = on_circuits = 0
    for edge in rival:
        if edge < 0 or in_champion[edge]:
            continue
        edges[count] = edge
        count += 1
        for i in range(find_path(forest, graph.ends, edge)[0]):
            other = path_edge(forest, i)
            if not banned[other]:
                banned[other] = 1
                edges[count] = tree[on_circuits] = other
                count += 1
                on_circuits += 1
    reset(labels)
    _add_savings(graph, work, edges[:count], tree[:on_circuits], excess)


@subroutine
def write_excess(
    graph: CellGraph, frozen: Indices, rival: Indices, in_champion: Indices, excess: Floats
) -> None:
    """Write the bound for each vertex. `rival` is padded with -1, and `in_champion` has a spare last mark."""
    nodes, rank, ends, _, _ = graph
    by_node = np.empty((5, nodes), np.int64)
    parent = by_node[0]
    basis = by_node[1, :rank]
    edges = np.empty(len(ends), np.int64)
    banned = np.zeros(len(ends) + 1, np.int64)
    work = _WorkArrays(parent, by_node[2], basis, by_node[3], by_node[4], edges, banned, bare_forest(nodes))

    for edge in rival:
        banned[edge] = in_champion[edge]
    reset(parent)
    extend(ends, parent, frozen, banned, basis)
    _write_champion_term(graph, work, frozen, in_champion, excess)

    for edge in rival:
        banned[edge] = 1
    reset(parent)
    extend(ends, parent, frozen, banned, basis)
    _add_rival_term(graph, work, rival, in_champion, excess)
