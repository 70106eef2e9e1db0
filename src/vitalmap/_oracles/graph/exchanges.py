"""Kernels that bound removals on a box, and compare them with mixtures of other removals.

Take the edges of a removal away one by one. Each adds the greatest weight on the best path between its ends
less its own, if that is positive. Any path gives a convex upper bound on this, and the lightest edge across
any cut gives a concave lower bound. The path and the cut are those of the cheapest forest at the centre.

Edges are in the greedy order of the centre. `table` has a row per edge: its weight at the centre, and what
each parameter adds at the upper end of its range. `signs` has a row per parameter and a column per vertex.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, kernel, lean_subroutine
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from .hanging import ABOVE, SEEN, VIA, link

ROOT = 3
"""In place of a path, this row of a rooted forest has each node's root. `SEEN` says when that was found."""
_MOST_PIVOTS = 200
_TINY = 1e-9
_MOST_MIXTURES = 400


class BoxBounds(NamedTuple):
    """Bounds on the damage of some removals. Each array has a row per removal."""

    lower: TwoD[Floats]
    """The concave bound at each vertex."""
    upper: TwoD[Floats]
    """The convex bound at each vertex."""
    gaps: TwoD[Floats]
    """Per parameter, an estimate of its part in the gap between the two."""


@lean_subroutine
def _root(forest: TwoD[Indices], node: int, now: int) -> int:
    top = node
    while forest[SEEN, top] != now and forest[ABOVE, top] >= 0:
        top = forest[ABOVE, top]
    root = forest[ROOT, top] if forest[SEEN, top] == now else top
    while node != top:
        forest[ROOT, node], forest[SEEN, node] = root, now
        node = forest[ABOVE, node]
    return root


@lean_subroutine
def _difference(table: TwoD[Floats], signs: TwoD[Floats], first: int, second: int, out: Floats) -> None:
    for vertex in range(len(out)):
        out[vertex] = table[first, 0] - table[second, 0]
    for axis in range(len(signs)):
        slope = table[first, axis + 1] - table[second, axis + 1]
        for vertex in range(len(out) if slope else 0):
            out[vertex] += slope * signs[axis, vertex]


@lean_subroutine
def _overtake(
    table: TwoD[Floats], signs: TwoD[Floats], light: int, heavy: int, work: TwoD[Floats], bends: Floats
) -> None:
    """Raise `work[0]` to how much `light` outweighs `heavy`, and blame the parameters for that."""
    reach = 0.0
    for axis in range(1, table.shape[1]):
        reach += abs(table[light, axis] - table[heavy, axis])
    if table[light, 0] - table[heavy, 0] + reach > 0:
        _difference(table, signs, light, heavy, work[1])
        gained = 0.0
        for vertex in range(work.shape[1]):
            gained += max(work[1, vertex] - work[0, vertex], 0.0)
            work[0, vertex] = max(work[0, vertex], work[1, vertex])
        for axis in range(len(bends)):
            bends[axis] += gained * abs(table[light, axis + 1] - table[heavy, axis + 1]) / (reach + 1e-300)


@kernel
def bounds(
    nodes: int,
    ends: TwoD[Indices],
    in_base: Mask,
    table: TwoD[Floats],
    signs: TwoD[Floats],
    removals: TwoD[Indices],
) -> BoxBounds:
    """Per removal, the concave and the convex bound at the vertices, and each parameter's part in the gap.

    Entries of -1 in a removal are passed over. If it lowers the rank, its bounds are minus infinity.
    """
    vertices = signs.shape[1]
    spare: Indices = np.flatnonzero(~in_base)
    lower, upper = np.zeros((len(removals), vertices)), np.zeros((len(removals), vertices))
    bends, work = np.zeros((len(removals), len(signs))), np.empty((2, vertices))
    base, forest = np.full((2, nodes), -1, np.int64), np.full((4, nodes), -1, np.int64)
    gone, now = np.full(len(ends), -1, np.int64), 0
    for edge in range(len(ends)):
        if in_base[edge]:
            link(base, ends[edge, 0], ends[edge, 1], edge)
    for row in range(len(removals)):
        for node in range(nodes):
            forest[ABOVE, node], forest[VIA, node] = base[ABOVE, node], base[VIA, node]
        for edge in removals[row]:
            if edge < 0:
                continue
            u, v, replacement, gone[edge], now = ends[edge, 0], ends[edge, 1], edge, row, now + 1
            link(forest, u, -1, -1)
            if forest[VIA, v] == edge:
                forest[ABOVE, v] = replacement = -1
                for vertex in range(vertices):
                    work[0, vertex] = 0.0
                for other in spare:
                    if gone[other] != row and (
                        _root(forest, ends[other, 0], now) != _root(forest, ends[other, 1], now)
                    ):
                        replacement = other if replacement < 0 else replacement
                        _overtake(table, signs, replacement, other, work, bends[row])
                if replacement < 0:
                    for vertex in range(vertices):
                        lower[row, vertex] = upper[row, vertex] = -np.inf
                    break
                side = int(_root(forest, ends[replacement, 1], now) == v)
                link(forest, ends[replacement, side], ends[replacement, 1 - side], replacement)
                _difference(table, signs, replacement, edge, work[1])
                for vertex in range(vertices):
                    lower[row, vertex] += work[1, vertex] - work[0, vertex]
                    upper[row, vertex] += work[1, vertex]
            for vertex in range(vertices):
                work[0, vertex] = 0.0
            _overtake(table, signs, edge, replacement, work, bends[row])
            while v != u:
                _overtake(table, signs, forest[VIA, v], replacement, work, bends[row])
                v = forest[ABOVE, v]
            for vertex in range(vertices):
                upper[row, vertex] += work[0, vertex]
    return BoxBounds(lower, upper, bends)


