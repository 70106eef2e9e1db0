"""Gaussian elimination on residues, for the greedy algorithm and for the search in a linear matroid.

The last axis of a table runs over the primes, which are below 2 to the 31.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import ThreeD, TwoD, kernel, lean_subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from ..arrays import FoundRemovals

UNLUCKY = -1
"""This result says that a prime divides a pivot, so that other primes are needed."""
PLACE, LEFT, PIVOT, ROW = range(4)
"""A removal on the stack has its place, the budget before it, and its pivot's column and row."""
_STEPS_PER_INVERSE = 30
"""Inverting a residue counts as so many steps.

If this is too low, a walk overruns its share of the work, and if too high, it gives up too soon.
"""


class Matrix(NamedTuple):
    """A matrix has the residues of each entry, and whether any of them is not zero."""

    residues: ThreeD[Indices]
    nonzero: TwoD[Mask]
    primes: Indices


class LinearWalkInput(NamedTuple):
    """The arrays have an entry per place, except `outside`."""

    row_of: Indices
    """The element's row in the table, or -1 outside the basis."""
    first: Indices
    """The column of the row's first entry, or of the element itself; -1 if the row is zero."""
    outside: Indices
    """The places outside the basis, which are the columns of the table."""
    costs: Indices
    net_weights: Floats
    bonus: Floats
    profit: Floats
    """An upper bound on the gain of removing the element."""
    overtaking: Mask
    later: TwoD[Floats]
    """At [i, k], an upper bound on the gain of k removals from place i on."""
    cheapest: int


class LinearWalkState(NamedTuple):
    table: Matrix
    """Its first rows belong to the basis. They are followed by a working row for each removal."""
    stack: TwoD[Indices]
    """Row d is removal d, and the last row starts with the depth."""
    values: Floats
    """Per depth, the value of the removals before it."""
    pivot_owner: Indices
    """Per column, the removal whose pivot it is, or -1."""


@lean_subroutine
def _invert(values: Indices, primes: Indices, inverses: Indices) -> bool:
    """Invert each value modulo its prime, by Euclid's algorithm. Returns False if one is zero."""
    for p in range(len(primes)):
        a, b = values[p], primes[p]
        if a == 0:
            return False
        x, y = 1, 0
        while b:
            quotient = a // b
            a, b = b, a - quotient * b
            x, y = y, x - quotient * y
        inverses[p] = x % primes[p]
    return True


@lean_subroutine
def _eliminate(table: Matrix, row: int, by: int, column: int, inverses: Indices, factors: Indices) -> None:
    """Zero `row` in `column` by adding a multiple of row `by`, whose entry there has these `inverses`."""
    residues, nonzero, primes = table
    for p in range(len(primes)):
        factors[p] = (primes[p] - residues[row, column, p]) * inverses[p] % primes[p]
    for j in range(nonzero.shape[1]):
        if nonzero[by, j]:
            bits = 0
            for p in range(len(primes)):
                # The float quotient is off by one at most, which the two corrections mend.
                total = residues[row, j, p] + factors[p] * residues[by, j, p]
                rest = total - int(total / primes[p]) * primes[p]
                if rest < 0:
                    rest += primes[p]
                elif rest >= primes[p]:
                    rest -= primes[p]
                residues[row, j, p] = rest
                bits |= rest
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
    priority = np.zeros(columns + 1, np.int64)
    for i in range(len(order) - 1, -1, -1):
        priority[order[i]] = len(order) - i
    # A row is free until its basic column is taken. A pivot uses the free row whose column comes last.
    free = np.zeros(rows, np.int64)
    row_of = np.zeros(columns + 1, np.int64)  # The rows count from 1, so that 0 stands for none.
    for row in range(rows):
        free[row] = row
        row_of[basic[row]] = row + 1
    count = 0
    for i in range(len(order)):
        column = order[i]
        best = -1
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
            if not _invert(residues[pivot, column], primes, inverses):
                return UNLUCKY
            for row in range(rows):
                if row != pivot and nonzero[row, column]:
                    _eliminate(table, row, pivot, column, inverses, factors)
            row_of[basic[pivot]] = 0
            row_of[column] = pivot + 1
            basic[pivot] = column
        taken[count] = i
        count += 1
        free[best] = free[rows - count]
    return count


@kernel
def spanned_at(nonzero: TwoD[Mask], row_of: Indices, outside: Indices, removals: int) -> Indices:
    """Return for each place one up to which it has a replacement after `removals` others, or else the last.

    If more circuits than `removals` pass through an element and are otherwise disjoint, one of them stays
    whole. The candidates are the fundamental circuits of the places `outside` the basis.
    """
    rows, columns = nonzero.shape
    spanned = np.zeros(len(row_of), np.int64)
    used_for = np.zeros(rows, np.int64)  # Per row, this is 1 + the latest place whose circuits hold it.
    for place in range(len(row_of)):
        spanned[place] = len(row_of) - 1
        own = row_of[place]
        if own < 0:
            continue
        found = 0
        for j in range(columns):
            if not nonzero[own, j]:
                continue
            is_disjoint = True
            for row in range(rows):
                is_disjoint &= row == own or not nonzero[row, j] or used_for[row] != place + 1
            if is_disjoint:
                for row in range(rows):
                    if nonzero[row, j]:
                        used_for[row] = place + 1
                found += 1
                if found > removals:
                    spanned[place] = outside[j]
                    break
    return spanned


