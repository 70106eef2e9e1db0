"""A stable sort that is quick for a few thousand floats."""

import numpy as np

from .._model.matroids import Indices
from .._model.weights import Floats


def rising(values: Floats) -> Indices:
    """Return the indices by rising value, and equal values by rising index.

    NumPy's quick sorts are several times faster than its stable one, but would order ties differently on
    different processors. So they sort the values' bits with the index in place of the last few, after which
    the stable sort has next to nothing left to do.
    """
    mask = (1 << len(values).bit_length()) - 1
    bits = (values + 0.0).view(np.int64)  # The sum turns a negative zero into the positive one.
    keys = np.where(bits < 0, bits ^ (2**63 - 1), bits)
    order = np.sort(keys & ~mask | np.arange(len(values))) & mask
    return order[values[order].argsort(kind="stable")]
