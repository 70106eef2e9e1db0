"""The engine as a whole. Each search is imported by the first question that needs it."""

from __future__ import annotations

from gmpy2 import mpq

from ..._methods.settings import Settings
from ..._model.accuracy import Accuracy
from ..._model.exact import Point
from ..._model.numbering import Removal
from ..._model.polytope import Polytope
from ..._oracles.rules import Rules
from ..._stop import Stop
from ..control import Control
from ..extremes import Bracketing, ExtremeSearch, affine_cells
from ..mapper import Mapper
from ..objective import PeakObjective
from ..outcomes import Extreme, FoundWitness, Leaders, Peak
from .points import PointEngine


class Engine(PointEngine):
    """A follower subclasses this, and supplies `respond`, `relaxation` and `on_cell`."""

    def mapper(self, settings: Settings, accuracy: Accuracy) -> Mapper:
        from .mapper import EngineMapper

        return EngineMapper(self, settings, accuracy)

    def peak(
        self,
        control: Control,
        rules: Rules,
        objective: PeakObjective,
        start: FoundWitness,
        enough: mpq | None,
    ) -> Peak:
        from .peak import RivalPeak

        return RivalPeak(self, control, rules, objective, start).peak(enough)

    def leaders(self, control: Control, point: Point, rules: Rules, top: int, hint: Removal = ()) -> Leaders:
        from .leaders import leaders

        return leaders(self, control, point, rules, top)

    def _bracketing(self, removal: Removal, stop: Stop) -> Bracketing:
        return lambda part, _: (self.on_cell(part, None, self.rules, stop).bracket(removal), None)

    def affine_cells(self, removal: Removal, stop: Stop) -> list[Polytope]:
        return affine_cells(self.problem.space.polytope, self._bracketing(removal, stop), stop)

    def extreme(self, control: Control, removal: Removal, cell: Polytope, sign: int) -> Extreme:
        bracketing = self._bracketing(removal, control.stop)
        bracket, _ = bracketing(cell, None)
        end = bracket.high if sign > 0 else bracket.low
        first_bound = max(sign * end(vertex) for vertex in range(len(cell.vertices)))
        return ExtremeSearch(self, control, removal, cell, sign, bracketing).extreme(first_bound)
