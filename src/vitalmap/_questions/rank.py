"""The worst removals at one point, with runners-up and ties."""

from .._io.bulk import bulk
from .._model.exact import ZERO
from .._model.matroids import max_removals
from .answers import Loss, RankAnswer, size
from .inquiry import Inquiry, status_of
from .leaders import leaders, through_ties
from .singles import single_losses

_DEFAULT_TOP = 10


def rank(inquiry: Inquiry, top: int | None) -> RankAnswer:
    """The polytope is a point. Without `top`, a budget for one element gives every single loss."""
    problem, (point,), rules = inquiry.problem, inquiry.polytope.vertices, inquiry.rules
    single, more_ties = max_removals(*rules.in_integers()) <= 1, False
    if single:
        with bulk():
            losses, finished = single_losses(inquiry, point)
        bound = ZERO if finished else None
        if top is not None:
            legal = [loss for loss in losses if loss.damage != 0 and not (loss.cut and problem.keep_rank)]
            losses = legal[: through_ties([loss.damage for loss in legal], top)]
            bound = legal[len(losses)].damage if finished and len(losses) < len(legal) else bound
    else:
        found, bound, finished, more_ties = leaders(inquiry, point, rules, top or _DEFAULT_TOP)
        found.sort(
            key=lambda each: (
                -size(each.damage),
                rules.cost(each.removal),
                sorted(problem.ids[e] for e in each.removal),
            )
        )
        losses = [Loss(removal, damage, inquiry.rank_lost(removal) > 0) for _, removal, damage in found]
    status = status_of(finished, losses[0].damage if losses and not problem.keep_rank else ZERO)
    baseline = inquiry.prepared.baseline(point)
    return RankAnswer(problem, status, point, baseline, losses, bound, more_ties, single and top is None, top)
