"""Branch and bound with a new bound at each node. It branches on removing an edge or protecting it.

A walk uses one bound throughout, so its search tree grows with the product of the gaps in distant parts of
the graph. Here each branching tightens the bound, and a walk only finishes nodes with a small gap.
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
from ..search import Objective
from .bound import Packing, PackingWalk
from .minor import Minor
from .pool import Pool

if TYPE_CHECKING:
    from .program.bound import Program


_ROOT_SWEEPS = (8, 32, 128)
_SWEEPS = 48
_PRIOR_SWEEPS = 16
"""A node starts from its parent's loads, which are weighted like this many sweeps."""
_STEPS_PER_WORK = 0.15
"""The walk at a node may take this many steps per unit of work spent on the node's bound."""
_NODE_WORK = 30_000
_REBOUND_SHARE = 0.5
"""If fixing protects this share of a node's removable edges, the node is bounded again before branching."""
_FEW_EDGES = 150
"""If fixing by the LP leaves at most this many removable edges, a walk tries to finish the node."""
_MANY_EDGES = 100_000
"""Above this size, no walk is tried under a coarse packing, since it would run out of steps."""
_NON_TREE_FACTOR = 0.3
"""Scales the branching score of an edge outside the tree, whose removal matters only along with others."""
_ROUND_UP_FROM = 0.3
"""The rounding heuristic removes edges whose variable in the LP solution is above this."""
_STORED_LOADS = 20_000_000
"""Once the open nodes store this many loads, the search goes depth first, which needs no more memory."""

Work: TypeAlias = Iterator[int]
"""A computation that yields wherever it may be paused. It yields its work, measured in steps of a walk."""


class Node(NamedTuple):
    bound: float
    removed: Indices
    protected: Mask
    loads: NDArray[np.float32] | None
    """The loads of the parent's packing."""
    is_root: bool = False


