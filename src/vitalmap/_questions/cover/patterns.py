"""What a cover's points say about vital risks, the spread of the damage, and the parameters that decide."""

from __future__ import annotations

import math
from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._model.matroids import indices
from ..._model.weights import Floats
from ..._reports.chart import Ruler, power_of_ten
from .sampling import Finding
from .search import CoverAnswer

_EXPLAINED_STRATEGIES = 6
"""So many strategies get a rule and a colour of their own. Later ones win too rarely to show a pattern."""
_CANDIDATES = 30
"""Rules and influences are sought among so many parameters, which correlate most with an outcome."""
_FEWEST_POINTS = 10
"""A condition has to hold at so many points, and to fail at as many."""
_FEWEST_WINS = 30
"""A rarer outcome would show patterns by chance."""
_MOST_COORDINATES = 20_000_000
"""Points times parameters that are drawn again. More show fainter patterns, and delay the report."""
_BINS = 24
"""More bars would show the damage's spread in finer detail, but with more noise from a few hundred points."""
_TIE = 1e-9
"""Ratios in floating point that are this close count as equal. It also keeps divisors above 0."""


class Condition(NamedTuple):
    axis: int
    is_above: bool
    limit: mpq


class WinningRule(NamedTuple):
    """Most points at which the strategy is the worst listed one meet the conditions.

    It is that at the share `inside` of the points that do, and at the share `outside` of the others.
    """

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


class Histogram(NamedTuple):
    ruler: Ruler
    shares: list[mpq]


class Scatter(NamedTuple):
    """Points as rows of two positions from 0 to 1."""

    axes: list[int]
    by_strategy: list[Floats]
    """For each of the first strategies, where it is the worst."""
    others: Floats


