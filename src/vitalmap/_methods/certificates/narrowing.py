"""Before any rivals are listed, the loads rule out the elements that are in none of them."""

from __future__ import annotations

import numpy as np
from gmpy2 import mpq

from ..._model.accuracy import Accuracy
from ..._model.exact import ONE, Affine, evaluate
from ..._model.matroids import indices
from ..._model.numbering import ElementSet
from ..._oracles.ordering import GreedyOrder
from ..._oracles.screening import Screening
from ..._oracles.search import Search
from ..._stop import Stop
from ..cell import Verdict, proposing, proven, rounded_down
from ..cell_bounds import CellBounds
import os
from .local import drop_ratio
from ..._model.weights import ROUNDOFF
from ..._oracles.oracle import Goal
_MOST_CANDIDATES=int(os.environ.get('CAND',10000))
_FEW = int(os.environ.get("FEW",30))
"""Among this many removable elements, rivals are listed however poor the champion is at some vertex."""
_SHRUNK = 0.7
"""If no more than this share of the elements is left, the cell starts again on its minor."""
_EXPLAINED = float(os.environ.get("EXPL",0.4))
"""A rival is worth a split if it explains this share of the gap between the bounds at a vertex."""


def narrow(
    bounds: CellBounds,
    screening: Screening,
    search: type[Search],
    champion: ElementSet,
    accuracy: Accuracy,
    stop: Stop,
) -> tuple[Verdict, bool]:
    """What the loads prove, and whether that ends the step.

    An element is protected if no removal with it reaches the champion's concave bound at any vertex.
    """
    centre, unit = bounds.centre, bounds.interdiction.weights.unit
    places = indices(centre.find(champion))
    lower = screening.least_damages(places) - screening.margin
    loads, removable = screening.loads(bounds.ranks, stop), np.zeros(len(centre.elements), np.bool_)
    upper, offsets = loads.upper, bounds.offsets(accuracy)
    removable[places] = removable[loads.places[loads.reaching(lower - screening.margin)]] = True
    if removable.sum() == len(places):  # A part of the champion does no more damage than all of it.
        return Verdict(champion, ONE), True
    ratio = min(
        proven(mpq(low) * unit + offset, mpq(high + screening.margin) * unit + offset)
        for low, high, offset in zip(lower.tolist(), upper.tolist(), offsets, strict=True)
    )
    if ratio >= accuracy.ratio:
        return Verdict(champion, rounded_down(ratio, accuracy.ratio)), True
    keep, weights = drop_ratio(accuracy), bounds.interdiction.weights
    thresholds = np.array(
        [weights.to_float(Goal(keep, o).threshold(mpq(low) * unit)) for low, o in zip(lower.tolist(), offsets)]
    )
    thresholds -= screening.margin + 2 * ROUNDOFF * np.abs(thresholds)
    found = loads.above(thresholds, bounds.interdiction.max_removals, _MOST_CANDIDATES)
    if found is not None:
        rivals = found[(screening.compare(found).highs > thresholds).any(axis=1)]
        if os.environ.get("V"): print("   cand",len(found),len(rivals))
        return rivals, True
    elements, minor = screening.minor(removable)
    is_shrunk, plane = len(elements) <= _SHRUNK * len(centre.elements), None
    if os.environ.get("V"): print("   free",removable.sum(),"el",len(centre.elements),len(elements),"ratio",float(ratio))
    if not is_shrunk and len(minor.removable) > _FEW:
        vertex = int((upper - lower).argmax())
        plane = _border(bounds, search, champion, vertex, (upper - lower)[vertex], accuracy, stop)
    return Verdict(champion, rounded_down(ratio), plane, None, elements, minor), is_shrunk or plane is not None


def _border(
    bounds: CellBounds,
    search: type[Search],
    champion: ElementSet,
    vertex: int,
    gap: float,
    accuracy: Accuracy,
    stop: Stop,
) -> Affine | None:
    """The plane between the champion and the best removal at a vertex, unless the bounds are to blame."""
    centre, point = bounds.centre, bounds.cell.vertices[vertex]
    there = GreedyOrder(bounds.interdiction, centre.elements[bounds.order(vertex)], point)
    best = search(there).best(proposing(accuracy), champion, stop)
    gain = bounds.interdiction.weights.to_float(best.damage - there.damage(there.find(champion)))
    if gain < _EXPLAINED * gap:
        return None
    return bounds.separating_plane(centre.find(best.removal), centre.find(champion), vertex)
