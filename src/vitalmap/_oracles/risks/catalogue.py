"""Loads for a catalogue, from chords.

Up to any weight, a group has some spare elements, and it falls short by the number lost beyond those. That is
convex in the number lost, so it lies below its chord up to the most that the budget can take.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._jit import kernel, lean_kernel, lean_subroutine
from ..._model.matroids import Indices, Mask, Partition, indices, max_removals
from ..._model.weights import Floats
from ..._stop import Stop
from .matroid import Exposure, MatroidRelaxation
from .relaxation import BARRED, HOPELESS, LEGAL


class SortedGroups(NamedTuple):
    """The elements group by group, each group from light to heavy."""

    firsts: Indices
    """Group g has the elements from `firsts[g]` up to `firsts[g + 1]`."""
    take: Indices
    starts: Indices
    takers: Indices
    weights: Indices
    pays: bool
    penalty: int


class CatalogueRelaxation(MatroidRelaxation):
    def __init__(self, exposure: Exposure, order: Indices) -> None:
        catalogue = exposure.matroid
        assert isinstance(catalogue, Partition)
        self._places = np.argsort(catalogue.groups[order], kind="stable")
        self._order = order[self._places]
        firsts = np.searchsorted(catalogue.groups[self._order], np.arange(len(catalogue.take) + 1))
        take = indices(list(map(min, catalogue.take, np.diff(firsts).tolist())))
        self._layout = firsts, take, *exposure.takers.select(self._order)
        self.seconds = 3e-5 + 1e-8 * len(order)

    @classmethod
    def needed(cls, exposure: Exposure, order: Indices, limits: Indices, stop: Stop) -> Mask:
        own, available = cls(exposure, order), exposure.costs <= exposure.budget
        own.weigh(np.zeros(exposure.matroid.size, np.int64), None)
        count, firsts = max_removals(exposure.costs, exposure.budget), own._groups.firsts
        safe = _chords(own._groups, np.zeros_like(available), available, count)[1]
        last = np.empty_like(limits)
        last[own._places] = np.repeat(np.append(own._places, len(order))[safe], np.diff(firsts))
        return limits <= last

    def weigh(self, weights: Indices, penalty: int | None) -> None:
        self._groups = SortedGroups(*self._layout, weights[self._order], penalty is not None, penalty or 0)

    def assess(self, bought: Mask, available: Mask, left: int) -> tuple[int, int]:
        weight, missing = _cheapest(self._groups, bought)
        return weight, HOPELESS if missing and not self._groups.pays else LEGAL

    def loads(self, bought: Mask, available: Mask, count: int, prices: Floats) -> Indices:
        return _chords(self._groups, bought, available, count)[0]


@lean_subroutine
def _is_taken(groups: SortedGroups, element: int, risks: Mask) -> bool:
    for entry in range(groups.starts[element], groups.starts[element + 1]):
        if risks[groups.takers[entry]]:
            return True
    return False


@lean_kernel
def _cheapest(groups: SortedGroups, bought: Mask) -> tuple[int, int]:
    """The weight that is left, with the penalty, and the number of elements that are missing."""
    weight = missing = 0
    for group in range(len(groups.take)):
        needed = groups.take[group]
        for element in range(groups.firsts[group], groups.firsts[group + 1]):
            if needed == 0:
                break
            if not _is_taken(groups, element, bought):
                weight += groups.weights[element]
                needed -= 1
        missing += needed
    return weight + missing * groups.penalty, missing


@kernel
def _chords(groups: SortedGroups, bought: Mask, available: Mask, count: int) -> tuple[Indices, Indices]:
    """The loads; and per group, the element from which on it cannot fall short, or -1."""
    safe = np.full(len(groups.take), -1)
    loads, held = np.zeros(len(bought), np.int64), np.zeros(len(bought), np.int64)
    is_barred = np.zeros(len(bought), np.bool_)
    # The available risks that take any of the group's elements so far, those that hold most of them first.
    present, slot = np.empty(len(bought), np.int64), np.empty(len(bought), np.int64)
    for group in range(len(groups.take)):
        take, end = groups.take[group], groups.firsts[group + 1]
        seen = exposed = risks = most = 0
        for element in range(groups.firsts[group], end):
            if not _is_taken(groups, element, bought):
                seen += 1
                exposed += _is_taken(groups, element, available)
                for entry in range(groups.starts[element], groups.starts[element + 1]):
                    risk = groups.takers[entry]
                    if not available[risk]:
                        continue
                    if held[risk] == 0:
                        slot[risk] = risks
                        risks += 1
                    held[risk] += 1
                    place = slot[risk]
                    while place > 0 and held[present[place - 1]] < held[risk]:
                        present[place] = present[place - 1]
                        slot[present[place]] = place
                        place -= 1
                    present[place], slot[risk] = risk, place
                    most += place < count
            spare, lost = max(seen - take, 0), min(most, exposed)
            if seen - lost >= take:
                safe[group] = element
                break
            level = groups.weights[element]
            above = (
                groups.weights[element + 1] if element + 1 < end else groups.penalty if groups.pays else level
            )
            if above > level and lost > spare:
                share = -((level - above) * (lost - spare) // lost)
                for place in range(risks):
                    loads[present[place]] += share * held[present[place]]
        for place in range(risks):
            risk = present[place]
            is_barred[risk] |= not groups.pays and seen - held[risk] < take
            held[risk] = 0
    for risk in range(len(loads)):
        if is_barred[risk]:
            loads[risk] = BARRED
    return loads, safe
