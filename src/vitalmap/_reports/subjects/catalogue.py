"""Offers, of which so many are needed from each group."""

from collections.abc import Sequence
from typing import Any

from ..._analysis.bridges import Bridge
from ..._model.matroids import Partition
from ..._model.problem import Problem
from ..._model.wording import counted
from ..captions import series
from .subject import Subject


class Catalogue(Subject):
    noun = "offer"
    cuts, cuts_not = "leaves too few offers", "leave enough offers"

    def __init__(self, problem: Problem, matroid: Partition) -> None:
        super().__init__(problem)
        self._names, self._groups, self._take = matroid.names, matroid.groups, list(map(int, matroid.take))

    def extent(self) -> str:
        return f" in {counted(len(self._names), 'group')}" if self._names else ""

    def stranding(self, parts: Sequence[Sequence[str]]) -> str:
        return f"leaves too few offers for {series([name for (name,) in parts])}" * bool(parts)

    def bridge_cells(self, bridge: Bridge) -> list[str]:
        return [self._names[bridge.some[0]]] if self._names else super().bridge_cells(bridge)

    def place_columns(self) -> dict[str, list[str]]:
        return {"group": [self._names[group] for group in self._groups.tolist()]} if self._names else {}

    def structure(self) -> dict[str, Any]:
        return {
            "kind": "partition",
            "names": self._names,
            "groups": self._groups.tolist(),
            "take": self._take,
        }
