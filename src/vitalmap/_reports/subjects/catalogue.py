"""Offers, of which so many are needed from each group."""

from collections.abc import Sequence
from typing import Any

from ..._analysis.bridges import Bridge
from ..._model.matroids import Partition
from ..._model.problem import Problem
from ..._model.wording import counted
from ..captions import plural, series
from .subject import Subject

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


class Catalogue(Subject):
    noun, is_listed = "offer", False
    cuts, cuts_not = "leaves too few offers", "leave enough offers"

    def __init__(self, problem: Problem, matroid: Partition) -> None:
        super().__init__(problem)
        self._names, self._groups, self._take = matroid.names, matroid.groups, list(map(int, matroid.take))

    def extent(self) -> str:
        groups = f" in {counted(len(self._names), 'group')}" if self._names else ""
        return groups + f", for a choice{self.need()}" * (not self.problem.risks.are_elements)

    def need(self) -> str:
        least, most = min(self._take), max(self._take)
        count = _NUMBERS[most] if most < len(_NUMBERS) else f"{most:,}"
        count = count if least == most else f"{least:,} to {most:,}"
        noun, group = self.problem.description.element_noun or self.noun, self.problem.description.group_noun
        each = f" for each {group}" if group not in ("", "group") else " from each group"
        return f" of {count} {noun if most == 1 else plural(noun)}" + each * (len(self._take) > 1)

    def stranding(self, removal: Sequence[int]) -> str:
        short = self.problem.matroid.cut_off(self.problem.risks.lost(removal))
        return f"leaves too few offers for {series([name for (name,) in short])}" * bool(short)

    def bridge_cells(self, bridge: Bridge) -> list[str]:
        if not self._names:
            return super().bridge_cells(bridge)
        return [series([self._names[group] for group in bridge.some], 4, bridge.stranded)]

    def place_columns(self) -> dict[str, list[str]]:
        return {"group": [self._names[group] for group in self._groups.tolist()]} if self._names else {}

    def structure(self) -> dict[str, Any]:
        own = {"kind": "partition", "names": self._names, "groups": self._groups.tolist(), "take": self._take}
        return super().structure() | own
