"""The two bounds of a graph, side by side, since neither is the better one everywhere."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..._stop import Stop
from ..search import Prices
from .finds import Finds
from .minor import Minor
from .splitting import Splitting

if TYPE_CHECKING:
    from .program.bound import Program


_HEAD_START = 1_000_000
"""The least work that one search does alone. Loading the program takes about as long."""
_HEAD_START_PER_EDGE = 300
_LARGE = 5_000
_MESH = 2.5
"""The program goes first on a large graph with fewer edges per node, where it needs few and cheap rounds."""
_FAVOUR = 4
"""The search with the lower ceiling gets this many times the work of the other."""


class Reduction:
    """A graph without the edges that others outdo under all `ranks`. Its program serves any prices."""

    def __init__(self, whole: Minor, ranks: Indices) -> None:
        reduced = whole.sparing(whole.dominated(ranks))
        self.places, self.ranks, self.width = reduced.places, ranks[:, reduced.places], whole.max_removals
        self.graph = replace(reduced, places=np.arange(reduced.size))
        if reduced.size > _LARGE:  # Neighbours in the forest become neighbours in memory.
            self.graph = replace(self.graph, ends=reduced.forest.preorder.argsort()[reduced.ends])

    @cached_property
    def program(self) -> Program | None:
        """None if HiGHS cannot be loaded, as beside a library that brings another build of it."""
        try:
            from .program.bound import Program
        except ImportError:
            return None
        return Program(self.graph)


class Portfolio:
    """A `Walk` that passes over a removal if it finds one that does as much harm under all the ranks."""

    def __init__(self, reduction: Reduction, prices: Prices, stop: Stop) -> None:
        self._reduction, self._stop, self.finds = reduction, stop, Finds(reduction.graph.size)
        self._prices = prices.select(reduction.places)
        self._searches: list[Splitting | None] = [None, None]
        size, nodes = reduction.graph.size, reduction.graph.nodes
        lead = max(_HEAD_START, _HEAD_START_PER_EDGE * size)
        self._turns = [lead, 0] if _LARGE < size < _MESH * nodes else [0, lead]
        """The work of the packing's search and of the program's, weighed by favour."""
        self.ceiling, self.steps, self.done = math.inf, 0, False
        self._highest = -math.inf

    def advance(self, threshold: float, climb: float, room: int) -> tuple[Indices, Floats]:
        finds = self.finds
        finds.threshold, finds.climb = max(finds.threshold, threshold), climb
        if not finds.fresh or not room:
            self._step()
        taken, finds.fresh = finds.fresh[:room], finds.fresh[room:]
        found = np.full((len(taken), self._reduction.width), -1)
        for row, (edges, _) in zip(found, taken, strict=True):
            row[: len(edges)] = self._reduction.places[list(edges)]
        searches = [search for search in self._searches if search is not None]
        self._highest = max([self._highest, finds.threshold, *(worth for _, worth in taken + finds.fresh)])
        self.ceiling = max(self._highest, min(search.ceiling for search in searches))
        self.done = not finds.fresh and any(search.done for search in searches)
        return found, np.array([worth for _, worth in taken])

    def _step(self) -> None:
        reduction = self._reduction
        turn = int(self._turns[1] < self._turns[0] and reduction.program is not None)
        search, other = self._searches[turn], self._searches[1 - turn]
        if search is None:
            program = reduction.program if turn else None
            search = Splitting(
                reduction.graph, self._prices, reduction.ranks, self.finds, program, self._stop
            )
            self._searches[turn] = search
        work = search.step()
        self.steps += work
        is_behind = other is not None and other.ceiling < search.ceiling and search.work > 3 * _HEAD_START
        self._turns[turn] += _FAVOUR * work if is_behind else work
