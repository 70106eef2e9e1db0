"""The packing bound of one graph, which can be refined, and the walks that it prunes.

This is the Python side of `packing`, which computes the bound, and of `branching`, which searches under it.
Their kernels run in short calls, so that a stop is heeded in between.
"""

from __future__ import annotations

import numpy as np

from ..._model.matroids import Indices, Mask
from ..._model.weights import Floats
from ..._stop import Stop
from ..arrays import FoundRemovals
from ..search import Objective
from . import branching, flows, packing
from .inseparable import merge_events
from .minor import Minor

STEPS_PER_CALL = 300_000
"""The work between two checks for a stop, in steps of a walk or in edges swept.

More delays a stop, and less spends more of the time in Python.
"""
_FIRST_ARC_LIMIT = 800
"""For a packing without prior loads, a path search for inseparable nodes gives up after about so many arcs.

Longer searches seldom succeed and take time. Shorter ones miss merges, which weakens the bound.
"""
_LATER_ARC_LIMIT = 100
"""This is that limit for a packing with prior loads. It is lower, since each node of a search pays again."""
_MOST_SWEEPS = 2048
"""No packing gets more sweeps. Further ones barely tighten the bound, and each makes a walk start again."""
_PACKING_ENTRIES = 12_000_000
"""This limits the sweeps times the edges. More take more memory, and fewer weaken a large graph's bound."""
_TABLE_ENTRIES = 4_000_000
"""This limits the knapsack table. A larger one takes more memory, and a smaller one rounds the costs more."""
_FINENESS = 32
"""The table rounds the costs of a removal, in all, by about an average edge's cost over this.

Finer tables prune a little more, and take longer to fill.
"""
_STEPS_PER_SWEPT_EDGE = 3
"""An edge in a sweep counts as so many steps of a walk.

If this is too high, the packing gets less than its share of the time beside the LP, and if too low, more.
"""


class Packing:
    """A distribution of forests. They depend only on the order of the edges, so they bound any objective."""

    def __init__(self, graph: Minor, stop: Stop, prior: Floats | None = None, prior_sweeps: int = 0) -> None:
        """The sweeps start from the `prior` loads, which are weighted like `prior_sweeps` earlier sweeps."""
        self.graph = graph
        self.loads = np.zeros(graph.size) if prior is None else prior
        self._prior_sweeps = prior_sweeps
        self.most_sweeps = max(1, min(_MOST_SWEEPS, _PACKING_ENTRIES // (graph.size + 1)))
        self._exits = np.empty((0, graph.size), np.int64)
        arc_limit = (_FIRST_ARC_LIMIT if prior is None else _LATER_ARC_LIMIT) + 4 * graph.max_removals**2
        network = flows.cost_network(graph.nodes, graph.ends, graph.costs, arc_limit)
        self._events = merge_events(network, graph.budget, 10 * STEPS_PER_CALL, stop)
        self._arcs_visited = int(network.counters[flows.WORK])

    @property
    def sweeps(self) -> int:
        return len(self._exits)

    @property
    def work(self) -> int:
        """The work so far, measured in steps of a walk."""
        return self._arcs_visited // 2 + _STEPS_PER_SWEPT_EDGE * self.sweeps * self.graph.size

    def refine(self, objective: Objective, sweeps: int, stop: Stop) -> None:
        """Add sweeps until there are `sweeps` in all, or as many as fit in memory."""
        graph = self.graph
        sweeps = min(sweeps, self.most_sweeps)
        exits = np.concatenate([self._exits, np.empty((sweeps - self.sweeps, graph.size), np.int64)])
        given = packing.SweepInput(graph.nodes, self._events, objective.levels, objective.bonus, graph.costs)
        batch = max(1, STEPS_PER_CALL // (graph.size + 1))
        for first in range(self.sweeps, sweeps, batch):
            stop.check()
            packing.sweep(given, self.loads, exits[first : first + batch], self._prior_sweeps + first)
        self._exits = exits
        self.forests = packing.distribution(exits)


class PackingWalk:
    """A `Walk` that one packing prunes throughout."""

    def __init__(self, bound: Packing, objective: Objective, steps_per_call: float = STEPS_PER_CALL) -> None:
        self._graph = graph = bound.graph
        self._steps_per_call = int(min(steps_per_call, STEPS_PER_CALL))
        # Costs and budgets are rounded down alike, which can only raise the table.
        most_columns = min(_TABLE_ENTRIES // (graph.size + 1), _FINENESS * graph.max_removals**2)
        shift = (graph.budget // max(2, most_columns)).bit_length()
        columns = (graph.budget >> shift) + 1
        coarse = np.where(graph.costs > graph.budget, columns, graph.costs >> shift)
        loads, table = packing.tabulate(bound.forests, objective.levels, objective.bonus, coarse, columns)
        cheapest = int(graph.costs.min(initial=graph.budget + 1))
        self._given = branching.PackingWalkInput(
            graph.ends, graph.costs, graph.in_base, bound.forests, *objective, loads, table, shift, cheapest
        )
        self._state = branching.start(graph.nodes, graph.size, graph.budget, graph.max_removals)
        self.upper_bound = float(table[0, -1])
        self.steps = 0
        self.done = False

    def advance(self, threshold: float, increment: float, room: int) -> tuple[Indices, Floats]:
        found = FoundRemovals(np.empty((room, self._graph.max_removals), np.int64), np.empty(room))
        hits = 0
        if not self.done:
            steps = self._steps_per_call
            hits, left = branching.advance(self._given, self._state, threshold, increment, steps, found)
            self.steps += steps - left
            self.done = bool(self._state.integers[-1, branching.DEPTH] < 0)
        return found.rows[:hits], found.values[:hits]

    def fixable(self, threshold: float) -> Mask:
        """Mark the edges that can be fixed as kept, since no removal with them exceeds the threshold."""
        given = self._given
        left = self._graph.budget - self._graph.costs
        bounds = given.loads + given.bonus + given.table[0, left.clip(0) >> given.shift]
        return (left < 0) | (bounds <= threshold)
