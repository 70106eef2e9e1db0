"""Rooted forests, replacement edges and series classes."""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, kernel, lean_kernel
from ..._model.matroids import Indices


class Adjacency(NamedTuple):
    """Arc 2e runs along edge e and arc 2e + 1 against it. A node's arcs ascend."""

    tails: Indices
    first: Indices
    """Per node, where its arcs start in `arcs`."""
    arcs: Indices


class Rooted(NamedTuple):
    """A rooted forest, by node. `edge` leads to the parent, and is -1 for a root."""

    parent: Indices
    edge: Indices
    depth: Indices
    preorder: Indices


def adjacency(nodes: int, ends: Indices) -> Adjacency:
    tails = ends.ravel()
    return Adjacency(tails, *_group(nodes, tails))


def rooted(nodes: int, ends: Indices, edges: Indices) -> Rooted:
    """A depth-first forest of these edges."""
    parent, edge, depth, preorder = _search(*adjacency(nodes, ends.take(edges, 0)))
    return Rooted(parent, np.append(edges, -1)[edge], depth, preorder)


def replacements(forest: Rooted, ends: Indices, others: Indices) -> Indices:
    """Per edge of the forest, the first of the `others` whose cycle runs through it; elsewhere -1."""
    return _first_cycles(forest.parent, forest.edge, forest.depth, ends, others)


def smaller_sides(forest: Rooted) -> Indices:
    """Per node, the size of the smaller part into which the loss of its parent edge splits its tree."""
    below, trees = np.ones((2, len(forest.parent)), np.int64)
    _sum_upwards(forest.parent, forest.preorder, below)
    sizes = below[forest.preorder[forest.edge[forest.preorder] < 0]]
    trees[forest.preorder] = sizes.repeat(sizes)
    return np.minimum(below, trees - below)


def series_classes(nodes: int, ends: Indices) -> Indices:
    """Per edge a label that two share exactly if they lie on the same cycles; -1 for a bridge.

    In a depth-first forest, take the back edges whose cycles run through an edge. Their number, and the one
    whose upper end is deepest, identify the whole set.
    """
    forest = rooted(nodes, ends, np.arange(len(ends)))
    is_back = np.ones(len(ends) + 1, np.bool_)
    is_back[forest.edge] = False
    back = np.flatnonzero(is_back[:-1])
    depths = forest.depth[ends[back]]
    lowest = replacements(forest, ends, back[np.argsort(-depths.min(axis=1), kind="stable")])
    crossings = np.zeros(nodes, np.int64)
    np.add.at(crossings, ends[back], np.sign(depths - depths[:, ::-1]))
    _sum_upwards(forest.parent, forest.preorder, crossings)
    counts = np.ones(len(ends) + 1, np.int64)
    counts[forest.edge], lowest[back] = crossings, back
    return np.where(lowest < 0, -1, lowest * (len(ends) + 1) + counts[:-1])


@kernel
def _group(nodes: int, tails: Indices) -> tuple[Indices, Indices]:
    first, arcs = np.zeros(nodes + 2, np.int64), np.zeros(len(tails), np.int64)
    for node in tails:
        first[node + 2] += 1
    for node in range(nodes):
        first[node + 2] += first[node + 1]
    for arc in range(len(tails)):
        arcs[first[tails[arc] + 1]] = arc
        first[tails[arc] + 1] += 1
    return first[:-1], arcs


@kernel
def _search(tails: Indices, first: Indices, arcs: Indices) -> tuple[Indices, Indices, Indices, Indices]:
    nodes = len(first) - 1
    parent, edge, depth = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    preorder, looked, count = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), 0
    for root in range(nodes):
        if depth[root]:
            continue
        node, parent[root], edge[root], depth[root], preorder[count] = root, root, -1, 1, root
        count += 1
        while node != root or first[node] + looked[node] < first[node + 1]:
            if first[node] + looked[node] == first[node + 1]:
                node = parent[node]
                continue
            arc = arcs[first[node] + looked[node]]
            looked[node] += 1
            child = tails[arc ^ 1]
            if not depth[child]:
                parent[child], edge[child], depth[child] = node, arc >> 1, depth[node] + 1
                node = preorder[count] = child
                count += 1
    return parent, edge, depth, preorder


@kernel
def _first_cycles(
    parent: Indices, edge: Indices, depth: Indices, ends: TwoD[Indices], others: Indices
) -> Indices:
    found, top = np.zeros(len(ends), np.int64), np.zeros(len(parent), np.int64)
    for i in range(len(found)):
        found[i] = -1
    for node in range(len(top)):
        top[node] = node
    for other in others:
        u, v = ends[other, 0], ends[other, 1]
        while True:
            while top[u] != u:
                top[u] = u = top[top[u]]
            while top[v] != v:
                top[v] = v = top[top[v]]
            if u == v:
                break
            if depth[u] < depth[v]:
                u, v = v, u
            found[edge[u]], top[u] = other, parent[u]
    return found


@lean_kernel
def _sum_upwards(parent: Indices, preorder: Indices, values: Indices) -> None:
    for i in range(len(preorder) - 1, -1, -1):
        if parent[preorder[i]] != preorder[i]:
            values[parent[preorder[i]]] += values[preorder[i]]
