"""The bands of damage in which pages, figures and a GIS colour the single losses of a network."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from .._damage.outcomes import FoundLoss
from .._model.exact import ONE
from .captions import grouped
from .chart import power_of_ten
from .marks import FAINT, REPLACEMENT, SECURED
from .subjects.subject import Subject


class Band(NamedTuple):
    legend: str
    colour: str
    width: float
    """Of the line of a link, in points."""
    is_dotted: bool = False


PROTECTED = Band("protected", SECURED, 1.0)
TOO_DEAR = Band("beyond the budget", SECURED, 1.0, is_dotted=True)
UNVALUED = Band("not worked out", FAINT, 0.8, is_dotted=True)
HARMLESS = Band("adds nothing", "#bcc5cf", 0.8)
_HEAT = (("#efcf62", 1.0), ("#f7a541", 1.5), ("#e9702d", 2.2), ("#c0262d", 3.0), ("#5c0a1e", 4.0))
"""The colour and the width of each band of damage. More steps than these could not be told apart."""


class DamageBands:
    """Their limits come from the series 1, 3, 10, 30, and end with the greatest damage of some losses."""

    def __init__(self, subject: Subject, losses: Iterable[FoundLoss]) -> None:
        damages = (loss.damage for loss in losses if not loss.cut)
        greatest = max((damage for damage in damages if damage and damage > 0), default=ONE)
        power = power_of_ten(greatest)
        series = [digit * power / 10**step for step in reversed(range(len(_HEAT))) for digit in (1, 3)]
        self._limits = [limit for limit in series if limit <= greatest][1 - len(_HEAT) :]
        legends = [
            f"under {subject.amount(self._limits[0])}",
            *(f"{grouped(low)} to {subject.amount(high)}" for low, high in pairwise(self._limits)),
            f"{subject.amount(self._limits[-1])} or more",
        ]
        self.heat = [Band(legend, *style) for legend, style in zip(legends, _HEAT, strict=True)]
        self.cut = Band(subject.cuts, REPLACEMENT, 1.2)

    def of(self, loss: FoundLoss) -> Band:
        if loss.cut or (damage := loss.damage) is None:
            return self.cut
        return self.heat[bisect_right(self._limits, damage)] if damage > 0 else HARMLESS
