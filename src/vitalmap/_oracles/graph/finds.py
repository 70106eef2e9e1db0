"""What the searches of one graph share."""

import math
from collections import deque

import numpy as np

from ..._model.matroids import Indices


class Finds:
    """The worth to exceed, and the removals that did."""

    def __init__(self, size: int) -> None:
        self.spared = np.zeros(size, np.bool_)
        """The edges that a search has ruled out at its root."""
        self.threshold, self.climb = -math.inf, -math.inf
        self.fresh: list[tuple[tuple[int, ...], float]] = []
        self.leads: deque[Indices] = deque(maxlen=3)
        """The latest removals within the budget that are worth improving on."""
        self._seen: set[tuple[int, ...]] = set()

    def add(self, edges: Indices, worth: float) -> None:
        if worth > self.threshold and (removal := tuple(sorted(edges.tolist()))) not in self._seen:
            self._seen.add(removal)
            self.fresh.append((removal, worth))
            self.threshold = max(self.threshold, worth + self.climb)
