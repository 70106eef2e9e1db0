"""Kernels on a catalogue at one point, in floating point.

`order` has the offers group by group, each from light to heavy, and `starts` says where each group begins.
No group `takes` more than it has.
"""

import numpy as np

from ..._jit import TwoD, kernel
from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats


@kernel
def by_group(rising: Indices, groups: Indices, starts: Indices) -> Indices:
    """The `order` of offers that are given from light to heavy."""
    order, following = np.empty_like(rising), starts.copy()
    for offer in rising:
        order[following[groups[offer]]] = offer
        following[groups[offer]] += 1
    return order


@kernel
def damages(
    order: Indices, starts: Indices, takes: Indices, groups: Indices, values: Floats, lost: TwoD[Indices]
) -> tuple[Floats, float]:
    """Per row of `lost`, which is padded with -1, the weight that the basis gains; and the baseline."""
    in_base, gone, baseline = np.zeros(len(values) + 1, np.int64), np.full(len(values) + 1, -1), 0.0
    for group in range(len(takes)):
        for place in range(starts[group], starts[group] + takes[group]):
            in_base[order[place]] = 1
            baseline += values[order[place]]
    found, spare, visited = np.zeros(len(lost)), np.empty_like(takes), np.full(len(takes), -1)
    for row in range(len(lost)):
        for i in range(lost.shape[1]):
            gone[lost[row, i]] = row
        for i in range(lost.shape[1]):
            offer = lost[row, i]
            if in_base[offer]:
                group = groups[offer]
                place = spare[group] if visited[group] == row else starts[group] + takes[group]
                while place < starts[group + 1] and gone[order[place]] == row:
                    place += 1
                found[row] += (values[order[place]] if place < starts[group + 1] else 0.0) - values[offer]
                spare[group], visited[group] = place + 1, row
    return found, baseline


@kernel
def worst(
    order: Indices, starts: Indices, takes: Indices, values: Floats, removable: Mask, most: int
) -> Indices:
    """For each number of offers up to `most`, a worst removal that keeps the rank, as a padded row.

    A group loses its lightest removable offers, and a knapsack says how many.
    """
    best, gains, count = np.zeros(most + 1), np.zeros(most + 1), 0
    offers, chosen = np.empty((len(takes), most), np.int64), np.zeros((len(takes), most + 1), np.int64)
    for group in range(len(takes)):
        count, spare = 0, starts[group] + takes[group]
        for place in range(starts[group], starts[group + 1]):
            if count == most or not place < spare + count < starts[group + 1]:
                break
            if removable[order[place]]:
                gains[count + 1] = gains[count] + values[order[spare + count]] - values[order[place]]
                offers[group, count], count = order[place], count + 1
        for room in range(most, 0, -1):
            for own in range(1, min(count, room) + 1):
                if best[room - own] + gains[own] > best[room]:
                    best[room], chosen[group, room] = best[room - own] + gains[own], own
    found = np.full((most + 1, most), -1)
    for size in range(most + 1):
        room = size
        for group in range(len(takes) - 1, -1, -1):
            for own in range(chosen[group, room]):
                room -= 1
                found[size, room] = offers[group, own]
    return found
