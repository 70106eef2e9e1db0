"""Interdiction of a spanning tree at one point, keeping the rank, as a mixed-integer program on HiGHS.

It generates rows of the kind that docs/algorithms.md describes for sparse graphs, with every column present.
It works in floating point and proves nothing.
"""

import heapq
import math
import time
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_ZERO, _VIOLATION = 1e-6, 1e-5
_STEP = 1e-4
"""Each edge of a path costs this much more, so that short paths win ties."""
_STALL_ROUNDS = 10


class Found(NamedTuple):
    damage: float
    bound: float
    seconds: float


class _Parts:
    """A union-find."""

    def __init__(self, nodes: int) -> None:
        self._parent = list(range(nodes))

    def find(self, node: int) -> int:
        parent = self._parent
        while parent[node] != node:
            parent[node] = node = parent[parent[node]]
        return node

    def join(self, u: int, v: int) -> bool:
        u, v = self.find(u), self.find(v)
        self._parent[u] = v
        return u != v


class _Program:
    """Edges run from light to heavy. z says that one is removed, and x that it is in the new tree."""

    def __init__(self, nodes: int, edges: Sequence[tuple[int, int, float]], budget: int) -> None:
        edges = sorted(edges, key=lambda edge: edge[2])
        self.nodes, self.ends, self.size = nodes, [edge[:2] for edge in edges], len(edges)
        self.weights, size = np.array([edge[2] for edge in edges], float), len(edges)
        self.base = self.tree(())
        self._in_base = set(self.base)
        self._arcs: list[list[tuple[int, int]]] = [[] for _ in range(nodes)]
        for edge, (u, v) in enumerate(self.ends):
            self._arcs[u].append((edge, v))
            self._arcs[v].append((edge, u))
        self.highs, self._rows = highspy.Highs(), set[tuple[object, ...]]()
        for option, value in ("output_flag", False), ("mip_rel_gap", 0), ("threads", 1):
            self.highs.setOptionValue(option, value)
        self.highs.addVars(2 * size, np.zeros(2 * size), np.ones(2 * size))
        self.highs.changeColsCost(size, np.arange(size, 2 * size, dtype=np.int32), -self.weights)
        self._add(0, budget, range(size))
        self._add(len(self.base), len(self.base), range(size, 2 * size))
        for edge in range(size):
            self._add(int(edge in self._in_base), 1, [edge, size + edge])
        for arcs in filter(None, self._arcs):
            self._add(1, math.inf, [size + edge for edge, _ in arcs])

    def tree(self, removed: Collection[int]) -> list[int]:
        parts = _Parts(self.nodes)
        return [edge for edge, ends in enumerate(self.ends) if edge not in removed and parts.join(*ends)]

    def separate(self, z: Floats, x: Floats, is_thorough: bool) -> int:
        """Add violated rows, and count them. Sets grow only by near edges unless this `is_thorough`."""
        entering, added = [e for e in range(self.size) if e not in self._in_base and x[e] > _ZERO], 0
        for edge in entering:
            path = self._path(edge, z, x[edge])
            if path and z[path].sum() < x[edge] - _VIOLATION:
                added += self._add(-math.inf, 0, [self.size + edge], path)
        for edge in entering:
            taken, lighter = self._grown(edge, entering, z, x, is_thorough)
            if len(taken) > 1 and x[taken].sum() > z[list(lighter)].sum() + _VIOLATION:
                added += self._add(-math.inf, 0, [self.size + e for e in taken], lighter)
        for cut in self._cuts(z, x):
            if x[cut].sum() < 1 - _VIOLATION:
                added += self._add(1, math.inf, [self.size + edge for edge in cut])
        return added

    def _add(self, low: float, high: float, plus: Collection[int], minus: Collection[int] = ()) -> bool:
        if (key := (low, high, frozenset(plus), frozenset(minus))) in self._rows:
            return False
        self._rows.add(key)
        columns, signs = np.array([*plus, *minus], np.int32), [1.0] * len(plus) + [-1.0] * len(minus)
        self.highs.addRow(low, high, len(columns), columns, np.array(signs))
        return True

    def _path(self, edge: int, z: Floats, limit: float, free: Collection[int] = ()) -> list[int] | None:
        """A shortest path under z between an edge's ends, among lighter edges; None if above the limit."""
        source, target = self.ends[edge]
        distance, via, queue = {source: 0.0}, dict[int, tuple[int, int]](), [(0.0, source)]
        while queue:
            length, node = heapq.heappop(queue)
            if length > distance[node]:
                continue
            if node == target:
                path = []
                while node != source:
                    step, node = via[node]
                    path.append(step)
                return path
            for step, other in self._arcs[node]:
                if step >= edge:
                    break
                further = length + (0 if step in free else z[step] + _STEP)
                if further < limit + 0.02 and further < distance.get(other, math.inf):
                    distance[other], via[other] = further, (step, node)
                    heapq.heappush(queue, (further, other))
        return None

    def _grown(
        self, first: int, entering: list[int], z: Floats, x: Floats, is_thorough: bool
    ) -> tuple[list[int], set[int]]:
        """Entering edges whose paths share removed edges, and the edges of those paths."""
        taken, lighter = [first], set(self._path(first, z, 3) or ())
        near = self._nodes_of(lighter)
        for edge in 2 * entering if lighter else ():
            if edge not in taken and (is_thorough or not near.isdisjoint(self.ends[edge])):
                path = self._path(edge, z, x[edge], lighter) or []
                if (
                    lighter.intersection(path)
                    and sum(z[e] for e in path if e not in lighter) < x[edge] - _VIOLATION
                ):
                    taken.append(edge)
                    lighter.update(path)
                    near |= self._nodes_of(path)
        return taken, lighter

    def _nodes_of(self, edges: Iterable[int]) -> set[int]:
        return {node for edge in edges for node in self.ends[edge]}

    def _cuts(self, z: Floats, x: Floats) -> Iterator[list[int]]:
        """The cuts of the base's removed edges, and those around the components of x at three thresholds."""
        for removed in (edge for edge in self.base if z[edge] > _ZERO):
            side, stack = {self.ends[removed][0]}, [self.ends[removed][0]]
            while stack:
                for edge, other in self._arcs[stack.pop()]:
                    if edge in self._in_base and edge != removed and other not in side:
                        side.add(other)
                        stack.append(other)
            yield [edge for node in side for edge, other in self._arcs[node] if other not in side]
        for threshold in 0.999, 0.49, _ZERO:
            parts, cuts = _Parts(self.nodes), defaultdict[int, list[int]](list)
            for edge in np.flatnonzero(x > threshold).tolist():
                parts.join(*self.ends[edge])
            for edge, (u, v) in enumerate(self.ends):
                if (u := parts.find(u)) != (v := parts.find(v)):
                    cuts[u].append(edge)
                    cuts[v].append(edge)
            yield from cuts.values()


