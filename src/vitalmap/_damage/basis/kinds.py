"""One record per kind of matroid: all that the searches need to know of it."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..._methods.cell import Certificate, Shortcut
from ..._methods.certificates.separable import SeparableCertificate
from ..._methods.certificates.shortlist import ShortlistCertificate
from ..._model.matroids import Graphic, Indices, Linear, Matroid, Partition
from ..._oracles.approximate import QuarterOracle
from ..._oracles.general import GeneralSearch
from ..._oracles.linear.sizes import benefits_from_compiling
from ..._oracles.oracle import Oracle
from ..._oracles.partition import PartitionOracle
from ..._oracles.remembered import Remembered
from ..._oracles.screening import ScreeningFactory
from ..._oracles.search import Search, SearchOracle
from ..._stop import Stop
from .replacements import Replacements, by_greedy, in_catalogue, in_graph

_FEWEST_STEPS = 20_000


@dataclass(frozen=True)
class Kind:
    fast: Callable[[Any], Matroid]
    """The same matroid in the form that is quickest to solve on."""
    oracle: Oracle
    """It is exact."""
    certificate: Certificate
    """The adaptive method proves cells by this, with that oracle."""
    replacements: Callable[[Any, Indices, Stop], Replacements] = by_greedy
    search: type[Search] | None = None
    """It lists the removals above a threshold. Without it, or beyond its `allowance`, the oracle serves."""
    screening: ScreeningFactory | None = None
    shortcut: Shortcut | None = None
    """The adaptive method tries this before the certificate."""
    approximation: Oracle | None = None
    coloops: Callable[[Any], Sequence[int]] = lambda _: ()
    """Some of the elements that are in every basis."""

    @property
    def allowance(self) -> int:
        """The steps that one walk of a question may take."""
        return max(self.search.short_work // 4, _FEWEST_STEPS) if self.search else 0


def _searched(
    fast: Callable[[Any], Matroid],
    search: type[Search],
    screening: ScreeningFactory | None = None,
    **more: Any,
) -> Kind:
    certificate = ShortlistCertificate(search, screening)
    return Kind(fast, SearchOracle(search), certificate, search=search, screening=screening, **more)


@functools.cache
def _graphs() -> Kind:
    from ..._methods.certificates import clustered
    from ..._oracles.graph.matroid import CompiledGraphic
    from ..._oracles.graph.screening import GraphScreening
    from ..._oracles.graph.search import GraphSearch

    return _searched(
        CompiledGraphic.of,
        GraphSearch,
        GraphScreening,
        shortcut=clustered.certify,
        replacements=in_graph,
        approximation=QuarterOracle(),
        coloops=CompiledGraphic.bridges,
    )


@functools.cache
def _catalogues() -> Kind:
    return Kind(lambda matroid: matroid, PartitionOracle(), SeparableCertificate(), in_catalogue)


@functools.cache
def _by_independence() -> Kind:
    return _searched(Remembered.of, GeneralSearch)


@functools.cache
def _vectors() -> Kind:
    from ..._oracles.linear.matroid import CompiledLinear
    from ..._oracles.linear.search import LinearSearch

    return _searched(CompiledLinear.of, LinearSearch, coloops=CompiledLinear.coloops)


def kind_of(matroid: Matroid) -> Kind:
    """Records are made on demand, so that numba loads only where it is needed."""
    match matroid:
        case Graphic():
            return _graphs()
        case Partition():
            return _catalogues()
        case Linear() if benefits_from_compiling(matroid):
            return _vectors()
    return _by_independence()
