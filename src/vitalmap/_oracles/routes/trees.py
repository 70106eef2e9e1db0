"""Trees of shortest routes by Dijkstra's algorithm, and the repair of one below lost arcs.

Weights and labels are exact, as rows of `words`. Only the subtrees below a lost arc can change, so a repair
solves just that *region* again, from the labels around it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._jit import ThreeD, TwoD, inlined, lean_subroutine
from ..._model.matroids import Indices, Mask
from .words import UNREACHED, WORD_BITS


class Digraph(NamedTuple):
    """The arcs are sorted by their tails."""

    tails: Indices
    heads: Indices
    first_out: Indices
    first_in: Indices
    entering: Indices
    """In compressed rows, the arcs into each node."""


class RouteTrees(NamedTuple):
    """A tree for each origin."""

    graph: Digraph
    lengths: TwoD[Indices]
    """By arc, and then the penalty. Without one, the last row is above every route and below `UNREACHED`."""
    closures: Indices
    """By arc, how many of the lost risks take it."""
    labels: ThreeD[Indices]
    """By origin and node, the weight of the route."""
    via: TwoD[Indices]
    """By origin and node, the last arc of the route, or -1."""


class TreeWork(NamedTuple):
    """The working arrays for one tree at a time. Each has an entry per node."""

    heap: Indices
    keys: Indices
    """The first words of the labels of the nodes in the heap."""
    places: Indices
    """A node's place in the heap, or -1."""
    region: Indices
    is_marked: Mask
    """This is False everywhere between two steps."""
    order: Indices
    old_labels: TwoD[Indices]
    old_via: Indices
    """These two are by place in the region."""

    @classmethod
    def of(cls, nodes: int, words: int) -> TreeWork:
        heap, keys, region, order, old_via = np.zeros((5, nodes), np.int64)
        old_labels = np.zeros((nodes, words), np.int64)
        return cls(
            heap, keys, np.full(nodes, -1), region, np.zeros(nodes, np.bool_), order, old_labels, old_via
        )


@inlined
def is_less(first: TwoD[Indices], one: int, second: TwoD[Indices], other: int) -> bool:
    """Whether a row of the first table holds a smaller number than a row of the second."""
    word = 0
    while word + 1 < first.shape[1] and first[one, word] == second[other, word]:
        word += 1
    return bool(first[one, word] < second[other, word])


@inlined
def pays_penalty(lengths: TwoD[Indices], labels: TwoD[Indices], node: int) -> bool:
    """A node without a route counts too."""
    return is_less(lengths, len(lengths) - 1, labels, node)


@lean_subroutine
def _improves_exactly(lengths: TwoD[Indices], labels: TwoD[Indices], arc: int, tail: int, head: int) -> bool:
    """Lower the head's label to that of the route through an arc, if that is less."""
    carry, is_shorter = 0, False
    for word in range(labels.shape[1] - 1, -1, -1):
        total = labels[tail, word] + lengths[arc, word] + carry
        carry = total >> WORD_BITS
        total -= carry << WORD_BITS
        if total != labels[head, word]:
            is_shorter = bool(total < labels[head, word])
    if is_shorter:
        carry = 0
        for word in range(labels.shape[1] - 1, -1, -1):
            total = labels[tail, word] + lengths[arc, word] + carry
            carry = total >> WORD_BITS
            labels[head, word] = total - (carry << WORD_BITS)
    return is_shorter


@inlined
def _improves(lengths: TwoD[Indices], labels: TwoD[Indices], arc: int, tail: int, head: int) -> bool:
    """The same. The first words mostly decide."""
    first = labels[tail, 0] + lengths[arc, 0]
    improves = bool(first < labels[head, 0])
    if labels.shape[1] > 1:
        improves = first <= labels[head, 0] and _improves_exactly(lengths, labels, arc, tail, head)
    elif improves:
        labels[head, 0] = first
    return improves


@inlined
def _precedes(labels: TwoD[Indices], key: int, node: int, other_key: int, other: int) -> bool:
    return key < other_key or (
        key == other_key and labels.shape[1] > 1 and is_less(labels, node, labels, other)
    )


@inlined
def _sift_up(labels: TwoD[Indices], work: TreeWork, size: int, node: int) -> int:
    """Put a node into the heap, or move it up as its label has fallen. Returns the size of the heap."""
    heap, keys, places = work.heap, work.keys, work.places
    at, key = places[node], labels[node, 0]
    if at < 0:
        at = size
        size += 1
    while at > 0 and _precedes(labels, key, node, keys[(at - 1) >> 1], heap[(at - 1) >> 1]):
        parent = (at - 1) >> 1
        heap[at], keys[at] = heap[parent], keys[parent]
        places[heap[at]] = at
        at = parent
    heap[at], keys[at] = node, key
    places[node] = at
    return size


