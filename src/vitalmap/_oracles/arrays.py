"""Small subroutines on arrays, for all kernels. numba takes much longer to compile NumPy's equivalents."""

from typing import NamedTuple

import numpy as np

from .._jit import TwoD, inlined, lean_subroutine, subroutine
from .._model.matroids import Indices
from .._model.weights import Floats


class FoundRemovals(NamedTuple):
    """The space that a walk's kernel writes into."""

    rows: TwoD[Indices]
    """A row of places for each removal, padded with -1."""
    values: Floats


@lean_subroutine
def count_up(array: Indices) -> None:
    """Write 0, 1, 2 and so on."""
    for i in range(len(array)):
        array[i] = i


@subroutine
def numbers(count: int) -> Indices:
    """Make the array of 0 to `count` - 1."""
    array = np.empty(count, np.int64)
    count_up(array)
    return array


@subroutine
def filled(count: int, value: int) -> Indices:
    array = np.empty(count, np.int64)
    for i in range(count):
        array[i] = value
    return array


@lean_subroutine
def mark(marks: Indices, members: Indices, change: int) -> None:
    """Add `change` to the members' marks. A spare last mark takes the padding, which is -1."""
    for member in members:
        marks[member] += change


@inlined
def write_padded(row: Indices, members: Indices, count: int) -> None:
    """Copy the first `count` members into the row, and fill the rest with -1."""
    for i in range(len(row)):
        row[i] = members[i] if i < count else -1


def grouped(keys: Indices, count: int) -> tuple[Indices, Indices]:
    """Return where each key starts once `keys` are sorted, and the order that sorts them."""
    first = np.zeros(count + 1, np.int64)
    np.cumsum(np.bincount(keys, minlength=count), out=first[1:])
    return first, np.argsort(keys, kind="stable")
