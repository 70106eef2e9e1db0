"""On which side of a half-space many points lie. Floats clear those that are far inside."""

from collections.abc import Sequence

import numpy as np

from .exact import ONE, Affine, Point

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
        terms = [(axis, slope) for axis, slope in enumerate(side[1:]) if slope]
        doubtful = [(i, sum([slope * self.exact[i][axis] for axis, slope in terms], side[0])) for i in among]
        return [i for i, height in doubtful if not height], [i for i, height in doubtful if height < 0]

    def _table(self) -> np.ndarray:
        if len(self._floats) < len(self.exact):
            self._floats = np.resize(self._floats, (2 * len(self.exact), self._floats.shape[1]))
        for i in range(self._converted, len(self.exact)):
            self._floats[i] = _scaled((ONE, *self.exact[i]))
        self._converted = len(self.exact)
        return self._floats


def _scaled(vector: Affine) -> list[float]:
    """A positive factor keeps all signs."""
    size = max(map(abs, vector)) or ONE
    return [float(entry / size) for entry in vector]
