"""Where a map's damage is greatest, which of tied points reports name, and what does not matter there."""

import contextlib
import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from gmpy2 import mpq

from .._damage.inquiry import Inquiry
from .._damage.outcomes import FoundWitness, size
from .._damage.prepared import PreparedProblem
from .._effort import metering
from .._model.exact import Point
from .._model.solution import Solution, Tile
from .._model.space import Space
from .._stop import Stop

_EFFORT = 0.08
"""In nominal seconds. Every summary of a map pays for it; with less, more would only say what was found."""
_EFFORT_PER_REGION = 0.0001
"""A map of many regions took long to make, so its search may take this much longer for each."""
_MOST_CORNERS = 16
"""The search starts from so many vertices of the polytope. More would leave it less time for the regions."""
_STEPS = 10
"""A parameter's range is probed for ties in so many steps. More cost time, and find shorter stretches."""


class Indifference(NamedTuple):
    """The parameters that do not change a loss's damage at a point. They go by their places in it."""

    idle: list[int]
    """These may take any values together."""
    stretches: dict[int, tuple[mpq, mpq]]
    """Each of these may move between two values, while all others stay."""


class MapPeak(NamedTuple):
    strategy: int
    witness: FoundWitness
    is_proven: bool
    """Whether no strategy does more damage anywhere in its own regions."""


def map_peak(
    prepared: PreparedProblem, solution: Solution, known: Callable[[], Iterable[tuple[int, FoundWitness]]]
) -> MapPeak:
    """The greatest damage that a short search finds, unless one of the `known` ones is greater.

    Each of those is a strategy with its witness at a point of its regions. They are asked for only if the
    search ends without a proof.
    """
    with _metered(prepared, _EFFORT + _EFFORT_PER_REGION * len(solution.tiles)) as inquiry:
        found = _climb(inquiry, solution)
    space, rivals = solution.problem.space, () if found.is_proven else known()
    strategy, witness = max([found[:2], *rivals], key=lambda entry: size(entry[1].damage))
    for axis in space.polytope.axes if witness.damage else ():
        if point := _at_top(space, witness.point, axis):
            owners = [tile.strategy for tile in solution.tiles if tile.cell.contains(point)]
            owner = strategy if strategy in owners or not owners else owners[0]
            moved = prepared.witness(point, solution.strategies[owner])
            if size(moved.damage) >= size(witness.damage):
                strategy, witness = owner, moved
    return MapPeak(strategy, witness, found.is_proven)


def topmost(inquiry: Inquiry, witness: FoundWitness) -> FoundWitness:
    """Each parameter in turn goes to the top of its range if the damage stays, as it does in `map_peak`.

    So searches that came upon different tied points name the same one. A minimal removal stays minimal.
    """
    space, moved = inquiry.problem.space, witness
    for axis in space.polytope.axes if witness.damage and space.has_vertices else ():
        if not inquiry.stop.due() and (point := _at_top(space, moved.point, axis)):
            there = inquiry.witness(point, witness.removal)
            moved = there if there.damage == witness.damage else moved
    return moved if moved != witness and inquiry.minimal(moved) == moved else witness


def indifference(prepared: PreparedProblem, witness: FoundWitness) -> Indifference:
    """What is proven within a short effort. The damage may stay the same further than this says."""
    space, found = prepared.problem.space, Indifference([], {})
    if not (witness.damage and space.has_vertices):
        return found
    with _metered(prepared, _EFFORT) as inquiry:
        for axis, whole in enumerate(zip(*space.extremes, strict=True)):
            low, high = stretch = _tied_stretch(inquiry, witness, axis)
            if low == high or (high - low) * _STEPS < whole[1] - whole[0]:
                continue
            together = {free: space.ranges[free] for free in (*found.idle, axis)}
            if stretch == whole and _is_constant(inquiry, witness, together):
                found.idle.append(axis)
            elif _is_constant(inquiry, witness, {axis: stretch}):
                found.stretches[axis] = stretch
    return found


