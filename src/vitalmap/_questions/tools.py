"""What the questions need to know of each kind of matroid, beyond its `Kind`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from .._methods.certificates.shortlist import ShortlistCertificate
from .._methods.kinds import kind_of
from .._model.matroids import Graphic, Indices, Matroid, Partition
from .._model.numbering import Removal
from .._oracles.screening import ScreeningFactory
from .._oracles.search import Search
from .._stop import Stop
from . import cut_off, replacements

_FEWEST_STEPS = 20_000


@dataclass(frozen=True)
class Tools:
    replacements: Callable[[Any, Indices, Stop], replacements.Table]
    cut_off: Callable[[Any, Removal], list[list[str]]] = lambda *_: []
    search: type[Search] | None = None
    """Lists removals above a threshold. Without it, or beyond its allowance, the oracle does the work."""
    allowance: int = 0
    """The steps that one walk may take."""
    screening: ScreeningFactory | None = None


def tools_of(matroid: Matroid) -> Tools:
    tools = Tools(replacements.by_greedy)
    if isinstance(matroid, Graphic):
        tools = Tools(replacements.in_graph, cut_off.nodes)
    elif isinstance(matroid, Partition):
        tools = Tools(replacements.in_catalogue, cut_off.groups)
    if not isinstance(listing := kind_of(matroid).certificate, ShortlistCertificate):
        return tools
    allowance = max(listing.search.short_work // 4, _FEWEST_STEPS)
    return replace(tools, search=listing.search, allowance=allowance, screening=listing.screening)
