"""The certificate for partition matroids: the dynamic program finds the worst rival at each vertex."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from .._model.exact import ONE, ZERO, Affine, evaluate
from .._model.matroids import Indices, Partition, indices
from .._model.solution import Removal
from .._oracles import partition
from .._oracles.lineup import Goal
from .._oracles.partition import Option, PartitionOracle
from .._stop import Stop
from .cell import Target, Verdict, proven, rounded_down
from .frame import Frame


class _Worst(NamedTuple):
    """The greatest bound on y_F - y_champion at a vertex."""

    excess: mpq
    plane: Affine
    """The term that explains most of it."""
    contested: set[int]
    """The champion's groups, and those that a removal with a positive bound may touch."""


def certify(frame: Frame, hint: Removal, target: Target, stop: Stop) -> Verdict:
    """Bound y_F - y_champion by a sum over the groups that either touches; the others cancel.

    In such a group take the frozen greedy weight for F, which is linear, less the champion's true
    weight, which is concave. What the latter falls short of its own frozen weight is the group's kink.
    """
    centre, total = frame.centre, target.measure == "total" and target.eps > 0
    assert isinstance(centre.matroid, Partition)
    strategy = PartitionOracle().best(centre, Goal(), hint, stop).removal
    champion, groups = centre.find(strategy), partition.groups(centre)
    found = [
        _worst(frame, centre.matroid.groups, groups, champion, vertex, stop)
        for vertex in range(len(frame.cell.vertices))
    ]
    if all(worst.excess <= 0 for worst in found):
        return Verdict(strategy, ONE)
    ratio, gaps = ONE, []
    for vertex, worst in enumerate(found):
        floor = frame.least_damage(champion, vertex) + (frame.value((), vertex) if total else ZERO)
        ratio = min(ratio, proven(floor, floor + worst.excess))
        gaps.append((worst.excess > 0, target.ratio * (floor + worst.excess) - floor))
    if ratio >= target.ratio:
        return Verdict(strategy, rounded_down(ratio, target.ratio))
    # Groups that are contested nowhere only add to the baseline, which the total measure still needs.
    contested = np.isin(centre.matroid.groups, [group for worst in found for group in worst.contested])
    elements = None if total else np.sort(centre.elements[contested])
    return Verdict(strategy, rounded_down(ratio), found[gaps.index(max(gaps))].plane, elements=elements)


def _worst(
    frame: Frame,
    group_of: Indices,
    groups: list[partition.Group],
    champion: list[int],
    vertex: int,
    stop: Stop,
) -> _Worst:
    centre, point, budget = frame.centre, frame.cell.vertices[vertex], frame.game.budget
    ours, true = centre.avoiding(champion), centre.avoiding(champion, frame.order(vertex))
    cheapest, rows = int(centre.costs.min(initial=budget + 1)), frame.game.weights.rows
    touched = set(group_of[indices(champion)].tolist())
    menus, kinks = {}, {}
    for group in groups:
        number = group.number
        values = [evaluate(rows[element], point) for element in centre.elements[group.places].tolist()]
        menus[number] = partition.options(centre, group, values, stop)
        kinks[number] = centre.difference(ours[group_of[ours] == number], true[group_of[true] == number])
        if number not in touched:
            # Touching the group at all costs something and brings in its kink. A negative place marks it.
            kink = evaluate(kinks[number], point)
            marked = [
                Option(max(c, cheapest), gain + kink, (-1 - number, chain))
                for c, gain, chain in menus[number]
            ]
            menus[number] = [Option(0, ZERO, None), *marked]
    knapsack = partition.Knapsack(list(menus.values()), budget, stop)
    to_beat = evaluate(centre.difference(ours, centre.base), point)
    to_beat -= sum(evaluate(kinks[number], point) for number in touched & kinks.keys())
    contested = touched | {
        number
        for number, menu in menus.items()
        if any(cost <= budget and gain + knapsack.gain(budget - cost) > to_beat for cost, gain, _ in menu[1:])
    }
    places = knapsack.places()
    touched.update(-1 - place for place in places if place < 0)
    meeting = centre.difference(centre.avoiding([place for place in places if place >= 0]), ours)
    terms = [meeting, *(kinks[number] for number in sorted(touched & kinks.keys()))]
    return _Worst(
        knapsack.gain(budget) - to_beat, max(terms, key=lambda term: evaluate(term, point)), contested
    )
