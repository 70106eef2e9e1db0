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
from ..._model.weights import Floats
from ..._stop import Stop
from ..search import Objective
from .bound import Packing, PackingWalk
from .minor import Minor
from .packing import COST_PADDING
from .pool import FOUND_PER_CALL, SolutionPool

if TYPE_CHECKING:
    from .program.bound import Program


_ROOT_SWEEPS = (8, 32, 128)
"""A node without prior loads is tried after so many sweeps in all, in turn.

Larger numbers are wasted on easy graphs. With smaller ones, the search branches on a weak bound.
"""
_SWEEP_GAIN = 0.25
"""Such a node gets no further sweeps once the last have gained less than this share of the gap that is left.

A higher share branches on weaker bounds, and a lower one sweeps on where the loads are already even.
"""
_SWEEPS = 48
"""Any other node gets so many sweeps. More make each node slower, and fewer make the nodes more."""
_PRIOR_SWEEPS = 16
"""A node starts from its parent's loads, which are weighted like this many sweeps.

With more, the loads adapt slowly to the branching. With fewer, the first sweeps undo the parent's work.
"""
_STEPS_PER_WORK = 0.08
"""The walk at a node may take this many steps per unit of work spent on the node's bound.

More are wasted where the walk does not finish. With fewer, nodes are split that a walk would have finished.
"""
_NODE_WORK = 30_000
"""The Python around a node counts as so many steps of a walk.

If this is too high, the packing gets less than its share of the time beside the LP, and if too low, more.
"""
_REBOUND_SHARE = 0.5
"""If fixing protects this share of a node's removable edges, the node is bounded again before branching.

With a higher share, the search branches on stale loads. With a lower one, it bounds again for little gain.
"""
_FEW_EDGES = 150
"""If fixing by the LP leaves at most this many removable edges, a packing and a walk try to finish the node.

With a higher limit they fail more often, and with a lower one LPs are solved where a walk is quicker.
"""
_MANY_EDGES = 100_000
"""Above this size, no walk is tried under a coarse packing, since it would run out of steps.

A higher limit wastes those steps, and a lower one misses quick finishes.
"""
_NON_TREE_FACTOR = 0.3
"""This scales the branching score of an edge outside the tree, whose removal matters only along with others.

Nearer to 1, more branches barely move the bound. Nearer to 0, such edges stay fractional for too long.
"""
_ROUND_UP_FROM = 0.3
"""The rounding heuristic removes the edges whose variable in the LP solution is above this.

A higher limit leaves budget unspent, and a lower one spends it on parts of cuts that do no damage.
"""
_STORED_LOADS = 20_000_000
"""Once the open nodes store this many loads, the search goes depth first, which needs no more memory.

With a lower limit it does so sooner, and the upper bound of a stopped search is then weaker.
"""

Work: TypeAlias = Iterator[int]
"""A computation that yields wherever it may be paused. It yields its work, measured in steps of a walk."""


class BranchNode(NamedTuple):
    bound: float
    removed: Indices
    protected: Mask
    loads: NDArray[np.float32] | None
    """The loads of the parent's packing."""
    is_root: bool = False


