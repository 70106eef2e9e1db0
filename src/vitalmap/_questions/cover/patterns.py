"""What a cover's points say about vital risks, the spread of the damage, and the parameters that decide."""

from __future__ import annotations

import math
from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._model.exact import Point
from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..._reports.chart import power_of_ten
from .search import CoverAnswer

_EXPLAINED_STRATEGIES = 6
_CANDIDATES = 30
"""Rules and influences are sought among so many parameters, which correlate most with an outcome."""
_FEWEST_POINTS = 10
"""A condition has to hold at so many points, and to fail at as many."""
_TIE = 1e-9


class Condition(NamedTuple):
    axis: int
    is_above: bool
    limit: mpq


class Rule(NamedTuple):
    """Where the conditions hold, the strategy is the worst listed one at the share `inside` of the points."""

    strategy: int
    conditions: list[Condition]
    inside: mpq
    outside: mpq


class Influence(NamedTuple):
    """The shares of the variance that one parameter explains."""

    axis: int
    on_damage: float
    """By a straight line."""
    on_choice: float
    """By its best threshold: in which strategy is the worst."""
    raises_damage: bool


class Patterns:
    """All of this is estimated. A pattern counts only if chance would hardly show it among so many
    parameters.
    """

    def __init__(self, answer: CoverAnswer) -> None:
        self.answer, self.count = answer, len(answer.findings)
        ratios = np.array([finding.ratios for finding in answer.findings]).reshape(
            self.count, len(answer.strategies)
        )
        ratios = np.nan_to_num(ratios, nan=-math.inf)
        self._is_worst = ratios >= ratios.max(axis=1, keepdims=True) - _TIE
        self.winners: Indices = self._is_worst.argmax(axis=1)
        self.damages = [finding.damage for finding in answer.findings]
        self._chance = 2 * math.log(max(len(answer.problem.space.names), 1)) + 14
        """A chi-squared statistic above this is taken for more than chance."""

    @cached_property
    def vital(self) -> list[tuple[int, mpq]]:
        """The risks by the share of the points at which a worst listed strategy holds them."""
        hits, strategies = Counter[int](), self.answer.strategies
        for row, damage in zip(self._is_worst, self.damages, strict=True):
            hits.update({risk for strategy in np.flatnonzero(row) for risk in strategies[strategy] if damage})
        names = self.answer.problem.risks.names
        return [
            (risk, mpq(n, self.count)) for risk, n in sorted(hits.items(), key=lambda e: (-e[1], names[e[0]]))
        ]

    def quantile(self, share: float) -> int:
        """The number of the point whose damage this share of the points stays at or below."""
        return sorted(range(self.count), key=self.damages.__getitem__)[round(share * (self.count - 1))]

    def span(self, strategy: int) -> list[int]:
        """The points with the least and the greatest damage where the strategy is the worst, if there are
        any.
        """
        numbers = np.flatnonzero(self._is_worst[:, strategy]).tolist()
        return [end(numbers, key=self.damages.__getitem__) for end in (min, max)] if numbers else []

    @cached_property
    def influences(self) -> list[Influence]:
        found = []
        for axis, values in self._columns.items():
            correlation = _correlations(values[:, None], self._outcomes[:, :1]).item()
            on_choice, _ = _best_split(values, self._outcomes[:, 1:])
            shares = [
                share if share * self.count > self._chance else 0.0 for share in (correlation**2, on_choice)
            ]
            found += [Influence(axis, shares[0], shares[1], correlation > 0)] * any(shares)
        return sorted(found, key=lambda each: -each.on_damage - each.on_choice)

    @cached_property
    def rules(self) -> list[Rule]:
        """Up to two conditions for each of the first strategies, each the best split of what is left."""
        rules = []
        for strategy, wins in enumerate(self._outcomes[:, 1:].T):
            inside, conditions = np.ones(self.count, np.bool_), list[Condition]()
            while len(conditions) < 2 and self._columns and wins[inside].mean() < 0.9:
                splits = (
                    (*_best_split(x[inside], wins[inside, None]), axis) for axis, x in self._columns.items()
                )
                gain, position, axis = max(splits)
                if gain * inside.sum() <= self._chance:
                    break
                limit, position = self._rounded(axis, position)
                above = self._columns[axis] > position
                if not (inside & above).any() or not (inside & ~above).any():
                    break
                is_above = bool(wins[inside & above].mean() > wins[inside & ~above].mean())
                inside &= above == is_above
                conditions.append(Condition(axis, is_above, limit))
            if conditions:
                shares = (mpq(int(wins[part].sum()), int(part.sum())) for part in (inside, ~inside))
                rules.append(Rule(strategy, conditions, *shares))
        return rules

    @cached_property
    def _outcomes(self) -> Floats:
        """A row per point: the damage, and for each of the first strategies whether it is the worst."""
        top = max(self.damages, default=0) or 1
        chosen = self.winners[:, None] == np.arange(min(_EXPLAINED_STRATEGIES, len(self.answer.strategies)))
        return np.column_stack([[float(damage / top) for damage in self.damages], chosen])

    @cached_property
    def _columns(self) -> dict[int, Floats]:
        """By parameter, its positions within its range. The points are drawn twice, to hold only a few at
        once.
        """
        if self.count < 4 * _FEWEST_POINTS:
            return {}
        space, axes = self.answer.problem.space, np.arange(len(self.answer.problem.space.names))
        drawing = self.answer.drawing
        if len(axes) > _CANDIDATES:
            outcomes = self._outcomes - self._outcomes.mean(axis=0)
            outcomes /= outcomes.std(axis=0) + _TIE
            products = sum(np.outer(drawing.positions(n), row) for n, row in enumerate(outcomes))
            axes = np.sort(np.argsort(-np.abs(products).max(axis=1), kind="stable")[:_CANDIDATES])
        axes = axes[[space.ranges[axis][0] < space.ranges[axis][1] for axis in axes]]
        table = np.array([drawing.positions(number)[axes] for number in range(self.count)])
        return dict(zip(axes.tolist(), table.T, strict=True))

    def _rounded(self, axis: int, position: float) -> tuple[mpq, float]:
        """A short decimal near a position of a range, and its own position."""
        low, high = self.answer.problem.space.ranges[axis]
        step = power_of_ten((high - low) / 10)
        limit = round((low + (high - low) * mpq(position)) / step) * step
        return limit, float((limit - low) / (high - low))

    def point(self, number: int) -> Point:
        return self.answer.drawing.point(number)


def _correlations(first: Floats, second: Floats) -> Floats:
    first, second = first - first.mean(axis=0), second - second.mean(axis=0)
    return first.T @ second / (np.linalg.norm(first) * np.linalg.norm(second) + _TIE)


def _best_split(values: Floats, outcomes: Floats) -> tuple[float, float]:
    """The greatest share of the outcomes' variance that a threshold on the values explains, and the
    threshold.
    """
    order, count = values.argsort(kind="stable"), len(values)
    centred, below = (
        outcomes[order] - outcomes.mean(axis=0),
        np.arange(_FEWEST_POINTS, count - _FEWEST_POINTS + 1),
    )
    if not len(below):
        return 0.0, 0.0
    gains = (centred.cumsum(axis=0)[below - 1] ** 2).sum(axis=1) * count / (below * (count - below))
    best = below[gains.argmax()]
    return float(gains.max() / ((centred**2).sum() + _TIE)), float(values[order[best - 1 : best + 1]].mean())
