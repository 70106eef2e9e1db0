"""The certificate for matroids that are searched: list the champion's rivals, then compare them locally."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._model.accuracy import Accuracy
from ..._model.exact import ONE
from ..._model.matroids import Indices
from ..._model.numbering import ElementSet
from ..._oracles.oracle import Goal
from ..._oracles.screening import ScreeningFactory
from ..._oracles.search import Search, SearchOracle
from ..._stop import Stop
from ..cell import Cell, Shortlist, Verdict, proposing, rounded_down
from ..cell_bounds import CellBounds
from . import local as local_certificate
from .global_bound import GlobalCertificate
from .listing import list_rivals
from .narrowing import narrow


@dataclass(frozen=True)
class ShortlistCertificate:
    search: type[Search]
    screening: ScreeningFactory | None = None

    def certify(self, bounds: CellBounds, cell: Cell, accuracy: Accuracy, stop: Stop) -> Verdict:
        """List the rivals unless the cell has inherited a list. If they are too many, the cell is split."""
        if cell.shortlist is not None:
            return local_certificate.certify(bounds, cell.shortlist, self.screening, accuracy, stop)
        centre = bounds.centre
        hint = centre.name(p for p in centre.find(cell.strategy) if centre.costs[p] <= bounds.interdiction.budget)
        search = self.search(centre.capped)
        champion = search.best(proposing(accuracy), hint, stop).removal
        floats = self.screening and self.screening(centre, bounds.values, bounds.error)
        if floats is None or not floats.has_loads or stop.due():
            return self._listed(bounds, search, champion, accuracy, stop)
        narrowed, is_final = narrow(bounds, floats, self.search, champion, accuracy, stop)
        if not isinstance(narrowed, Verdict):
            shortlist = _shortlist(bounds, champion, narrowed, float(ONE / local_certificate.drop_ratio(accuracy) - ONE))
            return local_certificate.certify(bounds, shortlist, self.screening, accuracy, stop)
        if is_final:
            return narrowed
        verdict = self._listed(bounds, search, champion, accuracy, stop)
        if verdict.plane is None or verdict.shortlist is not None:
            return verdict
        return replace(narrowed, ratio=max(narrowed.ratio, verdict.ratio), plane=verdict.plane)

    def _listed(
        self, bounds: CellBounds, search: Search, champion: ElementSet, accuracy: Accuracy, stop: Stop
    ) -> Verdict:
        keep = local_certificate.drop_ratio(accuracy)
        goals = [Goal(keep, offset) for offset in bounds.offsets(accuracy)]
        places, ratio, plane = list_rivals(bounds, search, champion, goals, stop)
        if ratio >= accuracy.ratio or stop.due():
            return Verdict(champion, rounded_down(ratio, accuracy.ratio))
        if places is None:
            if (plane := plane or bounds.crossing()) is None:
                fallback = GlobalCertificate(SearchOracle(self.search))
                return fallback.certify(bounds, Cell(bounds.cell, (), champion), accuracy, stop)
            return Verdict(champion, rounded_down(ratio), plane)
        shortlist = _shortlist(bounds, champion, places, float(ONE / keep - ONE))
        return local_certificate.certify(bounds, shortlist, self.screening, accuracy, stop)


def _shortlist(bounds: CellBounds, champion: ElementSet, places: Indices, loss: float) -> Shortlist:
    """A shortlist of the champion, which is its anchor, followed by each rival once."""
    width = bounds.interdiction.max_removals
    own: list[int] = sorted(bounds.centre.find(champion))
    places = np.concatenate([[own + [-1] * (width - len(own))], places])
    rivals = np.sort(np.append(bounds.centre.elements, -1).astype(np.int32)[places])
    rivals = rivals[np.sort(np.unique(rivals.view(f"V{rivals.itemsize * width}"), return_index=True)[1])]
    return Shortlist(rivals, np.arange(len(rivals)) == 0, loss)