class EdgeBranching:
    """This finds each removal whose value exceeds the threshold, or one that dominates it under all `ranks`.

    `ranks` has a row for each further order of the edges in which dominance must hold. A node is bounded by
    the linear `program` if there is one, and otherwise by a packing.
    """

    def __init__(
        self,
        graph: Minor,
        objective: Objective,
        ranks: Indices,
        pool: SolutionPool,
        program: Program | None,
        stop: Stop,
    ) -> None:
        self._graph = graph
        self._objective = objective
        self._ranks = ranks
        self._pool = pool
        self._program = program
        self._stop = stop
        nothing = np.zeros(0, np.int64)
        self._node = BranchNode(math.inf, nothing, np.zeros(graph.size, np.bool_), None, is_root=True)
        self._heap: list[tuple[float, int, BranchNode]] = []
        self._stack: list[BranchNode] = []
        self._tie_breakers = itertools.count(0, -1)
        self._tasks = self._run()
        self.work = 0
        self.done = False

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
        value = self._graph.value(self._node.removed, self._objective)
        if value == -math.inf:
            return
        self._pool.add(self._node.removed, value)
        edge = None
        if self._program is not None:
            edge = yield from self._by_program(self._program)
            if self._node.bound <= self._pool.threshold:
                return
        if edge is None or self._free().sum() <= _FEW_EDGES:
            proposed = yield from self._by_packing(value)
            if proposed is None:
                return
            if edge is None or not self._free()[edge]:
                edge = proposed
        node = self._node._replace(is_root=False)
        protected = node.protected.copy()
        protected[edge] = True
        self._enqueue(node._replace(protected=protected))
        self._enqueue(node._replace(removed=np.append(node.removed, edge)))

    def _enqueue(self, node: BranchNode) -> None:
        if self._stack or len(self._heap) * self._graph.size > _STORED_LOADS:
            self._stack.append(node)
        else:
            heapq.heappush(self._heap, (-node.bound, next(self._tie_breakers), node))

    def _tighten(self, bound: float) -> None:
        self._node = self._node._replace(bound=min(self._node.bound, bound))

    def _protect(self, edges: Mask) -> None:
        self._node = self._node._replace(protected=self._node.protected | edges)
        if self._node.is_root:
            self._pool.protected |= edges

    def _free(self) -> Mask:
        """Mark the edges that the current node may still remove."""
        graph, node = self._graph, self._node
        left = graph.budget - sum(graph.costs[node.removed].tolist())
        free = ~(node.protected | self._pool.protected) & (graph.costs <= left)
        free[node.removed] = False
        return free

    def _by_program(self, program: Program) -> Generator[int, None, int | None]:
        """Bound the node by the LP and fix edges. Returns the edge to branch on, if the LP suggests one."""
        graph, pool = self._graph, self._pool
        for round_ in program.rounds(self._objective, self._node.removed, self._free(), pool):
            self._tighten(round_.proof.bound)
            pool.support = np.flatnonzero(round_.fractions)
            yield round_.work
        if self._node.bound <= pool.threshold:
            return None
        rounded = graph.within_budget(round_.fractions, _ROUND_UP_FROM)
        pool.add(rounded, graph.value(rounded, self._objective))
        pool.starts.append(rounded)
        self._protect(round_.proof.fixable(pool.threshold))
        fractions = np.where(self._free(), round_.fractions, 0.0)
        # A variable at 1 keeps a small score, so that the search can also branch on an integral solution.
        scores = np.minimum(fractions, 1.01 - fractions) * np.where(graph.in_base, 1.0, _NON_TREE_FACTOR)
        return int(scores.argmax()) if scores.any() else None

    def _by_packing(self, value: float) -> Generator[int, None, int | None]:
        """Bound the node by a packing and try a walk. Returns the edge to branch on, if one is needed."""
        part = self._remaining_graph()
        if not part.max_removals:
            return None
        objective = self._objective_of(part)
        packing, schedule = self._start_packing(part)
        reported = -_NODE_WORK
        earlier_bound = math.inf
        for sweeps in schedule:
            packing.refine(objective, sweeps, self._stop)
            allowance = _STEPS_PER_WORK * (packing.work + _NODE_WORK)
            walk = PackingWalk(packing, objective, allowance)
            self._tighten(value + walk.upper_bound)
            yield packing.work - reported
            reported = packing.work
            if self._node.bound <= self._pool.threshold:
                return None
            fixable = walk.fixable(self._pool.threshold - value)
            removable = part.costs <= part.budget
            is_shrunk = (fixable & removable).sum() >= _REBOUND_SHARE * removable.sum()
            if is_shrunk and part.size > _FEW_EDGES:
                break
            if part.size <= _MANY_EDGES or sweeps >= _SWEEPS:
                yield from self._walk(walk, part, value, allowance)
                if walk.done:
                    return None
            if earlier_bound - walk.upper_bound < _SWEEP_GAIN * (self._node.bound - self._pool.threshold):
                break
            earlier_bound = walk.upper_bound
        scores = self._fix_edges(packing, objective, fixable)
        if is_shrunk:
            self._enqueue(self._node)
            return None
        return int(part.places[scores.argmax()])

    def _remaining_graph(self) -> Minor:
        """Return the minor below the current node, in which the edges that are dominated are protected."""
        removed = self._node.removed
        part = self._graph.without(removed).protecting(~self._free()[self._graph.kept(removed)])
        return part.protecting(part.dominated(self._ranks[:, part.places]))

    def _objective_of(self, part: Minor) -> Objective:
        """Return the objective below a node. Removing a replacement cancels the refund of its entry."""
        levels, bonus, refund, overtaking = self._objective.select(part.places)
        return Objective(levels, bonus + refund * part.in_base, refund * ~part.in_base, overtaking)

    def _start_packing(self, part: Minor) -> tuple[Packing, tuple[int, ...]]:
        """Return the node's packing, and the numbers of sweeps after which to try it."""
        if self._node.loads is None:
            return Packing(part, self._stop), _ROOT_SWEEPS
        prior = self._node.loads[part.places].astype(np.float64)
        return Packing(part, self._stop, prior, _PRIOR_SWEEPS), (_SWEEPS,)

    def _walk(self, walk: PackingWalk, part: Minor, value: float, allowance: float) -> Work:
        """Walk below the current node, whose own removal has this value, and pool what turns up."""
        pool = self._pool
        while not walk.done and walk.steps < allowance:
            before = walk.steps
            found, gains = walk.advance(pool.threshold - value, pool.increment, FOUND_PER_CALL)
            for row, gain in zip(found, gains.tolist(), strict=True):
                pool.add(np.append(self._node.removed, part.places[row[row >= 0]]), value + gain)
            yield walk.steps - before

    def _fix_edges(self, packing: Packing, objective: Objective, fixable: Mask) -> Floats:
        """Pass on a packing's loads and fixed edges to the node. Returns its edges' scores for branching."""
        part = packing.graph
        loads = np.zeros(self._graph.size, np.float32)
        loads[part.places] = packing.loads
        self._node = self._node._replace(loads=loads)
        protected = np.ones(self._graph.size, np.bool_)
        protected[part.places] = fixable
        self._protect(protected)
        scores = np.where(fixable, -math.inf, (packing.loads + objective.bonus) / (part.costs + COST_PADDING))
        self._pool.starts.append(np.append(self._node.removed, part.places[part.within_budget(scores, 0.0)]))
        return scores
