"""Kernels on a catalogue at one point, in floating point.

`order` has the offers group by group, each from light to heavy, and `starts` says where each group begins.
No group `takes` more than it has.
"""

import numpy as np

from .._jit import TwoD, kernel
from .._model.matroids import Indices, Mask
from .._model.weights import Floats


@kernel
def by_group(rising: Indices, groups: Indices, starts: Indices) -> Indices:
    """Return the `order` of offers that are given from light to heavy."""
    order = np.empty_like(rising)
    following = starts.copy()
    for offer in rising:
        order[following[groups[offer]]] = offer
        following[groups[offer]] += 1
    return order


@kernel
def damages(
    order: Indices, starts: Indices, takes: Indices, groups: Indices, values: Floats, lost: TwoD[Indices]
) -> tuple[Floats, float]:
    """Return the weight that the basis gains for each row of `lost`, and the baseline.

    A row is padded with -1. Each lost offer of the basis is replaced by the next one of its group that the
    row does not take.
    """
    in_base = np.zeros(len(values) + 1, np.int64)
    baseline = 0.0
    for group in range(len(takes)):
        for place in range(starts[group], starts[group] + takes[group]):
            in_base[order[place]] = 1
            baseline += values[order[place]]
    found = np.zeros(len(lost))
    taken_by = np.full(len(values) + 1, -1)  # Per offer, this is the latest row that takes it.
    touched_by = np.full(len(takes), -1)  # Per group, this is the latest row that has set its `spare`.
    spare = np.empty_like(takes)
    for row in range(len(lost)):
        for i in range(lost.shape[1]):
            taken_by[lost[row, i]] = row
        for i in range(lost.shape[1]):
            offer = lost[row, i]
            if in_base[offer]:
                group = groups[offer]
                place = spare[group] if touched_by[group] == row else starts[group] + takes[group]
                while place < starts[group + 1] and taken_by[order[place]] == row:
                    place += 1
                entering = values[order[place]] if place < starts[group + 1] else 0.0
                found[row] += entering - values[offer]
                spare[group] = place + 1
                touched_by[group] = row
    return found, baseline


@kernel
def worst(
    order: Indices, starts: Indices, takes: Indices, values: Floats, removable: Mask, most: int
) -> Indices:
    """Return for each number of offers up to `most` a worst removal that keeps the rank, as a padded row.

    A group loses its lightest removable offers, and a knapsack says how many.
    """
    best = np.zeros(most + 1)
    gains = np.zeros(most + 1)
    offers = np.empty((len(takes), most), np.int64)
    chosen = np.zeros((len(takes), most + 1), np.int64)
    for group in range(len(takes)):
        spare = starts[group] + takes[group]
        count = 0
        for place in range(starts[group], starts[group + 1]):
            if count == most or not place < spare + count < starts[group + 1]:
                break
            if removable[order[place]]:
                gains[count + 1] = gains[count] + values[order[spare + count]] - values[order[place]]
                offers[group, count] = order[place]
                count += 1
        for room in range(most, 0, -1):
            for own in range(1, min(count, room) + 1):
                if best[room - own] + gains[own] > best[room]:
                    best[room] = best[room - own] + gains[own]
                    chosen[group, room] = own
    found = np.full((most + 1, most), -1)
    for size in range(most + 1):
        room = size
        for group in range(len(takes) - 1, -1, -1):
            for own in range(chosen[group, room]):
                room -= 1
                found[size, room] = offers[group, own]
    return found
