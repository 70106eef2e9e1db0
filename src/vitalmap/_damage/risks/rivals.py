"""On one cell: the bounds of given removals, and the list of all that could exceed a threshold there."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ..._methods.cell_bounds import CellBounds
from ..._model.exact import Affine, evaluate, subtract
from ..._model.matroids import Indices, Mask
from ..._model.numbering import Element, Place, Removal
from ..._model.polytope import Polytope
from ..._oracles.rules import Rules
from ..._stop import Stop
from ..basis.bracket import Bracket
from .prepared import SharedRisks
from .searches import Searches, circuit_maxima, relevant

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


class Contest:
    def __init__(
        self, prepared: SharedRisks, rules: Rules, cell: Polytope, elements: Indices | None, stop: Stop
    ) -> None:
        """`elements` are those that can matter on the cell, or None for all."""
        self._prepared, self._rules, self._stop, self.cell = prepared, rules, stop, cell
        self.elements = prepared.unrestricted.elements if elements is None else elements
        self.bounds = CellBounds(prepared.unrestricted, self.elements, cell)
        self.vertices = range(len(cell.vertices))
        self._brackets: dict[Removal, Bracket] = {}

    def trimmed(self) -> Contest:
        elements = relevant(self._prepared.market(self._rules), self.bounds, self._stop)
        if len(elements) == len(self.elements):
            return self
        return Contest(self._prepared, self._rules, self.cell, elements, self._stop)

    def bracket(self, removal: Removal) -> Bracket:
        if removal not in self._brackets:
            self._brackets[removal] = Bracket(
                self.bounds, self._places(removal), self._prepared.refund(removal)
            )
        return self._brackets[removal]

    def at_centre(self, removal: Removal) -> mpq:
        self._stop.check()
        return evaluate(self.bracket(removal).linear, self.bounds.centre.point)

    def excesses(self, rival: Removal, champion: Removal) -> Iterator[tuple[mpq, Affine]]:
        """Per vertex, a convex bound on the rival's lead, and the greatest of the terms that make it up.

        The elements that both take are deleted first, so that swaps near those cancel. If the champion is the
        better one at the centre, a term that is positive at a vertex cuts the cell.
        """
        theirs, ours = self.bracket(rival), self.bracket(champion)
        lead = subtract(theirs.linear, ours.linear)
        common = self.bounds.centre.avoiding(shared := set(theirs.removed).intersection(ours.removed))
        for vertex, point in enumerate(self.cell.vertices):
            self._stop.check()
            terms = lead, theirs.rise(vertex, common, shared), ours.fall(vertex, common)
            heights = [evaluate(term, point) for term in terms]
            yield sum(heights), terms[heights.index(max(heights))]

    def rivals(
        self, vertex: int, threshold: Callable[[], mpq], depth: int, champion: Removal | None = None
    ) -> Iterator[Removal]:
        """All removals but the empty one whose convex bound exceeds the threshold at a vertex.

        A removal may be left out for one that is nowhere less harmful. The threshold may rise on the way.
        Raises `Crowded` if the cell had better be split.
        """
        (search, surplus), point = self._searches.at_vertex(self.bounds, vertex), self.cell.vertices[vertex]
        search.threshold = search.scale.above(threshold())
        listed, room = list[Removal](), _ROOM * (1 + depth // self.cell.dimension) * _LOOKS_PER_RIVAL
        active = None if self._prepared.problem.risks.are_nodes else self._active
        for found in search.removals(takes_free=self._prepared.takes_free, active=active):
            if found:
                (removal, value), room = found, room - 1
                value -= int(surplus[self.bounds.centre.avoiding(self._places(removal))].sum())
                if value >= search.threshold and self.bracket(removal).high(vertex) > threshold():
                    listed.append(removal)
                    room -= _LOOKS_PER_RIVAL
                    yield removal
                    search.threshold = search.scale.above(threshold())
            if room < 0:
                if self.crossing is not None:
                    raise Crowded(self.crossing)
                if champion is not None and listed:
                    # All damages are linear here, so a rival truly leads, or else the empty removal does.
                    own = self.bracket(champion).linear
                    leads = (subtract(self.bracket(rival).linear, own) for rival in [(), *listed])
                    raise Crowded(max(leads, key=lambda lead: evaluate(lead, point)))

    @cached_property
    def crossing(self) -> Affine | None:
        """`CellBounds.crossing` by ranks, since a change of all weights by one factor needs no split."""
        ranked = copy.copy(self.bounds)
        ranked.ranks, ranked.values = self.bounds.ranks, self.bounds.ranks.astype(np.float64)
        return ranked.crossing()

    def upper_bound(self, vertex: int) -> mpq:
        """A quick bound on the convex bounds of all removals."""
        search, _ = self._searches.at_vertex(self.bounds, vertex)
        return search.scale.bound(max(search.bound, 0))

    @cached_property
    def _searches(self) -> Searches:
        return self._prepared.searches(self._rules, self.bounds.centre.elements, self._stop)

    def _active(self, removal: Removal) -> Mask:
        """The risks that take an element which is in the cheapest basis after this removal somewhere."""
        centre, bracket = self.bounds.centre, self.bracket(tuple(sorted(removal)))
        may_enter = np.zeros(len(centre.elements), np.bool_)
        for ranks in self.bounds.ranks:
            may_enter |= circuit_maxima(centre.matroid, ranks, bracket.basis) > ranks
        may_enter[bracket.basis], may_enter[list(bracket.removed)] = True, False
        return self._prepared.taking(centre.elements[may_enter])

    def _places(self, removal: Removal) -> list[Place]:
        return self.bounds.centre.find(map(Element, self._prepared.problem.risks.lost(removal)))
