"""The proof that a cover's list reaches its ratio at every point.

Boxes are halved in rounds. Each rival goes on only in the boxes where no mixture of the list matches it yet,
and has them halved along its own axis. A rival that beats the list somewhere, or that takes too many boxes,
joins it. Boxes meet the list as it was before their round, so the number of workers makes no difference.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from gmpy2 import mpq

from ..._damage.control import Progress
from ..._damage.estimates import Box, BoxMethod, Remainder, Site
from ..._damage.pointwise import Pointwise
from ..._methods.cell import rounded_down
from ..._model.exact import ZERO, Point
from ..._model.matroids import Indices
from ..._model.numbering import Removal
from ..._solver.workers import Workers
from ..._stop import Stop

_MOST_ROUNDS = 50
"""After more, the corners might no longer be exact in floating point."""
_STUBBORN = 48
"""A rival joins the list once it is open in so many boxes."""
_UNLISTED_PER_VERTEX = 16
"""This limits the boxes whose rivals are still too many to list."""


class Proof:
    def __init__(self, strategies: Sequence[Removal], ratio: mpq) -> None:
        self.strategies = list(strategies)
        self.guarantee = ZERO
        self._ratio = ratio
        self._done = 0

    def progress(self) -> Progress:
        proven = f"{int(100 * self.guarantee)}% proven"
        return f"{self._done:,} boxes, {len(self.strategies):,} listed, {proven}", None, None

    def adopt(self, removals: Iterable[Removal], guarantee: mpq = ZERO) -> None:
        """The `guarantee` holds for these removals."""
        self.strategies = list(dict.fromkeys([*self.strategies, *removals]))
        self.guarantee = max(self.guarantee, guarantee)

    def on_boxes(
        self, method: BoxMethod, pointwise: Pointwise, workers: Workers[BoxMethod], stop: Stop
    ) -> None:
        """It may give up before the `guarantee` reaches the ratio."""
        boxes: list[tuple[Box, Indices | None]] = [(method.whole, None)]
        for _ in range(_MOST_ROUNDS):
            listed, remainders = tuple(self.strategies), list[Remainder]()
            for remainder in workers.map(type(method).step, [(*entry, listed) for entry in boxes]):
                if remainder is None:
                    return
                remainders.append(remainder)
            self._done += len(boxes)
            least = mpq(min(remainder.ratio for remainder in remainders))
            self.adopt((), rounded_down(min(least, self._ratio), self._ratio))
            for remainder in remainders:
                for point, rival in remainder.suspects:
                    self._try(pointwise, point, rival, stop)
            counts = Counter(
                row for each in remainders if each.rivals is not None for row in _rows(each.rivals)
            )
            self.adopt(rival for rival, count in counts.items() if count >= _STUBBORN)
            boxes = _halved([box for box, _ in boxes], remainders)
            if not boxes:
                return
            if sum(rivals is None for _, rivals in boxes) > _UNLISTED_PER_VERTEX << len(method.whole.centre):
                return

    def _try(self, pointwise: Pointwise, point: Point, rival: Removal, stop: Stop) -> None:
        """A rival that comes close to beating the list would take many boxes, so half of eps decides."""
        stop.check()
        ratios = pointwise.estimate(Site.of(point), (*self.strategies, rival), stop).ratios
        if ratios[:-1].max() < float(1 + self._ratio) / 2:
            self.strategies.append(rival)


def _rows(rivals: Indices) -> list[Removal]:
    return [tuple(risk for risk in row if risk >= 0) for row in rivals.tolist()]


def _halved(boxes: Sequence[Box], remainders: Sequence[Remainder]) -> list[tuple[Box, Indices | None]]:
    """Rivals that reach one box by halving in different orders share it again."""
    unlisted, parts = list[Box](), dict[Box, list[Indices]]()
    for box, (_, rivals, axes, _) in zip(boxes, remainders, strict=True):
        for axis in np.unique(axes).tolist():
            for half in box.halves(axis):
                if rivals is None:
                    unlisted.append(half)
                else:
                    parts.setdefault(half, []).append(rivals[axes == axis])
    return [*((box, None) for box in unlisted), *((box, np.concatenate(own)) for box, own in parts.items())]
