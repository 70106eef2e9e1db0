"""Whole numbers of any size as rows of machine words, so that kernels can add and compare them exactly."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._model.matroids import Indices

Whole: TypeAlias = NDArray[Any]
"""An array of Python's integers."""

WORD_BITS = 62
"""Two words and a carry can be added in 64 bits. The most significant word of a number comes first."""
DIGIT_BITS = 31
"""Two digits can be multiplied in 64 bits. The least significant digit of a number comes first."""
UNREACHED = 1 << (WORD_BITS - 1)
"""The first word of the label of a node without a route. That of any route is less."""


def to_words(numbers: Whole, count: int) -> Indices:
    return np.ascontiguousarray(_split(numbers, WORD_BITS, count)[:, ::-1])


def to_digits(numbers: Whole) -> Indices:
    return _split(numbers, DIGIT_BITS, int(numbers.max(initial=0)).bit_length() // DIGIT_BITS + 1)


def from_digits(digits: Indices) -> Whole:
    """Each row has the digits of one number. They may be of any size and sign."""
    places = np.array([1 << DIGIT_BITS * place for place in range(digits.shape[1])], object)
    return digits.astype(object).dot(places)


def _split(numbers: Whole, bits: int, count: int) -> Indices:
    if count == 1:
        return numbers.astype(np.int64)[:, None]
    parts = [(numbers >> bits * place) & ((1 << bits) - 1) for place in range(count)]
    return np.stack(parts, axis=1).astype(np.int64)
