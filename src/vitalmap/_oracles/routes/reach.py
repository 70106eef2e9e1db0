"""Kernels for a cell: the weights of given routes at another point, and the arcs that a trip may use."""

from __future__ import annotations

import numpy as np

from ..._jit import TwoD, kernel, lean_subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from .trees import Digraph, TreeWork, list_route


@kernel
def weigh_routes(graph: Digraph, via: TwoD[Indices], values: Floats, work: TreeWork) -> Floats:
    """By origin and node, the sum of the arcs' values along the route; 0 if there is none."""
    sums = np.zeros(via.shape)
    for origin in range(len(via)):
        count = 0
        for node in range(via.shape[1]):
            count = list_route(graph, via[origin], node, work, count)
        for node in work.order[:count]:
            work.is_marked[node] = False
            arc = via[origin, node]
            if arc >= 0:
                sums[origin, node] = sums[origin, graph.tails[arc]] + values[arc]
    return sums


@lean_subroutine
def _spread(
    graph: Digraph, is_usable: Mask, is_reached: Mask, queue: Indices, count: int, backwards: bool
) -> int:
    """Search on from the `count` nodes of the queue, which are marked as reached. Returns the new count."""
    firsts = graph.first_in if backwards else graph.first_out
    done = 0
    while done < count:
        node = queue[done]
        done += 1
        for entry in range(firsts[node], firsts[node + 1]):
            arc = graph.entering[entry] if backwards else entry
            other = graph.tails[arc] if backwards else graph.heads[arc]
            if is_usable[arc] and not is_reached[other]:
                is_reached[other] = True
                queue[count] = other
                count += 1
    return count


@kernel
def spread(graph: Digraph, is_usable: TwoD[Mask], is_reached: TwoD[Mask], backwards: bool) -> None:
    """For each origin, also mark the nodes that usable arcs lead to from the marked ones, or back."""
    queue = np.empty(is_reached.shape[1], np.int64)
    for origin in range(len(is_reached)):
        count = 0
        for node in range(len(queue)):
            if is_reached[origin, node]:
                queue[count] = node
                count += 1
        _spread(graph, is_usable[origin], is_reached[origin], queue, count, backwards)


@kernel
def charge_arcs(
    graph: Digraph, is_usable: TwoD[Mask], origins: Indices, destinations: Indices, charges: TwoD[Floats]
) -> Floats:
    """By arc, the sum of the rows of `charges` of those trips that may use it."""
    sums = np.zeros((len(graph.tails), charges.shape[1]))
    queue = np.empty(len(graph.first_in) - 1, np.int64)
    is_reached = np.zeros(len(queue), np.bool_)
    for trip in range(len(origins)):
        usable = is_usable[origins[trip]]
        queue[0] = destinations[trip]
        is_reached[queue[0]] = True
        for node in queue[: _spread(graph, usable, is_reached, queue, 1, True)]:
            is_reached[node] = False
            for arc in graph.entering[graph.first_in[node] : graph.first_in[node + 1]]:
                for column in range(charges.shape[1] if usable[arc] else 0):
                    sums[arc, column] += charges[trip, column]
    return sums
