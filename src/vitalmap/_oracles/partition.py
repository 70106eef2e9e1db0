"""The exact oracle for partition and uniform matroids.

A dynamic program along each group lists its best removals by cost, as a *menu*. A multiple-choice knapsack
then takes one removal from each menu. Both keep only the Pareto front of cost and gain.
"""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Sequence
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from .. import _limits
from .._errors import InputError
from .._model.exact import ONE, ZERO, common_divisor
from .._model.matroids import Partition
from .._model.numbering import ElementSet, Place
from .._stop import Stop, Stopped
from .oracle import Goal, OracleAnswer
from .ordering import GreedyOrder

Chain: TypeAlias = "tuple[Place, Chain] | None"
"""A linked list of places, which lets options share their common part."""
_PartialChoice: TypeAlias = tuple[int, int, Chain]
"""A cost, a loss (the negated gain, as an integer) and the places. Plain tuples keep large tables small."""

GROUP_TABLE = _limits.BUDGET_TABLE
"""The most states that the dynamic program of one group may hold."""
_HISTORY = 100_000_000
"""The most back pointers that a knapsack stores. It computes older ones again when it needs them.

More take more memory, and with fewer a long knapsack is solved more often.
"""
_LONG_FRONT = 1000
"""A longer front gets a check for a stop of its own.

A higher limit delays the stop, and a lower one spends more time on checks.
"""


class GroupRemoval(NamedTuple):
    """A removal within one group."""

    cost: int
    gain: mpq
    chain: Chain


class TrimmedGroup(NamedTuple):
    number: int
    places: list[Place]
    """The group's members, in greedy order."""
    take: int
    max_removals: int


class PartitionOracle:
    beta = ONE

    def best(self, ordering: GreedyOrder, goal: Goal, hint: ElementSet, stop: Stop) -> OracleAnswer:
        found = groups(ordering)
        try:
            menus = [options(ordering, group, [*map(ordering.weight, group.places)], stop) for group in found]
            knapsack = MultipleChoiceKnapsack(menus, ordering.interdiction.budget, stop)
            damage = knapsack.gain(ordering.interdiction.budget)
            if hint and ordering.damage(ordering.find(hint)) == damage:
                return OracleAnswer(hint, damage, damage)
            return OracleAnswer(ordering.name(knapsack.places()), damage, damage)
        except Stopped:
            return _heuristic_answer(ordering, found, hint)


def _heuristic_answer(ordering: GreedyOrder, found: list[TrimmedGroup], hint: ElementSet) -> OracleAnswer:
    """After a stop, answer with a greedy removal by gain per cost, and a bound that limits only the count."""
    left = ordering.interdiction.budget
    weight = ordering.weight
    costs = ordering.costs.tolist()
    singles = [
        (weight(group.places[group.take]) - weight(place), place, group.number)
        for group in found
        for place in group.places[: group.take]
        if group.max_removals and costs[place] <= left
    ]
    room = {group.number: group.max_removals for group in found}
    greedy = []
    for _, place, number in sorted(singles, key=lambda single: -single[0] / max(costs[single[1]], 1)):
        if room[number] and costs[place] <= left:
            room[number] -= 1
            left -= costs[place]
            greedy.append(place)
    heaviest = [place for _, place, _ in heapq.nlargest(1, singles)]
    places = max(ordering.find(hint), greedy, heaviest, key=ordering.damage)
    shifts = [
        weight(g.places[g.take + i]) - weight(g.places[i]) for g in found for i in range(g.max_removals)
    ]
    bound = sum(heapq.nlargest(ordering.interdiction.max_removals, shifts), ZERO)
    return OracleAnswer(ordering.name(places), ordering.damage(places), bound)


def groups(ordering: GreedyOrder) -> list[TrimmedGroup]:
    """Return the groups, each without the heavy members that no removal can bring into the basis."""
    matroid = ordering.matroid
    guard = ordering.interdiction.ground.guard
    assert isinstance(matroid, Partition)
    counted = guard if isinstance(guard, Partition) else matroid
    sizes = np.bincount(counted.groups, minlength=len(matroid.take)).tolist()
    found = []
    for number, (members, take, size) in enumerate(zip(matroid.members(), matroid.take, sizes, strict=False)):
        take = min(take, len(members))
        removals = max(0, min(ordering.interdiction.max_removals, len(members) - take, size - take))
        if take:
            found.append(TrimmedGroup(number, members[: take + removals].tolist(), take, removals))
    return found


def options(
    ordering: GreedyOrder, group: TrimmedGroup, values: Sequence[mpq], stop: Stop
) -> list[GroupRemoval]:
    """Return the Pareto-optimal removals by cost and by the gain in the `values` of the first `take` left.

    The values need not rise along the group, so this serves a frozen order too. Removing j elements
    leaves the rest of the first take + j.
    """
    budget = ordering.interdiction.budget
    take = group.take
    costs: list[int] = ordering.costs[group.places].tolist()
    if len({cost for cost in costs if cost <= budget}) <= 1:
        return _equal_costs(group, values, costs, budget)
    unit = common_divisor(values) or ONE
    # by_count[j] holds the best ways to have removed j elements so far. Their loss is the value removed.
    by_count: dict[int, list[_PartialChoice]] = {0: [(0, 0, None)]}
    finished: list[_PartialChoice] = []
    entered = 0
    for i, (place, cost) in enumerate(zip(group.places, costs, strict=True)):
        stop.check()
        value = int(values[i] / unit)
        for j in sorted(by_count.keys() - {group.max_removals}, reverse=True):
            if len(by_count[j]) > _LONG_FRONT:
                stop.check()
            longer: list[_PartialChoice] = [
                (c + cost, loss + value, (place, chain))
                for c, loss, chain in by_count[j]
                if c + cost <= budget
            ]
            if longer:
                by_count[j + 1] = _front(by_count.get(j + 1, []) + longer)
        if sum(map(len, by_count.values())) > GROUP_TABLE:
            raise InputError(
                f"the removals within one group of {len(costs):,} candidates have so many different total "
                f"costs that their table would have over {GROUP_TABLE:,} entries; "
                "use rounder costs or a smaller budget"
            )
        if i >= take:
            entered += value
        if ended := by_count.pop(i + 1 - take, []):
            finished = _front(finished + [(c, loss - entered, chain) for c, loss, chain in ended])
    return [GroupRemoval(cost, -loss * unit, chain) for cost, loss, chain in finished]


