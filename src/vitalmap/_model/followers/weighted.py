"""What the followers that pay a weight for each element have in common."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Self, cast

from ..exact import Affine, Point
from ..space import Space
from ..sparse import SparseRows, entries_of, values_at
from ..weights import Weights
from .follower import Follower, Quantities

_FEW_PARAMETERS = 3
"""With more, most coefficients are zero, and sparse rows are quicker to evaluate than full ones."""


class Weighted(Follower):
    """A subclass is a dataclass with the field `weights`. Nothing else in it depends on the parameters."""

    weights: Sequence[Affine]

    has_cuts = True
    monotone_fields: ClassVar[Mapping[str, int]] = {"weights": 1}

    def fixed(self, point: Point) -> Self:
        rows = self._sparse_weights if len(point) > _FEW_PARAMETERS else self.weights
        return replace(cast(Any, self), weights=values_at(rows, point))

    @property
    def element_quantities(self) -> Quantities:
        return {"weight": self.weights}

    def weight_table(self, space: Space) -> Weights:
        """The weights in floating point as well, for the points of a space. The last table is kept."""
        last_space, table = vars(self).get("_last_table", (None, None))
        if last_space is not space:
            table = Weights(self.weights, space.extremes)
            vars(self)["_last_table"] = space, table
        return table

    @cached_property
    def _sparse_weights(self) -> Sequence[Affine]:
        if isinstance(self.weights, SparseRows):
            return self.weights
        return SparseRows(entries_of(self.weights), len(self.weights[0]) - 1)
