"""A given loss at its best and at its worst."""

from __future__ import annotations

import contextlib
import heapq
import itertools
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from .._methods.cell_bounds import CellBounds
from .._model.exact import ONE, ZERO
from .._model.matroids import indices
from .._model.numbering import Removal
from .._model.problem import Follower
from .._model.wording import counted
from .._oracles.interdiction import Interdiction
from .._oracles.rules import Rules
from .._stop import Stopped
from .answers import EvaluateAnswer, Extreme, size
from .bracket import Bracket, crude_bound
from .inquiry import Inquiry, status_of


def evaluate(inquiry: Inquiry, removal: Removal) -> EvaluateAnswer:
    """The removal need not be legal."""
    problem, prepared = inquiry.problem, inquiry.prepared
    start = inquiry.witness(inquiry.polytope.centre(), removal)
    least = greatest = Extreme(start, prepared.baseline(start.point), start.damage)
    finished = True
    if start.damage is not None and inquiry.polytope.dimension:
        others = np.ones(len(problem.ids), np.bool_)
        others[indices(removal)] = False
        free = Rules(ZERO, (ZERO,), np.zeros(len(others), np.int64), others)
        interdiction = Interdiction(prepared.ground, free, spare_twins=False)
        (greatest, high), (least, low) = (_extreme(inquiry, interdiction, removal, sign) for sign in (1, -1))
        finished = high and low
    lost = inquiry.rank_lost(removal)
    follower = Follower(replace(problem, matroid=prepared.matroid), greatest.witness.point)
    used = set(follower.respond().basis)
    return EvaluateAnswer(
        problem,
        status_of(finished, start.damage),
        removal,
        least,
        greatest,
        [e for e in follower.respond(removal).basis if e not in used],
        lost,
        inquiry.tools.cut_off(problem.matroid, removal) if lost else [],
    )


def _extreme(
    inquiry: Inquiry, interdiction: Interdiction, removal: Removal, sign: int
) -> tuple[Extreme, bool]:
    """Maximise `sign` times the damage, and say if that was finished. Cells wait by negated bound."""
    polytope, removed, numbers = inquiry.polytope, interdiction.adopt(removal), itertools.count()
    best = inquiry.witness(polytope.centre(), removal)
    slack = ONE / inquiry.ratio if sign > 0 else -inquiry.ratio
    ceiling = crude_bound(interdiction, polytope.vertices) if sign > 0 else ZERO
    cells = [(-ceiling, next(numbers), polytope, interdiction.elements)]

    def bar() -> mpq:
        return best.damage * slack

    def bound() -> mpq:
        return sign * max([bar(), *(-cell[0] for cell in cells[:1])])

    def progress() -> tuple[str, mpq, mpq]:
        low, high = sorted([best.damage, bound()])
        return f"{'greatest' if sign > 0 else 'least'} damage, {counted(len(cells), 'open cell')}", low, high

    with contextlib.suppress(Stopped), inquiry.reporting(progress):
        while cells and -cells[0][0] > bar():
            inherited, _, cell, elements = cells[0]
            elements = interdiction.relevant(elements, cell.vertices)
            bounds = CellBounds(interdiction, elements, cell)
            bracket, ranges = Bracket(bounds, bounds.centre.find(removed)), []
            for vertex, point in enumerate(cell.vertices):
                inquiry.stop.check()
                low, high, plane = bracket.at(vertex)
                ranges.append((high if sign > 0 else -low, plane, point))
            reach, plane, point = max(ranges)
            best = max(best, inquiry.witness(point, removal), key=lambda found: sign * size(found.damage))
            heapq.heappop(cells)
            for part in cell.split(plane) if reach > bar() else ():
                assert part is not None
                heapq.heappush(cells, (max(inherited, -reach), next(numbers), part, elements))
    return Extreme(best, inquiry.prepared.baseline(best.point), bound()), sign * bound() <= bar()
