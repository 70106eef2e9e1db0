"""Independent random points of a parameter space. Each depends on the seed and its own number alone.

Parameters that no constraint ties together are drawn apart. Tied ones are drawn by rejection from a box or a
simplex around them, which is uniform. If that would hardly ever succeed, each point is the end of a random
walk of its own, which is only close to uniform. The free coordinates lie on a grid, which keeps the numbers
short.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ..._damage.pointwise import Site
from ..._model.exact import ZERO, Affine, Echelon, Point, added, evaluate, negate
from ..._model.matroids import Indices
from ..._model.programs import minimiser
from ..._model.space import Space
from ..._model.weights import Floats

_GRID = 10**6
_BATCH = 256
_TRIAL_ENTRIES = 4_000_000
"""So many random numbers show whether rejection succeeds often enough."""
_FEWEST_SUCCESSES = 10
_STEPS_PER_DIMENSION = 60


class Drawing:
    def __init__(self, space: Space, seed: int) -> None:
        self._seed, self._ranges = seed, space.ranges
        self._steps = [(high - low) / _GRID for low, high in space.ranges]
        self._blocks = [_Block(space, axes) for axes in _tied(space)]
        self.is_uniform = not any(block.walks for block in self._blocks)
        loose = set(range(len(space.names))).difference(*(block.axes for block in self._blocks))
        self.dimension = sum(block.dimension for block in self._blocks) + sum(
            bool(self._steps[a]) for a in loose
        )

    def point(self, number: int) -> Point:
        random, counts = self._start(number)
        point = [
            low + step * count
            for (low, _), step, count in zip(self._ranges, self._steps, counts.tolist(), strict=True)
        ]
        for block in self._blocks:
            for axis, value in zip(block.axes, block.draw(random), strict=True):
                point[axis] = value
        return tuple(point)

    def positions(self, number: int) -> Floats:
        """The same point, with each parameter as a share of its range."""
        random, counts = self._start(number)
        positions = counts / _GRID
        for block in self._blocks:
            for axis, value in zip(block.axes, block.draw(random), strict=True):
                positions[axis] = (value - self._ranges[axis][0]) / (self._steps[axis] * _GRID or 1)
        return positions

    def site(self, number: int) -> Site:
        return Site(lambda: self.point(number), lambda: self._lows + self._widths * self.positions(number))

    @cached_property
    def _lows(self) -> Floats:
        return np.array([low for low, _ in self._ranges], np.float64)

    @cached_property
    def _widths(self) -> Floats:
        return np.array([high - low for low, high in self._ranges], np.float64)

    def _start(self, number: int) -> tuple[np.random.Generator, Indices]:
        random = np.random.default_rng([self._seed, number])
        return random, random.integers(_GRID, size=len(self._ranges), endpoint=True)

    def centre(self) -> Point:
        """The middle of the ranges; where constraints tie them, some point well inside."""
        point = [(low + high) / 2 for low, high in self._ranges]
        for block in self._blocks:
            for axis, value in zip(block.axes, block.inner, strict=True):
                point[axis] = value
        return tuple(point)


def _tied(space: Space) -> list[list[int]]:
    groups: list[set[int]] = []
    for side in space.sides:
        axes = {axis for axis, slope in enumerate(side[1:]) if slope}
        groups = [group for group in groups if not group & axes] + [
            axes.union(*(g for g in groups if g & axes))
        ]
    return [sorted(group) for group in groups if group]


class _Block:
    """Tied parameters. Each free one is scaled to a *position* from 0 to 1, and determines the others with
    them.
    """

    def __init__(self, space: Space, axes: list[int]) -> None:
        self.axes, self._ranges = axes, [space.ranges[axis] for axis in axes]
        sides = [(side[0], *(side[axis + 1] for axis in axes)) for side in space.sides]
        self._sides = [side for side in sides if any(side[1:])]
        self.inner, equations = self._inner_point()
        self._solved = _solved(equations)
        self._free = [axis for axis in range(len(axes)) if axis not in self._solved]
        self.dimension, self.walks = len(self._free), False
        if not self.dimension:
            return
        self._spans = [self._span(axis) for axis in self._free]
        limits = [self._limit(axis, end) for axis in self._solved for end in (0, 1)]
        rows = [row for side in self._sides + limits if any((row := self._in_positions(side))[1:])]
        self._rows = np.array([[float(c / max(map(abs, row))) for c in row] for row in rows]).reshape(
            -1, self.dimension + 1
        )
        self._simplex = _smallest_simplex(self._rows)
        trials = self._proposals(np.random.default_rng(0), _TRIAL_ENTRIES // (self.dimension + len(rows)))
        self.walks = len(trials) < _FEWEST_SUCCESSES

    def draw(self, random: np.random.Generator) -> Point:
        size = _BATCH
        while self.dimension:
            found = [self._walk(random)] if self.walks else self._proposals(random, size)
            for positions in found:
                point = self._point([mpq(round(position * _GRID), _GRID) for position in positions.tolist()])
                inside = all(low <= x <= high for x, (low, high) in zip(point, self._ranges, strict=True))
                if inside and all(evaluate(side, point) >= 0 for side in self._sides):
                    return point
                if self.walks:  # Rounding has left a very thin polytope.
                    return self.inner
            size = min(4 * size, 64 * _BATCH)
        return self.inner

    def _limit(self, axis: int, end: int) -> Affine:
        """The half-space of one end of a range."""
        side = (-self._ranges[axis][end], *(mpq(axis == other) for other in range(len(self.axes))))
        return negate(side) if end else side

    def _lowest(self, objective: Affine) -> Point:
        point = minimiser(objective, self._ranges, self._sides)
        assert point is not None, "the space is not empty"
        return point

    def _inner_point(self) -> tuple[Point, list[Affine]]:
        """A point of the relative interior, and the half-spaces that hold with equality everywhere."""
        points, equations = [self._lowest((ZERO,) * (len(self.axes) + 1))], []
        total = points[0]
        for side in [
            *self._sides,
            *(self._limit(axis, end) for axis in range(len(self.axes)) for end in (0, 1)),
        ]:
            if evaluate((side[0] * len(points), *side[1:]), total) > 0:
                continue
            if evaluate(side, point := self._lowest(negate(side))):
                points.append(point)
                total = added([total, point])
            else:
                equations.append(side)
        return tuple(x / len(points) for x in total), equations

    def _span(self, axis: int) -> tuple[mpq, mpq]:
        """The least value of a parameter and the width of its values, as far as that is quick to find."""
        low, high = self._ranges[axis]
        if len(self.axes) ** 2 * len(self._sides) <= 100_000:
            low, high = (self._lowest(self._limit(axis, end))[axis] for end in (0, 1))
        return low, high - low

    def _point(self, positions: Sequence[mpq]) -> Point:
        point = [ZERO] * len(self.axes)
        for axis, (low, width), position in zip(self._free, self._spans, positions, strict=True):
            point[axis] = low + width * position
        for axis, function in self._solved.items():
            point[axis] = evaluate(function, tuple(point))
        return tuple(point)

    def _in_positions(self, side: Affine) -> Affine:
        for axis, function in self._solved.items():
            side = added([side, tuple(side[axis + 1] * c for c in function)])
        slopes = [side[axis + 1] for axis in self._free]
        constant = side[0] + sum(slope * low for slope, (low, _) in zip(slopes, self._spans, strict=True))
        return (constant, *(slope * width for slope, (_, width) in zip(slopes, self._spans, strict=True)))

    def _proposals(self, random: np.random.Generator, count: int) -> Floats:
        """Those of so many uniform trials that floating point finds inside."""
        positions = random.random((count, self.dimension))
        if self._simplex is not None:
            corner, lengths = self._simplex
            gaps = random.exponential(size=(count, np.count_nonzero(lengths) + 1))
            shares = gaps[:, 1:] / gaps.sum(axis=1, keepdims=True)
            positions[:, lengths != 0] = corner[lengths != 0] + shares * lengths[lengths != 0]
        heights = self._rows[:, 0] + np.einsum("pj,sj->ps", positions, self._rows[:, 1:])
        return positions[(heights >= 0).all(axis=1) & (np.abs(positions - 0.5) <= 0.5).all(axis=1)]

    def _walk(self, random: np.random.Generator) -> Floats:
        """Hit and run from the inner point, along the axes and along differences of two axes."""
        spans = zip(self._free, self._spans, strict=True)
        positions = np.array([float((self.inner[axis] - low) / width) for axis, (low, width) in spans])
        size, steps = self.dimension, _STEPS_PER_DIMENSION * self.dimension
        slopes = np.vstack([self._rows[:, 1:], np.eye(size), -np.eye(size)]).T.copy()
        heights = np.concatenate([self._rows[:, 0], np.zeros(size), np.ones(size)]) + positions @ slopes
        moves = (
            random.integers(size, size=(steps, 2)).tolist(),
            random.integers(-1, 2, steps),
            random.random(steps),
        )
        for (first, second), sign, share in zip(*moves, strict=True):
            rates = slopes[first] + sign * (first != second) * slopes[second]
            low, high = (
                (-heights[rates > 0] / rates[rates > 0]).max(),
                (-heights[rates < 0] / rates[rates < 0]).min(),
            )
            heights += (low + share * (high - low)) * rates
        return heights[len(self._rows) :][:size]


def _solved(equations: list[Affine]) -> dict[int, Affine]:
    """For each parameter that the equations determine, its function of the free ones."""
    forward, backward = Echelon(), Echelon()
    for equation in equations:
        forward.add((*equation[1:], equation[0]))
    for _, row in sorted(forward.pivots, reverse=True):
        backward.add(row)
    return {
        axis: (-row[-1] / row[axis], *(-c / row[axis] * (other != axis) for other, c in enumerate(row[:-1])))
        for axis, row in backward.pivots
    }


def _smallest_simplex(rows: Floats) -> tuple[Floats, Floats] | None:
    """A corner of the unit cube and the edges from it to one side, if they span less volume than the cube."""
    best, least = None, 0.0
    for constant, *slopes in rows.tolist():
        corner = np.array(slopes) > 0
        height = constant + float(np.dot(slopes, corner))
        lengths = np.array([-height / slope if slope else 0.0 for slope in slopes])
        if height > 0:
            volume = np.log(np.abs(lengths[lengths != 0])).sum() - math.lgamma(np.count_nonzero(lengths) + 1)
            if volume < least:
                best, least = (corner.astype(np.float64), lengths), volume
    return best
