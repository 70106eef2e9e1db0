"""Adjacency lists and rooted forests, and the replacement edges and series classes that follow from them."""

from typing import NamedTuple

import numpy as np

from ..._jit import TwoD, kernel, lean_kernel, subroutine
from ..._model.matroids import Indices
from ..arrays import filled
from ..union_find import root, singletons


class Adjacency(NamedTuple):
    """Arc 2e runs along edge e and arc 2e + 1 against it. A node's arcs ascend."""

    tails: Indices
    first: Indices
    """Per node, where its arcs start in `arcs`."""
    arcs: Indices


class DepthFirstForest(NamedTuple):
    """The arrays have an entry per node. A root is its own parent, and its `edge` is -1."""

    parent: Indices
    edge: Indices
    depth: Indices
    preorder: Indices


class PeeledForest(NamedTuple):
    """A forest that was rooted by taking off one leaf after another. A root has no `parent` or `edge`."""

    parent: Indices
    edge: Indices
    height: Indices
    """Per node, a number that rises towards the root. That of a root is the number of nodes."""
    order: Indices
    """The nodes other than the roots, each before its parent."""


def adjacency(nodes: int, ends: Indices) -> Adjacency:
    tails = ends.ravel()
    return Adjacency(tails, *_arcs_by_tail(nodes, tails))


def rooted(nodes: int, ends: Indices, edges: Indices) -> DepthFirstForest:
    """Return a depth-first forest of these edges."""
    parent, edge, depth, preorder = _depth_first(*adjacency(nodes, ends.take(edges, 0)))
    return DepthFirstForest(parent, np.append(edges, -1)[edge], depth, preorder)


def smaller_sides(forest: DepthFirstForest) -> Indices:
    """Return for each node the size of the smaller part of its tree, once the edge to its parent is lost."""
    below, tree_sizes = np.ones((2, len(forest.parent)), np.int64)
    _sum_upwards(forest.parent, forest.preorder, below)
    roots = forest.preorder[forest.edge[forest.preorder] < 0]
    tree_sizes[forest.preorder] = below[roots].repeat(below[roots])
    return np.minimum(below, tree_sizes - below)


def series_classes(nodes: int, ends: Indices) -> Indices:
    """Label the edges so that two share a label exactly if they lie on the same cycles. A bridge gets -1.

    In a depth-first forest, take the back edges whose cycles run through an edge. Their number, and the one
    whose upper end is deepest, identify the whole set.
    """
    forest = rooted(nodes, ends, np.arange(len(ends)))
    is_back = np.ones(len(ends) + 1, np.bool_)
    is_back[forest.edge] = False
    back = np.flatnonzero(is_back[:-1])
    depths = forest.depth[ends[back]]
    deepest = replacements(forest, ends, back[np.argsort(-depths.min(axis=1), kind="stable")])
    deepest[back] = back
    crossings = np.zeros(nodes, np.int64)
    np.add.at(crossings, ends[back], np.sign(depths - depths[:, ::-1]))
    _sum_upwards(forest.parent, forest.preorder, crossings)
    counts = np.ones(len(ends) + 1, np.int64)
    counts[forest.edge] = crossings
    return np.where(deepest < 0, -1, deepest * (len(ends) + 1) + counts[:-1])


@kernel
def _arcs_by_tail(nodes: int, tails: Indices) -> tuple[Indices, Indices]:
    """This is a counting sort. It returns `Adjacency.first` and `Adjacency.arcs`."""
    first = np.zeros(nodes + 2, np.int64)
    arcs = np.zeros(len(tails), np.int64)
    for node in tails:
        first[node + 2] += 1
    for node in range(nodes):
        first[node + 2] += first[node + 1]
    for arc in range(len(tails)):
        arcs[first[tails[arc] + 1]] = arc
        first[tails[arc] + 1] += 1
    return first[:-1], arcs


@kernel
def _depth_first(tails: Indices, first: Indices, arcs: Indices) -> tuple[Indices, Indices, Indices, Indices]:
    nodes = len(first) - 1
    parent = np.zeros(nodes, np.int64)
    edge = np.zeros(nodes, np.int64)
    depth = np.zeros(nodes, np.int64)
    preorder = np.zeros(nodes, np.int64)
    arcs_tried = np.zeros(nodes, np.int64)
    count = 0
    for start in range(nodes):
        if depth[start]:
            continue
        parent[start], edge[start] = start, -1
        depth[start] = 1
        preorder[count] = start
        count += 1
        node = start
        while node != start or first[node] + arcs_tried[node] < first[node + 1]:
            if first[node] + arcs_tried[node] == first[node + 1]:
                node = parent[node]
                continue
            arc = arcs[first[node] + arcs_tried[node]]
            arcs_tried[node] += 1
            child = tails[arc ^ 1]
            if not depth[child]:
                parent[child], edge[child] = node, arc >> 1
                depth[child] = depth[node] + 1
                preorder[count] = child
                count += 1
                node = child
    return parent, edge, depth, preorder


@kernel
def replacements(forest: DepthFirstForest, ends: TwoD[Indices], others: Indices) -> Indices:
    """Return for each edge of the forest the first of the `others` whose cycle runs through it, or else -1.

    An edge that has its answer is contracted, so that later cycles skip it.
    """
    parent, edge, depth, _ = forest
    found = filled(len(ends), -1)
    top = singletons(len(parent))
    for other in others:
        u, v = root(top, ends[other, 0]), root(top, ends[other, 1])
        while u != v:
            if depth[u] < depth[v]:
                u, v = v, u
            found[edge[u]] = other
            top[u] = parent[u]
            u = root(top, u)
    return found


@lean_kernel
def _sum_upwards(parent: Indices, preorder: Indices, values: Indices) -> None:
    for i in range(len(preorder) - 1, -1, -1):
        node = preorder[i]
        if parent[node] != node:
            values[parent[node]] += values[node]


@subroutine
def peeled(nodes: int, ends: TwoD[Indices], edges: Indices) -> PeeledForest:
    """Root the forest of these edges without adjacency lists. Only the first two columns of `ends` count.

    Each node keeps the exclusive or of its edges. Once it is a leaf, that is the edge to its parent.
    """
    degree = np.zeros(nodes, np.int64)
    upward = np.zeros(nodes, np.int64)
    for edge in edges:
        for side in range(2):
            degree[ends[edge, side]] += 1
            upward[ends[edge, side]] ^= edge
    parent = np.empty(nodes, np.int64)
    height = filled(nodes, nodes)
    order = np.empty(len(edges), np.int64)
    count = 0
    for start in range(nodes):
        leaf = start
        while degree[leaf] == 1:
            edge = upward[leaf]
            above = ends[edge, 0] + ends[edge, 1] - leaf
            parent[leaf] = above
            height[leaf] = count
            order[count] = leaf
            count += 1
            degree[leaf] = 0
            degree[above] -= 1
            upward[above] ^= edge
            leaf = above
    return PeeledForest(parent, upward, height, order[:count])
