"""One record per kind of matroid. The searches know a matroid only by this and the methods of `Matroid`."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..._methods.cell import Certificate, Shortcut
from ..._methods.cell_bounds import CellBounds
from ..._methods.certificates.separable import SeparableBound, SeparableCertificate
from ..._methods.certificates.shortlist import ShortlistCertificate
from ..._model.followers.basis import BasisProblem
from ..._model.matroids import Graphic, Indices, Linear, Matroid, Partition
from ..._oracles.approximate import QuarterOracle
from ..._oracles.general import GeneralSearch
from ..._oracles.linear.sizes import benefits_from_compiling
from ..._oracles.oracle import Oracle
from ..._oracles.partition import PartitionOracle
from ..._oracles.remembered import Remembered
from ..._oracles.risks.general import GeneralRelaxation
from ..._oracles.risks.matroid import MatroidRelaxation
from ..._oracles.screening import ScreeningFactory
from ..._oracles.search import Search, SearchOracle
from ..._stop import Stop
from ..estimates import Estimator
from .replacements import Replacements, by_greedy, in_catalogue, in_graph

if TYPE_CHECKING:
    from ..._methods.certificates.clustered import Clustering

_FEWEST_STEPS = 20_000
"""Every walk of a question may take so many steps. With fewer, easy cells would go to the slower methods."""


@dataclass(frozen=True, kw_only=True)
class Kind:
    fast: Callable[[Any], Matroid] = lambda matroid: matroid
    """The same matroid in the form that is quickest to solve on."""
    coloops: Callable[[Any], Sequence[int]] = lambda _: ()
    """Some of the elements that are in every basis."""
    replacements: Callable[[Any, Indices, Stop], Replacements] = by_greedy

    # For the loss of single elements.

    oracle: Oracle
    """It is exact."""
    approximation: Oracle | None = None
    certificate: Certificate
    """The adaptive method proves cells by this, with the exact oracle."""
    shortcut: Shortcut | None = None
    """The adaptive method tries this before the certificate."""
    search: type[Search] | None = None
    """It lists the removals above a threshold. Without it, or beyond its `allowance`, the oracle serves."""
    screening: ScreeningFactory | None = None
    clustering: Clustering | None = None
    """It bounds all short removals on a cell at once. The search for the peak tries this first."""
    separable_bound: Callable[[CellBounds, Stop], SeparableBound] | None = None
    """It bounds all removals on a cell exactly, so that the search for the peak needs nothing else."""

    # For the loss of shared risks or nodes, and for covers. These import their kernels when they are called.

    relaxation: Callable[[], type[MatroidRelaxation]] = lambda: GeneralRelaxation
    estimator: Callable[[BasisProblem, Any], Estimator] | None = None

    @property
    def allowance(self) -> int:
        """The steps that one walk of a question may take."""
        return max(self.search.short_work // 4, _FEWEST_STEPS) if self.search else 0


def _searched(search: type[Search], screening: ScreeningFactory | None = None, **more: Any) -> Kind:
    certificate = ShortlistCertificate(search, screening)
    return Kind(
        oracle=SearchOracle(search), certificate=certificate, search=search, screening=screening, **more
    )


@functools.cache
def _graphs() -> Kind:
    from ..._methods.certificates import clustered
    from ..._oracles.graph.matroid import CompiledGraphic
    from ..._oracles.graph.screening import GraphScreening
    from ..._oracles.graph.search import GraphSearch

    def relaxation() -> type[MatroidRelaxation]:
        from ..._oracles.risks.network import NetworkRelaxation

        return NetworkRelaxation

    def estimator(problem: BasisProblem, graph: Graphic) -> Estimator:
        from .estimators.boxes import BoxingEstimator

        return BoxingEstimator(problem, graph)

    return _searched(
        GraphSearch,
        GraphScreening,
        fast=CompiledGraphic.of,
        coloops=CompiledGraphic.bridges,
        replacements=in_graph,
        approximation=QuarterOracle(),
        shortcut=clustered.certify,
        clustering=clustered.clusters_of,
        relaxation=relaxation,
        estimator=estimator,
    )


@functools.cache
def _catalogues() -> Kind:
    def relaxation() -> type[MatroidRelaxation]:
        from ..._oracles.risks.catalogue import CatalogueRelaxation

        return CatalogueRelaxation

    def estimator(problem: BasisProblem, catalogue: Partition) -> Estimator:
        from .estimators.catalogue import CatalogueEstimator

        return CatalogueEstimator(problem, catalogue)

    return Kind(
        replacements=in_catalogue,
        oracle=PartitionOracle(),
        certificate=SeparableCertificate(),
        separable_bound=SeparableBound,
        relaxation=relaxation,
        estimator=estimator,
    )


@functools.cache
def _by_independence() -> Kind:
    return _searched(GeneralSearch, fast=Remembered.of)


@functools.cache
def _vectors() -> Kind:
    from ..._oracles.linear.matroid import CompiledLinear
    from ..._oracles.linear.search import LinearSearch

    return _searched(LinearSearch, fast=CompiledLinear.of, coloops=CompiledLinear.coloops)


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
