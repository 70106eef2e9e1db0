"""Sets up the search for the worst removal at a point, for the rivals on a cell, or for a cut."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._methods.cell_bounds import CellBounds
from ..._model.exact import Point
from ..._model.matroids import Graphic, Indices, Matroid, Partition, max_removals
from ..._model.weights import Floats, Weights
from ..._oracles.risks.relaxation import Market, Relaxation
from ..._oracles.risks.scale import Scale, rounded
from ..._oracles.risks.search import Search
from ..._stop import Stop


class Searches:
    """Those along one greedy order, which may hold the penalty's copies. One can be under way at a time."""

    def __init__(self, market: Market, order: Indices, allows_cuts: bool, stop: Stop) -> None:
        """`allows_cuts` says that the penalty pays for them."""
        self._market, self._order, self._allows_cuts, self._stop = market, order, allows_cuts, stop
        copies = np.flatnonzero(order >= market.matroid.size)
        self._first_copy = int(copies[0]) if len(copies) else len(order)
        own, kind = np.delete(order, copies), _relaxation(market)
        self._relaxation = kind(market, own[kind.needed(market, own, np.arange(len(own)), stop)])

    def for_cuts(self) -> Search:
        """The value of a removal is the rank that it takes."""
        scale = Scale()
        self._relaxation.weigh(np.zeros(self._market.matroid.size, np.int64), scale.parts)
        return Search(self._market, self._relaxation, scale, self._stop)

    def at_point(self, weights: Weights, point: Point) -> Search:
        """The value of a removal is its damage at a point whose weights the order sorts."""
        (values,), error = weights.floats(self._order, [point])
        scale, units = self._rounded(weights, point, values, error)
        return self._search(scale, self._lifted(units), None)

    def at_vertex(self, bounds: CellBounds, vertex: int) -> tuple[Search, Indices]:
        """The value of a removal is at least its convex bound at a vertex. The order is the centre's.

        That bound is at most the damage under the running maximum of the weights, plus what the lost elements
        of the basis were lifted by, plus what the other lost elements could save in it. Also returns, by
        place, what a value may be lowered by if that element is among the replacements.
        """
        centre, point, market = bounds.centre, bounds.cell.vertices[vertex], self._market
        scale, units = self._rounded(bounds.interdiction.weights, point, bounds.values[vertex], bounds.error)
        levels = self._lifted(units)
        raised = np.minimum(circuit_maxima(centre.matroid, units, centre.base), levels)
        raised[centre.base] = levels[centre.base]
        lifts = self._by_element(np.maximum(raised - units, 0))
        bonus = market.takers.by_risk(lifts, len(market.costs))
        if market.are_nodes and self._first_copy < len(units):
            bonus += levels[self._first_copy] - units[self._first_copy]
        return self._search(scale, levels, bonus * scale.parts), (levels - raised) * scale.parts

    def _search(self, scale: Scale, levels: Indices, bonus: Indices | None) -> Search:
        pays = self._allows_cuts and self._first_copy < len(levels)
        penalty = int(levels[self._first_copy]) * scale.parts if pays else None
        self._relaxation.weigh(self._by_element(levels) * scale.parts, penalty)
        return Search(self._market, self._relaxation, scale, self._stop, bonus)

    def _rounded(self, weights: Weights, point: Point, values: Floats, error: float) -> tuple[Scale, Indices]:
        market = self._market
        summands = len(values) + len(market.takers.risks) + len(market.costs)
        return rounded(weights, point, values, error, summands, self._changes)

    @cached_property
    def _changes(self) -> int:
        """A lost element and its replacement each count in a value, and two more weights in its bonus."""
        market = self._market
        sizes = np.sort(np.bincount(market.takers.risks, minlength=len(market.costs)))[::-1]
        return 4 * int((sizes[: max_removals(market.costs, market.budget)] + 1).sum())

    def _lifted(self, units: Indices) -> Indices:
        """The running maximum along the order, or along each group of a catalogue, capped at the penalty."""
        matroid, first = self._market.matroid, self._first_copy
        levels = np.maximum.accumulate(units)
        levels[first:] = levels[first : first + 1]
        if isinstance(matroid, Partition):
            distinct, ranks = np.unique(units[:first], return_inverse=True)
            offsets = matroid.groups[self._order[:first]] * len(distinct)
            places = np.argsort(offsets, kind="stable")
            levels[places] = distinct[np.maximum.accumulate((offsets + ranks)[places]) - offsets[places]]
        return levels

    def _by_element(self, amounts: Indices) -> Indices:
        moved, is_own = np.zeros(self._market.matroid.size, np.int64), self._order < self._market.matroid.size
        moved[self._order[is_own]] = amounts[is_own]
        return moved


def relevant(market: Market, bounds: CellBounds, stop: Stop) -> Indices:
    """The elements of a cell, less some that no affordable removal brings into a cheapest basis there.

    One element is nowhere dearer than another if its last place in the vertices' orders is before the other's
    first. In a catalogue, places count within groups.
    """
    matroid, elements = market.matroid, bounds.centre.elements
    is_own, places = elements < matroid.size, np.empty(bounds.values.shape, np.int64)
    for vertex, row in enumerate(places):
        order = bounds.order(vertex)
        if isinstance(grouped := bounds.centre.matroid, Partition):
            order = order[np.argsort(grouped.groups[order], kind="stable")]
        row[order] = np.arange(len(order))
    highs, lows = places.max(axis=0)[is_own], places.min(axis=0)[is_own]
    order = np.argsort(highs, kind="stable")
    own, limits = elements[is_own][order], np.searchsorted(highs[order], lows[order])
    return np.sort(np.append(own[_relaxation(market).needed(market, own, limits, stop)], elements[~is_own]))


def circuit_maxima(matroid: Matroid, values: Indices, base: Indices) -> Indices:
    """`Matroid.circuit_maxima` in integers. In a catalogue, a circuit stays within its group."""
    if not isinstance(matroid, Partition):
        return matroid.circuit_maxima(values.astype(np.float64), base).astype(np.int64)
    greatest = np.full(len(matroid.take), values.min(initial=0))
    np.maximum.at(greatest, matroid.groups[base], values[base])
    return np.maximum(values, greatest[matroid.groups])


def _relaxation(market: Market) -> type[Relaxation]:
    """Each is imported on demand, so that numba loads only where it is needed."""
    if isinstance(market.matroid, Graphic):
        from ..._oracles.risks.network import NetworkRelaxation

        return NetworkRelaxation
    if isinstance(market.matroid, Partition):
        from ..._oracles.risks.catalogue import CatalogueRelaxation

        return CatalogueRelaxation
    from ..._oracles.risks.general import GeneralRelaxation

    return GeneralRelaxation
