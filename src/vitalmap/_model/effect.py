"""What one removal does at one point, in the detail that reports show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from .exact import Affine
from .matroids import Mask, indices
from .numbering import Position, Removal
from .problem import Problem
from .sparse import entries_of


@dataclass(frozen=True)
class Response:
    """The follower's best answer to a removal."""

    value: mpq | None
    """None after a cut that no penalty makes up for."""
    function: Affine
    """The cost of this answer at any point. The value is a minimum or a maximum of such functions."""
    chosen: Sequence[Position] = ()
    """If the follower chooses among the elements, those that it takes, such as a basis."""
    penalties: int | mpq = 0
    """How many units the follower pays the penalty for."""
    amounts: Sequence[mpq] = ()
    """If it takes amounts, how much of each of the `chosen`. For routes, that is the flow."""
    short: Sequence[int] = ()
    """The nodes that do not get all that they need. For unserved demand, they are the smallest set whose
    demand exceeds by the value what can reach them. For routes, they are the destinations of stranded trips.
    """

    @property
    def bought(self) -> dict[int, mpq]:
        """The `amounts` by element. It is empty if the follower takes none."""
        return dict(zip(self.chosen, self.amounts, strict=False))


@dataclass(frozen=True)
class Effect:
    removal: Removal
    lost: Sequence[Position]
    before: Response
    after: Response

    @property
    def damage(self) -> mpq | None:
        """None stands for infinity."""
        if self.after.value is None or self.before.value is None:
            return None
        return self.after.value - self.before.value

    @property
    def increases(self) -> dict[Position, mpq]:
        """If the follower takes amounts, how much more it takes of each of the `replacements`."""
        before = self.before.bought
        after = zip(self.after.chosen, self.after.amounts, strict=False)
        return {element: x - before.get(element, 0) for element, x in after if x > before.get(element, 0)}

    @property
    def replacements(self) -> list[Position]:
        """The elements that the follower takes after the removal, or takes more of."""
        if self.after.amounts:
            return list(self.increases)
        chosen_before = set(self.before.chosen)
        return [element for element in self.after.chosen if element not in chosen_before]


def entered_ends(problem: Problem) -> Mask:
    """By link, whether it can carry anything to its first end, and whether to its second."""
    quantities = problem.follower.element_quantities
    if "reverse_capacity" not in quantities:
        return np.ones((len(problem.ids), 2), np.bool_)
    ways = (entries_of(quantities[name]) for name in ("reverse_capacity", "capacity"))
    return np.array([[row != () for row in rows] for rows in ways], np.bool_).T


def short_parts(problem: Problem, removal: Sequence[int], short: Sequence[int]) -> list[list[str]]:
    """The connected parts of the nodes that are short after a removal, largest first.

    A part that holds no lost node, and into which no lost link leads, was short before. It is left out.
    """
    network = problem.network
    if not short or network is None:
        return []
    lost = problem.risks.lost(removal)
    is_short = np.zeros(len(network.nodes), np.bool_)
    is_short[indices(short)] = True
    outside = np.flatnonzero(~is_short[network.ends].all(axis=1)).tolist()
    labels = network.components([*lost, *outside])
    entered = network.ends[indices(lost)][entered_ends(problem)[indices(lost)]]
    touched = labels[[*entered.tolist(), *problem.risks.lost_nodes(removal)]]
    parts: dict[int, list[str]] = {}
    for node in np.flatnonzero(is_short & np.isin(labels, touched)).tolist():
        parts.setdefault(labels[node], []).append(network.nodes[node])
    return sorted(parts.values(), key=lambda part: (-len(part), min(part)))