@inlined
def _take_least(labels: TwoD[Indices], work: TreeWork, size: int) -> int:
    """Take the first node out of the heap, so that `size` remain."""
    heap, keys, places = work.heap, work.keys, work.places
    least, node, key = heap[0], heap[size], keys[size]
    at, child = 0, 1
    while child < size:
        if child + 1 < size and _precedes(labels, keys[child + 1], heap[child + 1], keys[child], heap[child]):
            child += 1
        if not _precedes(labels, keys[child], heap[child], key, node):
            break
        heap[at], keys[at] = heap[child], keys[child]
        places[heap[at]] = at
        at, child = child, 2 * child + 1
    heap[at], keys[at] = node, key
    places[node] = at
    places[least] = -1
    return least


@lean_subroutine
def settle(trees: RouteTrees, origin: int, work: TreeWork, starts: Indices) -> None:
    """Run Dijkstra's algorithm from those of the `starts` that have a label."""
    graph, lengths, closures, _, _ = trees
    labels, via = trees.labels[origin], trees.via[origin]
    size = 0
    for node in starts:
        if labels[node, 0] < UNREACHED:
            size = _sift_up(labels, work, size, node)
    while size > 0:
        size -= 1
        node = _take_least(labels, work, size)
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            head = graph.heads[arc]
            if closures[arc] == 0 and _improves(lengths, labels, arc, node, head):
                via[head] = arc
                size = _sift_up(labels, work, size, head)


@lean_subroutine
def find_region(graph: Digraph, via: Indices, lost: Indices, work: TreeWork) -> int:
    """List the nodes whose routes hold one of the lost arcs, and return their number."""
    region, is_marked = work.region, work.is_marked
    size = 0
    for arc in lost:
        head = graph.heads[arc]
        if via[head] == arc and not is_marked[head]:
            is_marked[head] = True
            region[size] = head
            size += 1
    done = 0
    while done < size:
        node = region[done]
        done += 1
        for arc in range(graph.first_out[node], graph.first_out[node + 1]):
            head = graph.heads[arc]
            if via[head] == arc and not is_marked[head]:
                is_marked[head] = True
                region[size] = head
                size += 1
    for node in region[:size]:
        is_marked[node] = False
    return size


@lean_subroutine
def repair(trees: RouteTrees, origin: int, work: TreeWork, size: int) -> None:
    """Find new routes to the nodes of the region, once the lost arcs are closed. The old ones are noted."""
    graph, lengths, closures, _, _ = trees
    labels, via = trees.labels[origin], trees.via[origin]
    region, is_marked = work.region[:size], work.is_marked
    for place in range(size):
        node = region[place]
        for word in range(labels.shape[1]):
            work.old_labels[place, word] = labels[node, word]
        work.old_via[place] = via[node]
        labels[node, 0], via[node] = UNREACHED, -1
        is_marked[node] = True
    for node in region:
        for entry in range(graph.first_in[node], graph.first_in[node + 1]):
            arc = graph.entering[entry]
            tail = graph.tails[arc]
            is_open = not is_marked[tail] and closures[arc] == 0 and labels[tail, 0] < UNREACHED
            if is_open and _improves(lengths, labels, arc, tail, node):
                via[node] = arc
    for node in region:
        is_marked[node] = False
    settle(trees, origin, work, region)


@lean_subroutine
def restore(trees: RouteTrees, origin: int, work: TreeWork, size: int) -> None:
    """Undo the last repair."""
    labels, via = trees.labels[origin], trees.via[origin]
    for place in range(size):
        node = work.region[place]
        for word in range(labels.shape[1]):
            labels[node, word] = work.old_labels[place, word]
        via[node] = work.old_via[place]


@lean_subroutine
def list_route(graph: Digraph, via: Indices, node: int, work: TreeWork, count: int) -> int:
    """Add to the `count` nodes of `order` those on a node's route that are not marked, and mark them.

    Each comes after the one before it on the route. Returns the new count.
    """
    order, is_marked = work.order, work.is_marked
    first = count
    while not is_marked[node]:
        is_marked[node] = True
        order[count] = node
        count += 1
        if via[node] >= 0:
            node = graph.tails[via[node]]
    for step in range((count - first) // 2):
        order[first + step], order[count - 1 - step] = order[count - 1 - step], order[first + step]
    return count
