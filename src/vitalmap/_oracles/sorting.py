"""A stable sort that is quick for a few thousand floats."""

import numpy as np

from .._model.matroids import Indices
from .._model.weights import Floats


def rising(values: Floats) -> Indices:
    """Return the indices by rising value, and equal values by rising index.

    NumPy's quick sort alone would order ties differently on different processors. So a second sort runs on
    integers, whose high half is the rank of the value and whose low half is the index.
    """
    order = values.argsort()
    ordered = values[order]
    ranks = np.zeros(len(order), np.int64)
    np.cumsum(ordered[1:] != ordered[:-1], out=ranks[1:])
    return np.sort(ranks << 32 | order) & 0xFFFFFFFF
