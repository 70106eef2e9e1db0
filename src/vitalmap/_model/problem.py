"""An interdiction problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from gmpy2 import mpq

from .description import Description
from .exact import Affine, Point, evaluate
from .matroids import Graphic, Matroid
from .risks import Risks
from .space import Space
from .weights import Weights


@dataclass(frozen=True, eq=False)
class Problem:
    """Per-element data are parallel sequences. The readers have checked everything."""

    ids: Sequence[str]
    matroid: Matroid
    weights: Sequence[Affine]
    risks: Risks
    space: Space
    budget: mpq
    penalty: mpq | None = None
    keep_rank: bool = False
    coordinates: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """Where to draw the nodes of a graph that have coordinates: (x, y) or (longitude, latitude)."""
    target: mpq | None = None
    """The weight to reach, from a blocker file."""
    description: Description = field(default_factory=Description)

    @cached_property
    def weight_table(self) -> Weights:
        return Weights(self.weights, self.space.extremes)

    @property
    def network(self) -> Graphic | None:
        """The graph whose edges the elements are, if there is one."""
        return self.matroid.network

    def fixed(self, point: Point) -> Problem:
        """The problem without parameters that has the weights of this point."""
        return replace(self, weights=[(evaluate(w, point),) for w in self.weights], space=Space.build({}))
