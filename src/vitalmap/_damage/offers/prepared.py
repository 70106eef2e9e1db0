"""The buyer of amounts as a follower of the engine."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._methods import arrangement
from ..._methods.settings import Settings
from ..._model.accuracy import Accuracy
from ..._model.effect import Response
from ..._model.exact import ZERO, Affine, Point, added, evaluate
from ..._model.followers.offers import OffersProblem
from ..._model.matroids import Indices, Mask, indices
from ..._model.numbering import Position, Removal
from ..._model.offers.shortfalls import short_needs
from ..._model.polytope import Polytope
from ..._oracles.offers.relaxation import CutRelaxation, OffersRelaxation, Precision
from ..._oracles.offers.supply import SortedSupply
from ..._oracles.risks.relaxation import Relaxation
from ..._oracles.risks.takers import Takers
from ..._oracles.rules import Rules
from ..._stop import Stop
from ..engine.cells import FollowerOnCell
from ..engine.prepared import Engine
from ..measure import check_measure
from ..outcomes import FoundLoss
from .cells import OffersOnCell
from .levels import unit_prices
from .purchases import Buyer
from .singles import SingleOfferLosses


class _Untouched(NamedTuple):
    """The purchase at a point before any loss."""

    point: Point
    order: Indices
    """The elements block by block, each block from cheap to dear."""
    firsts: Indices
    """Where each block starts in that order."""
    purchase: Indices
    cost: Affine


class PreparedOffers(Engine):
    problem: OffersProblem
    _last: _Untouched | None = None

    @cached_property
    def _buyer(self) -> Buyer:
        return Buyer(self.problem)

    @cached_property
    def _takers(self) -> Takers:
        return Takers.of(self.problem.risks, len(self.problem.ids))

    # One given removal.

    def _untouched(self, point: Point) -> _Untouched:
        """That of the last point is kept."""
        if self._last is None or self._last.point != point:
            buyer, network = self._buyer, self._buyer.network
            order = buyer.order(point)
            order = order[np.argsort(network.blocks[order], kind="stable")]
            firsts = np.searchsorted(network.blocks[order], np.arange(len(network.graph.ranks) + 1))
            purchase = buyer.cheapest(order, network.quantities)
            self._last = _Untouched(point, order, firsts, purchase, buyer.cost(order, purchase[order]))
        return self._last

    def _changes(self, removal: Collection[Position], point: Point) -> tuple[Indices, Indices]:
        """The elements of the blocks that a removal touches, and how much more is bought of each."""
        network, before = self._buyer.network, self._untouched(point)
        lost = self.problem.risks.lost(removal)
        blocks = sorted(set(network.blocks[indices(lost)].tolist()))
        parts = [before.order[before.firsts[block] : before.firsts[block + 1]] for block in blocks]
        order = np.concatenate([before.order[:0], *parts])
        return order, network.supplies(order, self._buyer.left(lost)[order]) - before.purchase[order]

    def baseline(self, point: Point) -> mpq:
        return evaluate(self._untouched(point).cost, point)

    def damage(self, removal: Collection[Position], point: Point) -> mpq | None:
        elements, changes = self._changes(removal, point)
        return None if changes.sum() else evaluate(self._buyer.cost(elements, changes), point)

    def _purchase(self, removal: Collection[Position], point: Point) -> Indices:
        elements, changes = self._changes(removal, point)
        purchase = self._untouched(point).purchase.copy()
        purchase[elements] += changes
        return purchase

    def respond(self, removal: Collection[Position], point: Point) -> Response:
        """The chosen offers are in the order of their blocks, and within each from cheap to dear."""
        buyer, network, before = self._buyer, self._buyer.network, self._untouched(point)
        purchase = self._purchase(removal, point)
        function = added([before.cost, buyer.difference(purchase, before.purchase)])
        chosen = before.order[(before.order < network.offers) & (purchase[before.order] > 0)]
        return Response(
            value=evaluate(function, point) if purchase.sum() == before.purchase.sum() else None,
            function=function,
            chosen=chosen.tolist(),
            penalties=network.unit * int(purchase[network.offers :].sum()),
            amounts=[network.unit * amount for amount in purchase[chosen].tolist()],
        )

    def rank_lost(self, removal: Collection[Position]) -> mpq:
        network, lost = self._buyer.network, self.problem.risks.lost(removal)
        is_touched = np.zeros(len(network.graph.ranks), np.bool_)
        is_touched[network.blocks[indices(lost)]] = True
        offers = np.flatnonzero(is_touched[network.blocks[: network.offers]])
        supplies = network.supplies(offers, self._buyer.left(lost)[offers])
        return network.unit * (int(network.graph.ranks[is_touched].sum()) - int(supplies.sum()))

    def cut_off(self, removal: Removal, point: Point) -> list[list[str]]:
        return short_needs(self.problem.follower.polymatroid, self.effect(removal, point))

    def savings(
        self, point: Point, missing: Indices, response: Response, candidates: Indices
    ) -> Sequence[mpq | float]:
        """What each candidate saves alone. Together they save no more."""
        buyer, network, before = self._buyer, self._buyer.network, self._untouched(point)
        left, savings = buyer.left(missing.tolist()), list[mpq | float]()
        purchase = buyer.cheapest(before.order, left)
        for offer, block in zip(candidates.tolist(), network.blocks[candidates].tolist(), strict=True):
            order = before.order[before.firsts[block] : before.firsts[block + 1]]
            order = order[(purchase[order] > 0) | (order == offer)]
            amounts = np.where(order == offer, network.quantities[order], purchase[order])
            changes = network.supplies(order, amounts) - purchase[order]
            savings.append(math.inf if changes.sum() else -evaluate(buyer.cost(order, changes), point))
        return savings

    # What the engine asks for.

    def _sorted(self, rules: Rules, order: Indices) -> SortedSupply:
        network = self._buyer.network
        return SortedSupply(network, order[order < network.offers], self._takers, *rules.in_integers())

    def relaxation(self, point: Point, rules: Rules, stop: Stop) -> Relaxation:
        weights, order = self._buyer.weights, self._untouched(point).order
        supply = self._sorted(rules, order)
        (values,), error = weights.floats(self._buyer.elements, [point])
        pays = self.problem.penalty is not None and not self.problem.keep_rank
        precision = Precision.of(weights, point, values, error)
        return OffersRelaxation(supply, unit_prices(supply, order, values), pays, precision)

    def cut_relaxation(self, rules: Rules, stop: Stop) -> Relaxation:
        return CutRelaxation(self._sorted(rules, self._buyer.elements))

    def on_cell(self, cell: Polytope, elements: Indices | None, rules: Rules, stop: Stop) -> FollowerOnCell:
        return OffersOnCell(self, self._buyer, cell, self._takers, partial(self._sorted, rules))

    def active(self, removal: Removal, point: Point) -> Mask:
        return self._takers.taking(np.flatnonzero(self._purchase(removal, point)), len(self.problem.risks))

    def value_singly(self, point: Point, risks: Sequence[Position], stop: Stop) -> list[FoundLoss]:
        return list(map(self._singles(point).value, risks))

    @cached_property
    def _singles(self) -> Callable[[Point], SingleOfferLosses]:
        return lru_cache(1)(
            lambda point: SingleOfferLosses(self.problem, point, self.respond((), point).bought)
        )

    def greatest_damage(self, point: Point) -> mpq | None:
        """If the rank is kept, no purchase is dearer than the dearest."""
        greatest = super().greatest_damage(point)
        if greatest is not None or not self.problem.keep_rank:
            return greatest
        buyer, before = self._buyer, self._untouched(point)
        dearest = buyer.cheapest(before.order[::-1], buyer.network.quantities)
        return evaluate(buyer.difference(dearest, before.purchase), point)

    def discounts(self, point: Point, lightest: Sequence[mpq]) -> Sequence[mpq]:
        """Each unit of an offer saves at most what it comes to undercut the dearest that its block buys."""
        network, before = self._buyer.network, self._untouched(point)
        weights = [evaluate(row, point) for row in self._buyer.weights.rows]
        bought = before.order[before.purchase[before.order] > 0].tolist()
        blocks = network.blocks.tolist()
        prices = {blocks[element]: weights[element] for element in bought}
        offers = zip(weights, lightest, blocks, network.quantities.tolist(), strict=False)
        return [
            network.unit * quantity * max(min(weight, prices.get(block, least)) - least, ZERO)
            for weight, least, block, quantity in offers
        ]

    def joint_discount(self, point: Point, lightest: Mapping[Position, mpq]) -> mpq:
        """The new purchase takes more than the old one only from these offers."""
        buyer, network, before = self._buyer, self._buyer.network, self._untouched(point)
        blocks = network.blocks[indices(list(lightest))]
        bought = np.flatnonzero(np.isin(network.blocks, blocks) & (before.purchase > 0))
        weights = {element: evaluate(buyer.weights.rows[element], point) for element in bought.tolist()}
        paid = sum((weight * int(before.purchase[element]) for element, weight in weights.items()), ZERO)
        weights.update(lightest.items())
        order = sorted(weights, key=weights.__getitem__)
        amounts = network.supplies(indices(order), network.quantities[order]).tolist()
        return network.unit * (paid - sum(weights[e] * x for e, x in zip(order, amounts, strict=True)))

    def check_settings(self, settings: Settings, accuracy: Accuracy) -> None:
        if settings.oracle == "approx":
            raise InputError("--oracle approx has a guarantee for networks only; use --oracle exact")
        if callable(settings.oracle):
            raise InputError("your own oracle is asked about a matroid, not about quantities, caps or posts")
        check_measure(self.problem, accuracy)
        if settings.method == "arrangement":
            arrangement.check_size(self._buyer.weights, self.problem.space.polytope)
