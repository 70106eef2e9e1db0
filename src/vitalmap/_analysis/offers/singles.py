"""The damage of each single loss, without buying everything anew for each."""

from collections.abc import Callable, Mapping, Sequence
from typing import cast

import numpy as np
from gmpy2 import mpq

from ..._damage.inquiry import Inquiry
from ..._damage.outcomes import FoundLoss, size
from ..._model.exact import ZERO, Point, evaluate
from ..._model.followers.offers import OffersProblem
from ..._model.numbering import Position
from .substitutes import Substitutes


def single_losses(
    inquiry: Inquiry,
    point: Point,
    substitutes_in: Callable[[Mapping[int, mpq], Mapping[int, mpq]], Substitutes],
    supply_lost: Callable[[Sequence[int]], mpq],
) -> tuple[list[FoundLoss], bool]:
    """As `Inquiry.single_losses`."""
    problem = cast(OffersProblem, inquiry.problem)
    prices = [evaluate(weight, point) for weight in problem.follower.weights]
    bought = inquiry.prepared.respond((), point).bought
    substitutes = substitutes_in(bought, _spare(problem, prices, bought))

    def valued(risk: Position) -> FoundLoss:
        lost = problem.risks.lost([risk])
        changes = substitutes.of(set(lost)) | {offer: -bought[offer] for offer in lost if offer in bought}
        damage = sum((prices[offer] * change for offer, change in changes.items()), ZERO)
        if missing := -sum(changes.values()):
            damage = None if problem.penalty is None else damage + missing * problem.penalty
        is_cut = damage is None if problem.penalty is None else supply_lost(lost) > 0
        return FoundLoss((risk,), damage, is_cut)

    costs, budget = inquiry.rules.in_integers()
    affordable, losses = np.flatnonzero(costs <= budget).tolist(), []
    for risk in affordable:
        if inquiry.stop.due():
            break
        losses.append(valued(Position(risk)))
    names = problem.risks.names
    losses.sort(key=lambda loss: (loss.cut and problem.keep_rank, -size(loss.damage), names[loss.removal[0]]))
    return losses, len(losses) == len(affordable)


def _spare(problem: OffersProblem, prices: Sequence[mpq], bought: Mapping[int, mpq]) -> dict[int, mpq]:
    """What is left of each offer that is no dearer than the penalty, from cheap to dear."""
    left = [x - bought.get(offer, ZERO) for offer, x in enumerate(problem.follower.polymatroid.quantities)]
    offers = (offer for offer, price in enumerate(prices) if left[offer] and price <= size(problem.penalty))
    return {offer: left[offer] for offer in sorted(offers, key=prices.__getitem__)}
