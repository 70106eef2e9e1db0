"""An instance document whose keys are checked, as the readers of its parts get it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from ..._model.space import Space
from ..tables.cells import to_flag
from .members import Records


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
