"""The worst removals at one point, with runners-up and ties."""

from collections.abc import Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from ..._bulk import bulk
from ..._damage.inquiry import Inquiry
from ..._damage.leaders import through_ties
from ..._damage.outcomes import FoundLoss, FoundWitness, size
from ..._model.exact import ZERO, Point
from ..._model.matroids import max_removals
from ..._model.problem import Problem
from ..._model.solution import Status
from ..answer import status_of

_DEFAULT_TOP = 10
"""So many fit on a screen, and a longer list takes a longer search."""


@dataclass(frozen=True)
class RankAnswer:
    problem: Problem
    status: Status
    point: Point
    baseline: mpq
    losses: Sequence[FoundLoss]
    """Worst first. Bridges that the rules forbid come last."""
    bound: mpq | None
    """No removal that is left out, and in which every element adds damage, does more."""
    more_ties: bool
    """Whether more may tie with the last than were listed."""
    every_single: bool
    """Whether this is the table of all single losses, harmless ones included."""
    top: int | None
    """As it was asked for."""

    @property
    def places(self) -> list[int]:
        """Per loss, counting from 1. Ties share one."""
        first: dict[mpq | None, int] = {}
        return [first.setdefault(loss.damage, place) for place, loss in enumerate(self.losses, 1)]


def search(inquiry: Inquiry, top: int | None) -> RankAnswer:
    """The polytope is a point. Without `top`, a budget for one element gives every single loss."""
    problem, (point,), rules = inquiry.problem, inquiry.polytope.vertices, inquiry.rules
    single, more_ties = max_removals(*rules.in_integers()) <= 1, False
    if single:
        with bulk():
            losses, finished = inquiry.single_losses(point)
        bound = ZERO if finished else None
        if top is not None:
            legal = [
                loss for loss in losses if size(loss.damage) > 0 and not (loss.cut and problem.keep_rank)
            ]
            losses = legal[: through_ties([loss.damage for loss in legal], top)]
            bound = legal[len(losses)].damage if finished and len(losses) < len(legal) else bound
    else:
        found, bound, finished, more_ties = inquiry.prepared.leaders(
            inquiry, point, rules, top or _DEFAULT_TOP
        )
        losses = [_loss(inquiry, witness) for witness in found]
        losses.sort(
            key=lambda loss: (
                -size(loss.damage),
                -(loss.stranded or 0),
                rules.cost(loss.removal),
                sorted(problem.risks.named(loss.removal)),
            )
        )
    status = status_of(finished, losses[0].damage if losses and not problem.keep_rank else ZERO)
    baseline = inquiry.prepared.baseline(point)
    return RankAnswer(problem, status, point, baseline, losses, bound, more_ties, single and top is None, top)


def _loss(inquiry: Inquiry, witness: FoundWitness) -> FoundLoss:
    (point, removal, damage), prepared = witness, inquiry.prepared
    lost = mpq(prepared.rank_lost(removal))
    nodes = sum(map(len, prepared.cut_off(removal, point))) if lost > 0 and inquiry.problem.network else None
    return FoundLoss(removal, damage, lost > 0, stranded=nodes, rank_lost=lost)
