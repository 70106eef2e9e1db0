"""The union-find structure of all kernels, with path halving.

The sets are trees in one array `parent`, in which a root is its own parent. Where it matters which root
survives a union, the caller finds both roots and links them itself.
"""

from .._jit import lean_subroutine
from .._model.matroids import Indices
from .arrays import count_up, numbers

singletons = numbers
"""This makes the array for so many nodes, each in a set of its own."""
reset = count_up
"""This puts each node of an array into a set of its own again."""


@lean_subroutine
def root(parent: Indices, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@lean_subroutine
def join(parent: Indices, u: int, v: int) -> bool:
    """Unite the sets of two nodes under the smaller root. Returns whether they were apart."""
    u, v = root(parent, u), root(parent, v)
    parent[max(u, v)] = min(u, v)
    return u != v


@lean_subroutine
def flatten(parent: Indices) -> None:
    """Point each node at its root. One pass is enough after `join`, which puts parents before children."""
    for node in range(len(parent)):
        parent[node] = parent[parent[node]]
