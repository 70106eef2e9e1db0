"""What the questions need to know of each kind of matroid, beyond its `Kind`."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._model.matroids import Custom, Graphic, Indices, Linear, Matroid, Partition
from .._model.numbering import Removal
from .._oracles.general import GeneralSearch
from .._oracles.screening import ScreeningFactory
from .._oracles.search import Search
from .._stop import Stop
from . import cut_off, replacements


@dataclass(frozen=True)
class Tools:
    replacements: Callable[[Any, Indices, Stop], replacements.Table]
    cut_off: Callable[[Any, Removal], list[list[str]]] = lambda *_: []
    search: type[Search] | None = None
    """Lists removals above a threshold. Without it, or beyond its allowance, the oracle does the work."""
    allowance: int = 0
    """The steps that one walk may take."""
    screening: ScreeningFactory | None = None


def _graphs() -> Tools:
    from .._oracles.graph.screening import GraphScreening
    from .._oracles.graph.search import GraphSearch

    return Tools(replacements.in_graph, cut_off.nodes, GraphSearch, 1_000_000, GraphScreening)


def _catalogues() -> Tools:
    return Tools(replacements.in_catalogue, cut_off.groups)


def _by_independence() -> Tools:
    return Tools(replacements.by_greedy, search=GeneralSearch, allowance=20_000)


_TOOLS: dict[type[Matroid], Callable[[], Tools]] = {
    Graphic: _graphs,
    Partition: _catalogues,
    Linear: _by_independence,
    Custom: _by_independence,
}


@functools.cache
def tools_of(matroid: type[Matroid]) -> Tools:
    return _TOOLS[matroid]()
