"""The worst minimal removals, from one search whose threshold is the damage of the last on the list."""

from __future__ import annotations

import contextlib

from ..._model.exact import ZERO, Point
from ..._model.numbering import Removal
from ..._oracles.rules import Rules
from ..._stop import Stopped
from ..control import Control
from ..leaders import TopList
from ..outcomes import Leaders
from .points import PointEngine


def leaders(engine: PointEngine, control: Control, point: Point, rules: Rules, top: int) -> Leaders:
    """A removal is minimal if no legal proper subset does as much damage."""
    listed, stop = TopList(top), control.in_grace().stop

    def offer(removal: Removal) -> None:
        witness = engine.witness(point, removal)
        if listed.has_room_for(witness.damage):
            is_minimal = engine.minimal(witness, None, control.overtime) == witness
            control.overtime.check()
            if is_minimal:
                listed.add(witness)

    with control.reporting(listed.progress):
        try:
            for cut in engine.cuts(rules, stop):
                offer(cut)
                if listed.is_full:
                    break
        except Stopped:
            return Leaders(listed.found, None, False)
        if listed.last is None:
            return Leaders(listed.found, None, True, listed.is_full)

        search = engine.search_at(point, rules, stop)
        scale, bound = search.scale, search.bound
        search.threshold = scale.above(ZERO)
        with contextlib.suppress(Stopped):
            for found in search.removals(skips_idle=True, active=lambda found: engine.active(found, point)):
                if found:
                    offer(found[0])
                    takes_ties = listed.has_room_for(listed.last)
                    search.threshold = (scale.reaching if takes_ties else scale.above)(listed.last)
                bound = search.bound
            return Leaders(listed.found, listed.last, True, listed.is_full)
    return Leaders(listed.found, max(listed.last, scale.bound(bound)), False, listed.is_full)
