"""The weights in integers under which the search finds a worst removal, the rivals on a cell, or a cut."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...._methods.cell_bounds import CellBounds
from ...._model.exact import Point
from ...._model.matroids import Indices, max_removals
from ...._model.weights import Floats, Weights
from ...._oracles.risks.matroid import Exposure
from ...._oracles.risks.relaxation import Relaxation
from ...._oracles.risks.scale import Scale, rounded
from ...._oracles.risks.takers import Takers
from ...._oracles.rules import Rules
from ...._stop import Stop
from ..kinds import Kind
from ..prepared import PreparedBasis


def exposure_of(prepared: PreparedBasis, takers: Takers, rules: Rules) -> Exposure:
    sources, coloops = prepared.problem.follower.sources, prepared.kind.coloops
    costs, budget = rules.in_integers()
    return Exposure(prepared.matroid, takers, prepared.loses_nodes, sources, costs, budget, coloops)


def point_relaxation(prepared: PreparedBasis, exposure: Exposure, point: Point, stop: Stop) -> Relaxation:
    relaxations = Relaxations(prepared, exposure, prepared.greedy(point)[0], stop)
    return relaxations.at_point(prepared.ground.weights, point)


class Relaxations:
    """Those along one greedy order, which may hold the penalty's copies. Each one replaces the last."""

    def __init__(self, prepared: PreparedBasis, exposure: Exposure, order: Indices, stop: Stop) -> None:
        self.exposure = exposure
        self._order = order
        self._pays_for_cuts = prepared.problem.penalty is not None and not prepared.problem.keep_rank
        copies = np.flatnonzero(order >= exposure.matroid.size)
        self._first_copy = int(copies[0]) if len(copies) else len(order)
        own, relaxation = np.delete(order, copies), prepared.kind.relaxation()
        is_needed = relaxation.needed(exposure, own, np.arange(len(own)), stop)
        self._relaxation = relaxation(exposure, own[is_needed])

    def for_cuts(self) -> Relaxation:
        """The value of a removal is the rank that it takes."""
        relaxation = self._relaxation
        relaxation.weigh(np.zeros(self.exposure.matroid.size, np.int64), relaxation.scale.parts)
        return relaxation

    def at_point(self, weights: Weights, point: Point) -> Relaxation:
        """The value of a removal is its damage at a point whose weights the order sorts."""
        (values,), error = weights.floats(self._order, [point])
        scale, units = self._rounded(weights, point, values, error)
        return self._weighed(scale, self._lifted(units), None)

    def at_vertex(self, bounds: CellBounds, vertex: int) -> tuple[Relaxation, Indices]:
        """The value of a removal is at least its convex bound at a vertex. The order is the centre's.

        That bound is at most the damage under the running maximum of the weights, plus what the lost elements
        of the basis were lifted by, plus what the other lost elements could save in it. Also returns, by
        place, what a value may be lowered by if that element is among the replacements.
        """
        centre, point, exposure = bounds.centre, bounds.cell.vertices[vertex], self.exposure
        scale, units = self._rounded(bounds.interdiction.weights, point, bounds.values[vertex], bounds.error)
        levels = self._lifted(units)
        maxima = centre.matroid.circuit_maxima(units.astype(np.float64), centre.base).astype(np.int64)
        raised = np.minimum(maxima, levels)
        raised[centre.base] = levels[centre.base]
        lifts = self._by_element(np.maximum(raised - units, 0))
        bonus = exposure.takers.by_risk(lifts, len(exposure.costs))
        if exposure.loses_nodes and self._first_copy < len(units):
            bonus += levels[self._first_copy] - units[self._first_copy]
        return self._weighed(scale, levels, bonus * scale.parts), (levels - raised) * scale.parts

    def _weighed(self, scale: Scale, levels: Indices, bonus: Indices | None) -> Relaxation:
        pays = self._pays_for_cuts and self._first_copy < len(levels)
        penalty = int(levels[self._first_copy]) * scale.parts if pays else None
        relaxation = self._relaxation
        relaxation.weigh(self._by_element(levels) * scale.parts, penalty)
        relaxation.scale = scale
        relaxation.bonus = bonus
        return relaxation

    def _rounded(self, weights: Weights, point: Point, values: Floats, error: float) -> tuple[Scale, Indices]:
        summands = len(values) + len(self.exposure.takers.risks) + len(self.exposure.costs)
        return rounded(weights, point, values, error, summands, self._changes)

    @cached_property
    def _changes(self) -> int:
        """A lost element and its replacement each count in a value, and two more weights in its bonus."""
        exposure = self.exposure
        sizes = np.sort(np.bincount(exposure.takers.risks, minlength=len(exposure.costs)))[::-1]
        return 4 * int((sizes[: max_removals(exposure.costs, exposure.budget)] + 1).sum())

    def _lifted(self, units: Indices) -> Indices:
        """The running maximum along the order, within each summand of the matroid, capped at the penalty."""
        summands, first = self.exposure.matroid.summands, self._first_copy
        levels = np.maximum.accumulate(units)
        levels[first:] = levels[first : first + 1]
        if summands is not None:
            distinct, ranks = np.unique(units[:first], return_inverse=True)
            offsets = summands[self._order[:first]] * len(distinct)
            places = np.argsort(offsets, kind="stable")
            levels[places] = distinct[np.maximum.accumulate((offsets + ranks)[places]) - offsets[places]]
        return levels

    def _by_element(self, amounts: Indices) -> Indices:
        size = self.exposure.matroid.size
        moved, is_own = np.zeros(size, np.int64), self._order < size
        moved[self._order[is_own]] = amounts[is_own]
        return moved


def relevant(kind: Kind, exposure: Exposure, bounds: CellBounds, stop: Stop) -> Indices:
    """The elements of a cell, less some that no affordable removal brings into a cheapest basis there.

    One element is nowhere dearer than another if its last place in the vertices' orders is before the other's
    first. Places count within each summand of the matroid.
    """
    elements, summands = bounds.centre.elements, bounds.centre.matroid.summands
    places = np.empty(bounds.values.shape, np.int64)
    for vertex, row in enumerate(places):
        order = bounds.order(vertex)
        if summands is not None:
            order = order[np.argsort(summands[order], kind="stable")]
        row[order] = np.arange(len(order))
    is_own = elements < exposure.matroid.size
    highs, lows = places.max(axis=0)[is_own], places.min(axis=0)[is_own]
    order = np.argsort(highs, kind="stable")
    own, limits = elements[is_own][order], np.searchsorted(highs[order], lows[order])
    is_needed = kind.relaxation().needed(exposure, own, limits, stop)
    return np.sort(np.append(own[is_needed], elements[~is_own]))
