"""An instance document whose keys are checked, as the readers of its parts get it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from ..._errors import InputError
from ..._model.space import Space
from ..._model.wording import unknown
from ..tables.cells import to_flag
from .members import Records, items, to_name


@dataclass(frozen=True, kw_only=True)
class InstanceDocument:
    """The members that every problem has are read already."""

    where: str
    """What messages call the document."""
    top: Mapping[str, Any]
    matroid_type: str
    independent: Callable[[frozenset[str]], bool] | None
    """The caller's function for a custom matroid."""
    space: Space
    elements: Records
    ids: list[str]
    nodes: Records
    """The listed nodes. They are the first of the network, which may have more."""
    coordinates: dict[str, tuple[float, float]]
    loses_nodes: bool
    penalty: mpq | None
    keep_rank: bool

    def sources(self) -> list[int]:
        marks = self.nodes.values("source", lambda value: to_flag(value, "source"))
        return [node for node, is_source in enumerate(marks) if is_source]

    def positions(self, given: object) -> list[int]:
        """The elements that a risk or a cap lists by their ids."""
        ids = [to_name(name, "elements") for name in items(given, "elements")]
        for name in ids:
            if name not in self._positions:
                raise InputError(unknown("element", name, self._positions))
        return [self._positions[name] for name in ids]

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.ids)}
