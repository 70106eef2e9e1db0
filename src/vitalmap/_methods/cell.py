"""The unit of work that methods refine and executors hand round."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from .._model.accuracy import Accuracy
from .._model.exact import ONE, ZERO, Affine
from .._model.matroids import Indices
from .._model.numbering import ElementSet
from .._model.polytope import Polytope
from .._oracles.interdiction import CellMinor, Interdiction
from .._oracles.oracle import Goal, check_bound
from .._stop import Stop
from .cell_bounds import CellBounds

Path: TypeAlias = tuple[int, ...]
"""Which part was taken at each split. It orders cells whatever order they were refined in."""

_RATIO_STEPS = 10**6
"""A proven ratio is rounded down to so many steps. Exact ones would grow to hundreds of digits."""
SAFETY = 1 + 1e-12
"""This factor covers the rounding in the few operations that turn bounds into losses."""


@dataclass(frozen=True)
class Shortlist:
    """The removals still in the running on a cell.

    Any other one is, at each point, at most `1 + loss` times as good as one of the anchors.
    """

    rivals: NDArray[np.int32]
    """A row of elements each, padded with -1."""
    anchors: NDArray[np.bool_]
    loss: float


@dataclass(frozen=True)
class Cell:
    polytope: Polytope
    path: Path
    strategy: ElementSet = ()
    ratio: mpq = ZERO
    """Proven for the strategy throughout the cell."""
    done: bool = False
    elements: Indices | None = None
    """Those that can still matter; None for all."""
    shortlist: Shortlist | None = None
    bound: mpq | None = None
    """If the cell is a point: no removal leaves a greater value."""
    minor: CellMinor | None = None
    """The `elements` are those of this minor. It loses no removal that the proof still needs."""

    def halves(self, plane: Affine) -> list[Cell]:
        """The parts on either side of a plane that cuts the cell. They inherit all that is known on it."""
        sides = enumerate(self.polytope.halves(plane))
        return [replace(self, polytope=half, path=(*self.path, side)) for side, half in sides]


@dataclass(frozen=True)
class Verdict:
    """What a certificate proved on a cell, and, unless that is enough, where to split it."""

    strategy: ElementSet
    ratio: mpq
    plane: Affine | None = None
    shortlist: Shortlist | None = None
    elements: Indices | None = None
    """If fewer elements than the cell's can still matter, these."""
    minor: CellMinor | None = None
    """If the cell's minor has shrunk, the new one. That is progress even without a `plane`."""


class Certificate(Protocol):
    def certify(self, bounds: CellBounds, cell: Cell, accuracy: Accuracy, stop: Stop) -> Verdict:
        """Prove the accuracy for one strategy throughout the cell, or say where to split it."""
        ...


Shortcut: TypeAlias = Callable[[Interdiction, Cell, Indices, Accuracy], Verdict | Shortlist | None]
"""A quick certificate, given the whole problem and the elements that can matter on the cell.

Each of its splits comes with a minor. It may leave the cell, or a list of rivals, to the `Certificate`.
"""


class Method(Protocol):
    def step(self, cell: Cell, stop: Stop) -> list[Cell]:
        """Cells that tile `cell`: itself, done or not, or its parts. The same cell gives the same answer.

        Once `stop` is due this may raise `Stopped`.
        """
        ...


def proposing(accuracy: Accuracy) -> Goal:
    """For searches that only propose: so close to exact that it costs little, yet passes over ties."""
    return Goal(ONE - accuracy.eps / 8)


def allowed_loss(accuracy: Accuracy) -> float:
    """Just below the greatest L such that the accuracy allows a rival to do 1 + L times as much."""
    return float(accuracy.eps / accuracy.ratio) / SAFETY


def proven(lower: mpq, upper: mpq) -> mpq:
    """The greatest ratio in [0, 1] for which `lower` is at least ratio times `upper`; 0 if there is none."""
    return ONE if lower >= max(upper, ZERO) else ZERO if lower <= 0 else lower / upper


def proven_by(reached: mpq, bound: mpq) -> mpq:
    """As `proven`, for a value that a legal removal reaches and a bound on the values of them all."""
    check_bound(reached, bound)
    return proven(reached, bound)


def rounded_down(ratio: mpq, floor: mpq = ONE) -> mpq:
    """A short form of a proven ratio, which stays at or above `floor` if the ratio is."""
    short = mpq(ratio * _RATIO_STEPS // 1, _RATIO_STEPS)
    return floor if short < floor <= ratio else short
