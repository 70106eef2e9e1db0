"""Kernels that bound removals on a box of parameters, and compare them with mixtures of other removals.

Take the edges of a removal away one by one. Each adds the greatest weight on the best path between its ends
less its own, if that is positive. Any path gives a convex upper bound on this, and the lightest edge across
any cut gives a concave lower bound. The path and the cut are those of the cheapest forest at the centre. A
matrix game then finds the mixture of lower bounds that best matches an upper bound at the vertices.

Edges are in the greedy order of the centre. `table` has a row per edge: its weight at the centre, and what
each parameter adds at the upper end of its range. `signs` has a row per parameter and a column per vertex.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, inlined, kernel, lean_subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from ..arrays import filled, numbers
from .dynamic_forest import EDGE, PARENT, PATH, SEEN, bare_forest, link

_ROOT = PATH
"""No path is needed here, so this row of the forest has each node's root, as of the time in `SEEN`."""
_MOST_PIVOTS = 200
"""The simplex method stops after so many pivots.

More can only waste time if it cycles. With fewer, a poor mixture makes a box split that need not.
"""
_TINY = 1e-9
"""Smaller entries of the tableau count as 0. A larger limit ends early, and a smaller one pivots on noise."""
_MOST_MIXTURES = 400
"""So many mixtures are kept for later rivals. More spare some games, but each rival has to try them all."""


class BoxBounds(NamedTuple):
    """Bounds on the damage of some removals. Each array has a row per removal."""

    lower: TwoD[Floats]
    """The concave bound at each vertex."""
    upper: TwoD[Floats]
    """The convex bound at each vertex."""
    gaps: TwoD[Floats]
    """Per parameter, an estimate of its part in the gap between the two."""


class _BoxWeights(NamedTuple):
    """The weights on the box, and two working arrays with an entry per vertex."""

    table: TwoD[Floats]
    signs: TwoD[Floats]
    difference: Floats
    overtaken_by: Floats
    """The most by which an edge that is lighter at the centre outweighs a heavier one, or else 0."""


class _DamagedForest(NamedTuple):
    """The cheapest forest at the centre, after the edges of a removal that have been taken so far."""

    ends: TwoD[Indices]
    forest: TwoD[Indices]
    spare: Indices
    """The edges outside the first forest."""
    taken_by: Indices
    """Per edge, the latest removal that has taken it."""


@lean_subroutine
def _tree_root(forest: TwoD[Indices], node: int, now: int) -> int:
    """Return a node's root, and remember it along the way for as long as the time is `now`.

    This cannot compress paths as `union_find` does, since the forest's own edges are still needed.
    """
    top = node
    while forest[SEEN, top] != now and forest[PARENT, top] >= 0:
        top = forest[PARENT, top]
    found = forest[_ROOT, top] if forest[SEEN, top] == now else top
    while node != top:
        forest[_ROOT, node] = found
        forest[SEEN, node] = now
        node = forest[PARENT, node]
    return found


@lean_subroutine
def _clear(values: Floats) -> None:
    for i in range(len(values)):
        values[i] = 0.0


@lean_subroutine
def _subtract(box: _BoxWeights, first: int, second: int) -> None:
    """Write the `difference` of two edges' weights."""
    table, signs, difference, _ = box
    for vertex in range(len(difference)):
        difference[vertex] = table[first, 0] - table[second, 0]
    for axis in range(len(signs)):
        slope = table[first, axis + 1] - table[second, axis + 1]
        if slope:
            for vertex in range(len(difference)):
                difference[vertex] += slope * signs[axis, vertex]


@lean_subroutine
def _note_overtaking(box: _BoxWeights, light: int, heavy: int, gaps: Floats) -> None:
    """Raise `overtaken_by` to how much `light` outweighs `heavy`, and share the rise among the parameters."""
    table, _, difference, overtaken_by = box
    spread = 0.0
    for axis in range(1, table.shape[1]):
        spread += abs(table[light, axis] - table[heavy, axis])
    if table[light, 0] - table[heavy, 0] + spread > 0:
        _subtract(box, light, heavy)
        rise = 0.0
        for vertex in range(len(difference)):
            rise += max(difference[vertex] - overtaken_by[vertex], 0.0)
            overtaken_by[vertex] = max(overtaken_by[vertex], difference[vertex])
        for axis in range(len(gaps)):
            gaps[axis] += rise * abs(table[light, axis + 1] - table[heavy, axis + 1]) / (spread + 1e-300)


