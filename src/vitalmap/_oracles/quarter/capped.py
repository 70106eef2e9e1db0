"""The instance with its weights capped at the threshold and put on a fine integer grid."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from ..._model.matroids import Graphic, Indices, indices


@dataclass(frozen=True, eq=False)
class Capped:
    """The edges lighter than the threshold, under their own numbers. Each lost unit of rank weighs `top`.

    Within the budget the cap changes no forest's weight. Beyond it, it keeps the weight finite, and the
    damage of a removal is a supermodular function.
    """

    nodes: int
    ends: Indices
    costs: Indices
    budget: int
    heights: Indices
    """The weights in multiples of `unit`, rounded down."""
    top: int
    """The threshold in multiples of `unit`; small enough that a forest's height fits a machine word."""
    unit: mpq

    @classmethod
    def build(
        cls, graph: Graphic, weights: Sequence[mpq], costs: Indices, budget: int, threshold: mpq
    ) -> Capped:
        light = bisect_left(weights, threshold)
        top = 1 << (61 - len(graph.nodes).bit_length())
        unit = threshold / top
        heights = indices([int(weight // unit) for weight in weights[:light]])
        return cls(len(graph.nodes), graph.ends[:light].copy(), costs[:light], budget, heights, top, unit)

    def cost(self, edges: Iterable[int]) -> int:
        return sum(self.costs[list(edges)].tolist())
