"""Offers, of which so many are needed from each group."""

from collections.abc import Sequence
from typing import Any

from ...._analysis.bridges import Bridge, in_catalogue
from ...._damage.outcomes import FoundWitness
from ...._model.followers.basis import BasisProblem
from ...._model.matroids import Partition
from ...._model.wording import counted
from ...captions import plural, series
from ..subject import NAMES_IN_SENTENCE, Terms
from .matroid import BasisSubject

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


class CatalogueSubject(BasisSubject):
    noun = "offer"
    cuts, cuts_not = "leaves too few offers", "leave enough offers"
    cut_term, cut_term_infinitive = cuts, "leave too few offers"
    no_cuts_fact, no_cuts_reason = "enough offers left", "enough offers must be left"

    def __init__(self, problem: BasisProblem, matroid: Partition) -> None:
        super().__init__(problem)
        self._matroid = matroid
        self._names = matroid.names
        self._take = list(map(int, matroid.take))

    def extent(self) -> str:
        groups = f" in {counted(len(self._names), 'group')}" if self._names else ""
        return groups + self.risks.context(f", for a choice{self.need()}")

    def need(self) -> str:
        least, most = min(self._take), max(self._take)
        count = _NUMBERS[most] if most < len(_NUMBERS) else f"{most:,}"
        count = count if least == most else f"{least:,} to {most:,}"
        noun, group = self.problem.description.element_noun or self.noun, self.problem.description.group_noun
        offers = f" of {count} {noun if most == 1 else plural(noun)}"
        if len(self._take) <= 1:
            return offers
        return f"{offers} from each group" if group in ("", "group") else f"{offers} for each {group}"

    def stranding(self, witness: FoundWitness) -> str:
        short = [name for (name,) in self.cut_off(witness)]
        return f"leaves too few offers for {series(short)}" if short else ""

    def cut_off_rows(self, witness: FoundWitness, parts: Sequence[Sequence[str]], rank_lost: int) -> Terms:
        """Without groups, there is no name for what runs short."""
        if rank_lost > 0 and not parts:
            return [("Short by", counted(rank_lost, self.noun))]
        return super().cut_off_rows(witness, parts, rank_lost)

    def place_columns(self) -> dict[str, list[str]]:
        if not self._names:
            return {}
        return {"group": [self._names[group] for group in self._matroid.groups.tolist()]}

    def bridges(self) -> list[Bridge]:
        return in_catalogue(self.problem, self._matroid)

    def bridge_cells(self, bridge: Bridge) -> list[str]:
        if not self._names:
            return ["the choice"]
        return [series([self._names[group] for group in bridge.some], NAMES_IN_SENTENCE, bridge.stranded)]

    def page_matroid(self) -> dict[str, Any]:
        groups = self._matroid.groups.tolist()
        return {"kind": "partition", "names": self._names, "groups": groups, "take": self._take}
