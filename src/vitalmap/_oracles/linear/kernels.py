"""Elimination on residues. The last axis of a table runs over the primes, which are below 2 to the 31."""

from typing import NamedTuple

import numpy as np

from ..._jit import ThreeD, TwoD, kernel, lean_subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats

UNLUCKY = -1
"""Says that a prime divides a pivot, so that other primes are needed."""
PLACE, LEFT, PIVOT, ROW = range(4)


class Matrix(NamedTuple):
    """A matrix: the residues of each entry, and whether any of them is not zero."""

    residues: ThreeD[Indices]
    nonzero: TwoD[Mask]
    primes: Indices


@lean_subroutine
def _inverted(values: Indices, primes: Indices, inverses: Indices) -> bool:
    """Invert each value modulo its prime, by Euclid's algorithm. Returns False if one is zero."""
    for p in range(len(primes)):
        a, b, x, y = values[p], primes[p], 1, 0
        if a == 0:
            return False
        while b:
            quotient = a // b
            a, b, x, y = b, a - quotient * b, y, x - quotient * y
        inverses[p] = x % primes[p]
    return True


@lean_subroutine
def _eliminate(
    residues: ThreeD[Indices],
    nonzero: TwoD[Mask],
    primes: Indices,
    row: int,
    by: int,
    column: int,
    inverses: Indices,
    factors: Indices,
) -> None:
    """Zero `row` in `column` by adding a multiple of row `by`, whose entry there has these `inverses`."""
    for p in range(len(primes)):
        factors[p] = (primes[p] - residues[row, column, p]) * inverses[p] % primes[p]
    for j in range(nonzero.shape[1]):
        if nonzero[by, j]:
            bits = 0
            for p in range(len(primes)):
                # The float quotient is off by one at most, which the two corrections mend.
                total = residues[row, j, p] + factors[p] * residues[by, j, p]
                rest = total - int(total / primes[p]) * primes[p]
                rest += primes[p] if rest < 0 else -primes[p] if rest >= primes[p] else 0
                residues[row, j, p], bits = rest, bits | rest
            nonzero[row, j] = bits != 0


@kernel
def greedy(table: Matrix, basic: Indices, order: Indices, taken: Indices) -> int:
    """Pivot until the columns that the greedy algorithm takes from `order` are basic.

    `basic` holds each row's basic column. Writes the columns' indices in `order` to `taken`, and returns
    their number or `UNLUCKY`.
    """
    residues, nonzero, primes = table
    rows, columns = nonzero.shape
    inverses, factors = np.zeros(len(primes), np.int64), np.zeros(len(primes), np.int64)
    # A row is free until its basic column is taken. A pivot uses the free row whose column comes last.
    free = np.zeros(rows, np.int64)
    priority, row_of = np.zeros(columns + 1, np.int64), np.zeros(columns + 1, np.int64)
    for i in range(len(order) - 1, -1, -1):
        priority[order[i]] = len(order) - i
    for row in range(rows):
        free[row], row_of[basic[row]] = row, row + 1
    count = 0
    for i in range(len(order)):
        column, best = order[i], -1
        for slot in range(rows - count):
            row = free[slot]
            if row_of[column] == row + 1:
                best = slot
                break
            fits = not row_of[column] and nonzero[row, column]
            if fits and (best < 0 or priority[basic[row]] < priority[basic[free[best]]]):
                best = slot
        if best < 0:
            continue
        pivot = free[best]
        if not row_of[column]:
            if not _inverted(residues[pivot, column], primes, inverses):
                return UNLUCKY
            for row in range(rows):
                if row != pivot and nonzero[row, column]:
                    _eliminate(residues, nonzero, primes, row, pivot, column, inverses, factors)
            row_of[basic[pivot]], row_of[column], basic[pivot] = 0, pivot + 1, column
        taken[count], count = i, count + 1
        free[best] = free[rows - count]
    return count


@kernel
def spanned_at(nonzero: TwoD[Mask], row_of: Indices, outside: Indices, removals: int) -> Indices:
    """Per place, a place up to which it has a replacement after `removals` others, or else the last place.

    If more circuits than `removals` pass through an element and are otherwise disjoint, one of them stays
    whole. The candidates are the fundamental circuits of the places `outside` the basis.
    """
    rows, columns = nonzero.shape
    spanned, blocked = np.zeros(len(row_of), np.int64), np.zeros(rows, np.int64)
    for place in range(len(row_of)):
        own, found, spanned[place] = row_of[place], 0, len(row_of) - 1
        for j in range(columns if own >= 0 else 0):
            is_disjoint = nonzero[own, j]
            for row in range(rows if is_disjoint else 0):
                is_disjoint &= row == own or not nonzero[row, j] or blocked[row] != place + 1
            if is_disjoint:
                for row in range(rows):
                    if nonzero[row, j]:
                        blocked[row] = place + 1
                found += 1
                if found > removals:
                    spanned[place] = outside[j]
                    break
    return spanned