def _equal_costs(
    group: TrimmedGroup, values: Sequence[mpq], costs: list[int], budget: int
) -> list[GroupRemoval]:
    """With equal costs, the best j to remove are the j lightest removable ones among the first take + j."""
    removable = [(values[i], i) for i in range(group.take) if costs[i] <= budget]
    heapq.heapify(removable)
    found = [GroupRemoval(0, ZERO, None)]
    for i in range(group.take, len(values)):
        if costs[i] <= budget:
            heapq.heappush(removable, (values[i], i))
        if not removable:
            break
        value, lightest = heapq.heappop(removable)
        cost, gain, chain = found[-1]
        if cost + costs[lightest] > budget:
            break
        found.append(
            GroupRemoval(cost + costs[lightest], gain + values[i] - value, (group.places[lightest], chain))
        )
    return found


def _front(states: list[_PartialChoice]) -> list[_PartialChoice]:
    """Return the Pareto front of cost and loss."""
    front: list[_PartialChoice] = []
    for state in sorted(states, key=itemgetter(0, 1)):
        if not front or state[1] < front[-1][1]:
            front.append(state)
    return front


class MultipleChoiceKnapsack:
    """A multiple-choice knapsack, which takes one option from each menu. It keeps Pareto fronts."""

    def __init__(self, menus: Sequence[Sequence[GroupRemoval]], budget: int, stop: Stop) -> None:
        self._menus = menus
        self._stop = stop
        self._history = deque[NDArray[np.int32]]()
        """For each of the latest menus, the pairs of an earlier state and an option that form its front."""
        self._step = common_divisor(option.gain for menu in menus for option in menu) or ONE
        gains = [[int(option.gain / self._step) for option in menu] for menu in menus]
        self._shift = max(0, sum(max(map(abs, row)) for row in gains).bit_length() - 62)
        """The bits by which a sum of gains may exceed a machine word."""
        kind = object if self._shift else np.int64
        self._spent, self._gained = np.zeros(1, np.int64), np.zeros(1, kind)
        stored = 0
        for menu, row in zip(menus, gains, strict=True):
            stop.check()
            self._add([option.cost for option in menu], np.array(row, kind), budget)
            stored += len(self._spent)
            while stored > _HISTORY and len(self._history) > 1:
                stored -= len(self._history.popleft())

    def _add(self, costs: list[int], gains: NDArray[Any], budget: int) -> None:
        """Pair each state of the front with each option of one more menu, and keep the new front."""
        if len(self._spent) * len(costs) > _limits.BUDGET_TABLE:
            raise InputError(
                f"the budget can be spent in {len(costs):,} ways in one group and in {len(self._spent):,} in "
                f"the groups before it, so their table would have over {_limits.BUDGET_TABLE:,} entries; "
                "use a smaller budget, or rounder costs if they differ"
            )
        all_spent = np.add.outer(self._spent, costs).ravel()
        pairs = np.flatnonzero(all_spent <= budget)
        pairs = pairs[np.argsort(all_spent[pairs], kind="stable")]
        if self._shift:
            # Long integers are slow, so their leading bits sort out most sums. These are off by under 2.
            old, new = ((values >> self._shift).astype(np.int64) for values in (self._gained, gains))
            leading = np.add.outer(old, new).ravel()[pairs]
            pairs = pairs[leading + 2 > np.maximum.accumulate(leading)]
            sums = self._gained[pairs // len(costs)] + gains[pairs % len(costs)]
        else:
            sums = np.add.outer(self._gained, gains).ravel()[pairs]
        record = np.maximum.accumulate(sums)
        kept = np.flatnonzero(np.append(True, record[1:] > record[:-1]))
        spent = all_spent[pairs[kept]]
        is_last = np.append(spent[1:] > spent[:-1], True)
        self._spent, self._gained = spent[is_last], sums[kept[is_last]]
        self._history.append(pairs[kept[is_last]].astype(np.int32))

    def gain(self, budget: int) -> mpq:
        """Return the greatest gain within this budget, which is at most the knapsack's own."""
        return int(self._gained[self._spent.searchsorted(budget, "right") - 1]) * self._step

    def places(self) -> list[Place]:
        """Return the removal that is optimal for the whole budget."""
        places = []
        menus = list(self._menus)
        knapsack = self
        left = int(self._spent[-1])
        while True:
            state = len(knapsack._spent) - 1
            for pairs in reversed(knapsack._history):
                menu = menus.pop()
                state, choice = divmod(int(pairs[state]), len(menu))
                left -= menu[choice].cost
                chain = menu[choice].chain
                while chain is not None:
                    place, chain = chain
                    places.append(place)
            if not menus:
                return places
            knapsack = MultipleChoiceKnapsack(menus, left, self._stop)
