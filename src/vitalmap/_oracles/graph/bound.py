"""The packing bound of one graph, which can be refined, and the walks that it prunes."""

from __future__ import annotations

import numpy as np

from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from ..._stop import Stop
from ..search import Objective
from . import branching, flows, packing
from .minor import Minor

STEPS_PER_CALL = 300_000
"""The work between two checks for a stop, in steps of a walk or in edges swept."""
_FIRST_ARC_LIMIT, _LATER_ARC_LIMIT = 800, 100
"""Limits on a path search in `flows.merges`, without and with prior loads. Long searches seldom succeed."""
_MOST_SWEEPS = 2048
_PACKING_ENTRIES = 12_000_000
_TABLE_ENTRIES = 4_000_000
_FINENESS = 32
"""The table rounds the costs of a removal, in all, by about an average edge's cost over this. Finer tables
prune a little more, and take longer to fill."""
_STEPS_PER_SWEPT_EDGE = 3


class Packing:
    """A distribution of forests. They depend only on the order of the edges, so they bound any objective."""

    def __init__(self, graph: Minor, stop: Stop, prior: Floats | None = None, prior_sweeps: int = 0) -> None:
        """The sweeps start from the `prior` loads, which are weighted like `prior_sweeps` earlier sweeps."""
        self.graph, self._prior_sweeps = graph, prior_sweeps
        self.loads = np.zeros(graph.size) if prior is None else prior
        self.most_sweeps = max(1, min(_MOST_SWEEPS, _PACKING_ENTRIES // (graph.size + 1)))
        self._exits = np.empty((0, graph.size), np.int64)
        net = flows.network(graph.nodes, graph.ends, graph.costs)
        state = np.zeros((5, max(graph.size, graph.nodes) + 2), np.int64)
        events = np.empty((graph.size + graph.nodes, 4), np.int64)
        arc_limit = (_FIRST_ARC_LIMIT if prior is None else _LATER_ARC_LIMIT) + 4 * graph.max_removals**2
        while not flows.merges(net, graph.budget, state, events, arc_limit, 10 * STEPS_PER_CALL):
            stop.check()
        self._events, self._merging = events[: state[0, 1]], int(net.counters[flows.WORK])

    @property
    def sweeps(self) -> int:
        return len(self._exits)

    @property
    def work(self) -> int:
        """The work so far, measured in steps of a walk."""
        return self._merging // 2 + _STEPS_PER_SWEPT_EDGE * self.sweeps * self.graph.size

    def refine(self, objective: Objective, sweeps: int, stop: Stop) -> None:
        """Add sweeps until there are `sweeps` in all, or as many as fit in memory."""
        graph, done, sweeps = self.graph, self.sweeps, min(sweeps, self.most_sweeps)
        exits = np.concatenate([self._exits, np.empty((sweeps - done, graph.size), np.int64)])
        batch = max(1, STEPS_PER_CALL // (graph.size + 1))
        for first in range(done, sweeps, batch):
            stop.check()
            part, number = exits[first : first + batch], self._prior_sweeps + first
            packing.sweep(
                graph.nodes,
                self._events,
                objective.levels,
                objective.bonus,
                graph.costs,
                self.loads,
                part,
                number,
            )
        self._exits, self.distribution = exits, (*packing.distribution(exits), sweeps * (sweeps + 1) // 2)


class PackingWalk:
    def __init__(self, bound: Packing, objective: Objective, steps_per_call: float = STEPS_PER_CALL) -> None:
        graph, self._steps_per_call = bound.graph, int(min(steps_per_call, STEPS_PER_CALL))
        # Costs and budgets are rounded down alike, which can only raise the table.
        most_columns = min(_TABLE_ENTRIES // (graph.size + 1), _FINENESS * graph.max_removals**2)
        shift = (graph.budget // max(2, most_columns)).bit_length()
        columns = (graph.budget >> shift) + 1
        coarse = np.where(graph.costs > graph.budget, columns, graph.costs >> shift)
        loads, table = packing.tabulate(
            *bound.distribution, objective.levels, objective.bonus, coarse, columns
        )
        cheapest = int(graph.costs.min(initial=graph.budget + 1))
        self._tree = branching.Tree(
            graph.ends,
            graph.costs,
            graph.in_base,
            *bound.distribution,
            *objective,
            loads,
            table,
            shift,
            cheapest,
        )
        self._graph = graph
        self._path = branching.start(graph.nodes, graph.size, graph.budget, graph.max_removals)
        self.upper_bound, self.steps, self.done = float(table[0, -1]), 0, False

    def advance(self, threshold: float, increment: float, room: int) -> tuple[Indices, Floats]:
        found, values = np.empty((room, self._graph.max_removals), np.int64), np.empty(room)
        if self.done:
            return found[:0], values[:0]
        hits, left = branching.advance(
            self._tree, self._path, threshold, increment, self._steps_per_call, found, values
        )
        self.steps += self._steps_per_call - left
        self.done = bool(self._path.integers[-1, branching.DEPTH] < 0)
        return found[:hits], values[:hits]

    def fixable(self, threshold: float) -> Mask:
        """The edges that can be fixed as kept, since no removal with them has a value above the threshold."""
        tree, left = self._tree, self._graph.budget - self._graph.costs
        return (left < 0) | (tree.loads + tree.bonus + tree.table[0, left.clip(0) >> tree.shift] <= threshold)
