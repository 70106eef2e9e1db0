"""One record per kind of matroid: all that the methods need to know of it."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from .._model.matroids import Graphic, Linear, Matroid, Partition
from .._oracles.approximate import QuarterOracle
from .._oracles.general import GeneralSearch
from .._oracles.linear.sizes import benefits_from_compiling
from .._oracles.oracle import Oracle
from .._oracles.partition import PartitionOracle
from .._oracles.remembered import Remembered
from .._oracles.search import SearchOracle
from .cell import Certificate
from .certificates.separable import SeparableCertificate
from .certificates.shortlist import ShortlistCertificate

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


@functools.cache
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
        CompiledGraphic.bridges,
        announcing,
    )


@functools.cache
def _catalogues() -> Kind:
    return Kind(lambda matroid: matroid, PartitionOracle(), SeparableCertificate())


@functools.cache
def _by_independence() -> Kind:
    return Kind(Remembered.of, SearchOracle(GeneralSearch), ShortlistCertificate(GeneralSearch))


@functools.cache
def _vectors() -> Kind:
    from .._jit import announcing
    from .._oracles.linear.matroid import CompiledLinear
    from .._oracles.linear.search import LinearSearch

    return Kind(
        CompiledLinear.of,
        SearchOracle(LinearSearch),
        ShortlistCertificate(LinearSearch),
        coloops=CompiledLinear.coloops,
        compiling=announcing,
    )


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
