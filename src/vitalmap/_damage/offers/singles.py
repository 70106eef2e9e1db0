"""The damage of each single loss, without buying everything anew for each."""

from collections.abc import Mapping

from gmpy2 import mpq

from ..._model.exact import ZERO, Point, evaluate
from ..._model.followers.offers import OffersProblem
from ..._model.numbering import Position
from ..._model.offers.shortfalls import Reserves
from ..outcomes import FoundLoss, size
from .substitutes import PostSubstitutes, Substitutes, VolumeSubstitutes


class SingleOfferLosses:
    def __init__(self, problem: OffersProblem, point: Point, bought: Mapping[int, mpq]) -> None:
        """`bought` is the purchase at the point before any loss."""
        self._problem, self._bought = problem, bought
        self._prices = [evaluate(weight, point) for weight in problem.follower.weights]
        polymatroid = problem.follower.polymatroid
        self._reserves = Reserves(polymatroid)
        self._substitutes: Substitutes
        if polymatroid.has_posts:
            self._substitutes = PostSubstitutes(polymatroid, bought, self._spare())
        else:
            self._substitutes = VolumeSubstitutes(self._reserves.caps, bought, self._spare())

    def _spare(self) -> dict[int, mpq]:
        """What is left of each offer that is no dearer than the penalty, from cheap to dear."""
        quantities, dearest = self._problem.follower.polymatroid.quantities, size(self._problem.penalty)
        left = [quantity - self._bought.get(offer, ZERO) for offer, quantity in enumerate(quantities)]
        offers = (offer for offer, price in enumerate(self._prices) if left[offer] and price <= dearest)
        return {offer: left[offer] for offer in sorted(offers, key=self._prices.__getitem__)}

    def value(self, risk: Position) -> FoundLoss:
        lost, bought, penalty = self._problem.risks.lost([risk]), self._bought, self._problem.penalty
        changes = self._substitutes.of(set(lost))
        changes |= {offer: -bought[offer] for offer in lost if offer in bought}
        damage = sum((self._prices[offer] * change for offer, change in changes.items()), ZERO)
        if missing := -sum(changes.values()):
            damage = None if penalty is None else damage + missing * penalty
        is_cut = damage is None if penalty is None else self._reserves.supply_lost(lost) > 0
        return FoundLoss((risk,), damage, is_cut)
