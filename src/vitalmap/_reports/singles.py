"""How vital each risk of a network is: the damage of its loss alone."""

import functools
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from .._damage.outcomes import FoundLoss, size
from .._model.exact import ZERO, Point
from .bands import HARMLESS, PROTECTED, TOO_DEAR, UNVALUED, Band, DamageBands
from .captions import grouped
from .subjects.known import subject_of
from .subjects.subject import Subject


class SingleLosses:
    """Each risk of a subject's problem alone, at one point."""

    def __init__(self, subject: Subject, point: Point) -> None:
        problem, risks = subject.problem, subject.problem.risks
        costs = [cost for cost, is_safe in zip(risks.costs, risks.protected, strict=True) if not is_safe]
        if min(costs, default=ZERO) > problem.budget:  # A loss that the user names needs no budget.
            subject = subject_of(replace(problem, budget=max(costs)))
        self._subject, self._point = subject, point
        self.by_risk: dict[int, FoundLoss] = {loss.removal[0]: loss for loss in subject.single_losses(point)}
        self._bands = DamageBands(subject, self.by_risk.values())

    def band(self, risk: int) -> Band:
        problem = self._subject.problem
        if (loss := self.by_risk.get(risk)) is not None:
            return self._bands.of(loss)
        if problem.risks.protected[risk]:
            return PROTECTED
        return TOO_DEAR if problem.risks.costs[risk] > problem.budget else UNVALUED

    def worst(self, risks: Iterable[int]) -> int:
        """Of some risks, the one whose loss does most damage."""

        def harm(risk: int) -> tuple[int, mpq | float]:
            loss = self.by_risk.get(risk)
            return (1, size(loss.damage)) if loss else (0, not self._subject.problem.risks.protected[risk])

        return max(risks, key=harm)

    def page_data(self, risks: Iterable[int]) -> dict[str, Any]:
        """For `assets/singles.js`. The `risks` are those that the page holds."""
        subject, held = self._subject, list(risks)
        bands = [PROTECTED, TOO_DEAR, UNVALUED, HARMLESS, *self._bands.heat, self._bands.cut]
        numbers = {band: number for number, band in enumerate(bands)}
        damages = (loss.damage for loss in self.by_risk.values() if loss.damage and not loss.cut)
        places: dict[mpq | None, int] = {}
        for place, damage in enumerate(sorted((x for x in damages if x > 0), reverse=True), 1):
            places.setdefault(damage, place)
        amount = functools.cache(grouped)
        losses = [self.by_risk.get(risk) for risk in held]
        reference = subject.prepared.reference(self._point)
        return {
            "bands": [band._asdict() for band in bands],
            "bandOf": [numbers[self.band(risk)] for risk in held],
            "damages": [amount(loss.damage) if loss and loss.damage else "" for loss in losses],
            "places": [places.get(loss.damage, 0) if loss and not loss.cut else 0 for loss in losses],
            "cutRemarks": {
                number: subject.cut_remark(loss.stranded)
                for number, loss in enumerate(losses)
                if loss and loss.stranded
            },
            "reference": [grouped(reference, 8), subject.reference] if reference > 0 else None,
            "hasGaps": any(self.band(risk) is UNVALUED for risk in held),
        }
