"""Loads for any matroid, from its greedy algorithm alone."""

from __future__ import annotations

import itertools

import numpy as np

from ..._model.matroids import Indices, Mask, indices, max_removals
from ..._model.weights import Floats
from ..._stop import Stop
from .matroid import Exposure, MatroidRelaxation
from .relaxation import HOPELESS, LEGAL

_STAGES = 10
"""A sweep takes a new basis so many times. More stages give more even loads, and each costs a greedy run."""


class GeneralRelaxation(MatroidRelaxation):
    """A sweep holds a basis of each prefix of the order. An element's load is its time in that basis.

    At the start of each stage, the basis of least price is taken. If cuts are not legal, an element that
    no later one can replace bears no load.
    """

    sweeps = 2

    def __init__(self, exposure: Exposure, order: Indices) -> None:
        self._order = order
        self._rank = exposure.matroid.rank
        self._matroid = exposure.matroid.select(order)
        self._coloops = exposure.coloops
        self._takers = exposure.takers.select(order)
        self._elements = self._takers.elements
        self.seconds = 2e-5 * len(order)

    @classmethod
    def needed(cls, exposure: Exposure, order: Indices, limits: Indices, stop: Stop) -> Mask:
        """Of enough bases that share no risk, one stays whole."""
        matroid, takers = exposure.matroid.select(order), exposure.takers.select(order)
        elements, is_free, last = takers.elements, np.ones(len(order), np.bool_), -1
        for _ in range(max_removals(exposure.costs, exposure.budget) + 1):
            if stop.due() or len(basis := matroid.basis(np.flatnonzero(is_free))) < exposure.matroid.rank:
                return np.ones(len(order), np.bool_)
            last, risks = int(basis.max(initial=last)), takers.risks[np.isin(elements, basis)]
            is_free[elements[np.isin(takers.risks, risks[exposure.costs[risks] <= exposure.budget])]] = False
        return limits <= last

    def weigh(self, weights: Indices, penalty: int | None) -> None:
        self._weights, self._penalty = weights[self._order], penalty

    def assess(self, bought: Mask, available: Mask, left: int) -> tuple[int, int]:
        basis = self._matroid.basis(self._left(bought))
        missing = self._rank - len(basis)
        weight = int(self._weights[basis].sum()) + missing * (self._penalty or 0)
        return weight, HOPELESS if missing and self._penalty is None else LEGAL

    def loads(self, bought: Mask, available: Mask, count: int, prices: Floats) -> Indices:
        left, weights, matroid = self._left(bought), self._weights, self._matroid
        price = np.bincount(self._elements, prices[self._takers.risks], len(weights))
        greedy, loads = matroid.basis(left), np.zeros_like(weights)
        spare = np.setdiff1d(left, greedy, assume_unique=True)
        marks = np.unique(spare[np.arange(min(len(spare), 1) * _STAGES) * len(spare) // _STAGES])
        starts = [*left[:1].tolist(), *marks.tolist()]
        levels = weights[starts].tolist()
        levels.append(
            max(levels + weights[spare].tolist(), default=0) if self._penalty is None else self._penalty
        )
        for start, (low, high) in zip(starts, itertools.pairwise(levels), strict=True):
            if low < high:
                prefix, later = left[left <= start], left[left > start]
                held = matroid.basis(prefix[np.argsort(price[prefix], kind="stable")])
                bearing = np.append(held, greedy[greedy > start])
                if self._penalty is None:
                    reach = np.append(held, later)
                    bearing = np.setdiff1d(bearing, reach[indices(self._coloops(matroid.select(reach)))])
                loads[bearing] += np.maximum(high - np.maximum(weights[bearing], low), 0)
        return self._takers.by_risk(loads, len(bought))

    def _left(self, bought: Mask) -> Indices:
        is_left = np.ones(len(self._order), np.bool_)
        is_left[self._elements[bought[self._takers.risks]]] = False
        return np.flatnonzero(is_left)