class Tree(NamedTuple):
    """The input of the search, by place. The table has a column for each place `outside` the basis.

    The table's first rows belong to the basis. They are followed by a working row for each removal.
    """

    row_of: Indices
    """The element's row in the table, or -1 outside the basis."""
    first: Indices
    """The column of the row's first entry, or of the element itself; -1 if the row is zero."""
    outside: Indices
    costs: Indices
    net_weights: Floats
    bonus: Floats
    profit: Floats
    """An upper bound on the gain of removing the element."""
    overtaking: Mask
    later: TwoD[Floats]
    """At [i, k], an upper bound on the gain of k removals from place i on."""
    cheapest: int


@kernel
def advance(
    table: Matrix,
    tree: Tree,
    stack: TwoD[Indices],
    path_values: Floats,
    pivot_owner: Indices,
    threshold: float,
    increment: float,
    steps: int,
    found: TwoD[Indices],
    values: Floats,
) -> tuple[int, int, bool]:
    """List the removals whose value exceeds `threshold`, as `graph.branching.advance` does.

    The third result says that a prime divides a pivot. The search then stands just before that step.

    A removed element stands for its row, or outside the basis for its unit vector. In echelon form, the pivot
    columns of their span are the replacements and the removed elements outside the basis. So a row needs
    arithmetic only if its first column is already the pivot of an earlier removal, its `pivot_owner`.

    Row d of the `stack` is removal d, with the budget LEFT before it; the last row holds the depth.
    """
    residues, nonzero, primes = table
    row_of, first, outside, costs, net_weights, bonus, profit, overtaking, later, cheapest = tree
    max_removals, columns, hits, depth = len(stack) - 2, len(outside), 0, stack[-1, 0]
    inverses, factors = np.zeros(len(primes), np.int64), np.zeros(len(primes), np.int64)
    while steps > 0 and hits < len(found) and depth >= 0:
        steps -= 1
        place, left, value = stack[depth, PLACE] + 1, stack[depth, LEFT], path_values[depth]
        slots = min(max_removals - depth, left // cheapest) if cheapest else max_removals - depth
        if place == len(costs) or slots == 0 or value + later[place, slots] <= threshold:
            depth -= 1
            if depth >= 0:
                pivot_owner[stack[depth, PIVOT]] = -1
            continue
        stack[depth, PLACE], row, pivot = place, row_of[place], first[place]
        is_taken = row >= 0 or pivot_owner[pivot] >= 0
        if pivot < 0 or costs[place] > left or not (is_taken or overtaking[place]):
            continue
        if value + (profit[place] if is_taken else bonus[place]) + later[place + 1, slots - 1] <= threshold:
            continue
        if pivot_owner[pivot] >= 0:
            own = len(nonzero) - max_removals + depth
            for j in range(columns):
                is_entry = nonzero[row, j] if row >= 0 else j == pivot
                if is_entry or nonzero[own, j]:
                    nonzero[own, j] = is_entry
                    for p in range(len(primes)):
                        residues[own, j, p] = residues[row, j, p] if row >= 0 else is_entry
            while pivot < columns and (not nonzero[own, pivot] or pivot_owner[pivot] >= 0):
                if nonzero[own, pivot]:
                    by = stack[pivot_owner[pivot], ROW]
                    if by < 0:  # A unit vector.
                        nonzero[own, pivot] = False
                        for p in range(len(primes)):
                            residues[own, pivot, p] = 0
                    elif _inverted(residues[by, pivot], primes, inverses):
                        _eliminate(residues, nonzero, primes, own, by, pivot, inverses, factors)
                        steps -= columns + 30 * len(primes)
                    else:
                        stack[depth, PLACE], stack[-1, 0] = place - 1, depth
                        return hits, steps, True
                pivot += 1
            if pivot == columns:  # The rank falls.
                continue
            row = own
        stack[depth, PIVOT], stack[depth, ROW], pivot_owner[pivot] = pivot, row, depth
        depth += 1
        stack[depth, PLACE], stack[depth, LEFT] = place, left - costs[place]
        path_values[depth] = value = value + (net_weights[outside[pivot]] - net_weights[place]) + bonus[place]
        if value > threshold:
            for d in range(max_removals):
                found[hits, d] = stack[d, PLACE] if d < depth else -1
            values[hits], threshold, hits = value, max(threshold, value + increment), hits + 1
    stack[-1, 0] = depth
    return hits, steps, False
