"""Which vertices lie on which facets, as bit sets, and what follows from that alone."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import accumulate
from operator import and_, or_

from .._stop import heed

_FEW = 64
"""Up to this many things, comparing each with each is quickest."""
_TABLE_BITS = 12
"""The sets of so many bits are looked up. Each further bit would double the time to make the tables."""
_LOW: list[tuple[int, ...]] = [()]
_HIGH: list[tuple[int, ...]] = [()]
for _bit in range(_TABLE_BITS):
    _LOW += [(*lower, _bit) for lower in _LOW]
    _HIGH += [(*lower, _TABLE_BITS + _bit) for lower in _HIGH]


def bits(mask: int) -> Sequence[int]:
    if (high := mask >> _TABLE_BITS) < len(_HIGH):
        return _LOW[mask % len(_LOW)] + _HIGH[high]
    found = []
    while mask:
        found.append(mask.bit_length() - 1)
        mask ^= 1 << found[-1]
    return found[::-1]


def mask_of(numbers: Iterable[int]) -> int:
    return sum([1 << number for number in numbers])


def transposed(masks: Sequence[int], count: int) -> list[int]:
    """For each of `count` bits, the set of masks that have it."""
    if 0 < min(len(masks), count) <= _FEW:  # The whole table is small, so its columns are read as numerals.
        digits = "".join([bin(mask | 1 << count)[3:] for mask in reversed(masks)])
        return [int(digits[column::count], 2) for column in reversed(range(count))]
    having = [0] * count
    for number, mask in enumerate(masks):
        for bit in bits(mask):
            having[bit] |= 1 << number
    return having


def without(masks: list[int], dropped: int) -> list[int]:
    """The masks without the `dropped` bits. The higher bits move down into their places."""
    for bit in reversed(bits(dropped)):
        lower = (1 << bit) - 1
        masks = [mask & lower | mask >> 1 & ~lower for mask in masks]
    return masks


def maximal(masks: Iterable[int]) -> list[int]:
    """The distinct bit sets that no other one contains."""
    distinct = list(dict.fromkeys(masks))
    if len(distinct) <= _FEW:
        return [a for a in distinct if [a & b for b in distinct].count(a) == 1]
    having = transposed(distinct, max(distinct).bit_length())
    return [a for a in distinct if a and reduce(and_, [having[bit] for bit in bits(a)]).bit_count() == 1]


def edges(
    starts: Iterable[int],
    ends: int,
    incidence: Sequence[int] | Mapping[int, int],
    members: Sequence[int],
    dimension: int,
) -> Iterator[tuple[int, int]]:
    """The edges from some vertices into a set of others, each as (end, start).

    `incidence` has the half-spaces that a vertex is on, and `members` the vertices that are on a
    half-space. Redundant half-spaces may be among them, but none that holds all vertices.
    """
    for start in starts:
        on = incidence[start]
        faces = [members[side] for side in bits(on)]
        if len(faces) == dimension:
            # No more facets than needed meet here, so leaving any one of them leads along an edge.
            before, after = list(accumulate(faces, and_, initial=ends)), ends
            for i in reversed(range(dimension)):
                if end := before[i] & after:
                    yield end.bit_length() - 1, start
                after &= faces[i]
            continue
        near = bits(ends & reduce(or_, faces) if dimension > 1 else ends)
        if len(near) > _FEW:
            heed()
        for end in near:
            shared = on & incidence[end]
            # Two vertices span an edge exactly if no third one lies on all the facets they share.
            if shared.bit_count() >= dimension - 1 and (
                dimension == 1 or reduce(and_, [members[side] for side in bits(shared)]).bit_count() == 2
            ):
                yield end, start
