"""The words for any matroid, which the other subjects refine."""

from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from ..._analysis.bridges import Bridge
from ..._model.exact import Point, primitive
from ..._model.matroids import Linear
from ..._model.problem import Problem
from ..captions import rounded


class Subject:
    """Pages and figures use everyday words, and a terminal uses those of the manual."""

    noun, term = "item", "element"
    """What a page and a terminal call an element."""
    choice = "the cheapest choice"
    cuts, cuts_not = "leaves no complete choice", "leave a complete choice"
    """What a loss does that lowers the rank, and what those do that keep it."""
    bridge_term = "offer"
    bridge_header: Sequence[str] = ("Offer", "Leaves short")

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def extent(self) -> str:
        """What follows the number of elements."""
        return ""

    def definition(self) -> str:
        """What the damage is."""
        return f"How much more {self.choice} weighs after a loss than before."

    def share(self, damage: mpq | None, point: Point, baseline: mpq, digits: int = 3) -> str:
        """What follows a damage to put it in proportion."""
        return f" (+{rounded(100 * damage / baseline, digits)}%)" if damage and baseline > 0 else ""

    def stranding(self, parts: Sequence[Sequence[str]]) -> str:
        """What a loss does that cuts off these parts."""
        return ""

    def bridge_cells(self, bridge: Bridge) -> list[str]:
        """Those after the first under the `bridge_header`."""
        return ["the choice"]

    def place_columns(self) -> dict[str, list[str]]:
        """Columns that say where each element is."""
        return {}

    def structure(self) -> dict[str, Any] | None:
        """What the page's scripts need to find the follower's response. Without it, they get a list."""
        return None


class Vectors(Subject):
    def __init__(self, problem: Problem, matroid: Linear) -> None:
        super().__init__(problem)
        self._vectors = matroid.vectors

    def structure(self) -> dict[str, Any]:
        return {"kind": "linear", "vectors": [list(map(str, primitive(vector))) for vector in self._vectors]}
