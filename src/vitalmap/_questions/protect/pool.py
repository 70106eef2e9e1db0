"""The removals that have turned up in a search for a plan, and what they tell without another search."""

from __future__ import annotations

import functools
import heapq
import itertools
import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from gmpy2 import mpq

from ..._damage.outcomes import FoundWitness, size
from ..._model.exact import ZERO, Point
from ..._model.numbering import Position, Removal
from ..._stop import Stop
from .outlooks import Outlook, Outlooks
from .plans import Plan, Threat

_STARTS = 2
"""A guess starts from so many known removals. More make it slower, and leave fewer plans to the search."""
_LONGEST = 24
"""A longer removal is not split into groups, since it has too many pairs."""
_FILLERS = 40
"""So many of the commonest parts are tried in each free place of a removal."""


class KnownLoss(NamedTuple):
    """A removal that is legal once these candidates are built, if nothing is protected."""

    built: Plan
    witness: FoundWitness


class Pool:
    def __init__(self, outlooks: Outlooks) -> None:
        self._outlooks, self._inquiry = outlooks, outlooks.inquiry
        self.known = [KnownLoss(Plan(), cut) for cut in outlooks.today.lone_cuts()]
        self._uses = Counter[Removal]()
        """How often each part occurs in them. A part is a risk, or a group that does more together than
        apart.
        """
        self.savings = functools.cache(outlooks.savings)
        self._needs = functools.cache(self._find_needs)

    def add(self, plan: Plan, witness: FoundWitness) -> KnownLoss:
        outlook = self._outlooks.of(plan)
        self.known.append(KnownLoss(outlook.built, witness))
        self._uses.update((e,) for e in witness.removal)
        if witness.damage is not None and len(witness.removal) > 1:
            self._uses.update(self._groups(outlook, witness))
        return self.known[-1]

    def _groups(self, outlook: Outlook, witness: FoundWitness) -> list[Removal]:
        """Two risks belong together if, given the others, each adds more with the other than without."""
        point, removal, _ = witness
        groups: dict[Position, Removal] = {e: (e,) for e in removal}

        def without(*spared: Position) -> mpq:
            """Sparing a node may leave a cut, which counts as harmless here."""
            return outlook.witness(point, [e for e in removal if e not in spared]).damage or ZERO

        for e, f in itertools.combinations(removal, 2) if len(removal) <= _LONGEST else ():
            if self._inquiry.overtime.due():
                break
            if f not in groups[e] and witness.damage + without(e, f) > without(e) + without(f):
                joined = tuple(sorted(groups[e] + groups[f]))
                groups.update(dict.fromkeys(joined, joined))
        return [group for group in dict.fromkeys(groups.values()) if len(group) > 1]

    def add_single_losses(self, point: Point) -> None:
        """Add the worst single losses, which are quick to find and fill up many a removal."""
        for witness in itertools.islice(self._outlooks.today.single_losses(point), _FILLERS):
            self.add(Plan(), witness)

    # Threats.

    def reaching(self, damage: mpq | None) -> Iterator[KnownLoss]:
        return (known for known in self.known if size(known.witness.damage) >= size(damage))

    def threats(self, known: KnownLoss, damage: mpq | None, stop: Stop) -> list[Threat]:
        """Those of a loss that does at least this damage.

        A minimal subset that still does leaves the fewest risks to protect. The whole loss leaves the most
        for candidates to save. A cut is minimal already.
        """
        built, witness = known
        if damage is None:
            return [self.threat(known, damage)]
        least = KnownLoss(built, self._outlooks.of(built).minimal(witness, damage, stop))
        losses = dict.fromkeys([least, known] if self._outlooks.candidates else [least])
        return [self.threat(loss, damage) for loss in losses]

    def threat(self, known: KnownLoss, damage: mpq | None) -> Threat:
        built, witness = known
        if not self._outlooks.candidates:
            return Threat(Plan(witness.removal))
        savings = self.savings(built, witness)
        answers = Plan(witness.removal).union(m for m, saving in savings.items() if saving == math.inf)
        if witness.damage is None:
            return Threat(answers)
        finite = sorted((entry for entry in savings.items() if entry[1] < math.inf), key=lambda x: -x[1])
        return Threat(answers, tuple(finite), witness.damage - damage, self._needs(known))

    def _find_needs(self, known: KnownLoss) -> Plan:
        """Only what is built may keep a loss from being a cut."""
        return Plan() if self._outlooks.today.is_allowed(known.witness.removal) else known.built

    # Guesses.

    def guess(self, plan: Plan, stop: Stop, enough: mpq | None = None) -> FoundWitness:
        """A harmful removal that the plan allows: what it leaves of a known one, refilled greedily."""

        def promise(known: KnownLoss) -> tuple[bool, mpq | float]:
            _, removal, damage = known.witness
            left = sum(e not in plan for e in removal)
            if damage is None:
                return known.built == outlook.built, size(None) if left == len(removal) else ZERO
            return known.built == outlook.built, damage * left / max(1, len(removal))

        outlook = self._outlooks.of(plan)
        fillers = [part for part, _ in self._uses.most_common() if plan.isdisjoint(part)][:_FILLERS]
        starts = heapq.nlargest(_STARTS, self.known, key=promise)
        best = outlook.witness(self._inquiry.centre, ())
        for built, known in [*starts, KnownLoss(outlook.built, starts[0].witness._replace(removal=()))]:
            witness = outlook.witness(known.point, [e for e in known.removal if e not in plan])
            is_sure = self._inquiry.prepared.is_monotone and built <= outlook.built
            if not is_sure and not outlook.is_allowed(witness.removal):
                continue  # A spared node is cut off, or a candidate is missing.
            while size(witness.damage) < size(enough) and not stop.due():
                if (longer := self._extended(outlook, witness, fillers)) is None:
                    break
                witness = longer
            best = max(best, witness, key=lambda each: size(each.damage))
            if size(best.damage) >= size(enough):
                break
        return outlook.minimal(best)

    def _extended(
        self, outlook: Outlook, witness: FoundWitness, fillers: list[Removal]
    ) -> FoundWitness | None:
        """The removal with the further part that adds most per risk, if any legally adds something."""
        rules, length = self._inquiry.rules, len(witness.removal)
        options = ({*witness.removal, *part} for part in fillers)
        trials = [
            outlook.witness(witness.point, option)
            for option in options
            if len(option) > length and rules.cost(option) <= rules.budget
        ]
        trials = [trial for trial in trials if size(trial.damage) > size(witness.damage)]
        trials.sort(
            key=lambda trial: (size(witness.damage) - size(trial.damage)) / (len(trial.removal) - length)
        )
        for trial in trials:
            if not self._inquiry.problem.keep_rank or (
                trial.damage is not None and outlook.is_allowed(trial.removal)
            ):
                return trial
        return None
