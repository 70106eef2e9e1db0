"""A given loss at its best and at its worst."""

from collections.abc import Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from ..._damage.inquiry import Inquiry
from ..._damage.outcomes import Extreme
from ..._model.effect import Effect
from ..._model.numbering import Removal
from ..._model.problem import Problem
from ..._model.solution import Status
from ..answer import status_of


@dataclass(frozen=True)
class EvaluateAnswer:
    problem: Problem
    status: Status
    removal: Removal
    least: Extreme
    greatest: Extreme
    baselines: tuple[mpq, mpq]
    """Those at the points of `least` and of `greatest`."""
    effect: Effect
    """Where the damage is greatest."""
    rank_lost: int | mpq
    cut_off: Sequence[Sequence[str]]
    """The nodes of each part that leaves the rest of its network; or each short group or post, alone."""


def search(inquiry: Inquiry, removal: Removal) -> EvaluateAnswer:
    """The removal need not be legal."""
    prepared, (least, greatest) = inquiry.prepared, inquiry.extremes(removal)
    point, _, damage = greatest.witness
    effect = prepared.effect(removal, point)
    return EvaluateAnswer(
        inquiry.problem,
        status_of(least.finished and greatest.finished, damage),
        removal,
        least,
        greatest,
        (prepared.baseline(least.witness.point), prepared.baseline(point)),
        effect,
        prepared.rank_lost(removal),
        prepared.cut_off(removal, point),
    )
