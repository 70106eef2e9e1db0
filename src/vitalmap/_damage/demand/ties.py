"""The worst removals at one point, where one that is nearly as bad is known."""

from __future__ import annotations

from ..._model.exact import ZERO, Point
from ..._model.numbering import Removal
from ..._oracles.oracle import Goal
from ..._oracles.rules import Rules
from ..._stop import Stop
from ..control import Control
from ..leaders import Enumeration
from ..outcomes import Best, Leaders
from .points import DemandAtPoints


class TieEnumeration(Enumeration):
    """Most subproblems only have to be shown to stay below the worst damage, which is quick."""

    def __init__(
        self, prepared: DemandAtPoints, control: Control, point: Point, rules: Rules, hint: Removal
    ) -> None:
        super().__init__(prepared, control, point, rules, 1)
        self._hint = hint
        self._worst = ZERO

    def best(self, forced: Removal, banned: Removal, guess: Removal, stop: Stop) -> Best:
        if not banned:
            found = super().best(forced, banned, self._hint, stop)
            self._worst = found.damage
            return found
        rules = self.rules.protecting(banned).prepaying(forced)
        guess, _, bound = self.prepared.best(self.point, rules, stop, Goal(enough=self._worst), guess)
        if bound < self._worst:
            return Best((), ZERO, ZERO)
        return super().best(forced, banned, guess, stop)

    def by_partition(self) -> Leaders:
        """The subproblems that were passed over may come up to the worst damage."""
        found = super().by_partition()
        return found._replace(bound=max(found.bound, self._worst))
