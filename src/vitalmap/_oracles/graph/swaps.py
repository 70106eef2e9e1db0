"""Kernels that value many removals at one point, all of which draw on a few *listed* edges.

The other edges of the base stay in every forest, so they are contracted. What is left has at most twice as
many edges as are listed, and a removal's damage is the weight of its pivots (`clusters`) less its own.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, kernel, lean_subroutine, subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from ..arrays import filled
from ..union_find import join, root, singletons
from .clusters import BITS


class ListedMinor(NamedTuple):
    """Its edges are numbered in greedy order."""

    nodes: int
    ends: TwoD[Indices]
    elements: Indices
    """Per edge, its number in the whole graph."""
    in_base: Mask
    is_listed: Mask
    baseline: float
    """The weight of the whole graph's base."""


class CircuitTable(NamedTuple):
    rows: TwoD[Indices]
    """Those of `clusters.circuit_rows`."""
    edge_weights: Floats
    circuit_weights: Floats


@subroutine
def _renumber(ends: TwoD[Indices], parts: Indices) -> int:
    """Replace each node by a number from 0 on for its set in `parts`. Returns how many sets occur."""
    numbers = filled(len(parts), -1)
    count = 0
    for edge in range(len(ends)):
        for side in range(2):
            part = root(parts, ends[edge, side])
            if numbers[part] < 0:
                numbers[part] = count
                count += 1
            ends[edge, side] = numbers[part]
    return count


@kernel
def listed_minor(
    nodes: int, ends: TwoD[Indices], order: Indices, values: Floats, lost: TwoD[Indices]
) -> ListedMinor:
    """Return the minor of the edges in `order` in which each set of `lost` ones keeps its damage.

    Kruskal's algorithm runs on the other edges, and roots each tree at an end of a listed edge if it has one.
    Only an edge between two such trees matters, and it may as well join their roots.
    """
    counts, is_end = np.zeros(len(ends) + 1, np.int64), np.zeros(nodes, np.bool_)
    for row in range(len(lost)):
        for slot in range(lost.shape[1]):
            counts[lost[row, slot]] += 1
    for edge in range(len(ends)):
        if counts[edge]:
            is_end[ends[edge, 0]] = is_end[ends[edge, 1]] = True
    others = singletons(nodes)  # These are the trees of the edges that are not listed.
    forest = singletons(nodes)  # This is the base, as it connects the ends of the listed edges.
    parts = singletons(nodes)  # This is what is contracted of it.
    new_ends, elements = np.empty((len(order), 2), np.int64), np.empty(len(order), np.int64)
    in_base, is_listed = np.empty(len(order), np.bool_), np.empty(len(order), np.bool_)
    size, baseline = 0, 0.0
    for edge in order:
        u, v = ends[edge, 0], ends[edge, 1]
        if not counts[edge]:
            u, v = root(others, u), root(others, v)
            if u == v:
                continue
            if is_end[v] or (v < u and not is_end[u]):
                u, v = v, u
            others[v] = u
        is_taken = not is_end[v] or join(forest, u, v)
        if is_taken:
            baseline += values[edge]
        if counts[edge] or not is_taken:
            new_ends[size, 0], new_ends[size, 1], elements[size] = u, v, edge
            in_base[size], is_listed[size] = is_taken, counts[edge] > 0
            size += 1
        elif is_end[v]:
            join(parts, u, v)
    nodes = _renumber(new_ends[:size], parts)
    return ListedMinor(nodes, new_ends[:size], elements[:size], in_base[:size], is_listed[:size], baseline)


@lean_subroutine
def _first_circuit(rows: TwoD[Indices], row: int) -> int:
    for word in range(rows.shape[1]):
        bits = rows[row, word]
        if bits:
            return BITS * word + int(math.log2(bits & -bits) + 0.5)
    return -1


@lean_subroutine
def _eliminate(reduced: TwoD[Indices], pivots: Indices, new: int) -> None:
    """Add earlier rows to the new one until its pivot is none of theirs. That of an empty row is -1."""
    other = 0
    while other < new and pivots[new] >= 0:
        if pivots[other] == pivots[new]:
            for word in range(reduced.shape[1]):
                reduced[new, word] ^= reduced[other, word]
            pivots[new] = _first_circuit(reduced, new)
            other = 0
        else:
            other += 1


@kernel
def damages(table: CircuitTable, removals: TwoD[Indices]) -> Floats:
    """Return the damage of each row of listed edges, in which -1 is none. A cut gets minus infinity."""
    rows, edge_weights, circuit_weights = table
    firsts = np.empty(len(rows), np.int64)
    for edge in range(len(rows)):
        firsts[edge] = _first_circuit(rows, edge)
    width = removals.shape[1]
    reduced, pivots = np.empty((width, rows.shape[1]), np.int64), np.empty(width, np.int64)
    result = np.zeros(len(removals), np.float64)
    for row in range(len(removals)):
        for slot in range(width):
            edge = removals[row, slot]
            pivots[slot] = -1
            if edge < 0:
                continue
            for word in range(rows.shape[1]):
                reduced[slot, word] = rows[edge, word]
            pivots[slot] = firsts[edge]
            _eliminate(reduced, pivots, slot)
            if pivots[slot] < 0:
                result[row] = -np.inf
                break
            result[row] += circuit_weights[pivots[slot]] - edge_weights[edge]
    return result


@kernel
def swapped(removals: TwoD[Indices], listed: Indices, costs: Indices, budget: int) -> Indices:
    """Return the rows that the budget pays for, which differ from one of these in one slot at most.

    That slot gets a listed edge or -1. Where an edge then stands twice, `damages` takes the row for a cut.
    """
    width = removals.shape[1]
    found = np.empty((removals.size * (len(listed) + 1), width), np.int64)
    count = 0
    for row in range(len(removals)):
        for slot in range(width):
            left = budget
            for other in range(width):
                if other != slot and removals[row, other] >= 0:
                    left -= costs[removals[row, other]]
            for number in range(-1, len(listed)):
                edge = listed[number] if number >= 0 else -1
                if edge < 0 or costs[edge] <= left:
                    for other in range(width):
                        found[count, other] = edge if other == slot else removals[row, other]
                    count += 1
    return found[:count]
