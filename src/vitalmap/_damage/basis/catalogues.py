"""A catalogue at one point after another. Only the first few offers of each group matter."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._model.matroids import Indices, Partition, indices
from ..._model.weights import Floats
from ..._stop import Stop
from .pointwise import InFloats

_MOST_STEPS = 2_000
"""With more groups times removals than this, the exact search is quicker."""


class Catalogue(InFloats):
    matroid: Partition

    def sorted(self, values: Floats) -> SortedCatalogue:
        return SortedCatalogue(self, values)

    @cached_property
    def takes(self) -> Indices:
        """Per element, how many are taken from its group."""
        return indices(self.matroid.take)[self.matroid.groups]

    @cached_property
    def has_one_cost(self) -> bool:
        return len(np.unique(self.costs[self.costs <= self.budget])) == 1


class SortedCatalogue:
    def __init__(self, catalogue: Catalogue, values: Floats) -> None:
        groups, order = catalogue.matroid.groups, catalogue.kept[values[catalogue.kept].argsort()]
        order = order[groups[order].argsort(kind="stable")]
        ranks = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
        is_near = ranks < catalogue.takes[order] + catalogue.most_lost
        self._catalogue, self._order, self._values = catalogue, order[is_near], values[order[is_near]]
        self._starts = np.arange(len(self._order)) - ranks[is_near]
        self._takes, self._places = catalogue.takes[self._order], np.full(len(values) + 1, -1)
        self._places[self._order] = np.arange(len(self._order))
        self._in_base = np.append(ranks[is_near] < self._takes, False)
        self.baseline = float(self._values[self._in_base[:-1]].sum())

    def damages(self, lost: Indices) -> Floats:
        places, damages = self._places[lost], np.zeros(len(lost))
        rows = np.flatnonzero(self._in_base[places].any(axis=1))
        damages[rows] = (self._taken(places[rows]) * self._values).sum(axis=1) - self.baseline
        return damages

    def challengers(self, threshold: float, stop: Stop) -> Indices | None:
        """With one cost, a group loses its lightest removable offers, and a knapsack says how many."""
        catalogue, most = self._catalogue, self._catalogue.most_lost
        if not catalogue.has_one_cost or len(catalogue.matroid.take) * most > _MOST_STEPS:
            return None
        removable: dict[int, list[int]] = {}
        for place in np.flatnonzero(catalogue.costs[self._order] <= catalogue.budget).tolist():
            removable.setdefault(self._starts[place], []).append(place)
        offers = [(own + [-1] * most)[:most] for own in removable.values()]
        prefixes = np.where(np.tri(most, dtype=np.bool_), indices(offers).reshape(-1, 1, most), -1)
        taken = self._taken(prefixes.reshape(-1, most))
        gains = (taken * self._values).sum(axis=1) - self.baseline
        gains[taken.sum(axis=1) < self._in_base.sum()] = -np.inf
        best: list[tuple[float, list[int]]] = [(0.0, [])] * (most + 1)
        for own, row in zip(offers, gains.reshape(-1, most).tolist(), strict=True):
            for room in range(most, 0, -1):
                for count in range(1, room + 1):
                    if (gain := best[room - count][0] + row[count - 1]) > best[room][0]:
                        best[room] = gain, best[room - count][1] + own[:count]
        return np.append(self._order, -1)[indices([(places + [-1] * most)[:most] for _, places in best])]

    def _taken(self, places: Indices) -> Indices:
        """Per row of lost places, those of the greedy basis."""
        is_left = np.ones((len(places), len(self._order) + 1), np.bool_)
        is_left[np.arange(len(places))[:, None], places] = False
        before = is_left.cumsum(axis=1) - is_left
        return is_left[:, :-1] & (before[:, :-1] - before[:, self._starts] < self._takes)
