"""The certificate for partition matroids: the dynamic program finds the worst rival at each vertex."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._model.accuracy import Accuracy
from ..._model.exact import ONE, ZERO, Affine, Point, evaluate
from ..._model.matroids import Indices, Partition, indices
from ..._model.numbering import Place
from ..._model.weights import ROUNDOFF, Floats
from ..._oracles import partition
from ..._oracles.oracle import EXACT
from ..._oracles.partition import GroupRemoval, PartitionOracle
from ..._stop import Stop, Stopped
from ..cell import Cell, Verdict, proven, rounded_down
from ..cell_bounds import CellBounds

_PRICES = 8
"""The ceilings try at most so many prices. More rule out more groups, and each is a pass over all gains."""


class _Lead(NamedTuple):
    """The maximum over all removals F of the bound on y_F - y_champion at a vertex."""

    excess: mpq
    plane: Callable[[], Affine]
    """It finds the greatest term of that bound, along which the cell may be split."""
    in_play: set[int]
    """The champion's groups, and those that a removal with a positive bound may touch."""


class SeparableCertificate:
    """Bounds y_F - y_champion by a sum over the groups that either touches; the others cancel.

    In such a group, the bound is F's weight in the centre's greedy order (the frozen weight), which is
    linear, less the champion's true weight, which is concave. The group's *correction* is the champion's
    frozen weight less its true weight.
    """

    def certify(self, bounds: CellBounds, cell: Cell, accuracy: Accuracy, stop: Stop) -> Verdict:
        strategy = PartitionOracle().best(bounds.centre, EXACT, cell.strategy, stop).removal
        comparison = _AllRivals(bounds, bounds.centre.find(strategy))
        try:
            found = [comparison.worst(vertex, stop) for vertex in range(len(bounds.cell.vertices))]
        except Stopped:
            return Verdict(strategy, ZERO)
        if all(worst.excess <= 0 for worst in found):
            return Verdict(strategy, ONE)
        # An exact map is the same under both measures, and the damage lets whole groups be dropped.
        accuracy = accuracy if accuracy.eps else Accuracy(ZERO, "damage")
        ratio, gaps = ONE, []
        for vertex, (worst, offset) in enumerate(zip(found, bounds.offsets(accuracy), strict=True)):
            lower = bounds.least_damage(comparison.champion, vertex) + offset
            ratio = min(ratio, proven(lower, lower + worst.excess))
            gaps.append((worst.excess > 0, accuracy.ratio * (lower + worst.excess) - lower))
        if ratio >= accuracy.ratio:
            return Verdict(strategy, rounded_down(ratio, accuracy.ratio))
        # Groups that are in play nowhere only add to the baseline.
        in_play = np.isin(comparison.group_of, [group for worst in found for group in worst.in_play])
        elements = None if accuracy.counts_baseline else np.sort(bounds.centre.elements[in_play])
        plane = found[gaps.index(max(gaps))].plane()
        return Verdict(strategy, rounded_down(ratio), plane, elements=elements)


class SeparableBound:
    """A convex bound on all damages on a cell, which the dynamic program maximises at each vertex.

    It is a sum over the groups that a removal touches: their frozen weight less their baseline.
    """

    def __init__(self, bounds: CellBounds, stop: Stop) -> None:
        matroid = bounds.centre.matroid
        assert isinstance(matroid, Partition)
        self._bounds = bounds
        self._stop = stop
        self._group_of = matroid.groups
        self._groups = partition.groups(bounds.centre)
        self._members = matroid.members()

    def at(self, vertex: int) -> mpq:
        return self._knapsack(vertex).gain(self._bounds.interdiction.budget)

    def suspect(self, vertex: int) -> tuple[list[Place], Affine]:
        """The removal that reaches the bound, and a plane that cuts the cell unless its damage does too."""
        centre, chosen = self._bounds.centre, self._knapsack(vertex).places()
        places, touched = [p for p in chosen if p >= 0], [-1 - p for p in chosen if p < 0]
        bases = centre.avoiding(places), centre.avoiding(places, self._bounds.order(vertex))
        return places, centre.difference(*(b[np.isin(self._group_of[b], touched)] for b in bases))

    def _knapsack(self, vertex: int) -> partition.MultipleChoiceKnapsack:
        centre, interdiction, menus = self._bounds.centre, self._bounds.interdiction, []
        point, rows = self._bounds.cell.vertices[vertex], interdiction.weights.rows
        for group in self._groups:
            values = [evaluate(rows[e], point) for e in centre.elements[self._members[group.number]].tolist()]
            options = partition.options(centre, group, values[: len(group.places)], self._stop)
            correction = sum(values[: group.take]) - sum(sorted(values)[: group.take])
            menus.append(_marked(options, group, correction, centre.cheapest))
        return partition.MultipleChoiceKnapsack(menus, interdiction.budget, self._stop)


def _marked(
    options: list[GroupRemoval], group: partition.TrimmedGroup, correction: mpq, cheapest: int
) -> list[GroupRemoval]:
    """Any removal in the group costs something and adds its correction. A negative place records that."""
    mark = Place(-1 - group.number)
    touching = [
        GroupRemoval(max(cost, cheapest), gain + correction, (mark, chain)) for cost, gain, chain in options
    ]
    return [GroupRemoval(0, ZERO, None), *touching]


