"""The cheapest purchase from what is left, exactly."""

from __future__ import annotations

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ..._model.exact import ZERO, Affine, Point
from ..._model.followers.offers import OffersProblem
from ..._model.matroids import Indices, indices
from ..._model.polymatroid import Polymatroid
from ..._model.weights import Weights
from ..._oracles.offers.network import OfferNetwork

_networks: WeakKeyDictionary[Polymatroid, OfferNetwork] = WeakKeyDictionary()
"""A cover fixes the weights at each of its points, and the network stays the same."""


def network_of(polymatroid: Polymatroid) -> OfferNetwork:
    if polymatroid not in _networks:
        _networks[polymatroid] = OfferNetwork(polymatroid)
    return _networks[polymatroid]


class Buyer:
    """A *purchase* is an amount for each element of the network, in its unit.

    An order lists the elements from cheap to dear. It holds those of the penalty only if there is one.
    """

    def __init__(self, problem: OffersProblem) -> None:
        self.network = network_of(problem.follower.polymatroid)
        self.weights = problem.follower.weight_table(problem.space)
        if problem.penalty is not None:
            row = (problem.penalty, *[ZERO] * len(problem.space.names))
            rows = [*problem.follower.weights, *[row] * len(self.network.graph.ranks)]
            self.weights = Weights(rows, problem.space.extremes)
        self.elements = np.arange(len(self.weights.rows))

    def order(self, point: Point) -> Indices:
        return self.weights.order(self.elements, point)

    def left(self, lost: Sequence[int]) -> Indices:
        """What each element can supply after a loss."""
        quantities = self.network.quantities.copy()
        quantities[indices(lost)] = 0
        return quantities

    def cheapest(self, order: Indices, limits: Indices) -> Indices:
        """The cheapest purchase that stays within these limits."""
        purchase = np.zeros_like(limits)
        purchase[order] = self.network.supplies(order, limits[order])
        return purchase

    def restored(self, purchase: Indices, lost: Sequence[int], order: Indices) -> Indices:
        """The cheapest purchase that takes more than this one only from the lost offers."""
        limits = purchase.copy()
        limits[indices(lost)] = self.network.quantities[indices(lost)]
        return self.cheapest(order[limits[order] > 0], limits)

    def repaired(self, purchase: Indices, lost: Sequence[int], order: Indices) -> Indices:
        """The cheapest purchase without the lost offers that keeps all the rest of this one."""
        left = self.left(lost)
        repaired = np.minimum(purchase, left)
        kept = np.flatnonzero(repaired)
        amounts = np.append(repaired[kept], (left - repaired)[order])
        repaired[order] += self.network.supplies(np.append(kept, order), amounts)[len(kept) :]
        return repaired

    def cost(self, elements: Indices, amounts: Indices) -> Affine:
        """What these amounts of these elements cost at any point. An amount may be negative."""
        nonzero, rows = np.flatnonzero(amounts), self.weights.rows
        terms = [
            (rows[e], x) for e, x in zip(elements[nonzero].tolist(), amounts[nonzero].tolist(), strict=True)
        ]
        axes = range(len(rows[0]))
        return tuple([self.network.unit * sum([row[axis] * x for row, x in terms], ZERO) for axis in axes])

    def difference(self, first: Indices, second: Indices) -> Affine:
        """The cost of one purchase less that of another."""
        return self.cost(np.arange(len(first)), first - second)