class CoverPatterns:
    """All of this is estimated. A pattern counts only if chance would hardly show it among so many
    parameters.
    """

    def __init__(self, answer: CoverAnswer) -> None:
        self.answer, findings, axes = answer, answer.findings, max(len(answer.problem.space.names), 1)
        self._worst = [f.strategies[f.ratios >= f.ratios.max(initial=0.0) - _TIE].tolist() for f in findings]
        """Per point, the listed strategies that do the most damage."""
        self._rising = sorted(findings, key=lambda finding: finding.damage)
        self._count = min(len(findings), answer.drawing.kept, _MOST_COORDINATES // axes)
        """So many points are drawn again, to compare their parameters with their outcomes."""
        self._winners = indices([min(worst, default=-1) for worst in self._worst[: self._count]])
        self._chance = 2 * math.log(axes) + 14
        """A chi-squared statistic above this is taken for more than chance."""

    @cached_property
    def vital(self) -> dict[int, mpq]:
        """The risks by the share of the points at which a worst listed strategy holds them."""
        hits, strategies, names = Counter[int](), self.answer.strategies, self.answer.problem.risks.names
        for worst, finding in zip(self._worst, self.answer.findings, strict=True):
            hits.update({risk for strategy in worst for risk in strategies[strategy] if finding.damage})
        ranked = sorted(hits, key=lambda risk: (-hits[risk], names[risk]))
        return {risk: mpq(hits[risk], len(self._worst)) for risk in ranked}

    def quantile(self, share: float) -> Finding:
        """That of the point whose damage this share of the points stays at or below."""
        return self._rising[round(share * (len(self._rising) - 1))]

    @cached_property
    def spans(self) -> dict[int, tuple[mpq, mpq]]:
        """Per strategy that is ever the worst listed one, the least and the greatest damage where it is."""
        spans: dict[int, tuple[mpq, mpq]] = {}
        for worst, (_, _, damage, _) in zip(self._worst, self.answer.findings, strict=True):
            for strategy in worst:
                low, high = spans.get(strategy, (damage, damage))
                spans[strategy] = min(low, damage), max(high, damage)
        return spans

    @cached_property
    def histogram(self) -> Histogram | None:
        """None if the damage is the same everywhere, but for rounding."""
        if not self._rising or (high := self._rising[-1].damage) * mpq(1 - _TIE) <= self._rising[0].damage:
            return None
        ruler = Ruler(self._rising[0].damage, high)
        counts, _ = np.histogram([float(ruler.position(f.damage)) for f in self._rising], _BINS, (0, 1))
        return Histogram(ruler, [mpq(count, len(self._rising)) for count in counts.tolist()])

    @cached_property
    def scatter(self) -> Scatter | None:
        """Across the two parameters that most decide the choice; if only one varies, against the damage."""
        ranked = [each.axis for each in sorted(self.influences, key=lambda each: -each.on_choice)]
        if not ranked:
            return None
        axes = list(dict.fromkeys([*ranked, *self.columns]))[:2]
        columns = [self.columns[axis] for axis in axes]
        if len(axes) == 1:
            if self.histogram is None:
                return None
            place, findings = self.histogram.ruler.position, self.answer.findings[: self._count]
            columns.append(np.array([float(place(finding.damage)) for finding in findings]))
        points, explained = (
            np.column_stack(columns),
            self._winners == np.arange(_EXPLAINED_STRATEGIES)[:, None],
        )
        return Scatter(axes, [points[wins] for wins in explained], points[~explained.any(axis=0)])

    @cached_property
    def influences(self) -> list[Influence]:
        found = []
        for axis, values in self.columns.items():
            correlation = _correlation(values, self._outcomes[:, 0])
            on_choice, _ = _best_split(values, self._outcomes[:, 1:])
            shares = [
                share if share * self._count > self._chance else 0.0 for share in (correlation**2, on_choice)
            ]
            if any(shares):
                found.append(Influence(axis, shares[0], shares[1], correlation > 0))
        return sorted(found, key=lambda each: -each.on_damage - each.on_choice)

    @cached_property
    def rules(self) -> list[WinningRule]:
        """Up to two conditions for each of the first strategies, each the best split of what is left."""
        rules = []
        for strategy, wins in enumerate(self._outcomes[:, 1:].T if self.columns else ()):
            inside, conditions = np.ones(self._count, np.bool_), list[Condition]()
            while len(conditions) < 2 and wins[inside].mean() < 0.9:
                splits = (
                    (*_best_split(x[inside], wins[inside, None]), axis) for axis, x in self.columns.items()
                )
                gain, position, axis = max(splits)
                if gain * inside.sum() <= self._chance:
                    break
                limit, position = self._rounded(axis, position)
                above = self.columns[axis] > position
                if not (inside & above).any() or not (inside & ~above).any():
                    break
                is_above = bool(wins[inside & above].mean() > wins[inside & ~above].mean())
                inside &= above == is_above
                conditions.append(Condition(axis, is_above, limit))
            if conditions and 2 * wins[inside].sum() > wins.sum():
                shares = (mpq(int(wins[part].sum()), int(part.sum())) for part in (inside, ~inside))
                rules.append(WinningRule(strategy, conditions, *shares))
        return rules

    @cached_property
    def _outcomes(self) -> Floats:
        """A row per point: the damage, and for each of the first strategies whether it is the worst."""
        top, findings = self._rising[-1].damage or 1, self.answer.findings[: self._count]
        chosen = self._winners[:, None] == np.arange(min(_EXPLAINED_STRATEGIES, len(self.answer.strategies)))
        chosen &= np.minimum(chosen.sum(axis=0), (~chosen).sum(axis=0)) >= _FEWEST_WINS
        return np.column_stack([[float(finding.damage / top) for finding in findings], chosen])

    @cached_property
    def columns(self) -> dict[int, Floats]:
        """By parameter, its positions within its range. The points are drawn twice, to hold only a few at
        once.
        """
        if self._count < 4 * _FEWEST_POINTS:
            return {}
        drawing, axes = self.answer.drawing, np.arange(len(self.answer.problem.space.names))
        if len(axes) > _CANDIDATES:
            outcomes = self._outcomes - self._outcomes.mean(axis=0)
            outcomes /= outcomes.std(axis=0) + _TIE
            products = np.zeros((len(axes), outcomes.shape[1]))
            for number, row in enumerate(outcomes):
                products += np.outer(drawing.positions(number), row)
            axes = np.sort(np.argsort(-np.abs(products).max(axis=1), kind="stable")[:_CANDIDATES])
        table = np.array([drawing.positions(number)[axes] for number in range(self._count)])
        return {axis: values for axis, values in zip(axes.tolist(), table.T, strict=True) if np.ptp(values)}

    def _rounded(self, axis: int, position: float) -> tuple[mpq, float]:
        """A short decimal near a position of a range, and its own position."""
        low, high = self.answer.problem.space.ranges[axis]
        step = power_of_ten((high - low) / 10)
        limit = round((low + (high - low) * mpq(position)) / step) * step
        return limit, float((limit - low) / (high - low))


def _correlation(first: Floats, second: Floats) -> float:
    first, second = first - first.mean(), second - second.mean()
    return float((first * second).sum() / (math.sqrt((first**2).sum() * (second**2).sum()) + _TIE))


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