@lean_subroutine
def _pivot(tableau: TwoD[Floats], row: int, column: int) -> None:
    scale, tableau[row, column] = 1 / tableau[row, column], 1.0
    pivot = tableau[row]
    for j in range(len(pivot)):
        pivot[j] *= scale
    for i in range(len(tableau)):
        if i != row:
            line = tableau[i]
            factor, line[column] = line[column], 0.0
            for j in range(len(line)):
                line[j] -= factor * pivot[j]


@kernel
def game(lower: TwoD[Floats], needed: Floats) -> tuple[Floats, Floats]:
    """The mixture of the rows of `lower` that stays furthest above `needed`, and that of the worst vertices.

    The simplex method solves this matrix game. Its answer is only a proposal, but always a pair of
    probability distributions.
    """
    rows, columns = lower.shape
    tableau, least, greatest = np.empty((rows + 1, columns + 1)), np.inf, -np.inf
    for i in range(rows):
        for j in range(columns):
            least, greatest = min(least, lower[i, j] - needed[j]), max(greatest, lower[i, j] - needed[j])
    for i in range(rows + 1):
        tableau[i, columns] = i < rows
        for j in range(columns):
            tableau[i, j] = (
                1 + (lower[i, j] - needed[j] - least) / (greatest - least + 1e-300) if i < rows else -1
            )
    labels, shares = np.arange(rows + columns), np.zeros(rows + columns)
    for _ in range(_MOST_PIVOTS):
        row, column, step = -1, 0, np.inf
        for j in range(columns):
            column = j if tableau[rows, j] < tableau[rows, column] else column
        for i in range(rows if tableau[rows, column] < -_TINY else 0):
            if tableau[i, column] > _TINY and tableau[i, columns] < step * tableau[i, column]:
                row, step = i, tableau[i, columns] / tableau[i, column]
        if row < 0:
            break
        _pivot(tableau, row, column)
        labels[row], labels[rows + column] = labels[rows + column], labels[row]
    for i in range(rows + columns):
        if (labels[i] < rows) != (i < rows):
            shares[labels[i]] = tableau[i, columns] if i < rows else tableau[rows, i - rows]
    _normalise(shares[:rows])
    _normalise(shares[rows:])
    return shares[:rows], shares[rows:]


@lean_subroutine
def _normalise(shares: Floats) -> None:
    total = 0.0
    for i in range(len(shares)):
        shares[i] = shares[i] if _TINY < shares[i] < 1 / _TINY else 0.0
        total += shares[i]
    for i in range(len(shares)):
        shares[i] = shares[i] / total if total else i == 0


@kernel
def compare(
    listed: BoxBounds,
    rivals: BoxBounds,
    signs: TwoD[Floats],
    ratio: float,
    margin: float,
) -> tuple[Floats, Floats]:
    """Per row of `upper`, the ratio to it that some mixture of the rows of `lower` is proven to reach.

    Where that is below `ratio`, the mixture's `bends` are added to the row's `blames`, and the second result
    has the point at which it is weakest. Mixtures that have served are tried on later rows first.
    """
    lower, _, bends = listed
    _, upper, blames = rivals
    members, vertices = lower.shape
    ratios, weakest = np.full(len(upper), ratio), np.zeros((len(upper), len(signs)))
    mixtures, needed, count = np.empty((members + _MOST_MIXTURES, vertices)), np.empty(vertices), members
    failing = np.zeros(len(mixtures), np.int64)
    for member in range(members):
        for vertex in range(vertices):
            mixtures[member, vertex] = lower[member, vertex]
    for row in range(len(upper)):
        for vertex in range(vertices):
            needed[vertex] = ratio * upper[row, vertex] + 2 * margin
        for i in range(count):
            if mixtures[i, failing[i]] >= needed[failing[i]]:
                for vertex in range(vertices):
                    if mixtures[i, vertex] < needed[vertex]:
                        failing[i] = vertex
                        break
                else:
                    break
        else:
            (shares, worst), mixed = game(lower, needed), mixtures[count]
            for vertex in range(vertices):
                mixed[vertex] = 0.0
            for member in range(members):
                for vertex in range(vertices if shares[member] else 0):
                    mixed[vertex] += shares[member] * lower[member, vertex]
                for axis in range(len(signs)):
                    blames[row, axis] += shares[member] * bends[member, axis]
            for vertex in range(vertices):
                if mixed[vertex] < needed[vertex]:
                    reached = mixed[vertex] - 2 * margin
                    ratios[row] = min(ratios[row], reached / upper[row, vertex] if reached > 0 else 0.0)
                for axis in range(len(signs) if worst[vertex] else 0):
                    weakest[row, axis] += worst[vertex] * signs[axis, vertex]
            count += ratios[row] == ratio and count + 1 < len(mixtures)
    return ratios, weakest