@lean_subroutine
def _copy_row(table: Matrix, row: int, column: int, target: int) -> None:
    """Copy a row to the `target` row. If `row` is -1, write the unit vector of the column instead."""
    residues, nonzero, primes = table
    for j in range(nonzero.shape[1]):
        is_entry = nonzero[row, j] if row >= 0 else j == column
        if is_entry or nonzero[target, j]:
            nonzero[target, j] = is_entry
            for p in range(len(primes)):
                residues[target, j, p] = residues[row, j, p] if row >= 0 else is_entry


@lean_subroutine
def _reduce(
    state: LinearWalkState, row: int, column: int, inverses: Indices, factors: Indices
) -> tuple[int, int]:
    """Reduce a working row by those of earlier removals, from `column` on. Returns its pivot and the work.

    The pivot is the number of columns if the row becomes zero, and `UNLUCKY` if a prime divides a pivot.
    """
    table, stack, _, pivot_owner = state
    residues, nonzero, primes = table
    columns = nonzero.shape[1]
    work = 0
    while column < columns and (not nonzero[row, column] or pivot_owner[column] >= 0):
        if nonzero[row, column]:
            by = stack[pivot_owner[column], ROW]
            if by < 0:  # That removal's row is a unit vector.
                nonzero[row, column] = False
                for p in range(len(primes)):
                    residues[row, column, p] = 0
            elif _invert(residues[by, column], primes, inverses):
                _eliminate(table, row, by, column, inverses, factors)
                work += columns + _STEPS_PER_INVERSE * len(primes)
            else:
                return UNLUCKY, work
        column += 1
    return column, work


@kernel
def advance(
    given: LinearWalkInput,
    state: LinearWalkState,
    threshold: float,
    increment: float,
    steps: int,
    found: FoundRemovals,
) -> tuple[int, int, bool]:
    """List the removals whose value exceeds `threshold`, as `graph.branching.advance` does.

    The third result says that a prime divides a pivot. The search then stands just before that step.

    A removed element stands for its row, or outside the basis for its unit vector. In echelon form, the pivot
    columns of their span are the replacements and the removed elements outside the basis. So a row needs
    arithmetic only if its first column is already the pivot of an earlier removal.
    """
    row_of, first, outside, costs, net_weights, bonus, profit, overtaking, later, cheapest = given
    table, stack, values, pivot_owner = state
    found_rows, found_values = found
    inverses, factors = np.zeros(len(table.primes), np.int64), np.zeros(len(table.primes), np.int64)
    max_removals = len(stack) - 2
    first_working_row = len(table.nonzero) - max_removals
    depth = stack[-1, 0]
    hits = 0
    while steps > 0 and hits < len(found_values) and depth >= 0:
        steps -= 1
        place = stack[depth, PLACE] + 1
        left, value = stack[depth, LEFT], values[depth]
        slots = min(max_removals - depth, left // cheapest) if cheapest else max_removals - depth
        if place == len(costs) or slots == 0 or value + later[place, slots] <= threshold:
            depth -= 1
            if depth >= 0:
                pivot_owner[stack[depth, PIVOT]] = -1
            continue
        stack[depth, PLACE] = place
        row, pivot = row_of[place], first[place]
        is_taken = row >= 0 or pivot_owner[pivot] >= 0
        if pivot < 0 or costs[place] > left or not (is_taken or overtaking[place]):
            continue
        if value + (profit[place] if is_taken else bonus[place]) + later[place + 1, slots - 1] <= threshold:
            continue
        if pivot_owner[pivot] >= 0:
            _copy_row(table, row, pivot, first_working_row + depth)
            row = first_working_row + depth
            pivot, work = _reduce(state, row, pivot, inverses, factors)
            steps -= work
            if pivot == UNLUCKY:
                stack[depth, PLACE] = place - 1
                stack[-1, 0] = depth
                return hits, steps, True
            if pivot == len(outside):  # The rank falls.
                continue

        stack[depth, PIVOT], stack[depth, ROW] = pivot, row
        pivot_owner[pivot] = depth
        depth += 1
        stack[depth, PLACE] = place
        stack[depth, LEFT] = left - costs[place]
        values[depth] = value = value + (net_weights[outside[pivot]] - net_weights[place]) + bonus[place]
        if value > threshold:
            for d in range(max_removals):
                found_rows[hits, d] = stack[d, PLACE] if d < depth else -1
            found_values[hits] = value
            hits += 1
            threshold = max(threshold, value + increment)
    stack[-1, 0] = depth
    return hits, steps, False
