"""The vectors as integers, and how many primes they need. This loads no compiled code."""

from __future__ import annotations

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..._model.exact import ONE, common_divisor
from ..._model.matroids import Indices, Linear, indices

PRIME_BITS = 30
"""Every prime is above 2 to this power."""
_FEW_ENTRIES = 120
"""A matrix up to this size is solved in plain Python before the kernels would have loaded.

With a higher limit, more matrices get the slow general search. With a lower one, more wait for the kernels.
"""
_MOST_RESIDUES = 50_000_000
"""A matrix that needs more residues gets the general search.

A higher limit takes more memory, and a lower one leaves more matrices to that much slower search.
"""


class Integers(NamedTuple):
    """The entries that are not zero, once each vector is scaled to coprime integers."""

    dimension: int
    count: int  # type: ignore[assignment]
    rows: Indices
    columns: Indices
    values: NDArray[Any]
    primes: int
    """The number of primes whose product exceeds every minor, by Hadamard's inequality."""

    @classmethod
    def of(cls, matroid: Linear) -> Integers:
        if matroid not in _scaled:
            _scaled[matroid] = cls._scale(matroid)
        return _scaled[matroid]

    @classmethod
    def _scale(cls, matroid: Linear) -> Integers:
        dimension = len(matroid.vectors[0]) if matroid.size else 0
        entries = []
        bits = []
        for column, vector in enumerate(matroid.vectors):
            used = [(row, x) for row, x in enumerate(vector) if x]
            divisor = common_divisor(x for _, x in used) or ONE
            own = [(row, column, int(x / divisor)) for row, x in used]
            entries += own
            bits.append(sum(value**2 for *_, value in own).bit_length())
        rows, columns, values = zip(*entries, strict=True) if entries else ((), (), ())
        primes = sum(sorted(bits, reverse=True)[:dimension]) // (2 * PRIME_BITS) + 1
        kind = np.int64 if max(bits, default=0) < 120 else object
        return cls(dimension, matroid.size, indices(rows), indices(columns), np.array(values, kind), primes)


_scaled: WeakKeyDictionary[Linear, Integers] = WeakKeyDictionary()
"""A cache, since the choice of the oracle and the tableau both need the scaled vectors."""


def benefits_from_compiling(matroid: Linear) -> bool:
    entries = sum(map(len, matroid.vectors))
    return entries > _FEW_ENTRIES and entries * Integers.of(matroid).primes <= _MOST_RESIDUES