@inlined
def _lightest_across(box: _BoxWeights, damaged: _DamagedForest, row: int, now: int, gaps: Floats) -> int:
    """Return the first edge that joins two trees, or -1. Notes how much lighter the others can be."""
    ends, forest, spare, taken_by = damaged
    _clear(box.overtaken_by)
    lightest = -1
    for other in spare:
        if taken_by[other] == row:
            continue
        if _tree_root(forest, ends[other, 0], now) != _tree_root(forest, ends[other, 1], now):
            if lightest < 0:
                lightest = other
            _note_overtaking(box, lightest, other, gaps)
    return lightest


@lean_subroutine
def _take(
    box: _BoxWeights, damaged: _DamagedForest, edge: int, now: int, result: BoxBounds, row: int
) -> bool:
    """Take one more edge of a removal, and add to its bounds. Returns False if that lowers the rank."""
    ends, forest, _, taken_by = damaged
    lower, upper, gaps = result.lower[row], result.upper[row], result.gaps[row]
    taken_by[edge] = row
    u, v = ends[edge, 0], ends[edge, 1]
    link(forest, u, -1, -1)
    heaviest = edge  # At the centre, no edge on the path between the ends is heavier.
    if forest[EDGE, v] == edge:
        forest[PARENT, v] = -1
        heaviest = _lightest_across(box, damaged, row, now, gaps)
        if heaviest < 0:
            return False
        side = int(_tree_root(forest, ends[heaviest, 1], now) == v)
        link(forest, ends[heaviest, side], ends[heaviest, 1 - side], heaviest)
        _subtract(box, heaviest, edge)
        for vertex in range(len(lower)):
            lower[vertex] += box.difference[vertex] - box.overtaken_by[vertex]
            upper[vertex] += box.difference[vertex]
    _clear(box.overtaken_by)
    _note_overtaking(box, edge, heaviest, gaps)
    while v != u:
        _note_overtaking(box, forest[EDGE, v], heaviest, gaps)
        v = forest[PARENT, v]
    for vertex in range(len(upper)):
        upper[vertex] += box.overtaken_by[vertex]
    return True


@kernel
def bounds(
    nodes: int,
    ends: TwoD[Indices],
    in_base: Mask,
    table: TwoD[Floats],
    signs: TwoD[Floats],
    removals: TwoD[Indices],
) -> BoxBounds:
    """Bound the removals, which are padded with -1. One that lowers the rank gets minus infinity."""
    parameters, vertices = signs.shape
    lower, upper = np.zeros((len(removals), vertices)), np.zeros((len(removals), vertices))
    result = BoxBounds(lower, upper, np.zeros((len(removals), parameters)))
    box = _BoxWeights(table, signs, np.zeros(vertices), np.zeros(vertices))
    base, forest = bare_forest(nodes), bare_forest(nodes)
    spare = np.empty(len(ends), np.int64)
    count = 0
    for edge in range(len(ends)):
        if in_base[edge]:
            link(base, ends[edge, 0], ends[edge, 1], edge)
        else:
            spare[count] = edge
            count += 1
    damaged = _DamagedForest(ends, forest, spare[:count], filled(len(ends), -1))
    now = 0
    for row in range(len(removals)):
        for node in range(nodes):
            forest[PARENT, node], forest[EDGE, node] = base[PARENT, node], base[EDGE, node]
        for edge in removals[row]:
            now += 1
            if edge >= 0 and not _take(box, damaged, edge, now, result, row):
                for vertex in range(vertices):
                    lower[row, vertex] = upper[row, vertex] = -np.inf
                break
    return result


@lean_subroutine
def _write_tableau(lower: TwoD[Floats], needed: Floats, tableau: TwoD[Floats]) -> None:
    """Write the linear program of the game whose payoffs are `lower` less `needed`, scaled into [1, 2]."""
    rows, columns = lower.shape
    least, greatest = np.inf, -np.inf
    for i in range(rows):
        for j in range(columns):
            least = min(least, lower[i, j] - needed[j])
            greatest = max(greatest, lower[i, j] - needed[j])
    for i in range(rows):
        for j in range(columns):
            tableau[i, j] = 1 + (lower[i, j] - needed[j] - least) / (greatest - least + 1e-300)
        tableau[i, columns] = 1.0
    for j in range(columns):
        tableau[rows, j] = -1.0
    tableau[rows, columns] = 0.0


@lean_subroutine
def _next_pivot(tableau: TwoD[Floats]) -> tuple[int, int]:
    """Return the row and the column by Dantzig's rule. The row is -1 if there is no pivot."""
    rows, columns = tableau.shape[0] - 1, tableau.shape[1] - 1
    column = 0
    for j in range(columns):
        if tableau[rows, j] < tableau[rows, column]:
            column = j
    row, step = -1, np.inf
    if tableau[rows, column] < -_TINY:
        for i in range(rows):
            if tableau[i, column] > _TINY and tableau[i, columns] < step * tableau[i, column]:
                row, step = i, tableau[i, columns] / tableau[i, column]
    return row, column


