"""Branch and bound that bounds each node afresh: one edge is removed in one branch and spared in the other.

A walk keeps one bound throughout, so the gaps of losses that lie far apart multiply. Here each branch
tightens the bound, and a walk only finishes the nodes whose gap is small.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._model.matroids import Indices, Mask
from ..._stop import Stop
from ..search import Prices
from .bound import Packing, PackingWalk
from .finds import Finds
from .minor import Minor

if TYPE_CHECKING:
    from .program.bound import Program


_ROOT_SWEEPS = (8, 32, 128)
_SWEEPS = 48
_TRUST = 16
"""How many sweeps the loads of a node's parent count for."""
_STEPS_PER_WORK = 0.15
"""A node's walk may take this many steps for each that its bound was worth."""
_NODE_WORK = 30_000
_SHRUNK = 0.5
"""A node that has lost this share of its removable edges is bounded again before it is split."""
_FEW = 150
"""Once the program leaves so few removable edges, a walk is tried on them."""
_WALKED_EDGES = 100_000
"""On more, a walk under a coarse packing spends its allowance before it gets anywhere."""
_OUTSIDE_BASE = 0.3
"""Removing such an edge matters only along with others, so it is a poorer choice to branch on."""
_FAIR_SHARE = 0.3
"""From this on, an edge's share in the program's solution is rounded up."""
_STORED_LOADS = 20_000_000
"""Beyond so many, the search goes deep first, which needs no more memory."""

Work: TypeAlias = Iterator[int]
"""Yields, in about the steps of a walk, whenever it may be paused."""


class Node(NamedTuple):
    bound: float
    removed: Indices
    spared: Mask
    loads: NDArray[np.float32] | None
    """Those of its parent's packing."""
    is_root: bool = False


