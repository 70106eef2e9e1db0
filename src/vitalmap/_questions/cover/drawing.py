"""Independent random points of a parameter space. Each depends on the seed and its own number alone.

Parameters that no constraint ties together are drawn apart, on a grid that keeps the numbers short. Each
block of tied ones is rounded (`rounding.py`) and drawn by rejection (`rejection.py`), which is uniform. If
that would hardly ever succeed, each point ends a random walk (`walking.py`), which is close to uniform only
if the walk has mixed.
"""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._damage.estimates import Site
from ..._model.exact import ONE, Affine, Point
from ..._model.matroids import Indices
from ..._model.space import Space
from ..._model.weights import Floats
from ..._stop import Stop, Stopped, heed, heeding
from .rejection import RejectionSampler
from .rounding import RoundedPolytope
from .walking import CHAINS, WalkSampler

KEPT_POINTS = 2_000
"""The positions of so many first points stay at hand for the reports. More would take more memory."""
_FEWEST_STEPS, _MOST_STEPS = 10**6, 10**15
"""A range has so many steps. Fewer would miss thin regions, and more would not be exact in floating point."""
_STEPS_PER_MISS = 100
"""The share that a list may miss is at least so many steps of the grid. More would lengthen the numbers."""


class Grid:
    """The parameters that no constraint ties. It is cheap to send to a worker, who is told the others."""

    def __init__(self, space: Space, tied_axes: list[int], seed: int, miss: mpq) -> None:
        self._seed, self._ranges, self._tied_axes = seed, space.ranges, tied_axes
        self._steps = _FEWEST_STEPS
        while self._steps * miss < _STEPS_PER_MISS and self._steps < _MOST_STEPS:
            self._steps *= 10
        self._strides = [(high - low) / self._steps for low, high in space.ranges]

    def site(self, number: int, tied: Point) -> Site:
        """The point of this number, whose tied parameters have these values."""
        return Site(
            lambda: self._point(number, tied),
            lambda: self._lows + self._widths * self.positions(number, self.tied_positions(tied)),
        )

    def positions(self, number: int, tied_positions: Floats) -> Floats:
        positions = self._counts(number) / self._steps
        positions[self._tied_axes] = tied_positions
        return positions

    def tied_positions(self, tied: Point) -> Floats:
        pairs = zip(tied, (self._ranges[axis] for axis in self._tied_axes), strict=True)
        return np.array([float((x - low) / (high - low or ONE)) for x, (low, high) in pairs])

    def _point(self, number: int, tied: Point) -> Point:
        terms = zip(self._ranges, self._strides, self._counts(number).tolist(), strict=True)
        return _replaced([low + stride * count for (low, _), stride, count in terms], self._tied_axes, tied)

    def _counts(self, number: int) -> Indices:
        random = np.random.default_rng([self._seed, number])
        return random.integers(self._steps, size=len(self._ranges), endpoint=True)

    @cached_property
    def _lows(self) -> Floats:
        return np.array([low for low, _ in self._ranges], np.float64)

    @cached_property
    def _widths(self) -> Floats:
        return np.array([high - low for low, high in self._ranges], np.float64)


class KeptDrawing(NamedTuple):
    """What a saved cover keeps of its `Drawing`."""

    dimension: int
    is_uniform: bool
    middle: Point
    columns: Mapping[int, Floats]
    """For the parameters that the reports look at, their positions at the first points."""

    def centre(self) -> Point:
        return self.middle

    @property
    def kept(self) -> int:
        return min(map(len, self.columns.values()), default=0)

    def positions(self, number: int) -> Floats:
        positions = np.zeros(len(self.middle))
        for axis, column in self.columns.items():
            positions[axis] = column[number]
        return positions


