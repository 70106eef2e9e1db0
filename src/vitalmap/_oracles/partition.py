"""The exact oracle for partition and uniform matroids: a table per group, and a knapsack over groups."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from .. import _limits
from .._errors import InputError
from .._model.exact import ONE, ZERO, common_divisor
from .._model.matroids import Partition
from .._model.numbering import ElementSet, Place
from .._stop import Stop, Stopped
from .oracle import Answer, Goal
from .ordering import GreedyOrder

Chain: TypeAlias = "tuple[Place, Chain] | None"
"""Places as a linked list, so that options share what they have in common."""

GROUP_TABLE = 2_000_000
"""Entries in the table of one group. Each is a few Python objects, ten times the size of a knapsack's."""
_HISTORY_TABLES = 5
"""All steps of a knapsack together keep at most so many full tables."""


class Option(NamedTuple):
    """A removal within one group."""

    cost: int
    gain: mpq
    chain: Chain


class Group(NamedTuple):
    number: int
    places: list[Place]
    """In greedy order."""
    take: int
    max_removals: int


class PartitionOracle:
    beta = ONE

    def best(self, ordering: GreedyOrder, goal: Goal, hint: ElementSet, stop: Stop) -> Answer:
        found = groups(ordering)
        try:
            menus = [options(ordering, group, [*map(ordering.weight, group.places)], stop) for group in found]
            knapsack = Knapsack(menus, ordering.interdiction.budget, stop)
        except Stopped:
            return _hasty(ordering, found, hint)
        damage = knapsack.gain(ordering.interdiction.budget)
        if hint and ordering.damage(ordering.find(hint)) == damage:
            return Answer(hint, damage, damage)
        return Answer(ordering.name(knapsack.places()), damage, damage)


def _hasty(ordering: GreedyOrder, found: list[Group], hint: ElementSet) -> Answer:
    """Removals by their gain for their cost, and a bound that counts removals but ignores their costs."""
    left, weight, costs = ordering.interdiction.budget, ordering.weight, ordering.costs.tolist()
    singles = [
        (weight(group.places[group.take]) - weight(place), place, group.number)
        for group in found
        for place in group.places[: group.take]
        if group.max_removals and costs[place] <= left
    ]
    room, greedy = {group.number: group.max_removals for group in found}, []
    for _, place, number in sorted(singles, key=lambda single: -single[0] / max(costs[single[1]], 1)):
        if room[number] and costs[place] <= left:
            room[number], left = room[number] - 1, left - costs[place]
            greedy.append(place)
    heaviest = [place for _, place, _ in heapq.nlargest(1, singles)]
    places = max(ordering.find(hint), greedy, heaviest, key=ordering.damage)
    shifts = [
        weight(g.places[g.take + i]) - weight(g.places[i]) for g in found for i in range(g.max_removals)
    ]
    bound = sum(heapq.nlargest(ordering.interdiction.max_removals, shifts), ZERO)
    return Answer(ordering.name(places), ordering.damage(places), bound)


def groups(ordering: GreedyOrder) -> list[Group]:
    """Each group as far as the greedy algorithm can get into it."""
    matroid, guard = ordering.matroid, ordering.interdiction.ground.guard
    assert isinstance(matroid, Partition)
    counted = guard if isinstance(guard, Partition) else matroid
    sizes = np.bincount(counted.groups, minlength=len(matroid.take)).tolist()
    found = []
    for number, (members, take, size) in enumerate(zip(matroid.members(), matroid.take, sizes, strict=False)):
        take = min(take, len(members))
        removals = max(0, min(ordering.interdiction.max_removals, len(members) - take, size - take))
        if take:
            found.append(Group(number, members[: take + removals].tolist(), take, removals))
    return found