class EdgeBranching:
    """Finds each removal whose value exceeds the threshold, or one that dominates it under all `ranks`.

    `ranks` has a row for each further order of the edges in which dominance must hold. A node is bounded by
    the linear `program` if there is one, and otherwise by a packing.
    """

    def __init__(
        self,
        graph: Minor,
        objective: Objective,
        ranks: Indices,
        pool: Pool,
        program: Program | None,
        stop: Stop,
    ) -> None:
        self._graph, self._objective, self._ranks = graph, objective, ranks
        self._pool, self._program, self._stop = pool, program, stop
        self._node = Node(math.inf, np.zeros(0, np.int64), np.zeros(graph.size, np.bool_), None, is_root=True)
        self._heap: list[tuple[float, int, Node]] = []
        self._stack: list[Node] = []
        self._tie_breakers = itertools.count(0, -1)
        self._tasks = self._run()
        self.work, self.done = 0, False

    @property
    def upper_bound(self) -> float:
        """An upper bound on the value of the removals that are still to be found."""
        best = [entry[-1] for entry in self._heap[:1]]
        return -math.inf if self.done else max(node.bound for node in (self._node, *best, *self._stack))

    def step(self) -> int:
        work = next(self._tasks, 0)
        self.work += work
        return work

    def _run(self) -> Work:
        while True:
            if self._node.bound > self._pool.threshold:
                yield from self._process()
            if not self._heap and not self._stack:
                self.done = True
                return
            self._node = self._stack.pop() if self._stack else heapq.heappop(self._heap)[-1]

    def _process(self) -> Work:
        """Prune or solve the current node, or enqueue the nodes that replace it."""
        if (value := self._graph.value(self._node.removed, self._objective)) == -math.inf:
            return
        self._pool.add(self._node.removed, value)
        edge = None
        if self._program is not None:
            edge = yield from self._by_program(self._program)
            if self._node.bound <= self._pool.threshold:
                return
        if edge is None or self._free().sum() <= _FEW_EDGES:
            if (proposed := (yield from self._by_packing(value))) is None:
                return
            edge = edge if edge is not None and self._free()[edge] else proposed
        node, protected = self._node._replace(is_root=False), self._node.protected.copy()
        protected[edge] = True
        self._enqueue(node._replace(protected=protected))
        self._enqueue(node._replace(removed=np.append(node.removed, edge)))

    def _enqueue(self, node: Node) -> None:
        if self._stack or len(self._heap) * self._graph.size > _STORED_LOADS:
            self._stack.append(node)
        else:
            heapq.heappush(self._heap, (-node.bound, next(self._tie_breakers), node))

    def _protect(self, edges: Mask) -> None:
        self._node = self._node._replace(protected=self._node.protected | edges)
        if self._node.is_root:
            self._pool.protected |= edges

    def _free(self) -> Mask:
        """The edges that the current node may still remove."""
        graph, node = self._graph, self._node
        free = ~(node.protected | self._pool.protected) & (
            graph.costs <= graph.budget - sum(graph.costs[node.removed].tolist())
        )
        free[node.removed] = False
        return free

    def _by_program(self, program: Program) -> Generator[int, None, int | None]:
        """Bound the node by the LP and fix edges. Returns the edge to branch on, if the LP suggests one."""
        graph, pool = self._graph, self._pool
        for round_ in program.rounds(self._objective, self._node.removed, self._free(), pool):
            self._node = self._node._replace(bound=min(self._node.bound, round_.proof.bound))
            yield round_.work
        if self._node.bound <= pool.threshold:
            return None
        rounded = graph.within_budget(round_.fractions, _ROUND_UP_FROM)
        pool.add(rounded, graph.value(rounded, self._objective))
        pool.starts.append(rounded)
        self._protect(round_.proof.fixable(pool.threshold))
        fractions = np.where(self._free(), round_.fractions, 0.0)
        # A variable at 1 keeps a small score, so that the search can also branch on an integral solution.
        fractionality = np.minimum(fractions, 1.01 - fractions) * np.where(
            graph.in_base, 1.0, _NON_TREE_FACTOR
        )
        return int(fractionality.argmax()) if fractionality.any() else None

    def _by_packing(self, value: float) -> Generator[int, None, int | None]:
        """Bound the node by a packing and try a walk. Returns the edge to branch on, if one is needed."""
        node, pool = self._node, self._pool
        part = self._graph.without(node.removed).protecting(~self._free()[self._graph.kept(node.removed)])
        part = part.protecting(part.dominated(self._ranks[:, part.places]))
        if not part.max_removals:
            return None
        objective, from_scratch = self._objective_of(part), node.loads is None
        prior = None if node.loads is None else node.loads[part.places].astype(np.float64)
        packing = Packing(part, self._stop, prior, 0 if from_scratch else _PRIOR_SWEEPS)
        reported = -_NODE_WORK
        for sweeps in _ROOT_SWEEPS if from_scratch else (_SWEEPS,):
            packing.refine(objective, sweeps, self._stop)
            allowance = _STEPS_PER_WORK * (packing.work + _NODE_WORK)
            walk = PackingWalk(packing, objective, allowance)
            self._node = node = node._replace(bound=min(node.bound, value + walk.upper_bound))
            yield packing.work - reported
            reported = packing.work
            fixable, removable = walk.fixable(pool.threshold - value), part.costs <= part.budget
            is_shrunk = (fixable & removable).sum() >= _REBOUND_SHARE * removable.sum()
            if node.bound <= pool.threshold:
                return None
            if is_shrunk and part.size > _FEW_EDGES:
                break
            if part.size > _MANY_EDGES and sweeps < _SWEEPS:
                continue
            while not walk.done and walk.steps < allowance:
                before, (found, gains) = walk.steps, walk.advance(pool.threshold - value, pool.increment, 64)
                for row, gain in zip(found, gains.tolist(), strict=True):
                    pool.add(np.append(node.removed, part.places[row[row >= 0]]), value + gain)
                yield walk.steps - before
            if walk.done:
                return None
        protected, loads = np.ones(self._graph.size, np.bool_), np.zeros(self._graph.size, np.float32)
        protected[part.places], loads[part.places] = fixable, packing.loads
        self._node = node._replace(loads=loads)
        self._protect(protected)
        score = np.where(fixable, -math.inf, (packing.loads + objective.bonus) / (part.costs + 1e-3))
        pool.starts.append(np.append(node.removed, part.places[part.within_budget(score, 0.0)]))
        if is_shrunk:
            self._enqueue(self._node)
            return None
        return int(part.places[score.argmax()])

    def _objective_of(self, part: Minor) -> Objective:
        """The objective below a node. Removing a replacement cancels the refund that its entry subtracted."""
        levels, bonus, refund, overtaking = self._objective.select(part.places)
        return Objective(levels, bonus + refund * part.in_base, refund * ~part.in_base, overtaking)
