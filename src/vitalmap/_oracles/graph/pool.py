"""The solution pool that the searches of one graph share."""

import math
from collections import deque

import numpy as np

from ..._model.matroids import Indices

FOUND_PER_CALL = 64
"""A walk returns once it has found so many removals. More take more room, and fewer take more calls."""
_KEPT_STARTS = 3
"""The pool keeps so many starts for the local search. More keep it on stale ones, fewer lose good ones."""


class SolutionPool:
    """The threshold that a removal's value must exceed, and the removals that have exceeded it."""

    def __init__(self, size: int) -> None:
        self.protected = np.zeros(size, np.bool_)
        """The edges that a search has fixed as not removed at its root, which holds for all searches."""
        self.threshold = -math.inf
        self.increment = -math.inf
        self.unreported: list[tuple[tuple[int, ...], float]] = []
        self.starts: deque[Indices] = deque(maxlen=_KEPT_STARTS)
        """The latest removals within the budget that the local search may start from."""
        self.support = np.zeros(0, np.int64)
        """The edges that the latest LP solution removes, if only in part."""
        self._seen: set[tuple[int, ...]] = set()

    def add(self, edges: Indices, value: float) -> None:
        if value > self.threshold and (removal := tuple(sorted(edges.tolist()))) not in self._seen:
            self._seen.add(removal)
            self.unreported.append((removal, value))
            self.threshold = max(self.threshold, value + self.increment)
