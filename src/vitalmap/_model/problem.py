"""An interdiction problem."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from .demand import Demand
from .description import Description
from .exact import Affine, Point, evaluate
from .matroids import Graphic, Matroid, indices
from .risks import Risks
from .space import Space
from .sparse import SparseRows, entries_of, values_at
from .weights import Weights


@dataclass(frozen=True, eq=False)
class Problem:
    """Per-element data are parallel sequences. The readers have checked everything."""

    ids: Sequence[str]
    matroid: Matroid
    weights: Sequence[Affine]
    """There are none if the damage is unserved demand."""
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
    demand: Demand | None = None
    """If this is given, the damage is the demand that the network can no longer serve."""

    @cached_property
    def weight_table(self) -> Weights:
        return Weights(self.weights, self.space.extremes)

    @property
    def network(self) -> Graphic | None:
        """The graph whose edges the elements are, if there is one."""
        return self.matroid.network

    @property
    def sources(self) -> Sequence[int]:
        """The nodes that supply without limit, or that a forest is rooted at."""
        if self.demand is None:
            return self.matroid.sources
        return [node for node, supply in enumerate(entries_of(self.demand.supplies)) if supply is None]

    @cached_property
    def lone_risks(self) -> dict[int, int]:
        """Beside shared risks, those that are a single element under its own id, each with that element."""
        if self.risks.are_elements or self.risks.are_nodes:
            return {}
        positions = {name: position for position, name in enumerate(self.ids)}
        return {risk: positions[name] for risk, name in enumerate(self.risks.names) if name in positions}

    def waived(self, removal: Iterable[int]) -> int:
        """The units of rank that the follower no longer needs after a removal."""
        return self.matroid.waived(self.risks.lost_nodes(removal))

    def reference(self, point: Point, baseline: mpq) -> mpq:
        """What a relative damage is a share of: all demand, or else the baseline at the point."""
        return baseline if self.demand is None else evaluate(self.demand.total, point)

    def short_parts(self, removal: Sequence[int], short: Sequence[int]) -> list[list[str]]:
        """The connected parts of the nodes that are short after a removal, largest first.

        A part that the removal does not touch was short before, and is left out.
        """
        if not short or self.network is None:
            return []
        network, lost, is_short = (
            self.network,
            self.risks.lost(removal),
            np.zeros(len(self.network.nodes), bool),
        )
        is_short[indices(short)] = True
        labels = network.components([*lost, *np.flatnonzero(~is_short[network.ends].all(axis=1)).tolist()])
        touched = labels[[*network.ends[indices(lost)].ravel().tolist(), *self.risks.lost_nodes(removal)]]
        parts: dict[int, list[str]] = {}
        for node in np.flatnonzero(is_short & np.isin(labels, touched)).tolist():
            parts.setdefault(labels[node], []).append(network.nodes[node])
        return sorted(parts.values(), key=lambda part: (-len(part), min(part)))

    def lost_ids(self, removal: Iterable[int]) -> tuple[str, ...]:
        return tuple(map(self.ids.__getitem__, self.risks.lost(removal)))

    def described(self, removal: Sequence[int]) -> dict[str, tuple[str, ...]]:
        """A removal as JSON holds it. It lists the lost elements only where they are not what is removed."""
        lost = {} if self.risks.are_elements else {"lost": self.lost_ids(removal)}
        return {"remove": self.risks.named(removal), **lost}

    def fixed(self, point: Point) -> Problem:
        """The problem without parameters that has the weights or the amounts of this point."""
        weights, demand = values_at(self._quick_weights, point), self.demand and self.demand.fixed(point)
        return replace(self, weights=weights, demand=demand, space=Space.build({}))

    @cached_property
    def _quick_weights(self) -> Sequence[Affine]:
        """With more than a few parameters most coefficients are zero, and many points may be asked for."""
        count = len(self.space.names)
        return SparseRows(entries_of(self.weights), count) if count > 3 else self.weights
