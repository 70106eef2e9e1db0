"""All searches among single elements. Each is imported by the first question that needs it."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from gmpy2 import mpq

from ...._methods.settings import Settings
from ...._model.accuracy import Accuracy
from ...._model.exact import Point
from ...._model.numbering import Removal
from ...._model.polytope import Polytope
from ...._oracles.risks.relaxation import Relaxation
from ...._oracles.risks.takers import Takers
from ...._oracles.rules import Rules
from ...._stop import Stop, Stopped
from ...control import Control
from ...mapper import Mapper
from ...objective import PeakObjective
from ...outcomes import FoundWitness, Leaders, Peak
from .points import ElementsAtPoints


class PreparedElements(ElementsAtPoints):
    def mapper(self, settings: Settings, accuracy: Accuracy) -> Mapper:
        from .mapper import ElementMapper

        return ElementMapper(self, settings, accuracy)

    def peak(
        self,
        control: Control,
        rules: Rules,
        objective: PeakObjective,
        start: FoundWitness,
        enough: mpq | None,
    ) -> Peak:
        from .peak import ElementPeak

        return ElementPeak(self, control, rules, objective, start).peak(enough)

    def leaders(self, control: Control, point: Point, rules: Rules, top: int, hint: Removal = ()) -> Leaders:
        from .leaders import ElementEnumeration

        enumeration = ElementEnumeration(self, control, point, rules, top)
        with contextlib.suppress(Stopped):
            if (listed := enumeration.by_walks(hint)) is not None:
                return listed
        return enumeration.by_partition()

    def relaxation(self, point: Point, rules: Rules, stop: Stop) -> Relaxation:
        """Each element counts as a risk of its own."""
        from ..risks.relaxations import exposure_of, point_relaxation

        takers = Takers.of(self.problem.risks, len(self.problem.ids))
        return point_relaxation(self, exposure_of(self, takers, rules), point, stop)

    def padding(self, removal: Removal, cells: Sequence[Polytope]) -> set[int]:
        from .padding import padding

        return padding(self.problem, removal, cells)
