"""Elimination on residues. The last axis of a table runs over the primes, which are below 2 to the 31."""

from typing import NamedTuple

import numpy as np

from ..._jit import kernel
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats

UNLUCKY = -1
PLACE, LEFT, LEAD, ROW = range(4)


class Table(NamedTuple):
    """Per row and column: the residues, and whether any is not zero."""

    residues: Indices
    nonzero: Mask
    primes: Indices


@kernel
def _inverted(values: Indices, primes: Indices, inverses: Indices) -> bool:
    """By Euclid's algorithm. False if one of the values is zero."""
    for p in range(len(primes)):
        a, b, x, y = values[p], primes[p], 1, 0
        if a == 0:
            return False
        while b:
            quotient = a // b
            a, b, x, y = b, a - quotient * b, y, x - quotient * y
        inverses[p] = x % primes[p]
    return True


@kernel
def _eliminate(
    residues: Indices,
    nonzero: Mask,
    primes: Indices,
    row: int,
    by: int,
    column: int,
    inverses: Indices,
    factors: Indices,
) -> None:
    """Clear a row's column with the row `by`, whose entry there has these inverses."""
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
def greedy(table: Table, basic: Indices, order: Indices, taken: Indices) -> int:
    """Pivot until the columns that the greedy algorithm takes from `order` are `basic`, which is by row.

    Writes their indices in `order` and returns their number, or `UNLUCKY`.
    """
    residues, nonzero, primes = table
    rows, columns = nonzero.shape
    inverses, factors = np.zeros(len(primes), np.int64), np.zeros(len(primes), np.int64)
    # A row is free until its column is taken. The one whose column is needed last gives way.
    free, urgency, row_of = (
        np.zeros(rows, np.int64),
        np.zeros(columns + 1, np.int64),
        np.zeros(columns + 1, np.int64),
    )
    for i in range(len(order) - 1, -1, -1):
        urgency[order[i]] = len(order) - i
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
            if fits and (best < 0 or urgency[basic[row]] < urgency[basic[free[best]]]):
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
def reaches(nonzero: Mask, row_of: Indices, outside: Indices, removals: int) -> Indices:
    """Per place, one up to which it finds a replacement after so many other removals, or else the last.

    Of more circuits than that through it, which share nothing else, one stays whole. They are taken from the
    columns, which are the places `outside` the basis.
    """
    rows, columns = nonzero.shape
    reach, blocked = np.zeros(len(row_of), np.int64), np.zeros(rows, np.int64)
    for place in range(len(row_of)):
        own, found, reach[place] = row_of[place], 0, len(row_of) - 1
        for j in range(columns if own >= 0 else 0):
            is_apart = nonzero[own, j]
            for row in range(rows if is_apart else 0):
                is_apart &= row == own or not nonzero[row, j] or blocked[row] != place + 1
            if is_apart:
                for row in range(rows):
                    if nonzero[row, j]:
                        blocked[row] = place + 1
                found += 1
                if found > removals:
                    reach[place] = outside[j]
                    break
    return reach


class Tree(NamedTuple):
    """What is searched, by place. The table has a column for each place `outside` the basis.

    Its first rows belong to the basis. Then comes one for each removal, as room to work in.
    """

    row_of: Indices
    """-1 outside the basis."""
    first: Indices
    """The column of the row's first entry, or of the element itself; -1 if the row is zero."""
    outside: Indices
    costs: Indices
    paid: Floats
    bonus: Floats
    profit: Floats
    """The most that removing the element adds."""
    mobile: Mask
    later: Floats
    """Per place and number, the most that so many removals from there on add."""
    cheapest: int


@kernel
def advance(
    table: Table,
    tree: Tree,
    stack: Indices,
    worths: Floats,
    led_by: Indices,
    threshold: float,
    climb: float,
    steps: int,
    found: Indices,
    values: Floats,
) -> tuple[int, int, bool]:
    """List removals worth more than `threshold`, as `graph.branching.advance` does.

    The third result says that a prime divides a pivot. The search then stands just before that step.

    A removed element stands for its row, or outside the basis for its unit vector. The first columns of their
    span, in echelon form, are the replacements and the removed elements outside the basis. So a row needs
    arithmetic only if its first column is already `led_by` an earlier removal.

    Row d of the `stack` is removal d, with the budget LEFT before it; the last row holds the depth.
    """
    residues, nonzero, primes = table
    row_of, first, outside, costs, paid, bonus, profit, mobile, later, cheapest = tree
    room, columns, hits, depth = len(stack) - 2, len(outside), 0, stack[-1, 0]
    inverses, factors = np.zeros(len(primes), np.int64), np.zeros(len(primes), np.int64)
    while steps > 0 and hits < len(found) and depth >= 0:
        steps -= 1
        place, left, worth = stack[depth, PLACE] + 1, stack[depth, LEFT], worths[depth]
        slots = min(room - depth, left // cheapest) if cheapest else room - depth
        if place == len(costs) or slots == 0 or worth + later[place, slots] <= threshold:
            depth -= 1
            if depth >= 0:
                led_by[stack[depth, LEAD]] = -1
            continue
        stack[depth, PLACE], row, lead = place, row_of[place], first[place]
        is_taken = row >= 0 or led_by[lead] >= 0
        if lead < 0 or costs[place] > left or not (is_taken or mobile[place]):
            continue
        if worth + (profit[place] if is_taken else bonus[place]) + later[place + 1, slots - 1] <= threshold:
            continue
        if led_by[lead] >= 0:
            own = len(nonzero) - room + depth
            for j in range(columns):
                is_entry = nonzero[row, j] if row >= 0 else j == lead
                if is_entry or nonzero[own, j]:
                    nonzero[own, j] = is_entry
                    for p in range(len(primes)):
                        residues[own, j, p] = residues[row, j, p] if row >= 0 else is_entry
            while lead < columns and (not nonzero[own, lead] or led_by[lead] >= 0):
                if nonzero[own, lead]:
                    by = stack[led_by[lead], ROW]
                    if by < 0:  # A unit vector.
                        nonzero[own, lead] = False
                        for p in range(len(primes)):
                            residues[own, lead, p] = 0
                    elif _inverted(residues[by, lead], primes, inverses):
                        _eliminate(residues, nonzero, primes, own, by, lead, inverses, factors)
                        steps -= columns + 30 * len(primes)
                    else:
                        stack[depth, PLACE], stack[-1, 0] = place - 1, depth
                        return hits, steps, True
                lead += 1
            if lead == columns:  # The rank falls.
                continue
            row = own
        stack[depth, LEAD], stack[depth, ROW], led_by[lead] = lead, row, depth
        depth += 1
        stack[depth, PLACE], stack[depth, LEFT] = place, left - costs[place]
        worths[depth] = worth = worth + (paid[outside[lead]] - paid[place]) + bonus[place]
        if worth > threshold:
            for d in range(room):
                found[hits, d] = stack[d, PLACE] if d < depth else -1
            values[hits], threshold, hits = worth, max(threshold, worth + climb), hits + 1
    stack[-1, 0] = depth
    return hits, steps, False
