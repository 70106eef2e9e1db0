"""The risks that take each element."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._model.matroids import Indices, Mask
from ..._model.risks import Risks


class Takers(NamedTuple):
    """Compressed rows: element e is taken by `risks[starts[e]:starts[e + 1]]`."""

    starts: Indices
    risks: Indices

    @classmethod
    def of(cls, risks: Risks, size: int) -> Takers:
        """`size` is the number of elements."""
        starts, elements = risks.compressed()
        owners = np.repeat(np.arange(len(risks)), np.diff(starts))
        order = np.argsort(elements, kind="stable")
        return cls(np.searchsorted(elements[order], np.arange(size + 1)), owners[order])

    @property
    def elements(self) -> Indices:
        """The element of each entry of `risks`."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def select(self, elements: Indices) -> Takers:
        sizes = np.diff(self.starts)[elements]
        starts = np.append(0, sizes.cumsum())
        entries = np.arange(starts[-1]) + np.repeat(self.starts[elements] - starts[:-1], sizes)
        return Takers(starts, self.risks[entries])

    def taking(self, elements: Indices, count: int) -> Mask:
        """Which of `count` risks take any of these elements. Those beyond the last are taken by none."""
        is_taking = np.zeros(count, np.bool_)
        is_taking[self.select(elements[elements < len(self.starts) - 1]).risks] = True
        return is_taking

    def by_risk(self, amounts: Indices, count: int) -> Indices:
        """For each of `count` risks, the sum of its elements' amounts."""
        sums = np.zeros(count, np.int64)
        np.add.at(sums, self.risks, amounts[self.elements])
        return sums
