"""Algorithm 1 of Hausbrandt, Nemesch and Ruzika (arXiv:2511.11085).

Cut the polytope by every hyperplane on which two weights are equal, then run Algorithm 2 on each cell.
"""

from __future__ import annotations

import itertools
import math
import random
from dataclasses import dataclass, field

from .. import _limits
from .._errors import InputError
from .._model.accuracy import Accuracy
from .._model.exact import ONE, ZERO, Affine, Point, evaluate, negate, primitive, subtract
from .._model.numbering import ElementSet
from .._model.polytope import Polytope
from .._model.weights import Weights
from .._oracles.interdiction import Interdiction
from .._oracles.oracle import Goal, Oracle, OracleAnswer
from .._oracles.ordering import GreedyOrder
from .._stop import Stop
from .cell import Cell, proven_by, rounded_down
from .cell_bounds import CellBounds
from .envelope import envelope

_REMEMBERED_POINTS = 100_000
"""So many answers are kept. Each saves a search when a neighbouring cell asks, and takes a little memory."""
_PAIRS_COUNTED = 40_000
"""Beyond so many pairs of weights, the estimate uses a sample. More pairs make it surer and slower."""


@dataclass(frozen=True)
class Arrangement:
    interdiction: Interdiction
    oracle: Oracle
    accuracy: Accuracy
    _answers: dict[Point, OracleAnswer] = field(default_factory=dict)
    """Neighbouring cells share vertices."""

    def step(self, cell: Cell, stop: Stop) -> list[Cell]:
        bounds = CellBounds(self.interdiction, self.interdiction.elements, cell.polytope)
        if (plane := bounds.crossing()) is None:
            return self._approximate(cell, bounds.centre, stop)
        return cell.halves(plane)

    def _approximate(self, cell: Cell, inner: GreedyOrder, stop: Stop) -> list[Cell]:
        """The order at the inner point holds on the whole cell, so every removal's value is affine."""
        baseline = self.interdiction.ground.total(inner.elements[inner.base])
        offset = baseline if self.accuracy.counts_baseline else (ZERO,) * len(baseline)

        def oracle(point: Point) -> tuple[ElementSet, Affine]:
            removal = self._answer(point, stop).removal
            damage = inner.difference(inner.avoiding(inner.find(removal)), inner.base)
            return removal, subtract(damage, negate(offset))

        cells = []
        for i, (part, removal, value) in enumerate(
            envelope(cell.polytope, oracle, self.accuracy.eps, maximize=True)
        ):
            # The optimum is convex on the cell, so what holds at the vertices holds between them.
            ratio = min(
                proven_by(evaluate(value, v), self._answer(v, stop).bound + evaluate(offset, v))
                for v in part.vertices
            )
            cells.append(
                Cell(
                    part,
                    (*cell.path, i),
                    removal,
                    rounded_down(ratio, self.accuracy.ratio * self.oracle.beta),
                    done=True,
                )
            )
        return cells

    def _answer(self, point: Point, stop: Stop) -> OracleAnswer:
        if point not in self._answers:
            answer = self.oracle.best(
                GreedyOrder.at(self.interdiction, self.interdiction.elements, point), Goal(), (), stop
            )
            stop.check()
            if len(self._answers) >= _REMEMBERED_POINTS:
                self._answers.clear()
            self._answers[point] = answer
        return self._answers[point]


def check_size(weights: Weights, polytope: Polytope) -> None:
    """Refuse an arrangement with too many cells, as estimated from the hyperplanes that cut the polytope."""
    rows = list(dict.fromkeys(weights.rows))
    count, draw = math.comb(len(rows), 2), random.Random(0)
    if count <= _PAIRS_COUNTED:
        pairs = list(itertools.combinations(rows, 2))
    else:
        pairs = [(draw.choice(rows), draw.choice(rows)) for _ in range(_PAIRS_COUNTED // 4)]
    cutting = (primitive(plane) for pair in pairs if polytope.is_cut_by(plane := subtract(*pair)))
    planes = list(dict.fromkeys(max(plane, negate(plane)) for plane in cutting))
    number = len(planes) * count // max(len(pairs), 1)
    # In general position, each set of hyperplanes that meets inside the polytope adds one cell.
    cells = ONE + number
    for size in range(2, min(polytope.dimension, len(planes)) + 1):
        meeting = sum(_meet(polytope, draw.sample(planes, size)) for _ in range(100))
        cells += math.comb(number, size) * meeting // 100
    if cells > _limits.ARRANGEMENT_CELLS:
        raise InputError(
            f"the arrangement has about {float(cells):.1e} cells, and this method stops at "
            f"{_limits.ARRANGEMENT_CELLS:,}; the adaptive method (--method adaptive) proves as much"
        )


def _meet(polytope: Polytope, planes: list[Affine]) -> bool:
    part = polytope
    for plane in planes:
        if not part.is_cut_by(plane) or (section := part.section(plane)) is None:
            return False
        part = section
    return True
