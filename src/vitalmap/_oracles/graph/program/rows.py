"""The valid inequalities x(S) <= k + z(I). k is computed here, so a row is valid for any proposed S and I."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...._jit import TwoD, kernel
from ...._model.matroids import Indices, Mask
from ...._model.weights import Floats
from ...union_find import join
from ..minor import Minor


class RowEntries(NamedTuple):
    """The space into which kernels write the sets S and I, as the input of `Rows.of`."""

    row: Indices
    variable: Indices


class Rows(NamedTuple):
    """Sparse rows over the variables x_e at e and z_e at `size + e`. Entries are grouped by row."""

    row: Indices
    variable: Indices
    sign: Floats
    limit: Floats
    in_tree_polytope: Mask
    """Whether every spanning forest meets the row, if z marks the edges that it lacks of the base."""

    @classmethod
    def none(cls) -> Rows:
        return cls(
            np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0, np.bool_)
        )

    @classmethod
    def of(cls, graph: Minor, row: Indices, variable: Indices, overtaking: Mask) -> Rows:
        """Build rows from the x of each edge of S and the z of each edge of I. S avoids the base.

        An edge that is not `overtaking` is removed only where the greedy algorithm would take it. So the row
        is lifted: for its heaviest edge, being removed counts like being taken.
        """
        size = graph.size
        count = int(row.max(initial=-1)) + 1
        keys = np.sort((row * size + variable % size) * 2 + variable // size)
        keys = keys[np.diff(keys // 2, prepend=-1) != 0]  # What is in both sets counts for S.
        row, edge = np.divmod(keys // 2, size)
        in_s = keys % 2 == 0
        limit = _taken(graph.nodes, graph.ends, row, edge, in_s, count)
        is_removable = graph.costs[edge] <= graph.budget
        is_heaviest = np.diff(row, append=count) != 0
        lifted = np.flatnonzero(is_heaviest & in_s & ~overtaking[edge] & is_removable)
        in_tree_polytope = np.ones(count, np.bool_)
        in_tree_polytope[row[~in_s & ~graph.in_base[edge]]] = False
        in_tree_polytope[row[lifted]] = False

        kept = np.flatnonzero(in_s | is_removable)
        rows = np.append(row[kept], row[lifted])
        variables = np.append(np.where(in_s, edge, edge + size)[kept], edge[lifted] + size)
        signs = np.append(np.where(in_s[kept], 1.0, -1.0), np.ones(len(lifted)))
        order = np.argsort(rows, kind="stable")
        return cls(rows[order], variables[order], signs[order], limit, in_tree_polytope)

    @classmethod
    def either(cls, graph: Minor, edges: Indices) -> Rows:
        """Build the rows x_e + z_e <= 1 for these edges outside the base."""
        count = len(edges)
        variable = np.column_stack([edges, edges + graph.size]).ravel()
        return cls(
            np.arange(count).repeat(2), variable, np.ones(2 * count), np.ones(count), np.ones(count, np.bool_)
        )

    def averaged(self, each: int) -> Rows:
        """Return the mean of every `each` rows. Floats hold it exactly if `each` is a power of two."""
        width = int(self.variable.max(initial=0)) + 1
        keys, entry = np.unique(self.row // each * width + self.variable, return_inverse=True)
        sign = np.bincount(entry, self.sign) / each
        limit = self.limit.reshape(-1, each).mean(axis=1)
        in_tree_polytope = self.in_tree_polytope.reshape(-1, each).sum(axis=1) == each
        return Rows(keys // width, keys % width, sign, limit, in_tree_polytope)

    def excess(self, values: Floats) -> Floats:
        return np.bincount(self.row, self.sign * values[self.variable], len(self.limit)) - self.limit

    def select(self, chosen: Mask) -> Rows:
        entries = chosen[self.row]
        row = (chosen.cumsum() - 1)[self.row[entries]]
        return Rows(
            row, self.variable[entries], self.sign[entries], self.limit[chosen], self.in_tree_polytope[chosen]
        )

    def joined(self, other: Rows) -> Rows:
        shifted = other._replace(row=other.row + len(self.limit))
        return Rows._make(np.concatenate(pair) for pair in zip(self, shifted, strict=True))


@kernel
def _taken(nodes: int, ends: TwoD[Indices], row: Indices, edge: Indices, in_s: Mask, count: int) -> Floats:
    """Count for each row the edges of S that Kruskal's algorithm takes from the row's edges, which ascend."""
    taken = np.zeros(count)
    parent = np.zeros(nodes, np.int64)
    last_row = np.zeros(nodes, np.int64)  # A node's set is reset when a new row first touches it.
    for i in range(len(row)):
        u, v = ends[edge[i], 0], ends[edge[i], 1]
        for node in u, v:
            if last_row[node] != row[i] + 1:
                last_row[node] = row[i] + 1
                parent[node] = node
        if join(parent, u, v) and in_s[i]:
            taken[row[i]] += 1
    return taken
