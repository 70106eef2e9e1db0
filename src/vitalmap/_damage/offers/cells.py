"""The buyer on a cell, as the engine asks about it.

Splitting each offer into units makes the polymatroid a matroid, so the bounds are those of a cheapest basis.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ..._methods.cell_orders import CellOrders
from ..._model.exact import Affine, subtract
from ..._model.matroids import Indices, Mask
from ..._model.numbering import Removal
from ..._model.polytope import Polytope
from ..._model.weights import Floats
from ..._oracles.offers.relaxation import OffersRelaxation, Precision
from ..._oracles.offers.supply import SortedSupply
from ..._oracles.risks.relaxation import Relaxation
from ..._oracles.risks.takers import Takers
from ..bracket import Bracket
from ..engine.cells import FollowerOnCell
from ..prepared import PreparedProblem
from .levels import running_maxima, unit_prices
from .purchases import Buyer


class PurchasesOnCell:
    """The cheapest purchases at the centre of a cell, and how they bend towards its vertices."""

    def __init__(self, buyer: Buyer, cell: Polytope) -> None:
        self.buyer = buyer
        self.orders = CellOrders(buyer.weights, buyer.elements, cell)
        self._purchases: dict[tuple[int, ...], Indices] = {}

    def after(self, lost: Sequence[int]) -> Indices:
        if (key := tuple(lost)) not in self._purchases:
            self._purchases[key] = self.buyer.cheapest(self.orders.elements, self.buyer.left(lost))
        return self._purchases[key]

    def rise(self, common: Sequence[int], lost: Sequence[int], vertex: int) -> Affine:
        """The term of the convex bound on what a loss adds to a part of it, the `common` one."""
        returning = sorted(set(lost).difference(common))
        restored = self.buyer.restored(self.after(lost), returning, self._order(vertex))
        return self.buyer.difference(self.after(common), restored)

    def fall(self, common: Sequence[int], lost: Sequence[int], vertex: int) -> Affine:
        """The term of the concave bound on the same."""
        repaired = self.buyer.repaired(self.after(common), lost, self._order(vertex))
        return self.buyer.difference(self.after(lost), repaired)

    def _order(self, vertex: int) -> Indices:
        return self.orders.elements[self.orders.order(vertex)]


class OffersBracket(Bracket):
    def __init__(self, purchases: PurchasesOnCell, lost: Sequence[int]) -> None:
        linear = purchases.buyer.difference(purchases.after(lost), purchases.after(()))
        super().__init__(purchases.orders.cell, linear)
        self._purchases = purchases
        self._lost = lost

    def rise(self, vertex: int) -> Affine:
        return self._purchases.rise((), self._lost, vertex)

    def fall(self, vertex: int) -> Affine:
        return self._purchases.fall((), self._lost, vertex)


class OffersOnCell(FollowerOnCell):
    def __init__(
        self,
        prepared: PreparedProblem,
        buyer: Buyer,
        cell: Polytope,
        takers: Takers,
        sort: Callable[[Indices], SortedSupply],
    ) -> None:
        """`sort` puts the offers of an order under the rules. A cell that has its rivals never calls it."""
        super().__init__(prepared, cell)
        self._buyer = buyer
        self._purchases = PurchasesOnCell(buyer, cell)
        self._orders = self._purchases.orders
        self._takers = takers
        self._sort = sort
        self._lost = prepared.problem.risks.lost

    def new_bracket(self, removal: Removal) -> Bracket:
        return OffersBracket(self._purchases, self._lost(removal))

    def lead(self, rival: Removal, champion: Removal, vertex: int) -> Sequence[Affine]:
        """The offers that both take are lost first, so that the exchanges near those cancel."""
        theirs, ours = self._lost(rival), self._lost(champion)
        common = sorted(set(theirs).intersection(ours))
        gap = subtract(self.bracket(rival).linear, self.bracket(champion).linear)
        return gap, self._purchases.rise(common, theirs, vertex), self._purchases.fall(common, ours, vertex)

    @cached_property
    def bend(self) -> Affine | None:
        return self._orders.crossing(by_rank=True)

    def relaxation(self, vertex: int) -> Relaxation:
        """A bracket's convex bound is at most the damage under the running maximum of the weights, plus what
        the lost units that were bought are lifted by, plus what the other lost units could save.
        """
        supply, orders, problem = self._supply, self._orders, self.prepared.problem
        values = self._by_element(orders.values[vertex])
        prices = unit_prices(supply, orders.elements, values)
        before = self._purchases.after(())
        own, bought = values[supply.order], before[supply.order]
        raised = np.minimum(self._circuit_maxima(values, before)[supply.order], prices.levels)
        bonus = supply.shares(bought) * (prices.levels - own)
        bonus += supply.shares(supply.offers.quantities - bought) * np.maximum(raised - own, 0.0)
        precision = Precision.of(
            orders.weights, self.cell.vertices[vertex], orders.values[vertex], orders.error
        )
        pays = problem.penalty is not None and not problem.keep_rank
        return OffersRelaxation(supply, prices, pays, precision, bonus)

    def is_rival(self, removal: Removal, vertex: int, margin: int, threshold: mpq) -> bool:
        return self.bracket(removal).high(vertex) > threshold

    def active(self, removal: Removal) -> Mask:
        """The risks that take an offer which is in the cheapest purchase after this removal somewhere."""
        lost = self._lost(removal)
        purchase = self._purchases.after(lost)
        may_enter = purchase > 0
        for ranks in map(self._by_element, self._orders.ranks.astype(np.float64)):
            may_enter |= self._circuit_maxima(ranks, purchase) > ranks
        may_enter[lost] = False
        return self._takers.taking(np.flatnonzero(may_enter), len(self.prepared.problem.risks))

    @cached_property
    def _supply(self) -> SortedSupply:
        return self._sort(self._orders.elements)

    def _by_element(self, by_place: Floats) -> Floats:
        values = np.full(len(self._buyer.network.blocks), -np.inf)
        values[self._orders.elements] = by_place
        return values

    def _circuit_maxima(self, values: Floats, purchase: Indices) -> Floats:
        """By element, the greatest value that is bought in its block up to it, in the centre's order."""
        order = self._orders.elements
        bought = np.where(purchase[order] > 0, values[order], -np.inf)
        return self._by_element(running_maxima(bought, self._buyer.network.blocks[order]))
