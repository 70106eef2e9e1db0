"""Branch and bound for the rivals on a whole cell, with new convex loads at each node.

Below a node that has removed F, a removal does at most the convex bound of F plus the loads of its further
edges in the graph without F. That sum is convex, so one search tree serves all vertices. A walk's packing
weakens with the width of the cell, since it prices an edge like the heaviest one before it in the whole
order. These loads look only along the edge's own circuits, and stay nearly as tight as at a point.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from ..._stop import Stop
from .candidates import contracted, loaded
from .cell_graph import LOAD_SWEEPS
from .minor import Minor
from .moves import LocalSearch

_LOCAL_WORK = 700_000
"""The local search at a vertex first takes so many steps. More delay each cell, and fewer miss rivals."""
_CLEAR_LEAD = 0.006
"""A rival that exceeds its threshold by this share is taken to have too many neighbours for a list.

With a higher share, more searches end in a list that overflows. With a lower one, more cells are split.
"""
_WIDEST_GAP = 0.12
"""The search gives up at once if the first loads exceed the thresholds by more than this share.

With a higher limit it takes on tree-like networks, where the LP is quicker. A lower one leaves it few cells.
"""
_FIRST_CHECK = 2_000_000
"""Progress is first judged after sweeping so many edges. More waste more, and fewer mistake a slow start."""
_CLOSING = 0.95
"""From then on, the search gives up unless each doubling of its work cuts the gap to this share.

A higher share wastes more on hopeless cells, and a lower one drops searches that would have finished.
"""
_MOST_WORK = 40_000_000
"""It also gives up after sweeping so many edges, which limits its memory. The trade is that of `_CLOSING`."""
_MOST_RIVALS = 30
"""It also gives up with so many rivals. Each takes several nodes, so that a split soon costs less."""
_INERTIA = 100
"""The weight of the parent's loads in a node's Frank-Wolfe steps, beside 1, 2, 3, ... for its own.

With more, the loads adapt slowly to the branching. With less, the first steps undo the parent's work.
"""


class _CellNode(NamedTuple):
    removed: Indices
    highs: Floats
    """Per vertex, the convex bound on the damage of the removed edges alone."""
    free: Mask
    """The edges that may be removed too."""
    keys: Floats | None
    """The loads per cost at the parent node."""


class CellBranching:
    """This lists the removals whose `highs` exceed a vertex's threshold, unless others dominate them.

    `values` has a row per edge and a column per vertex, and `ranks` has the order at each vertex.
    """

    def __init__(
        self,
        graph: Minor,
        values: Floats,
        error: float,
        ranks: Indices,
        highs: Callable[[Indices], Floats],
        thresholds: Floats,
    ) -> None:
        self._graph = graph
        self._values = values
        self._error = error
        self._ranks = ranks
        self._highs = highs
        self._thresholds = thresholds
        self._heap: list[tuple[float, int, _CellNode]] = []
        self._tie_breakers = itertools.count(0, -1)
        self._work = 0
        self.rivals: list[Indices] = []

    def run(self, champion: Indices, stop: Stop) -> bool:
        """Search while that is promising, and return whether the list of `rivals` is whole."""
        self._enqueue_removal(math.inf, champion[:0], np.ones(self._graph.size, np.bool_), None)
        next_check, allowed_gap = 1, _WIDEST_GAP * np.abs(self._thresholds).max()
        while self._heap and self._work < _MOST_WORK and len(self.rivals) < _MOST_RIVALS:
            gap = -self._heap[0][0]
            if self._work >= next_check:
                if self._finds_clear_rival(champion, stop) or gap > allowed_gap:
                    break
                allowed_gap = _CLOSING * gap
                next_check = max(2 * self._work, _FIRST_CHECK)
            self._process(heapq.heappop(self._heap)[-1], gap, stop)
        return not self._heap

    def _finds_clear_rival(self, champion: Indices, stop: Stop) -> bool:
        """Run a local search at each vertex, the longer the more work the cell has taken."""
        listed = len(self.rivals)
        for vertex, threshold in enumerate(self._thresholds):
            graph = self._graph.reordered(np.argsort(self._ranks[vertex], kind="stable"))
            local = LocalSearch(graph, self._values[graph.places, vertex], stop)
            starts = deque([np.flatnonzero(np.isin(graph.places, champion))])
            while starts or local.work < _LOCAL_WORK + 2 * self._work:
                stop.check()
                local.improves(starts)
            if local.greatest > threshold + _CLEAR_LEAD * abs(threshold):
                self.rivals.append(graph.places[local.best])
        return len(self.rivals) > listed

    def _process(self, node: _CellNode, parent_gap: float, stop: Stop) -> None:
        """Bound a node. Unless that prunes it, branch on the edge with the highest load per cost."""
        size = self._graph.size
        part = self._graph.without(node.removed)
        free = node.free[part.places] & (part.costs <= part.budget)
        free &= ~part.dominated(self._ranks[:, part.places])
        self._work += size
        if not free.any():
            return
        part, _ = contracted(part, self._values[part.places], self._error, free)
        keys, inertia = (np.zeros(part.size), 0) if node.keys is None else (node.keys[part.places], _INERTIA)
        loads = loaded(part, self._values[part.places], keys, LOAD_SWEEPS, stop, inertia)
        self._work += LOAD_SWEEPS * part.size
        lacking = self._thresholds - node.highs
        reaching = loads.places[loads.reaching(lacking)]
        if not len(reaching):
            return
        all_keys = np.zeros(size)
        all_keys[part.places] = keys
        edge = reaching[all_keys[reaching].argmax()]
        free = np.zeros(size, np.bool_)
        free[reaching] = reaching != edge
        gap = min(parent_gap, float((loads.upper - lacking).max()))
        self._enqueue(gap, node._replace(free=free, keys=all_keys))
        self._enqueue_removal(gap, np.append(node.removed, edge), free, all_keys)

    def _enqueue_removal(self, gap: float, removed: Indices, free: Mask, keys: Floats | None) -> None:
        """The removal keeps the rank, since a bridge counts as dominated."""
        highs = self._highs(removed)
        if (highs > self._thresholds).any():
            self.rivals.append(removed)
        self._enqueue(gap, _CellNode(removed, highs, free, keys))

    def _enqueue(self, gap: float, node: _CellNode) -> None:
        heapq.heappush(self._heap, (-gap, next(self._tie_breakers), node))
