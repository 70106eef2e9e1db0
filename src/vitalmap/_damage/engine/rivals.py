"""The list of all removals that could exceed a threshold somewhere on a cell."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from gmpy2 import mpq

from ..._model.exact import ZERO, Affine, evaluate, subtract
from ..._model.numbering import Removal
from ..._oracles.risks.relaxation import Relaxation
from ..._oracles.risks.search import RiskSearch
from ..._oracles.rules import Rules
from ..._stop import Stop
from .cells import FollowerOnCell, JointCell

Threshold: TypeAlias = Callable[[int], mpq]
"""By vertex, the damage to exceed."""
_Look: TypeAlias = tuple[int, Removal, bool]
"""A vertex, a removal that the search proposes, and whether that is a rival."""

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

    def upper_bounds(self) -> list[mpq]:
        """By vertex, a quick bound on the convex bounds of all removals."""
        follower = self._follower
        if isinstance(follower, JointCell):
            return [self._upper_bound(0)] * len(follower.vertices)
        return list(map(self._upper_bound, follower.vertices))

    def _upper_bound(self, vertex: int) -> mpq:
        search = self._search(self._follower.relaxation(vertex))
        return search.scale.bound(max(search.bound, 0))

    def above(
        self, vertices: Sequence[int], threshold: Threshold, depth: int, champion: Removal | None = None
    ) -> Iterator[tuple[int, Removal]]:
        """All nonempty removals whose convex bound exceeds the threshold at a vertex, with that vertex.

        The `vertices` are all, in the order in which to try them. A removal may be left out for one that is
        nowhere less harmful. The thresholds may rise on the way. `depth` counts the cell's splits.
        Raises `Crowded` if it had better be split again.
        """
        follower = self._follower
        if isinstance(follower, JointCell):
            search = self._search(follower.joint_relaxation(list(map(threshold, follower.vertices))))
            search.threshold = search.scale.above(ZERO)
            yield from self._listed(self._joint_looks(search, threshold), depth, champion)
        else:
            for vertex in vertices:
                yield from self._listed(self._looks(vertex, threshold), depth, champion)

    def _looks(self, vertex: int, threshold: Threshold) -> Iterator[_Look]:
        follower = self._follower
        search = self._search(follower.relaxation(vertex))
        search.threshold = search.scale.above(threshold(vertex))
        for removal, value in self._proposed(search):
            yield (
                vertex,
                removal,
                follower.is_rival(removal, vertex, value - search.threshold, threshold(vertex)),
            )
            search.threshold = search.scale.above(threshold(vertex))

    def _joint_looks(self, search: RiskSearch, threshold: Threshold) -> Iterator[_Look]:
        follower = self._follower
        for removal, _ in self._proposed(search):
            excess, vertex = max(
                (follower.bracket(removal).high(v) - threshold(v), v) for v in follower.vertices
            )
            yield vertex, removal, excess > 0

    def _proposed(self, search: RiskSearch) -> Iterator[tuple[Removal, int]]:
        return filter(None, search.removals(takes_free=self._takes_free, active=self._follower.active))

    def _listed(
        self, looks: Iterator[_Look], depth: int, champion: Removal | None
    ) -> Iterator[tuple[int, Removal]]:
        follower = self._follower
        room = full_room = _ROOM * (1 + depth // follower.cell.dimension) * _LOOKS_PER_RIVAL
        listed: list[Removal] = []
        for vertex, removal, is_rival in looks:
            room -= 1
            if is_rival:
                listed.append(removal)
                room -= _LOOKS_PER_RIVAL
                yield vertex, removal
            if room < 0:
                if plane := follower.bend or self._border(vertex, listed, champion):
                    raise Crowded(plane)
                room = full_room

    def _search(self, relaxation: Relaxation) -> RiskSearch:
        return RiskSearch(relaxation, self._costs, self._budget, self._stop)

    def _border(self, vertex: int, rivals: list[Removal], champion: Removal | None) -> Affine | None:
        """A plane that cuts the cell: where the champion ties with the rival that leads most at a vertex, or
        else where its own lower bound bends.
        """
        if champion is None or not rivals:
            return None
        bracket, cell = self._follower.bracket, self._follower.cell
        leads = (subtract(bracket(rival).linear, bracket(champion).linear) for rival in [(), *rivals])
        plane = max(leads, key=lambda lead: evaluate(lead, cell.vertices[vertex]))
        planes = [plane, *(bracket(champion).fall(corner) for corner in self._follower.vertices)]
        return next(filter(cell.is_cut_by, planes), None)