class Splitting:
    """Finds every removal worth more than the threshold, or one that does as much harm under all `ranks`.

    `ranks` has a row for each order of the edges, other than the graph's own, that is to be served. A node is
    bounded by the `program`, if there is one, and else by a packing.
    """

    def __init__(
        self, graph: Minor, prices: Prices, ranks: Indices, finds: Finds, program: Program | None, stop: Stop
    ) -> None:
        self._graph, self._prices, self._ranks = graph, prices, ranks
        self._finds, self._program, self._stop = finds, program, stop
        self._node = Node(math.inf, np.zeros(0, np.int64), np.zeros(graph.size, np.bool_), None, is_root=True)
        self._waiting: list[tuple[float, int, Node]] = []
        self._deep: list[Node] = []
        self._tickets = itertools.count(0, -1)
        self._tasks = self._run()
        self.work, self.done = 0, False

    @property
    def ceiling(self) -> float:
        """No removal that is still to be found is worth more."""
        best = [entry[-1] for entry in self._waiting[:1]]
        return -math.inf if self.done else max(node.bound for node in (self._node, *best, *self._deep))

    def step(self) -> int:
        work = next(self._tasks, 0)
        self.work += work
        return work

    def _run(self) -> Work:
        while True:
            if self._node.bound > self._finds.threshold:
                yield from self._examine()
            if not self._waiting and not self._deep:
                self.done = True
                return
            self._node = self._deep.pop() if self._deep else heapq.heappop(self._waiting)[-1]

    def _examine(self) -> Work:
        """Close the present node, or file others that stand for it."""
        if (worth := self._graph.worth(self._node.removed, self._prices)) == -math.inf:
            return
        self._finds.add(self._node.removed, worth)
        edge = None
        if self._program is not None:
            edge = yield from self._by_program(self._program)
            if self._node.bound <= self._finds.threshold:
                return
        if edge is None or self._free().sum() <= _FEW:
            if (proposed := (yield from self._by_packing(worth))) is None:
                return
            edge = edge if edge is not None and self._free()[edge] else proposed
        node, spared = self._node._replace(is_root=False), self._node.spared.copy()
        spared[edge] = True
        self._file(node._replace(spared=spared))
        self._file(node._replace(removed=np.append(node.removed, edge)))

    def _file(self, node: Node) -> None:
        if self._deep or len(self._waiting) * self._graph.size > _STORED_LOADS:
            self._deep.append(node)
        else:
            heapq.heappush(self._waiting, (-node.bound, next(self._tickets), node))

    def _spare(self, edges: Mask) -> None:
        self._node = self._node._replace(spared=self._node.spared | edges)
        if self._node.is_root:
            self._finds.spared |= edges

    def _free(self) -> Mask:
        """The edges that the present node may yet remove."""
        graph, node = self._graph, self._node
        free = ~(node.spared | self._finds.spared) & (
            graph.costs <= graph.budget - sum(graph.costs[node.removed].tolist())
        )
        free[node.removed] = False
        return free

    def _by_program(self, program: Program) -> Generator[int, None, int | None]:
        """Returns the edge to branch on, if the program has a choice."""
        graph, finds = self._graph, self._finds
        for round_ in program.rounds(self._prices, self._node.removed, self._free(), finds):
            self._node = self._node._replace(bound=min(self._node.bound, round_.proof.bound))
            yield round_.work
        if self._node.bound <= finds.threshold:
            return None
        rounded = graph.within_budget(round_.shares, _FAIR_SHARE)
        finds.add(rounded, graph.worth(rounded, self._prices))
        finds.leads.append(rounded)
        self._spare(round_.proof.hopeless(finds.threshold))
        shares = np.where(self._free(), round_.shares, 0.0)
        # A whole share still counts for a little, so that a solution can be pinned down.
        doubt = np.minimum(shares, 1.01 - shares) * np.where(graph.in_base, 1.0, _OUTSIDE_BASE)
        return int(doubt.argmax()) if doubt.any() else None

    def _by_packing(self, worth: float) -> Generator[int, None, int | None]:
        """Returns the edge to branch on, or None if the node is dealt with."""
        node, finds = self._node, self._finds
        part = self._graph.without(node.removed).sparing(~self._free()[self._graph.kept(node.removed)])
        part = part.sparing(part.dominated(self._ranks[:, part.places]))
        if not part.max_removals:
            return None
        prices, is_cold = self._prices_of(part), node.loads is None
        prior = None if node.loads is None else node.loads[part.places].astype(np.float64)
        packing, reported = Packing(part, self._stop, prior, 0 if is_cold else _TRUST), -_NODE_WORK
        for sweeps in _ROOT_SWEEPS if is_cold else (_SWEEPS,):
            packing.refine(prices, sweeps, self._stop)
            allowance = _STEPS_PER_WORK * (packing.work + _NODE_WORK)
            walk = PackingWalk(packing, prices, allowance)
            self._node = node = node._replace(bound=min(node.bound, worth + walk.ceiling))
            yield packing.work - reported
            reported = packing.work
            hopeless, removable = walk.hopeless(finds.threshold - worth), part.costs <= part.budget
            is_shrunk = (hopeless & removable).sum() >= _SHRUNK * removable.sum()
            if node.bound <= finds.threshold:
                return None
            if is_shrunk and part.size > _FEW:
                break
            if part.size > _WALKED_EDGES and sweeps < _SWEEPS:
                continue
            while not walk.done and walk.steps < allowance:
                before, (found, worths) = walk.steps, walk.advance(finds.threshold - worth, finds.climb, 64)
                for row, more in zip(found, worths.tolist(), strict=True):
                    finds.add(np.append(node.removed, part.places[row[row >= 0]]), worth + more)
                yield walk.steps - before
            if walk.done:
                return None
        spared, loads = np.ones(self._graph.size, np.bool_), np.zeros(self._graph.size, np.float32)
        spared[part.places], loads[part.places] = hopeless, packing.loads
        self._node = node._replace(loads=loads)
        self._spare(spared)
        merit = np.where(hopeless, -math.inf, (packing.loads + prices.bonus) / (part.costs + 1e-3))
        finds.leads.append(np.append(node.removed, part.places[part.within_budget(merit, 0.0)]))
        if is_shrunk:
            self._file(self._node)
            return None
        return int(part.places[merit.argmax()])

    def _prices_of(self, part: Minor) -> Prices:
        """An edge that has come into the base had its refund taken off, and removing it gives that back."""
        levels, bonus, refund, mobile = self._prices.select(part.places)
        return Prices(levels, bonus + refund * part.in_base, refund * ~part.in_base, mobile)
