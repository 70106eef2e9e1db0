"""One record per kind of matroid: all that the methods need to know of it."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from .._model.connectivity import Connectivity
from .._model.matroids import Custom, Graphic, Linear, Matroid, Partition
from .._oracles.approximate import QuarterOracle
from .._oracles.general import GeneralSearch
from .._oracles.oracle import Oracle
from .._oracles.partition import PartitionOracle
from .._oracles.remembered import Remembered
from .._oracles.search import SearchOracle
from .cell import Certificate
from .separable_certificate import SeparableCertificate
from .shortlist_certificate import ShortlistCertificate

Note = Callable[[str], None]


@dataclass(frozen=True)
class Kind:
    fast: Callable[[Any], Matroid]
    """The same matroid in the form that is quickest to solve on."""
    oracle: Oracle
    """Exact."""
    certificate: Certificate
    """What the adaptive method proves cells by, with that oracle."""
    approximation: Oracle | None = None
    coloops: Callable[[Any], Sequence[int]] = lambda _: ()
    """Some of the elements that are in every basis."""
    compiling: Callable[[Note], contextlib.AbstractContextManager[None]] = lambda _: contextlib.nullcontext()
    """Within this, the note hears of it if kernels have to be compiled."""


def _graphs() -> Kind:
    from .._jit import announcing
    from .._oracles.graph.matroid import CompiledGraphic
    from .._oracles.graph.screening import GraphScreening
    from .._oracles.graph.search import GraphSearch

    return Kind(
        CompiledGraphic.of,
        SearchOracle(GraphSearch),
        ShortlistCertificate(GraphSearch, GraphScreening),
        QuarterOracle(),
        lambda graph: Connectivity(graph).bridges,
        announcing,
    )


def _catalogues() -> Kind:
    return Kind(lambda matroid: matroid, PartitionOracle(), SeparableCertificate())


def _by_independence() -> Kind:
    return Kind(Remembered.of, SearchOracle(GeneralSearch), ShortlistCertificate(GeneralSearch))


_KINDS: dict[type[Matroid], Callable[[], Kind]] = {
    Graphic: _graphs,
    Partition: _catalogues,
    Linear: _by_independence,
    Custom: _by_independence,
}
"""Made on demand, so that numba loads only where it is needed."""


@functools.cache
def kind_of(matroid: type[Matroid]) -> Kind:
    return _KINDS[matroid]()
