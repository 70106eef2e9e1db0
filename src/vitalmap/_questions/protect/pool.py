"""The removals that have turned up in a search for protection, and what they tell without another search."""

from __future__ import annotations

import functools
import heapq
import itertools
from collections import Counter
from collections.abc import Collection

from gmpy2 import mpq

from ..._damage.inquiry import Inquiry
from ..._damage.outcomes import FoundWitness, size
from ..._model.exact import ZERO, Point
from ..._model.numbering import Position, Removal
from ..._stop import Stop
from .plans import Plan

_REMEMBERED = 200_000
"""So many damages are kept. Each takes a little memory, and saves a valuation when a guess meets it again."""
_STARTS = 2
"""A guess starts from so many known removals. More make it slower, and leave fewer plans to the search."""
_LONGEST = 24
"""A longer removal is not split into groups, since it has too many pairs."""
_FILLERS = 40
"""So many of the commonest parts are tried in each free place of a removal."""


class Pool:
    def __init__(self, inquiry: Inquiry) -> None:
        self.inquiry, centre = inquiry, inquiry.polytope.centre()
        self.known = [
            FoundWitness(centre, (position,), None) for position in inquiry.prepared.lone_cuts(inquiry.rules)
        ]
        """These removals are all legal without protection."""
        self._uses = Counter[Removal]()
        """How often each part occurs in them. A part is an element, or a group that does more together than
        apart.
        """
        self._remembered = functools.lru_cache(_REMEMBERED)(inquiry.witness)

    def add(self, witness: FoundWitness) -> None:
        self.known.append(witness)
        self._uses.update((e,) for e in witness.removal)
        if witness.damage is not None and len(witness.removal) > 1:
            self._uses.update(self._groups(witness))

    def _groups(self, witness: FoundWitness) -> list[Removal]:
        """Two elements belong together if, given the others, each adds more with the other than without."""
        point, removal, _ = witness
        groups: dict[Position, Removal] = {e: (e,) for e in removal}

        def without(*spared: Position) -> mpq:
            """Sparing a node may leave a cut, which counts as harmless here."""
            return self._witness(point, [e for e in removal if e not in spared]).damage or ZERO

        for e, f in itertools.combinations(removal, 2) if len(removal) <= _LONGEST else ():
            if self.inquiry.overtime.due():
                break
            if f not in groups[e] and witness.damage + without(e, f) > without(e) + without(f):
                joined = tuple(sorted(groups[e] + groups[f]))
                groups.update(dict.fromkeys(joined, joined))
        return [group for group in dict.fromkeys(groups.values()) if len(group) > 1]

    def add_single_losses(self, point: Point) -> None:
        """Add the worst single losses, which are quick to find and fill up many a removal."""
        losses, _ = self.inquiry.single_losses(point)
        harmful = (loss for loss in losses if loss.damage is not None and loss.damage > 0)
        legal = (loss for loss in harmful if not (loss.cut and self.inquiry.problem.keep_rank))
        for loss in itertools.islice(legal, _FILLERS):
            self.add(FoundWitness(point, loss.removal, loss.damage))

    def threats(self, damage: mpq | None, stop: Stop) -> list[Plan]:
        """The known removals that do this much damage, each reduced to a minimal subset that still does."""
        threats = []
        for witness in self.known:
            if size(witness.damage) >= size(damage):
                stop.check()
                threat = (
                    witness if damage is None else self.inquiry.minimal(witness, damage, self._witness, stop)
                )
                threats.append(Plan(threat.removal))
        return list(dict.fromkeys(threats))

    def guess(self, plan: Plan, stop: Stop, enough: mpq | None = None) -> FoundWitness:
        """A harmful removal that the plan allows: what it leaves of a known one, refilled greedily."""

        def promise(witness: FoundWitness) -> mpq | float:
            left = sum(e not in plan for e in witness.removal)
            if witness.damage is None:
                return size(None) if left == len(witness.removal) else ZERO
            return witness.damage * left / max(1, len(witness.removal))

        fillers = [part for part, _ in self._uses.most_common() if plan.isdisjoint(part)][:_FILLERS]
        best = FoundWitness(self.inquiry.polytope.centre(), (), ZERO)
        prepared = self.inquiry.prepared
        starts = heapq.nlargest(_STARTS, self.known, key=promise)
        for known in [*starts, starts[0]._replace(removal=())]:
            witness = self._witness(known.point, [e for e in known.removal if e not in plan])
            if not prepared.is_monotone and not prepared.is_allowed(witness.removal):
                continue  # The spared node is cut off.
            while size(witness.damage) < size(enough) and not stop.due():
                if (longer := self._extended(witness, fillers)) is None:
                    break
                witness = longer
            best = max(best, witness, key=lambda each: size(each.damage))
            if size(best.damage) >= size(enough):
                break
        return self.inquiry.minimal(best, None, self._witness)

    def _extended(self, witness: FoundWitness, fillers: list[Removal]) -> FoundWitness | None:
        """The removal with the further part that adds most per element, if any legally adds something."""
        inquiry, rules, length = self.inquiry, self.inquiry.rules, len(witness.removal)
        options = ({*witness.removal, *part} for part in fillers)
        trials = [
            self._witness(witness.point, option)
            for option in options
            if len(option) > length and rules.cost(option) <= rules.budget
        ]
        trials = [trial for trial in trials if size(trial.damage) > size(witness.damage)]
        trials.sort(
            key=lambda trial: (size(witness.damage) - size(trial.damage)) / (len(trial.removal) - length)
        )
        for trial in trials:
            if not inquiry.problem.keep_rank or (
                trial.damage is not None and not inquiry.prepared.rank_lost(trial.removal)
            ):
                return trial
        return None

    def _witness(self, point: Point, removal: Collection[Position]) -> FoundWitness:
        return self._remembered(point, tuple(sorted(removal)))
