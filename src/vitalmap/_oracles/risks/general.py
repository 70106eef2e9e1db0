"""Loads for any matroid, from its greedy algorithm alone."""

from __future__ import annotations

import bisect

import numpy as np

from ..._model.matroids import Indices, Mask, indices, max_removals
from ..._model.weights import Floats
from ..._stop import Stop
from .relaxation import HOPELESS, LEGAL, Market, Relaxation


class GeneralRelaxation(Relaxation):
    """A sweep keeps the basis of least price of each prefix. An element's load is its time in that basis."""

    sweeps = 2

    def __init__(self, market: Market, order: Indices) -> None:
        self._order, self._rank, self.seconds = order, market.matroid.rank, 2e-5 * len(order)
        self._matroid, self._takers = market.matroid.select(order), market.takers.select(order)
        self._elements = self._takers.elements

    @classmethod
    def needed(cls, market: Market, order: Indices, limits: Indices, stop: Stop) -> Mask:
        """Of enough bases that share no risk, one stays whole."""
        matroid, takers = market.matroid.select(order), market.takers.select(order)
        elements, is_free, last = takers.elements, np.ones(len(order), np.bool_), -1
        for _ in range(max_removals(market.costs, market.budget) + 1):
            if stop.due() or len(basis := matroid.basis(np.flatnonzero(is_free))) < market.matroid.rank:
                return np.ones(len(order), np.bool_)
            last, risks = int(basis.max(initial=last)), takers.risks[np.isin(elements, basis)]
            is_free[elements[np.isin(takers.risks, risks[market.costs[risks] <= market.budget])]] = False
        return limits <= last

    def weigh(self, weights: Indices, penalty: int | None) -> None:
        self._weights, self._penalty = weights[self._order], penalty

    def assess(self, bought: Mask, available: Mask, left: int) -> tuple[int, int]:
        basis = self._matroid.basis(self._left(bought))
        missing = self._rank - len(basis)
        weight = int(self._weights[basis].sum()) + missing * (self._penalty or 0)
        return weight, HOPELESS if missing and self._penalty is None else LEGAL

    def loads(self, bought: Mask, available: Mask, count: int, prices: Floats, stop: Stop) -> Indices:
        left, weights = self._left(bought), self._weights
        price = np.bincount(self._elements, prices[self._takers.risks], len(weights)).tolist()
        greedy, held, ends = set(self._matroid.basis(left).tolist()), list[int](), weights.copy()
        for element in left.tolist():
            if element in greedy:
                bisect.insort(held, element, key=price.__getitem__)
            elif held and price[element] < price[held[-1]] and not stop.due():
                bisect.insort(held, element, key=price.__getitem__)
                kept = self._matroid.basis(indices(held)).tolist()
                ends[list(set(held).difference(kept))], held = weights[element], kept
        if held:
            ends[held] = weights[left[-1]] if self._penalty is None else self._penalty
        return self._takers.by_risk(ends - weights, len(bought))

    def _left(self, bought: Mask) -> Indices:
        is_left = np.ones(len(self._order), np.bool_)
        is_left[self._elements[bought[self._takers.risks]]] = False
        return np.flatnonzero(is_left)
