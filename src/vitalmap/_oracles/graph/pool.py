"""The solution pool that the searches of one graph share."""

import math
from collections import deque

import numpy as np

from ..._model.matroids import Indices


class Pool:
    """The threshold that a removal's value must exceed, and the removals that have exceeded it."""

    def __init__(self, size: int) -> None:
        self.protected = np.zeros(size, np.bool_)
        """The edges that a search has fixed as not removed at its root, which holds for all searches."""
        self.threshold, self.increment = -math.inf, -math.inf
        self.unreported: list[tuple[tuple[int, ...], float]] = []
        self.starts: deque[Indices] = deque(maxlen=3)
        """The latest removals within the budget that the local search may start from."""
        self._seen: set[tuple[int, ...]] = set()

    def add(self, edges: Indices, value: float) -> None:
        if value > self.threshold and (removal := tuple(sorted(edges.tolist()))) not in self._seen:
            self._seen.add(removal)
            self.unreported.append((removal, value))
            self.threshold = max(self.threshold, value + self.increment)
