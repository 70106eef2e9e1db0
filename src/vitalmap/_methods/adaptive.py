"""The adaptive method: split a cell only where the answer is in doubt."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from gmpy2 import mpq

from .._model.accuracy import Accuracy
from .._model.exact import ONE
from .._model.matroids import Indices
from .._oracles.interdiction import Interdiction
from .._stop import Stop
from .cell import Cell, Certificate, Shortcut, Verdict
from .cell_bounds import CellBounds


@dataclass(frozen=True)
class Adaptive:
    """It ends, because every split is along a tie of two sums of weights, and those are finitely many."""

    interdiction: Interdiction
    certificate: Certificate
    accuracy: Accuracy
    beta: mpq
    """The factor of the certificate's oracle."""
    trims: bool = True
    """False if that oracle needs to see every element."""
    shortcut: Shortcut | None = None

    def step(self, cell: Cell, stop: Stop) -> list[Cell]:
        if not self.interdiction.max_removals:
            return [replace(cell, ratio=ONE, done=True)]
        verdict, elements = self._certify(cell, stop)
        if verdict.plane is None and verdict.ratio >= self.accuracy.ratio * self.beta:
            return [Cell(cell.polytope, cell.path, verdict.strategy, verdict.ratio, done=True)]
        best = cell if cell.ratio > verdict.ratio else verdict
        known = Cell(
            cell.polytope,
            cell.path,
            best.strategy,
            best.ratio,
            elements=elements,
            shortlist=verdict.shortlist,
            minor=verdict.minor or cell.minor,
        )
        if verdict.plane is not None:
            return known.halves(verdict.plane)
        assert verdict.minor or stop.due(), "a certificate that runs to its end accepts, shrinks or splits"
        return [known]

    def _certify(self, cell: Cell, stop: Stop) -> tuple[Verdict, Indices | None]:
        """The verdict, and the elements that can still matter. None stands for all those of the minor."""
        interdiction, vertices, minor = self.interdiction, cell.polytope.vertices, cell.minor
        if (elements := cell.elements) is None:
            elements = interdiction.elements if minor is None else minor.edges
        # With a shortlist a step is so quick that trimming pays only every other time. Minors come trimmed.
        if self.trims and minor is None and (cell.shortlist is None or len(cell.path) % 2 == 0):
            elements = interdiction.relevant(elements, vertices)
        if self.shortcut is not None and cell.shortlist is None:
            outcome = self.shortcut(interdiction, cell, elements, self.accuracy)
            if isinstance(outcome, Verdict):
                return outcome, None
            cell = replace(cell, shortlist=outcome)
        if minor is not None:
            interdiction, elements = interdiction.within(minor), np.sort(elements)
            if cell.shortlist is None:
                elements = interdiction.relevant(elements, vertices)
        bounds = CellBounds(interdiction, elements, cell.polytope)
        verdict = self.certificate.certify(bounds, cell, self.accuracy, stop)
        return verdict, elements if verdict.elements is None else verdict.elements
