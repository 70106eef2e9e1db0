"""The worst removals at one point, with runners-up and ties."""

from gmpy2 import mpq

from .._bulk import bulk
from .._model.exact import ZERO
from .._model.matroids import Graphic, max_removals
from .._model.numbering import Removal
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
        losses = [_loss(inquiry, removal, damage) for _, removal, damage in found]
        losses.sort(
            key=lambda loss: (
                -size(loss.damage),
                -(loss.stranded or 0),
                rules.cost(loss.removal),
                sorted(problem.ids[e] for e in loss.removal),
            )
        )
    status = status_of(finished, losses[0].damage if losses and not problem.keep_rank else ZERO)
    baseline = inquiry.prepared.baseline(point)
    return RankAnswer(problem, status, point, baseline, losses, bound, more_ties, single and top is None, top)


def _loss(inquiry: Inquiry, removal: Removal, damage: mpq | None) -> Loss:
    matroid, is_cut = inquiry.problem.matroid, inquiry.rank_lost(removal) > 0
    if not is_cut or not isinstance(matroid, Graphic):
        return Loss(removal, damage, is_cut)
    return Loss(removal, damage, True, stranded=sum(map(len, inquiry.tools.cut_off(matroid, removal))))
