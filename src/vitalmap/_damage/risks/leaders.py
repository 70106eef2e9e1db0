"""The worst minimal removals, from one search whose threshold is the damage of the last on the list."""

from __future__ import annotations

import bisect
import contextlib

from gmpy2 import mpq

from ..._model.exact import ZERO, Point
from ..._model.numbering import Removal
from ..._model.wording import counted
from ..._oracles.rules import Rules
from ..._stop import Stopped
from ..inquiry import Inquiry
from ..leaders import MOST_TIED_CUTS, MOST_TIES, Leaders, through_ties
from ..outcomes import Witness, size
from .prepared import SharedRisks


class Ranking:
    """A removal is minimal if no legal proper subset does as much damage."""

    def __init__(self, prepared: SharedRisks, inquiry: Inquiry, point: Point, rules: Rules, top: int) -> None:
        self.prepared, self.inquiry, self.point, self.rules, self.top = prepared, inquiry, point, rules, top
        self.found: list[Witness] = []

    @property
    def last(self) -> mpq | None:
        """The damage that it takes to make the list."""
        return self.found[self.top - 1].damage if len(self.found) >= self.top else ZERO

    @property
    def is_full(self) -> bool:
        """Whether there is no room for another tie."""
        return len(self.found) >= self.top + (MOST_TIED_CUTS if self.last is None else MOST_TIES)

    def result(self) -> Leaders:
        prepared, inquiry, finished = self.prepared, self.inquiry, False
        stop = inquiry.in_grace().stop
        with inquiry.reporting(lambda: (counted(len(self.found), "removal"), None, None)):
            try:
                for cut in prepared.cuts(self.rules, stop) if prepared.has_infinite_cuts else ():
                    self._offer(cut)
                    if self.is_full:
                        break
            except Stopped:
                return Leaders(self.found, None, False)
            if self.last is None:
                return Leaders(self.found, None, True, self.is_full)
            search = prepared.search_at(self.point, self.rules, stop)
            scale, bound = search.scale, search.bound
            search.threshold = scale.above(ZERO)
            with contextlib.suppress(Stopped):
                for found in search.removals(skips_idle=True, active=prepared.active_at(self.point)):
                    if found:
                        self._offer(found[0])
                        takes_ties = self.last and not self.is_full
                        search.threshold = (scale.reaching if takes_ties else scale.above)(self.last)
                    bound = search.bound
                finished = True
        limit = self.last if finished else max(self.last, scale.bound(bound))
        return Leaders(self.found, limit, finished, self.is_full)

    def _offer(self, removal: Removal) -> None:
        witness = self.prepared.witness(self.point, removal)
        damage, last = size(witness.damage), size(self.last)
        if damage <= 0 or damage < last or (damage == last and self.is_full):
            return
        is_minimal = self.inquiry.minimal(witness) == witness
        self.inquiry.overtime.check()
        if is_minimal:
            bisect.insort(self.found, witness, key=lambda each: -size(each.damage))
            count = through_ties([each.damage for each in self.found], self.top)
            del self.found[min(count, self.top + MOST_TIES) :]
