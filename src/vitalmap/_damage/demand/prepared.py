"""All searches for unserved demand. Each is imported by the first question that needs it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from gmpy2 import mpq

from ..._methods.settings import Settings
from ..._model.accuracy import Accuracy
from ..._model.effect import Response
from ..._model.exact import ZERO, Point, evaluate
from ..._model.matroids import Indices
from ..._model.numbering import Removal
from ..._model.polytope import Polytope
from ..._oracles.rules import Rules
from ..._stop import Stop
from ..control import Control
from ..mapper import Mapper
from ..objective import PeakObjective
from ..outcomes import Extreme, FoundWitness, Leaders, Peak
from .points import DemandAtPoints


class PreparedDemand(DemandAtPoints):
    """The value is convex, so the engine does not apply. Simpler methods do, which ask only at points."""

    def mapper(self, settings: Settings, accuracy: Accuracy) -> Mapper:
        from .mapper import DemandMapper

        return DemandMapper(self, settings, accuracy)

    def peak(
        self,
        control: Control,
        rules: Rules,
        objective: PeakObjective,
        start: FoundWitness,
        enough: mpq | None,
    ) -> Peak:
        from .extremes import BreakpointPeak

        return BreakpointPeak(self, control, rules, objective, start).peak(enough)

    def leaders(self, control: Control, point: Point, rules: Rules, top: int, hint: Removal = ()) -> Leaders:
        from ..leaders import Enumeration
        from .ties import TieEnumeration

        if top == 1 and hint:
            return TieEnumeration(self, control, point, rules, hint).by_partition()
        return Enumeration(self, control, point, rules, top).by_partition()

    def extreme(self, control: Control, removal: Removal, cell: Polytope, sign: int) -> Extreme:
        from .extremes import extreme

        return extreme(self, removal, cell, sign, control.stop)

    def affine_cells(self, removal: Removal, stop: Stop) -> list[Polytope]:
        from .extremes import regions

        before = regions(self.flows, (), self.problem.space.polytope, stop)
        return [cell for part in before for cell in regions(self.flows, removal, part, stop)]

    def savings(
        self, point: Point, missing: Indices, response: Response, candidates: Indices
    ) -> Sequence[mpq | float]:
        """A candidate saves no more than it can carry into the nodes that are short."""
        follower, short, savings = self.problem.follower, set(response.short), []
        if follower.reverse_capacities is not None:  # The response ignores links that no supply can reach.
            short.update(follower.select(np.setdiff1d(np.arange(follower.graph.size), missing)).unreachable)
        for link, (u, v) in zip(candidates.tolist(), follower.graph.ends[candidates].tolist(), strict=True):
            inwards = follower.capacities if v in short else follower.reverse_capacities
            if (u in short) == (v in short):
                savings.append(ZERO)
            elif (capacity := (inwards or follower.capacities)[link]) is None:
                savings.append(response.value)
            else:
                savings.append(min(evaluate(capacity, point), response.value))
        return savings
