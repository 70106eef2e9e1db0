"""A catalogue at one point after another."""

from __future__ import annotations

import numpy as np

from ...._model.followers.basis import BasisProblem
from ...._model.matroids import Indices, Partition, indices
from ...._model.weights import Floats
from ...._oracles import catalogue_kernels as kernels
from ...._oracles.sorting import rising
from ...._stop import Stop
from .floats import FloatEstimator

_MOST_STEPS = 50_000_000
"""A longer knapsack is left to the exact search, which can be stopped."""


class CatalogueEstimator(FloatEstimator):
    matroid: Partition

    def __init__(self, problem: BasisProblem, matroid: Partition) -> None:
        super().__init__(problem, matroid)
        sizes = np.bincount(self.matroid.groups[self.kept], minlength=len(matroid.take))
        self.starts = np.append(0, sizes.cumsum())
        self.removable = self.costs <= self.budget
        self.takes = indices(
            [min(take, size) for take, size in zip(matroid.take, sizes.tolist(), strict=True)]
        )
        self.has_challengers &= len(np.unique(self.costs[self.removable])) == 1
        self.has_challengers &= len(sizes) * self.most_lost**2 <= _MOST_STEPS

    def sorted(self, values: Floats) -> SortedCatalogue:
        return SortedCatalogue(self, values)


class SortedCatalogue:
    def __init__(self, catalogue: CatalogueEstimator, values: Floats) -> None:
        order = catalogue.kept[rising(values[catalogue.kept])]
        self._groups = catalogue.matroid.groups
        self._layout = (
            kernels.by_group(order, self._groups, catalogue.starts),
            catalogue.starts,
            catalogue.takes,
        )
        self._catalogue, self._values = catalogue, values

    def damages(self, lost: Indices) -> tuple[Floats, float]:
        return kernels.damages(*self._layout, self._groups, self._values, lost)

    def challengers(self, threshold: float, stop: Stop) -> Indices:
        return kernels.worst(
            *self._layout, self._values, self._catalogue.removable, self._catalogue.most_lost
        )
