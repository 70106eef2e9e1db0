"""A solved map, in the package's own terms: element positions and `mpq`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

from gmpy2 import mpq

from .._errors import InputError
from .accuracy import Accuracy
from .accuracy import Measure as Measure
from .exact import Affine, Point, sum_in_pairs
from .numbering import Removal as Removal
from .polytope import Polytope
from .problem import Problem

Status: TypeAlias = Literal["complete", "partial", "cut"]
OracleName: TypeAlias = Literal["exact", "approx", "own"]


@dataclass(frozen=True)
class Tile:
    cell: Polytope
    strategy: int
    ratio: mpq
    """What is proven for the strategy on this cell."""


@dataclass(frozen=True)
class ValuePiece:
    cell: Polytope
    strategy: int
    value: Affine


@dataclass(frozen=True, eq=False)
class Solution:
    problem: Problem
    status: Status
    measure: Measure
    eps: mpq
    """What was asked for."""
    guarantee: mpq
    strategies: Sequence[Removal]
    tiles: Sequence[Tile]
    pieces: Sequence[ValuePiece] | None = None
    bound: mpq | None = None
    """If the polytope is a single point: no legal removal leaves a greater value than this."""
    oracle: OracleName | None = None
    """The one of the last run. Older result files do not name it."""

    @property
    def accuracy(self) -> Accuracy:
        return Accuracy(self.eps, self.measure)

    @cached_property
    def shares(self) -> list[mpq]:
        """Per strategy, its part of the polytope's volume."""
        volumes: list[list[mpq]] = [[] for _ in self.strategies]
        if len(self.tiles) == 1:  # A run can stop before it has measured the polytope.
            return [mpq(number == self.tiles[0].strategy) for number in range(len(volumes))]
        for tile in self.tiles:
            volumes[tile.strategy].append(tile.cell.volume())
        whole = self.problem.space.polytope.volume()
        return [sum_in_pairs(own) / whole for own in volumes]

    def intervals(self) -> list[tuple[Point, Point, int]]:
        """With one free parameter: the ends of each longest stretch with one strategy, in order."""
        merged: list[tuple[Point, Point, int]] = []
        ends = ((min(tile.cell.vertices), max(tile.cell.vertices), tile.strategy) for tile in self.tiles)
        for start, end, strategy in sorted(ends):
            if merged and merged[-1][2] == strategy:
                start = merged.pop()[0]
            merged.append((start, end, strategy))
        return merged

    def strategy_at(self, point: Point) -> int:
        for tile in self.tiles:
            if tile.cell.contains(point):
                return tile.strategy
        raise InputError("no region of the result holds this point, so the result file is damaged")
