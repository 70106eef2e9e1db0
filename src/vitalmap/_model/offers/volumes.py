"""What a loss changes in each group of a catalogue."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from ..effect import Effect, Response
from ..exact import ZERO, Point, evaluate
from ..followers.offers import OffersProblem
from .caps import NestedCaps


class GroupPurchase(NamedTuple):
    amounts: dict[int, mpq]
    """By offer, from cheap to dear."""
    missing: mpq
    """What is not bought although it could be had before any loss. A penalty is paid for this."""
    cost: mpq | None
    """It holds the penalty, and is None if something is missing and there is none."""
    marginal_price: mpq | None
    """That of the last unit, which may be the penalty. It is None if there is no such unit."""


class GroupEffect(NamedTuple):
    group: int
    before: GroupPurchase
    after: GroupPurchase

    @property
    def damage(self) -> mpq | None:
        return None if self.after.cost is None else self.after.cost - self.before.cost


class SupplyStep(NamedTuple):
    """An offer's part of a supply curve."""

    offer: int
    price: mpq
    start: mpq
    end: mpq


def supply_curve(caps: NestedCaps, prices: Mapping[int, mpq], extent: mpq) -> list[SupplyStep]:
    """What the offers with these `prices`, of one group, can supply under its caps, up to an `extent`."""
    steps, start = [], ZERO
    for offer, amount in caps.merit_order(sorted(prices, key=lambda offer: (prices[offer], offer))):
        if start >= extent:
            break
        steps.append(SupplyStep(offer, prices[offer], start, min(start + amount, extent)))
        start += amount
    return steps


def group_effects(
    problem: OffersProblem, caps: NestedCaps, effect: Effect, point: Point
) -> list[GroupEffect]:
    """There is one for each group, in their order."""
    before, after = (_purchases(problem, caps, response, point) for response in (effect.before, effect.after))
    return list(map(GroupEffect, range(caps.roots), before, after))


def hit_hardest(groups: Sequence[GroupEffect]) -> GroupEffect:
    """Of those with infinite damage, it is the one that misses most. Of equals, it is the first."""
    return max(
        groups, key=lambda own: (own.after.missing, ZERO) if own.damage is None else (ZERO, own.damage)
    )


def _purchases(
    problem: OffersProblem, caps: NestedCaps, response: Response, point: Point
) -> list[GroupPurchase]:
    bought: list[dict[int, mpq]] = [{} for _ in range(caps.roots)]
    for offer, amount in response.bought.items():
        bought[caps.groups[offer]][offer] = amount
    purchases = []
    for amounts, supply in zip(bought, caps.supplies, strict=True):
        prices = [evaluate(problem.follower.weights[offer], point) for offer in amounts]
        cost = sum((price * amount for price, amount in zip(prices, amounts.values(), strict=True)), ZERO)
        if missing := supply - sum(amounts.values(), ZERO):
            cost = None if problem.penalty is None else cost + missing * problem.penalty
        marginal_price = problem.penalty if missing else max(prices, default=None)
        purchases.append(GroupPurchase(amounts, missing, cost, marginal_price))
    return purchases
