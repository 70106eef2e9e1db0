"""Branch and bound with the packing bound and with the LP bound, in turns, since neither always wins.

The two share a pool of solutions, and the first to finish ends the search. Their work is counted and not
timed, so the result is the same in every run.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..._stop import Stop
from ..search import Objective
from .minor import Minor
from .pool import SolutionPool
from .splitting import EdgeBranching

if TYPE_CHECKING:
    from .program.bound import Program


_HEAD_START = 400_000
"""The first search does at least this much work alone. Loading the LP solver takes about as long.

With more, graphs that need the other search wait longer for it. With less, easy ones pay for both.
"""
_HEAD_START_PER_EDGE = 300
"""The head start is at least this much per edge, since a first bound takes longer on a large graph.

With more, large graphs wait longer for the other search. With less, they pay for two first bounds.
"""
_LARGE = 5_000
"""Above so many edges, the nodes are renumbered for the processor's cache, and the LP search may start first.

With a lower limit, small graphs wait for the LP solver. With a higher one, large trees wait for packings.
"""
_MESH = 2.5
"""A large graph starts with the LP search if it has fewer edges per node than this.

On such tree-like graphs the LP needs few rounds, and they are cheap. A higher limit takes in meshes, on which
the LP is slow, and a lower one leaves out road networks, on which the packing is.
"""
_DENSE = 5
"""A graph with more edges per node than this is dense, and the LP search seldom finishes first on it.

A higher limit wastes rounds on such graphs, and a lower one delays the LP on meshes with tree-like parts.
"""
_DENSE_DELAY = 10
"""The head start on a dense graph is so many times as long. The trade is that of `_HEAD_START`."""
_PRIORITY = 4
"""The search with the smaller upper bound gets this many times the work of the other.

More saves time if that search does finish first, and loses more if it does not.
"""
_PACKING, _PROGRAM = range(2)


class Reduction:
    """A graph in which the edges that are dominated in all orders of `ranks` are protected."""

    def __init__(self, whole: Minor, ranks: Indices) -> None:
        reduced = whole.protecting(whole.dominated(ranks))
        self.places = reduced.places
        self.ranks = ranks[:, reduced.places]
        self.width = whole.max_removals
        self.graph = replace(reduced, places=np.arange(reduced.size))
        if reduced.size > _LARGE:  # Neighbours in the forest become neighbours in memory.
            self.graph = replace(self.graph, ends=reduced.forest.preorder.argsort()[reduced.ends])

    @cached_property
    def program(self) -> Program | None:
        """The LP serves any objective. It is None if HiGHS does not load, as beside another build of it."""
        try:
            from .program.bound import Program
        except ImportError:
            return None
        return Program(self.graph)


class Portfolio:
    """A `Walk` that may skip a removal if it returns one that dominates it in all orders of the ranks."""

    def __init__(self, reduction: Reduction, objective: Objective, stop: Stop) -> None:
        self._reduction = reduction
        self._stop = stop
        self.pool = SolutionPool(reduction.graph.size)
        self._objective = objective.select(reduction.places)
        self._searches: list[EdgeBranching | None] = [None, None]
        size, nodes = reduction.graph.size, reduction.graph.nodes
        head_start = max(_HEAD_START, _HEAD_START_PER_EDGE * size)
        if size > _DENSE * nodes:
            head_start *= _DENSE_DELAY
        self._charged = [head_start, 0] if _LARGE < size < _MESH * nodes else [0, head_start]
        """The work charged to the packing search and to the LP search. The one with less runs next."""
        self.upper_bound = math.inf
        self.steps = 0
        self.done = False
        self._highest = -math.inf

    def advance(self, threshold: float, increment: float, room: int) -> tuple[Indices, Floats]:
        pool = self.pool
        pool.threshold = max(pool.threshold, threshold)
        pool.increment = increment
        if not pool.unreported or not room:
            self._step()
        taken, pool.unreported = pool.unreported[:room], pool.unreported[room:]
        found = np.full((len(taken), self._reduction.width), -1)
        for row, (edges, _) in zip(found, taken, strict=True):
            row[: len(edges)] = self._reduction.places[list(edges)]
        searches = [search for search in self._searches if search is not None]
        self._highest = max([self._highest, pool.threshold, *(value for _, value in taken + pool.unreported)])
        self.upper_bound = max(self._highest, min(search.upper_bound for search in searches))
        self.done = not pool.unreported and any(search.done for search in searches)
        return found, np.array([value for _, value in taken])

    def _step(self) -> None:
        reduction = self._reduction
        is_lp_due = self._charged[_PROGRAM] < self._charged[_PACKING] and reduction.program is not None
        turn = _PROGRAM if is_lp_due else _PACKING
        search, other = self._searches[turn], self._searches[1 - turn]
        if search is None:
            program = reduction.program if is_lp_due else None
            search = EdgeBranching(
                reduction.graph, self._objective, reduction.ranks, self.pool, program, self._stop
            )
            self._searches[turn] = search
        work = search.step()
        self.steps += work
        is_behind = other is not None and other.upper_bound < search.upper_bound and search.work > _HEAD_START
        self._charged[turn] += _PRIORITY * work if is_behind else work