class Drawing:
    """If the stop comes while the polytope is rounded, there is still a `centre`, but no random point."""

    kept = KEPT_POINTS
    """So many first points have `positions`."""

    def __init__(self, space: Space, seed: int, miss: mpq, stop: Stop) -> None:
        self._space, self._seed = space, seed
        self._blocks: list[_Block] = []
        self._is_rounded = False
        with contextlib.suppress(Stopped), heeding(stop):
            self._blocks = [_Block(space, axes, sides) for axes, sides in _tied(space)]
            self._is_rounded = True
        self._tied_axes = [axis for block in self._blocks for axis in block.axes]
        self.grid = Grid(space, self._tied_axes, seed, miss)
        loose = set(range(len(space.names))).difference(self._tied_axes)
        self.dimension = sum(space.ranges[axis][0] != space.ranges[axis][1] for axis in loose)
        """That of the polytope; after such a stop, it may be too great."""
        self.dimension += sum(block.polytope.dimension for block in self._blocks)
        self._kept: dict[int, Floats] = {}

    @property
    def is_uniform(self) -> bool:
        """Whether no point so far came from a walk."""
        return not any(isinstance(block.sampler, WalkSampler) for block in self._blocks)

    @property
    def has_mixed(self) -> bool:
        """Whether every walk so far has passed its diagnostic."""
        samplers = (block.sampler for block in self._blocks)
        return all(sampler.has_mixed for sampler in samplers if isinstance(sampler, WalkSampler))

    def centre(self) -> Point:
        """The middle of the ranges; where constraints tie them, the analytic centre."""
        if not self._is_rounded:
            return self._space.corner
        tied = [x for block in self._blocks for x in block.polytope.point(block.polytope.body.inner)]
        return _replaced([(low + high) / 2 for low, high in self._space.ranges], self._tied_axes, tied)

    def tied(self, number: int, stop: Stop) -> Point:
        """The values of the tied parameters at a point.

        The first call chooses the samplers. Walks get half of the time that is left to mix.
        """
        if not self._is_rounded:
            raise Stopped
        if not self._blocks:
            return ()
        patience, values = stop.within(stop.remaining() / 2), list[mpq]()
        with heeding(stop):
            for block in self._blocks:
                heed()
                values += block.point(self._seed, number, patience)
        if number < KEPT_POINTS:
            self._kept[number] = self.grid.tied_positions(tuple(values))
        return tuple(values)

    def positions(self, number: int) -> Floats:
        """Each parameter as a share of its range, at one of the first points, which has been drawn."""
        return self.grid.positions(number, self._kept[number] if self._blocks else np.zeros(0))


class _Block:
    """Parameters that constraints tie together. Their points come in batches."""

    def __init__(self, space: Space, axes: list[int], sides: list[Affine]) -> None:
        own_sides = [(side[0], *(side[axis + 1] for axis in axes)) for side in sides]
        self.axes, self.polytope = axes, RoundedPolytope([space.ranges[axis] for axis in axes], own_sides)
        self.sampler: RejectionSampler | WalkSampler | None = None
        self._batches: dict[int, Floats] = {}

    def point(self, seed: int, number: int, patience: Stop) -> Point:
        if not self.polytope.dimension:
            return self.polytope.point(self.polytope.body.inner)
        if self.sampler is None:
            self.sampler = self._chosen_sampler(self._random(seed, 0), patience)
        batch, place = divmod(number, CHAINS)
        if batch not in self._batches:
            self._batches = {n: points for n, points in self._batches.items() if n * CHAINS < KEPT_POINTS}
            self._batches[batch] = self.sampler.points(self._random(seed, 1 + batch), CHAINS)
        return self.polytope.point(self._batches[batch][place])

    def _chosen_sampler(self, random: np.random.Generator, patience: Stop) -> RejectionSampler | WalkSampler:
        if (sampler := RejectionSampler(self.polytope.body)).is_practical():
            return sampler
        with heeding(patience):
            return WalkSampler(self.polytope.body, self.polytope.parameter_slopes, random)

    def _random(self, seed: int, stream: int) -> np.random.Generator:
        """No other block, and not the grid, has this stream."""
        return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(self.axes[0], stream)))


def _tied(space: Space) -> list[tuple[list[int], list[Affine]]]:
    """The groups of parameters that constraints tie together, each with its sides."""
    groups: list[tuple[set[int], list[Affine]]] = []
    for side in space.sides:
        heed()
        axes = {axis for axis, slope in enumerate(side[1:]) if slope}
        met = [group for group in groups if not axes.isdisjoint(group[0])]
        groups = [group for group in groups if axes.isdisjoint(group[0])]
        sides = [other for _, others in met for other in others]
        groups.append((axes.union(*(own for own, _ in met)), [*sides, side]))
    return [(sorted(axes), sides) for axes, sides in groups if axes]


def _replaced(point: list[mpq], axes: Sequence[int], values: Sequence[mpq]) -> Point:
    for axis, value in zip(axes, values, strict=True):
        point[axis] = value
    return tuple(point)
