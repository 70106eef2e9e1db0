"""The least or the greatest damage of one removal on a cell, by branch and bound over its parts."""

from __future__ import annotations

import contextlib
import heapq
import itertools

import numpy as np
from gmpy2 import mpq

from ..._methods.cell_bounds import CellBounds
from ..._model.exact import ZERO
from ..._model.matroids import indices
from ..._model.numbering import Removal
from ..._model.polytope import Polytope
from ..._model.wording import counted
from ..._oracles.ground import Ground
from ..._oracles.interdiction import Interdiction
from ..._oracles.rules import Rules
from ..._stop import Stopped
from ..inquiry import Inquiry, Progress
from ..outcomes import Extreme, size
from .bracket import Bracket, crude_bound


def extreme(
    inquiry: Inquiry, ground: Ground, removal: Removal, refund: mpq, polytope: Polytope, sign: int
) -> Extreme:
    """Maximise `sign` times the damage, which is that of the lost elements in `ground` less the `refund`.

    The queue holds cells by their negated upper bound.
    """
    lost, others = inquiry.problem.risks.lost(removal), np.ones(len(inquiry.problem.ids), np.bool_)
    others[indices(lost)] = False
    # Under these rules the lost elements are free and no others can be removed.
    rules = Rules(ZERO, (ZERO,), np.zeros(len(others), np.int64), others)
    interdiction, numbers = Interdiction(ground, rules, spare_twins=False), itertools.count()
    removed, best = interdiction.adopt(lost), inquiry.witness(polytope.centre(), removal)
    first_bound = crude_bound(interdiction, polytope.vertices) - refund if sign > 0 else refund
    queue = [(-first_bound, next(numbers), polytope, interdiction.elements)]

    def threshold() -> mpq:
        reached = (best.damage or ZERO) * sign
        return reached / inquiry.ratio if reached > 0 else reached * inquiry.ratio

    def bound() -> mpq:
        return sign * max([threshold(), *(-entry[0] for entry in queue[:1])])

    def progress() -> Progress:
        low, high = sorted([best.damage, bound()])
        return f"{'greatest' if sign > 0 else 'least'} damage, {counted(len(queue), 'open cell')}", low, high

    with contextlib.suppress(Stopped), inquiry.reporting(progress):
        while queue and -queue[0][0] > threshold():
            inherited, _, cell, elements = queue[0]
            elements = interdiction.relevant(elements, cell.vertices)
            bounds = CellBounds(interdiction, elements, cell)
            bracket, ranges = Bracket(bounds, bounds.centre.find(removed), refund), []
            for vertex, point in enumerate(cell.vertices):
                inquiry.stop.check()
                low, high, plane = bracket.at(vertex)
                ranges.append((high if sign > 0 else -low, plane, point))
            highest, plane, point = max(ranges)
            best = max(best, inquiry.witness(point, removal), key=lambda found: sign * size(found.damage))
            heapq.heappop(queue)
            for part in cell.split(plane) if highest > threshold() else ():
                assert part is not None
                heapq.heappush(queue, (max(inherited, -highest), next(numbers), part, elements))
    return Extreme(best, bound(), sign * bound() <= threshold())
