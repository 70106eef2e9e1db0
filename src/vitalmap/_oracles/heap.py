"""A binary heap of items with floats as keys, in two arrays."""

from .._jit import lean_subroutine
from .._model.matroids import Indices
from .._model.weights import Floats


@lean_subroutine
def push(keys: Floats, items: Indices, count: int, key: float, item: int) -> None:
    """Insert into a binary heap of `count` entries."""
    at = count
    while at and keys[(at - 1) >> 1] > key:
        parent = (at - 1) >> 1
        keys[at], items[at] = keys[parent], items[parent]
        at = parent
    keys[at], items[at] = key, item


@lean_subroutine
def pop(keys: Floats, items: Indices, count: int) -> None:
    """Drop the least entry, so that `count` remain."""
    at = 0
    while 2 * at + 1 < count:
        child = 2 * at + 1
        if child + 1 < count and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[count]:
            break
        keys[at], items[at] = keys[child], items[child]
        at = child
    keys[at], items[at] = keys[count], items[count]
