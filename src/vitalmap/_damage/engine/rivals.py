"""The list of all removals that could exceed a threshold somewhere on a cell."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from gmpy2 import mpq

from ..._model.exact import Affine, evaluate, subtract
from ..._model.numbering import Removal
from ..._oracles.risks.search import RiskSearch
from ..._oracles.rules import Rules
from ..._stop import Stop
from .cells import FollowerOnCell

_ROOM = 20
"""A longer list at one vertex would cost more to compare than the searches on the halves of the cell.

The room grows with each halving of all sides, since that does not help against ties.
"""
_LOOKS_PER_RIVAL = 10
"""So many removals that the search proposes and their own bound rules out cost as much as one rival."""


class Crowded(Exception):
    """The rivals are too many or too slow to find, so the cell is to be split along this plane."""

    def __init__(self, plane: Affine) -> None:
        self.plane = plane


class RivalSearch:
    """A convex bound that stays below a concave threshold at each vertex does so throughout the cell."""

    def __init__(self, follower: FollowerOnCell, rules: Rules, takes_free: bool, stop: Stop) -> None:
        """With `takes_free`, a removal may be left out if it lacks a risk that costs nothing."""
        self._follower = follower
        self._costs, self._budget = rules.in_integers()
        self._takes_free = takes_free
        self._stop = stop

    def upper_bound(self, vertex: int) -> mpq:
        """A quick bound on the convex bounds of all removals."""
        search = self._search(vertex)
        return search.scale.bound(max(search.bound, 0))

    def above(
        self, vertex: int, threshold: Callable[[], mpq], depth: int, champion: Removal | None = None
    ) -> Iterator[Removal]:
        """All removals but the empty one whose convex bound exceeds the threshold at a vertex.

        A removal may be left out for one that is nowhere less harmful. The threshold may rise on the way.
        `depth` counts the splits that made the cell. Raises `Crowded` if it had better be split again.
        """
        follower, search = self._follower, self._search(vertex)
        search.threshold = search.scale.above(threshold())
        room = full_room = _ROOM * (1 + depth // follower.cell.dimension) * _LOOKS_PER_RIVAL
        listed: list[Removal] = []
        for found in search.removals(takes_free=self._takes_free, active=follower.active):
            if not found:
                continue
            removal, value = found
            room -= 1
            if follower.is_rival(removal, vertex, value - search.threshold, threshold()):
                listed.append(removal)
                room -= _LOOKS_PER_RIVAL
                yield removal
                search.threshold = search.scale.above(threshold())
            if room < 0:
                if plane := follower.bend or self._border(vertex, listed, champion):
                    raise Crowded(plane)
                room = full_room

    def _search(self, vertex: int) -> RiskSearch:
        return RiskSearch(self._follower.relaxation(vertex), self._costs, self._budget, self._stop)

    def _border(self, vertex: int, rivals: list[Removal], champion: Removal | None) -> Affine | None:
        """Where the champion ties with the rival that leads it most at a vertex, if that cuts the cell."""
        if champion is None or not rivals:
            return None
        bracket, cell = self._follower.bracket, self._follower.cell
        leads = (subtract(bracket(rival).linear, bracket(champion).linear) for rival in [(), *rivals])
        plane = max(leads, key=lambda lead: evaluate(lead, cell.vertices[vertex]))
        return plane if cell.is_cut_by(plane) else None
