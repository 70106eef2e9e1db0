"""The oracle interface: what an oracle is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from gmpy2 import mpq

from .._model.exact import ONE, ZERO, Affine, Point, evaluate
from .._model.matroids import Indices, indices
from .._model.solution import Removal
from .._model.weights import Floats
from .._stop import Stop
from .game import Game


class Lineup:
    """A game at one point, its elements in greedy order. They are addressed by place in that order.

    The element at place i weighs what row `rows[i]` is worth at the point: its own row unless a method
    has lifted it. These weights never fall along the order.
    """

    def __init__(self, game: Game, elements: Indices, point: Point, rows: Indices | None = None) -> None:
        self.game, self.elements, self.point = game, elements, point
        self.rows = elements if rows is None else rows
        self.matroid = game.matroid.select(elements)
        self.costs = game.costs[elements]
        self.everything = np.arange(len(elements))
        self.base = self.matroid.basis(self.everything)

    @classmethod
    def at(cls, game: Game, elements: Indices, point: Point) -> Lineup:
        return cls(game, game.weights.order(elements, point), point)

    @cached_property
    def floats(self) -> tuple[Floats, float]:
        """The weights, never falling, and a bound on their rounding error."""
        (values,), error = self.game.weights.floats(self.rows, [self.point])
        return np.maximum.accumulate(values), error

    @cached_property
    def baseline(self) -> mpq:
        return evaluate(self.game.weights.total(self.rows[self.base].tolist()), self.point)

    @cached_property
    def places(self) -> Indices:
        """Per element of the game its place, or -1. The entry at -1 is -1 too, so padding stays padding."""
        places = np.full(self.game.matroid.size + 1, -1)
        places[self.elements] = self.everything
        return places

    def weight(self, place: int) -> mpq:
        return evaluate(self.game.weights.rows[self.rows[place]], self.point)

    def find(self, removal: Iterable[int]) -> list[int]:
        """The places of those of the game's elements that are in this lineup."""
        return [place for place in self.places[indices(list(removal))].tolist() if place >= 0]

    def name(self, places: Iterable[int]) -> Removal:
        """The game's elements at these places."""
        return tuple(sorted(self.elements[indices(list(places))].tolist()))

    def avoiding(self, removed: Collection[int], order: Indices | None = None) -> Indices:
        """The greedy basis without `removed`."""
        present = np.ones(len(self.everything), np.bool_)
        present[list(removed)] = False
        order = self.everything if order is None else order
        return self.matroid.basis(order[present[order]])

    def difference(self, first: Indices, second: Indices) -> Affine:
        """The weight of one set less that of another."""
        balance = np.zeros(len(self.everything), np.int8)
        balance[first] = 1
        balance[second] -= 1
        return self.game.weights.total(self.rows[balance > 0].tolist(), self.rows[balance < 0].tolist())

    def damage(self, removed: Collection[int]) -> mpq:
        """Of a removal that keeps the rank."""
        return evaluate(self.difference(self.avoiding(removed), self.base), self.point)


@dataclass(frozen=True)
class Goal:
    """When an answer is good enough."""

    ratio: mpq = ONE
    offset: mpq = ZERO
    """Added to damages before they are compared: the baseline, under the total measure."""
    enough: mpq | None = None
    """If given, any removal with this much damage will do, and no lesser one is of interest."""

    def bar(self, damage: mpq) -> mpq:
        """Having `damage`, only removals above this need to be found."""
        return (damage + self.offset) / self.ratio - self.offset


@dataclass(frozen=True)
class Answer:
    removal: Removal
    """Elements of the game."""
    damage: mpq
    bound: mpq
    """No legal removal does more damage."""


class Oracle(Protocol):
    @property
    def beta(self) -> mpq:
        """Unless stopped, an answer has at least this ratio, times the goal's, to its bound."""
        ...

    def best(self, lineup: Lineup, goal: Goal, hint: Removal, stop: Stop) -> Answer:
        """Once `stop` is due, give the best answer so far or raise `Stopped`. `hint` is a legal removal."""
        ...