def solve(nodes: int, edges: Sequence[tuple[int, int, float]], budget: int, seconds: float) -> Found:
    """Rows are added to the linear relaxation until it stalls, and then to the integer program."""
    start = time.process_time()
    program = _Program(nodes, edges, budget)
    highs, size, baseline = program.highs, program.size, program.weights[program.base].sum()
    best, bounds, is_integer, is_thorough = 0.0, [math.inf], False, False
    while (left := seconds - (time.process_time() - start)) > 0:
        highs.setOptionValue("time_limit", highs.getRunTime() + max(1, left))
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        values = np.array(highs.getSolution().col_value)
        z, x = values[:size].clip(0, 1), values[size:]
        bounds.append(bound := -highs.getInfo().objective_function_value - baseline)
        tree = program.tree({edge for edge in np.argsort(-z)[:budget].tolist() if z[edge] > 0.3})
        if len(tree) == len(program.base):
            best = max(best, program.weights[tree].sum() - baseline)
        if bound <= best + 1e-8 * max(1, best):
            break
        if not (added := program.separate(z, x, is_thorough)) and not is_thorough:
            added = program.separate(z, x, is_thorough := True)
        has_stalled = len(bounds) > _STALL_ROUNDS + 3 and bounds[-_STALL_ROUNDS] - bound < 1e-4 * bound
        if is_integer and not added:
            break
        if not is_integer and (has_stalled or not added):
            is_integer = True
            highs.changeColsIntegrality(
                2 * size, np.arange(2 * size, dtype=np.int32), np.ones(2 * size, np.uint8)
            )
    return Found(best, bounds[-1], time.process_time() - start)
