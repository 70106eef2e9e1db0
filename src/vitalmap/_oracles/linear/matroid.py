"""The linear matroid as a table that stays reduced against the last basis, so the next takes few pivots."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import gmpy2
import numpy as np

from ..._model.matroids import Indices, Linear, Matroid, indices
from ..._model.weights import Floats
from . import kernels
from .sizes import PRIME_BITS, Integers

_PRIME_LIMIT = 2**31
"""The primes lie just below this, so that a product of two residues fits a machine word."""


class Tableau:
    """A matrix with a column per vector. Earlier calls affect only its speed, never its results."""

    def __init__(self, vectors: Integers) -> None:
        self._vectors = vectors
        self._below = _PRIME_LIMIT
        self.renew()

    def renew(self) -> None:
        """Start again with the next primes."""
        vectors = self._vectors
        primes = []
        for _ in range(vectors.primes):
            self._below = int(gmpy2.prev_prime(self._below))
            primes.append(self._below)
        assert self._below.bit_length() > PRIME_BITS
        residues = np.zeros((vectors.dimension, vectors.count, len(primes)), np.int64)
        residues[vectors.rows, vectors.columns] = vectors.values[:, None] % indices(primes)
        self.table = kernels.Matrix(residues, residues.sum(axis=2) > 0, indices(primes))
        self.basic = np.full(vectors.dimension, -1)

    def greedy(self, columns: Indices) -> Indices:
        """Return the indices of the columns that the greedy algorithm takes. They are then basic."""
        taken = np.empty(len(self.basic), np.int64)
        while (count := kernels.greedy(self.table, self.basic, columns, taken)) == kernels.UNLUCKY:
            self.renew()
        return taken[:count]


@dataclass(frozen=True, eq=False)
class CompiledLinear(Matroid):
    plain: Linear
    tableau: Tableau
    """All results of `select` share it."""
    columns: Indices
    """Per element, its column in the tableau."""

    @classmethod
    def of(cls, matroid: Linear) -> CompiledLinear:
        return cls(matroid, Tableau(Integers.of(matroid)), np.arange(matroid.size))

    @property
    def size(self) -> int:
        return len(self.columns)

    def builder(self) -> Callable[[int], bool]:
        return self.plain.select(self.columns).builder()

    def select(self, elements: Indices) -> CompiledLinear:
        return replace(self, columns=self.columns[elements])

    def basis(self, order: Indices) -> Indices:
        return order[self.tableau.greedy(self.columns[order])]

    def rows_of(self, base: Indices) -> Indices:
        """Reduce the table against a basis, and return the row of each of its elements."""
        self.basis(base)
        row_of = np.zeros(self.plain.size + 1, np.int64)
        row_of[self.tableau.basic] = np.arange(len(self.tableau.basic))
        return row_of[self.columns[base]]

    def circuit_maxima(self, values: Floats, base: Indices) -> Floats:
        rows = self.rows_of(base)
        on_circuit = self.tableau.table.nonzero[np.ix_(rows, self.columns)]
        return np.maximum(
            values, np.where(on_circuit, values[base, None], -np.inf).max(axis=0, initial=-np.inf)
        )

    def coloops(self) -> list[int]:
        base = self.basis(np.arange(self.size))
        rows = self.rows_of(base)
        return base[self.tableau.table.nonzero[np.ix_(rows, self.columns)].sum(axis=1) == 1].tolist()