def _tied_stretch(inquiry: Inquiry, witness: FoundWitness, axis: int) -> tuple[mpq, mpq]:
    """How far one parameter seems to leave the damage as it is, by a look at some of its values."""
    space, own = inquiry.problem.space, witness.point[axis]
    low, high = (corner[axis] for corner in space.extremes)

    def ties(value: mpq) -> bool:
        point = _moved(witness.point, axis, value)
        if inquiry.stop.due() or not space.allows(point):
            return False
        return inquiry.prepared.damage(witness.removal, point) == witness.damage

    if all(end == own or ties(end) for end in (low, high)):
        return low, high
    values = [low + (high - low) * step / _STEPS for step in range(_STEPS + 1)]
    below = itertools.takewhile(ties, (value for value in reversed(values) if value < own))
    above = itertools.takewhile(ties, (value for value in values if value > own))
    return min(below, default=own), max(above, default=own)


def _is_constant(inquiry: Inquiry, witness: FoundWitness, free: Mapping[int, tuple[mpq, mpq]]) -> bool:
    """Whether the damage is proven to stay the same while these parameters range so, and the others stay."""
    if inquiry.stop.due():
        return False
    ranges = tuple(free.get(axis, (value, value)) for axis, value in enumerate(witness.point))
    part = replace(inquiry.problem.space, ranges=ranges).polytope
    return all(end.bound == witness.damage for end in inquiry.extremes(witness.removal, part))


@contextlib.contextmanager
def _metered(prepared: PreparedProblem, effort: float) -> Iterator[Inquiry]:
    with metering(len(prepared.problem.ids)) as meter:
        yield Inquiry(prepared, Stop(poll=lambda: meter.exceeds(effort)), grace=0)


def _climb(inquiry: Inquiry, solution: Solution) -> MapPeak:
    """It starts at vertices of the polytope, and always searches a region next to the greatest damage yet."""
    tiles, whole = solution.tiles, inquiry.polytope
    around: dict[Point, list[int]] = {}
    for number, tile in enumerate(tiles):
        for vertex in tile.cell.vertices:
            around.setdefault(vertex, []).append(number)
    seen: list[tuple[int, FoundWitness]] = []
    queue = [(math.inf, number) for number in range(len(tiles))]

    def record(tile: Tile, witness: FoundWitness, vertices: Iterable[Point]) -> None:
        seen.append((tile.strategy, witness))
        for number in {number for vertex in vertices for number in around[vertex]}:
            heapq.heappush(queue, (-size(witness.damage), number))

    corners = sorted(around.keys() & whole.vertices or around, reverse=True)
    for corner in corners[:: -(-len(corners) // _MOST_CORNERS)]:
        tile = tiles[around[corner][0]]
        record(tile, inquiry.witness(corner, solution.strategies[tile.strategy]), [corner])
        if inquiry.stop.due():
            break
    pending = {number for number, tile in enumerate(tiles) if solution.strategies[tile.strategy]}
    if not whole.dimension or any(witness.damage is None for _, witness in seen):
        pending.clear()
    while pending and not inquiry.stop.due():
        if (number := heapq.heappop(queue)[1]) in pending:
            tile = tiles[number]
            greatest = inquiry.prepared.extreme(inquiry, solution.strategies[tile.strategy], tile.cell, 1)
            record(tile, greatest.witness, tile.cell.vertices)
            if greatest.finished:
                pending.remove(number)
    return MapPeak(*max(seen, key=lambda entry: size(entry[1].damage)), not pending)


def _at_top(space: Space, point: Point, axis: int) -> Point | None:
    """The point with one parameter at the top of its range, if that is another point of the polytope."""
    top = _moved(point, axis, space.extremes[1][axis])
    return top if top != point and space.allows(top) else None


def _moved(point: Point, axis: int, value: mpq) -> Point:
    return (*point[:axis], value, *point[axis + 1 :])
