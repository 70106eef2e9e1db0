"""The certificate for partition matroids: the dynamic program finds the worst rival at each vertex."""

from __future__ import annotations

from gmpy2 import mpq

from .._model.exact import ONE, ZERO, Affine, evaluate
from .._model.matroids import Partition, indices
from .._model.solution import Removal
from .._oracles import partition
from .._oracles.lineup import Goal
from .._oracles.partition import Option, PartitionOracle
from .._stop import Stop
from .cell import Target, Verdict, proven, rounded_down
from .frame import Frame


def certify(frame: Frame, hint: Removal, target: Target, stop: Stop) -> Verdict:
    """Bound y_F - y_champion by a sum over the groups that either touches; the others cancel.

    In such a group take the frozen greedy weight for F, which is linear, less the champion's true
    weight, which is concave. What the latter falls short of its own frozen weight is the group's kink.
    """
    strategy = PartitionOracle().best(frame.centre, Goal(), hint, stop).removal
    champion = frame.centre.find(strategy)
    groups = partition.groups(frame.centre)
    found = [_excess(frame, groups, champion, vertex, stop) for vertex in range(len(frame.cell.vertices))]
    if all(excess <= 0 for excess, _ in found):
        return Verdict(strategy, ONE)
    ratio, gaps = ONE, []
    for vertex, (excess, _) in enumerate(found):
        floor = frame.least_damage(champion, vertex)
        floor += frame.value((), vertex) if target.measure == "total" else ZERO
        ratio = min(ratio, proven(floor, floor + excess))
        gaps.append((excess > 0, target.ratio * (floor + excess) - floor))
    if ratio >= target.ratio:
        return Verdict(strategy, rounded_down(ratio, target.ratio))
    return Verdict(strategy, rounded_down(ratio), found[gaps.index(max(gaps))][1])


def _excess(
    frame: Frame, groups: list[partition.Group], champion: list[int], vertex: int, stop: Stop
) -> tuple[mpq, Affine]:
    """The greatest bound on y_F - y_champion at a vertex, and the plane that explains most of it."""
    centre, point, rows = frame.centre, frame.cell.vertices[vertex], frame.game.weights.rows
    assert isinstance(centre.matroid, Partition)
    group_of = centre.matroid.groups
    ours, true = centre.avoiding(champion), centre.avoiding(champion, frame.order(vertex))
    cheapest = int(centre.costs.min(initial=frame.game.budget + 1))
    menus, kinks = [], {}
    touched = set(group_of[indices(champion)].tolist())
    for group in groups:
        number = int(group_of[group.places[0]])
        values = [evaluate(rows[element], point) for element in centre.elements[group.places].tolist()]
        menu = partition.options(centre, group, values, stop)
        kinks[number] = centre.difference(ours[group_of[ours] == number], true[group_of[true] == number])
        if number not in touched and (kink := evaluate(kinks[number], point)):
            # Touching the group at all costs something and brings in its kink. A negative place marks it.
            menu = [
                Option(max(cost, cheapest), gain + kink, (-1 - number, chain)) for cost, gain, chain in menu
            ]
            menu.append(Option(0, ZERO, None))
        menus.append(menu)
    gain, places = partition.combine(menus, frame.game.budget, stop)
    excess = gain - evaluate(centre.difference(ours, centre.base), point)
    excess += sum(evaluate(kinks[number], point) for number in touched & kinks.keys())
    touched.update(-1 - place for place in places if place < 0)
    meeting = centre.difference(centre.avoiding([place for place in places if place >= 0]), ours)
    terms = [meeting, *(kinks[number] for number in sorted(touched & kinks.keys()))]
    return excess, max(terms, key=lambda term: evaluate(term, point))
