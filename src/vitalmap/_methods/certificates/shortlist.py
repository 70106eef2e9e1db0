"""The certificate for matroids that are searched: list the champion's rivals, then compare them locally."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from ..._model.accuracy import Accuracy
from ..._model.exact import ONE, ZERO
from ..._model.matroids import Indices
from ..._model.numbering import ElementSet
from ..._oracles.oracle import Goal
from ..._oracles.screening import ScreeningFactory
from ..._oracles.search import Search, SearchOracle
from ..._stop import Stop, Stopped
from ..cell import Cell, Shortlist, Verdict, proposing, rounded_down
from ..cell_bounds import CellBounds
from . import local as local_certificate
from .global_bound import GlobalCertificate
from .listing import list_rivals
from .loaded import LoadedCell

_SHRINK_EVERY = 3
"""With a shortlist a step is so quick that a new minor pays only after this many splits."""
_SHRUNK = 0.7
"""If no more than this share of a cell's elements is left in its minor, the cell starts again on that."""


@dataclass(frozen=True)
class ShortlistCertificate:
    search: type[Search]
    screening: ScreeningFactory | None = None

    def certify(self, bounds: CellBounds, cell: Cell, accuracy: Accuracy, stop: Stop) -> Verdict:
        """List the rivals unless the cell has inherited a list. If they are too many, the cell is split."""
        if cell.shortlist is not None:
            shrinks = len(cell.path) % _SHRINK_EVERY == 0
            return local_certificate.certify(bounds, cell.shortlist, self.screening, accuracy, stop, shrinks)
        centre, budget = bounds.centre, bounds.interdiction.budget
        hint = centre.name(place for place in centre.find(cell.strategy) if centre.costs[place] <= budget)
        search = self.search(centre.capped)
        champion = search.best(proposing(accuracy), hint, stop).removal
        keep = local_certificate.drop_ratio(accuracy, bounds, self.screening)
        goals = [Goal(keep, offset) for offset in bounds.offsets(accuracy)]
        known, places = Verdict(champion, ZERO), None
        floats = self.screening and self.screening(centre, bounds.values, bounds.error)
        if floats is not None and floats.has_loads and not stop.due():
            with contextlib.suppress(Stopped):
                loaded = LoadedCell(bounds, floats, champion, stop)
                known = Verdict(champion, rounded_down(loaded.ratio(goals), accuracy.ratio))
                if known.ratio >= accuracy.ratio:
                    return known
                if (places := loaded.rivals(goals)) is None:
                    elements, minor = floats.minor(loaded.removable)
                    known = replace(known, elements=elements, minor=minor)
                    if len(elements) <= _SHRUNK * len(centre.elements):
                        return known
                    if plane := loaded.border(self.search, stop):
                        return replace(known, plane=plane)
        if places is None:
            # In more dimensions halving shortens a list less, so a longer one is worth comparing in floats.
            is_dear = local_certificate.are_rivals_dear(accuracy, bounds, self.screening)
            patience = 1 if is_dear else 2 * cell.polytope.dimension - 1
            places, ratio, plane = list_rivals(bounds, search, champion, goals, patience, stop)
            known = replace(known, ratio=max(known.ratio, rounded_down(ratio, accuracy.ratio)))
            if known.ratio >= accuracy.ratio or stop.due():
                return known
            if places is None:
                if plane := plane or bounds.crossing():
                    if floats is not None and known.minor is None and not centre.hides_cuts:
                        return Verdict(
                            champion, known.ratio, plane, None, *floats.minor(centre.costs <= budget)
                        )
                    return replace(known, plane=plane)
                fallback = GlobalCertificate(SearchOracle(self.search))
                return fallback.certify(bounds, Cell(cell.polytope, cell.path, champion), accuracy, stop)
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
