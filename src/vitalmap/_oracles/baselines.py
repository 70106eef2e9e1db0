"""Lower bounds in floating point on the weight of a cheapest basis, at each vertex of a cell."""

from collections.abc import Callable

import numpy as np

from .._model.matroids import Indices
from .._model.weights import ROUNDOFF, Floats


def least_baselines(
    basis: Callable[[Indices], Indices], values: Floats, error: float, settled: Floats
) -> Floats:
    """The bounds lie below the baselines by more than a sum with them will round.

    `basis` is the greedy algorithm. `values` has a row of weights for each vertex, each within `error`, and
    `settled` has the weight there of the elements that stay in every basis and have been left out.
    """
    bases = np.array([row[basis(row.argsort())] for row in values])
    rank = bases.shape[1]
    sizes = np.abs(bases).sum(axis=1) + np.abs(settled)
    return bases.sum(axis=1) + settled - (rank * error + (rank + 8) * ROUNDOFF * sizes)
