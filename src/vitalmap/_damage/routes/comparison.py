"""The trips before and after one removal, compared."""

from __future__ import annotations

import heapq

import numpy as np
from gmpy2 import mpq

from ..._model.exact import Affine
from ..._model.matroids import Indices, Mask
from ..._oracles.routes.routing import Routing
from ..._oracles.routes.words import WORD_BITS, Whole, from_digits
from ..detours import FEW_TRIPS, LISTED_TRIPS, Detour, OriginLoss, Route, TripChanges, TripTally


class TripComparison:
    """Only the trips whose routes change in weight are looked at, unless there are few in all.

    Arrays have an entry for each of those trips, and count in the units of the network and the labels.
    """

    def __init__(self, before: Routing, after: Routing) -> None:
        self._before, self._after = before, after
        self._network = network = before.network
        old, new = before.trip_labels, after.trip_labels
        self._is_few = before.is_routed.sum() <= FEW_TRIPS
        self._trips = trips = np.flatnonzero(before.is_routed & ((old != new).any(axis=1) | self._is_few))

        self._amounts = from_digits(network.digits[trips])
        self._is_stranded = after.is_stranded[trips]
        self._old, self._new = _from_words(old[trips]), _from_words(new[trips])
        (most,) = _from_words(before.trees.lengths[-1:])  # The penalty, or else more than any route weighs.
        paid = np.where(self._is_stranded, most, np.minimum(self._new, most))
        self._added = self._amounts * (paid - np.minimum(self._old, most))
        self._is_harmed = self._is_stranded | (self._added > 0)
        self._unbounded = np.where(self._is_stranded & (not before.has_penalty), self._amounts, 0)
        """The amount whose damage is infinite."""

        words = old.shape[1]
        self._label_unit = before.grain if words == 1 else before.truncation / 2 ** (WORD_BITS * (words - 1))

    def trip_changes(self, functions: tuple[Affine, Affine], shifts: dict[int, mpq]) -> TripChanges:
        worst = _worst(self._is_harmed, self._unbounded, self._added)
        others = np.flatnonzero(~self._is_harmed).tolist() if self._is_few else []
        return TripChanges(
            functions,
            delayed=self._tally(self._is_harmed & ~self._is_stranded),
            stranded=self._tally(self._is_stranded),
            short=np.unique(self._network.destinations[self._trips[self._is_stranded]]).tolist(),
            detours=list(map(self._detour, worst)),
            unharmed=list(map(self._detour, others)),
            origins=self._origins(),
            shifts=shifts,
        )

    def _tally(self, is_counted: Mask) -> TripTally:
        return TripTally(int(is_counted.sum()), self._network.unit * self._amounts[is_counted].sum())

    def _damage(self, unbounded: int, added: int) -> mpq | None:
        return None if unbounded else self._network.unit * self._label_unit * added

    def _detour(self, entry: int) -> Detour:
        trip = self._trips[entry]
        return Detour(
            int(self._network.destinations[trip]),
            self._network.unit * self._amounts[entry],
            self._route(self._before, trip, self._old[entry]),
            None if self._is_stranded[entry] else self._route(self._after, trip, self._new[entry]),
            self._damage(self._unbounded[entry], self._added[entry]),
        )

    def _route(self, routing: Routing, trip: int, label: int) -> Route:
        """The arc that leads to a source is no part of it."""
        network, links = self._network, []
        via, node = routing.trees.via[network.origins[trip]], network.destinations[trip]
        while (arc := via[node]) >= 0 and (link := network.links[arc]) >= 0:
            links.append(int(link))
            node = network.graph.tails[arc]
        return Route(int(network.originals[node]), links[::-1], self._label_unit * label)

    def _origins(self) -> list[OriginLoss]:
        network = self._network
        if len(network.roots) == 1:
            return []
        sums = np.zeros((3, len(network.roots)), object)
        for row, terms in zip(sums, (self._amounts, self._unbounded, self._added), strict=True):
            np.add.at(row, network.origins[self._trips[self._is_harmed]], terms[self._is_harmed])
        (amounts, unbounded, added), nodes = sums, network.originals[network.roots].tolist()
        return [
            OriginLoss(nodes[tree], network.unit * amounts[tree], self._damage(unbounded[tree], added[tree]))
            for tree in _worst(amounts > 0, unbounded, added)
        ]


def _from_words(words: Indices) -> Whole:
    places = np.array([1 << WORD_BITS * place for place in reversed(range(words.shape[1]))], object)
    return words.astype(object).dot(places)


def _worst(is_harmed: Mask, unbounded: Whole, added: Whole) -> list[int]:
    """The entries that lose most. Of equal ones, the earlier comes first."""
    keys = list(zip(unbounded.tolist(), added.tolist(), strict=True))
    return heapq.nlargest(LISTED_TRIPS, np.flatnonzero(is_harmed).tolist(), key=keys.__getitem__)