def options(ordering: GreedyOrder, group: Group, values: Sequence[mpq], stop: Stop) -> list[Option]:
    """The removals that add most, for their cost, to the `values` of the first `take` survivors.

    The values need not rise along the group, so this serves a frozen order too. Removing j elements
    leaves the rest of the first take + j.
    """
    budget, take = ordering.interdiction.budget, group.take
    costs: list[int] = ordering.costs[group.places].tolist()
    if len({cost for cost in costs if cost <= budget}) <= 1:
        return _equal_costs(group, values, costs, budget)
    finished: list[Option] = []
    # by_count[j]: the best ways to have removed j elements so far; their gain is minus what they removed.
    by_count = {0: [Option(0, ZERO, None)]}
    entered = ZERO
    for i, (place, value, cost) in enumerate(zip(group.places, values, costs, strict=True)):
        stop.check()
        for j in sorted(by_count, reverse=True):
            if len(by_count[j]) > 1000:
                stop.check()
                _check_size(len(finished) + sum(map(len, by_count.values())), GROUP_TABLE)
            longer = [
                Option(c + cost, g - value, (place, chain))
                for c, g, chain in by_count[j]
                if c + cost <= budget
            ]
            if longer and j < group.max_removals:
                by_count[j + 1] = _front(by_count.get(j + 1, []) + longer)
        if i >= take:
            entered += value
        if ended := by_count.pop(i + 1 - take, []):
            finished = _front(finished + [Option(c, g + entered, chain) for c, g, chain in ended])
    return finished


def _equal_costs(group: Group, values: Sequence[mpq], costs: list[int], budget: int) -> list[Option]:
    """With one price, the j to remove are the j lightest removable ones among the first take + j."""
    removable = [(values[i], i) for i in range(group.take) if costs[i] <= budget]
    heapq.heapify(removable)
    found = [Option(0, ZERO, None)]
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
            Option(cost + costs[lightest], gain + values[i] - value, (group.places[lightest], chain))
        )
    return found


def _front(candidates: list[Option]) -> list[Option]:
    front: list[Option] = []
    for option in sorted(candidates, key=lambda option: (option.cost, -option.gain)):
        if not front or option.gain > front[-1].gain:
            front.append(option)
    return front


class Knapsack:
    """One option from each menu, within the budget. Only sums that no cheaper one matches are kept."""

    def __init__(self, menus: Sequence[Sequence[Option]], budget: int, stop: Stop) -> None:
        self._menus, self._history = menus, []
        self._step = common_divisor(option.gain for menu in menus for option in menu) or ONE
        gains = [[int(option.gain / self._step) for option in menu] for menu in menus]
        kind = np.int64 if sum(max(map(abs, row)) for row in gains) < 2**62 else object
        spent, gained = np.zeros(1, np.int64), np.zeros(1, kind)
        most, kept = _limits.BUDGET_TABLE if kind is np.int64 else GROUP_TABLE, 0
        for menu, row in zip(menus, gains, strict=True):
            stop.check()
            _check_size(len(spent) * len(menu), most)
            _check_size(kept := kept + len(spent), _HISTORY_TABLES * _limits.BUDGET_TABLE)
            all_spent = np.add.outer(spent, [option.cost for option in menu]).ravel()
            all_gained = np.add.outer(gained, np.array(row, kind)).ravel()
            order = np.flatnonzero(all_spent <= budget)
            order = order[np.argsort(all_spent[order], kind="stable")]
            record = np.maximum.accumulate(all_gained[order])
            order = order[np.append(True, record[1:] > record[:-1])]
            order = order[np.append(all_spent[order[1:]] > all_spent[order[:-1]], True)]
            spent, gained = all_spent[order], all_gained[order]
            self._history.append(order.astype(np.int32))
        self._spent, self._gained = spent, gained

    def gain(self, budget: int) -> mpq:
        """The most that this much of the budget can gain."""
        return int(self._gained[self._spent.searchsorted(budget, "right") - 1]) * self._step

    def places(self) -> list[Place]:
        """What the whole budget removes."""
        places, state = [], len(self._gained) - 1
        for menu, order in zip(reversed(self._menus), reversed(self._history), strict=True):
            state, choice = divmod(int(order[state]), len(menu))
            chain = menu[choice].chain
            while chain is not None:
                place, chain = chain
                places.append(place)
        return places


def _check_size(entries: int, most: int) -> None:
    if entries > most:
        raise InputError(f"the budget table would have over {most:,} entries; use rounder costs")
