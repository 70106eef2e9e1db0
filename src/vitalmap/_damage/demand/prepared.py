"""All searches for unserved demand. Each is imported by the first question that needs it."""

from __future__ import annotations

from gmpy2 import mpq

from ..._methods.settings import Settings
from ..._model.accuracy import Accuracy
from ..._model.exact import Point
from ..._model.numbering import Removal
from ..._model.polytope import Polytope
from ..._oracles.rules import Rules
from ..control import Control
from ..mapper import Mapper
from ..objective import Objective
from ..outcomes import Extreme, FoundWitness, Leaders, Peak
from .points import DemandAtPoints


class PreparedDemand(DemandAtPoints):
    """The value is convex, so the engine does not apply. Simpler methods do, which ask only at points."""

    def mapper(self, settings: Settings, accuracy: Accuracy) -> Mapper:
        from .mapper import DemandMapper

        return DemandMapper(self, settings, accuracy)

    def peak(
        self, control: Control, rules: Rules, objective: Objective, start: FoundWitness, enough: mpq | None
    ) -> Peak:
        from .extremes import BreakpointPeak

        return BreakpointPeak(self, control, rules, objective, start).peak(enough)

    def leaders(self, control: Control, point: Point, rules: Rules, top: int, hint: Removal = ()) -> Leaders:
        from ..leaders import Enumeration

        return Enumeration(self, control, point, rules, top).by_partition()

    def extreme(self, control: Control, removal: Removal, cell: Polytope, sign: int) -> Extreme:
        from .extremes import extreme

        return extreme(self, removal, cell, sign, control.stop)