def _ceilings(bounds: CellBounds, groups: list[partition.TrimmedGroup], members: Sequence[Indices]) -> Floats:
    """Per group and vertex, a float above the bound of each removal that touches the group.

    This is a Lagrangian bound on the number of elements. Each has a price, and each group then chooses alone.
    To lose j elements gains a group at most its first take + j weights, less its j and its take least ones.
    """
    values, most = bounds.values, bounds.interdiction.max_removals
    longest = max((group.max_removals for group in groups), default=0)
    gains = np.full((len(groups), len(values), longest + 1), -np.inf)
    for row, (number, _, take, removals) in zip(gains, groups, strict=True):
        own = values.take(members[number], 1)
        lightest = np.sort(own).cumsum(axis=1)
        frozen = own.cumsum(axis=1)[:, take - 1 : take + removals]
        row[:, : removals + 1] = frozen - lightest[:, take - 1, None]
        row[:, 1 : removals + 1] -= lightest[:, :removals]
    counts = np.arange(longest + 1).clip(1)  # To touch a group without a frozen gain takes an element too.
    prices = np.sort((gains / counts).max(axis=2), axis=0)[::-1][:most].clip(0)
    ceilings, size = np.full(gains.shape[:2], np.inf), values.shape[1]
    for price in prices[:: -(len(prices) // _PRICES + 1)]:
        profits = (gains - price[:, None] * counts).max(axis=2)
        total = (price * most + profits.clip(0).sum(axis=0)) * (1 + 4 * size * ROUNDOFF)
        ceilings = np.minimum(ceilings, total + profits.clip(max=0))
    return ceilings + 8 * size**2 * bounds.error


class _AllRivals:
    """Compares one champion with all removals."""

    def __init__(self, bounds: CellBounds, champion: list[Place]) -> None:
        self.bounds, self.centre, self.champion = bounds, bounds.centre, champion
        assert isinstance(self.centre.matroid, Partition)
        self.group_of, self.groups = self.centre.matroid.groups, partition.groups(self.centre)
        self.frozen = self.centre.avoiding(champion)
        self.touched = set(self.group_of[indices(champion)].tolist())
        self._frozen_gain = self.centre.difference(self.frozen, self.centre.base)
        self._ceilings = _ceilings(bounds, self.groups, self.centre.matroid.members())

    def worst(self, vertex: int, stop: Stop) -> _Lead:
        """The champion's own bound reaches `to_beat`, so groups with a lower ceiling need no menu."""
        point, interdiction = self.bounds.cell.vertices[vertex], self.bounds.interdiction
        true = self.centre.avoiding(self.champion, self.bounds.order(vertex))
        corrections = {g.number: self._correction(g, true) for g in self.groups if g.number in self.touched}
        to_beat = evaluate(self._frozen_gain, point)
        to_beat -= sum(evaluate(correction, point) for correction in corrections.values())
        may_reach = self._ceilings[:, vertex] >= interdiction.weights.to_float(to_beat)
        menus = {}
        for group, is_high in zip(self.groups, may_reach.tolist(), strict=True):
            if is_high and group.number not in corrections:
                corrections[group.number] = self._correction(group, true)
            if group.number in corrections:
                menus[group.number] = self._menu(group, corrections[group.number], point, stop)
        budget = interdiction.budget
        knapsack = partition.MultipleChoiceKnapsack(list(menus.values()), budget, stop)

        def may_beat(option: GroupRemoval) -> bool:
            return option.cost <= budget and option.gain + knapsack.gain(budget - option.cost) > to_beat

        in_play = self.touched | {number for number, menu in menus.items() if any(map(may_beat, menu[1:]))}
        plane = partial(self._greatest_term, knapsack, corrections, point)
        return _Lead(knapsack.gain(budget) - to_beat, plane, in_play)

    def _correction(self, group: partition.TrimmedGroup, true: Indices) -> Affine:
        bases = (basis[self.group_of[basis] == group.number] for basis in (self.frozen, true))
        return self.centre.difference(*bases)

    def _menu(
        self, group: partition.TrimmedGroup, correction: Affine, point: Point, stop: Stop
    ) -> list[GroupRemoval]:
        """The knapsack's options for a group: its removals, with what each adds to the bound."""
        centre, interdiction = self.centre, self.bounds.interdiction
        values = [
            evaluate(interdiction.weights.rows[e], point) for e in centre.elements[group.places].tolist()
        ]
        options = partition.options(centre, group, values, stop)
        if group.number in self.touched:
            return options
        return _marked(options, group, evaluate(correction, point), centre.cheapest)

    def _greatest_term(
        self, knapsack: partition.MultipleChoiceKnapsack, corrections: dict[int, Affine], point: Point
    ) -> Affine:
        places = knapsack.places()
        touched = self.touched | {-1 - place for place in places if place < 0}
        rival = self.centre.avoiding([place for place in places if place >= 0])
        terms = [
            self.centre.difference(rival, self.frozen),
            *(corrections[n] for n in sorted(touched & corrections.keys())),
        ]
        return max(terms, key=lambda term: evaluate(term, point))