@lean_subroutine
def _pivot(tableau: TwoD[Floats], row: int, column: int) -> None:
    pivot_row = tableau[row]
    scale = 1 / pivot_row[column]
    pivot_row[column] = 1.0
    for j in range(len(pivot_row)):
        pivot_row[j] *= scale
    for i in range(len(tableau)):
        if i != row:
            other_row = tableau[i]
            factor = other_row[column]
            other_row[column] = 0.0
            for j in range(len(other_row)):
                other_row[j] -= factor * pivot_row[j]


@lean_subroutine
def _normalise(shares: Floats) -> None:
    """Make a probability distribution of any numbers. If none is usable, the first gets all."""
    total = 0.0
    for i in range(len(shares)):
        if not _TINY < shares[i] < 1 / _TINY:
            shares[i] = 0.0
        total += shares[i]
    if not total and len(shares):
        shares[0] = total = 1.0
    for i in range(len(shares)):
        shares[i] /= total


@kernel
def game(lower: TwoD[Floats], needed: Floats) -> tuple[Floats, Floats]:
    """Return the mixture of the rows of `lower` that stays furthest above `needed`, and the worst vertices.

    The simplex method solves this matrix game. Its answer is only a proposal, but always a pair of
    probability distributions.
    """
    rows, columns = lower.shape
    tableau = np.empty((rows + 1, columns + 1))
    _write_tableau(lower, needed, tableau)
    labels = numbers(rows + columns)
    for _ in range(_MOST_PIVOTS):
        row, column = _next_pivot(tableau)
        if row < 0:
            break
        _pivot(tableau, row, column)
        labels[row], labels[rows + column] = labels[rows + column], labels[row]
    shares = np.zeros(rows + columns)
    for i in range(rows):
        if labels[i] >= rows:
            shares[labels[i]] = tableau[i, columns]
    for j in range(columns):
        if labels[rows + j] < rows:
            shares[labels[rows + j]] = tableau[rows, j]
    _normalise(shares[:rows])
    _normalise(shares[rows:])
    return shares[:rows], shares[rows:]


@lean_subroutine
def _is_matched(mixtures: TwoD[Floats], count: int, last_failure: Indices, needed: Floats) -> bool:
    """Whether one of the first mixtures reaches `needed` everywhere. Each starts where it failed last."""
    for i in range(count):
        if mixtures[i, last_failure[i]] >= needed[last_failure[i]]:
            for vertex in range(len(needed)):
                if mixtures[i, vertex] < needed[vertex]:
                    last_failure[i] = vertex
                    break
            else:
                return True
    return False


@lean_subroutine
def _add_mixture(shares: Floats, rows: TwoD[Floats], sums: Floats) -> None:
    for row in range(len(rows)):
        if shares[row]:
            for column in range(len(sums)):
                sums[column] += shares[row] * rows[row, column]


@kernel
def compare(
    listed: BoxBounds, rivals: BoxBounds, signs: TwoD[Floats], ratio: float, margin: float
) -> tuple[Floats, Floats]:
    """Return for each rival the ratio to it, up to `ratio`, that a listed mixture is proven to reach.

    Where a new mixture is needed, its `gaps` are added to the rival's, and the second result has the point at
    which it is weakest. Mixtures that have served are tried on later rivals first.
    """
    lower, upper = listed.lower, rivals.upper
    count, vertices = lower.shape
    ratios = np.full(len(upper), ratio)
    weakest = np.zeros((len(upper), len(signs)))
    mixtures = np.empty((count + _MOST_MIXTURES, vertices))
    for member in range(count):
        for vertex in range(vertices):
            mixtures[member, vertex] = lower[member, vertex]
    last_failure = np.zeros(len(mixtures), np.int64)
    needed = np.empty(vertices)
    for row in range(len(upper)):
        for vertex in range(vertices):
            needed[vertex] = ratio * upper[row, vertex] + 2 * margin
        if _is_matched(mixtures, count, last_failure, needed):
            continue
        shares, worst = game(lower, needed)
        mixed = mixtures[count]
        _clear(mixed)
        _add_mixture(shares, lower, mixed)
        _add_mixture(shares, listed.gaps, rivals.gaps[row])
        for vertex in range(vertices):
            if mixed[vertex] < needed[vertex]:
                reached = mixed[vertex] - 2 * margin
                ratios[row] = min(ratios[row], reached / upper[row, vertex] if reached > 0 else 0.0)
            if worst[vertex]:
                for axis in range(len(signs)):
                    weakest[row, axis] += worst[vertex] * signs[axis, vertex]
        if ratios[row] == ratio and count + 1 < len(mixtures):
            count += 1
    return ratios, weakest
