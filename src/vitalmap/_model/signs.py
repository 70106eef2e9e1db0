"""On which side of a half-space many points lie. Floats clear those that are far inside."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from .exact import ONE, Affine, Point, evaluate, evaluate_all

_FEW = 32
"""Up to this many points, exact arithmetic alone is quicker."""
_ERROR = 2.0**-44
"""Far above the rounding in a sum of 13 products whose factors are at most 1."""


class Points:
    """Numbered in the order of their coming."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.exact = list(points)
        self._floats = np.empty((0, len(points[0]) + 1))
        self._converted = 0

    def outside(self, side: Affine, among: Sequence[int]) -> tuple[list[int], list[int]]:
        """Of these points, those on the border of the half-space and those beyond it."""
        if len(among) > _FEW:
            numbers = np.asarray(among)
            heights = np.einsum("pj,j->p", self._table()[numbers], _scaled(side))
            among = numbers[heights <= _ERROR].tolist()
        doubtful = list(zip(among, evaluate_all(side, [self.exact[i] for i in among]), strict=True))
        return [i for i, height in doubtful if not height], [i for i, height in doubtful if height < 0]

    def _table(self) -> np.ndarray:
        if len(self._floats) < len(self.exact):
            self._floats = np.resize(self._floats, (2 * len(self.exact), self._floats.shape[1]))
        for i in range(self._converted, len(self.exact)):
            self._floats[i] = _scaled((ONE, *self.exact[i]))
        self._converted = len(self.exact)
        return self._floats


def rounded(points: Sequence[Point]) -> np.ndarray:
    """A row of the nearest floats for each point. A point beyond their range gets NaN."""
    try:
        return np.fromiter(map(float, chain.from_iterable(points)), np.float64).reshape(len(points), -1)
    except OverflowError:
        if len(points) == 1:
            return np.full((1, len(points[0])), np.nan)
        return np.concatenate([rounded([point]) for point in points])


def borders(sides: Sequence[Affine], points: Sequence[Point], floats: np.ndarray) -> list[list[int]] | None:
    """Per half-space, the points on its border; None if one lies beyond. `floats` has them `rounded`."""
    found: list[list[int]] = [[] for _ in sides]
    if not sides:
        return found
    rows = np.ones((len(points), len(sides[0])))
    rows[:, 1:] = floats
    rows /= np.abs(rows).max(axis=1, keepdims=True)
    heights = np.einsum("sj,pj->sp", np.array(list(map(_scaled, sides))), rows)
    if (heights < -_ERROR).any():
        return None
    for side, point in np.argwhere(~(heights > _ERROR)).tolist():
        if (height := evaluate(sides[side], points[point])) < 0:
            return None
        if not height:
            found[side].append(point)
    return found


def _scaled(vector: Affine) -> list[float]:
    """A positive factor keeps all signs."""
    size = max(map(abs, vector)) or ONE
    return [float(entry / size) for entry in vector]
