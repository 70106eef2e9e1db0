"""Where a map's damage is greatest, which of tied points reports name, and what does not matter there."""

import contextlib
import heapq
import math
from collections.abc import Callable, Iterable, Iterator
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
_EFFORT_PER_REGION = 0.0001
"""In nominal seconds. Every summary pays for this search, and with more, fewer would say "worst found"."""
_MOST_CORNERS = 16
"""The search starts from so many vertices of the polytope. More would leave it less time for the regions."""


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
            if size(moved.damage) >= witness.damage:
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


def idle_parameters(prepared: PreparedProblem, witness: FoundWitness) -> list[int]:
    """Parameters of which it is proven that the damage stays, whatever values they take together.

    The others keep their values at the witness. There may be more, for which the effort did not suffice.
    """
    space, (point, removal, damage) = prepared.problem.space, witness
    if not (damage and space.has_vertices):
        return []
    idle: list[int] = []
    with _metered(prepared, _EFFORT) as inquiry:
        for axis, ends in enumerate(zip(*space.extremes, strict=True)):
            others = [_moved(point, axis, end) for end in ends if end != point[axis]]
            if not others or not all(map(space.allows, others)) or inquiry.stop.due():
                continue
            if any(prepared.damage(removal, other) != damage for other in others):
                continue
            ranges = [(x, x) for x in point]
            for free in (*idle, axis):
                ranges[free] = space.ranges[free]
            face = replace(space, ranges=tuple(ranges)).polytope
            if all(end.finished and end.bound == damage for end in inquiry.extremes(removal, face)):
                idle.append(axis)
    return idle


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
