"""The least or the greatest damage of one removal on a cell, from its brackets on ever smaller parts."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from .._model.matroids import Indices
from .._model.numbering import Removal
from .._model.polytope import Polytope
from .._model.wording import counted
from .._stop import Stop
from .bracket import Bracket
from .control import Control, Progress
from .objective import PeakObjective
from .outcomes import Extreme
from .peak import PeakSearch
from .prepared import PreparedProblem

Bracketing: TypeAlias = Callable[[Polytope, Indices | None], tuple[Bracket, Indices | None]]
"""Given a cell and the elements that can matter on it, or None for all: the removal's bracket there, and the
elements that can still matter.
"""


class _OpenCell(NamedTuple):
    cell: Polytope
    elements: Indices | None
    bound: mpq


class ExtremeSearch(PeakSearch[_OpenCell]):
    """The objective is `sign` times the damage."""

    def __init__(
        self,
        prepared: PreparedProblem,
        control: Control,
        removal: Removal,
        cell: Polytope,
        sign: int,
        bracketing: Bracketing,
    ) -> None:
        super().__init__(
            control, prepared.witness(cell.centre(), removal), PeakObjective(cell, lambda _: mpq(sign))
        )
        self._prepared = prepared
        self._sign = sign
        self._bracketing = bracketing

    def extreme(self, first_bound: mpq) -> Extreme:
        """`first_bound` is any upper bound on the objective."""
        self.push([_OpenCell(self.objective.cell, None, first_bound)])
        self.run()
        return Extreme(self.best, self._sign * self.bound, self.result.finished)

    def progress(self) -> Progress:
        low, high = sorted([self.best.damage, self._sign * self.bound])
        end = "greatest" if self._sign > 0 else "least"
        return f"{end} damage, {counted(self.steps, 'cell')}", low, high

    def refine(self, part: _OpenCell) -> list[_OpenCell]:
        bracket, elements = self._bracketing(part.cell, part.elements)
        ranges = []
        for vertex, point in enumerate(part.cell.vertices):
            self.control.stop.check()
            low, high, plane = bracket.at(vertex)
            ranges.append((high if self._sign > 0 else -low, plane, point))
        highest, plane, point = max(ranges)
        self.offer(self._prepared.witness(point, self.best.removal))
        if highest <= self.threshold:
            return []
        return [_OpenCell(half, elements, min(part.bound, highest)) for half in part.cell.halves(plane)]


def affine_cells(whole: Polytope, bracketing: Bracketing, stop: Stop) -> list[Polytope]:
    """Split a polytope until the two bounds on a damage agree at the vertices of each part."""
    cells, pending = [], list[tuple[Polytope, Indices | None]]([(whole, None)])
    while pending:
        stop.check()
        cell, elements = pending.pop()
        bracket, elements = bracketing(cell, elements)
        low, high, plane = max(map(bracket.at, range(len(cell.vertices))), key=lambda at: at.high - at.low)
        if low == high:
            cells.append(cell)
        else:
            pending += [(half, elements) for half in cell.halves(plane)]
    return cells
