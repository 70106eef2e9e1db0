"""The panels of a cover's figure and page, as plain data that Matplotlib and the page's script both draw."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from ..._reports.captions import listed, strategy_name
from ..._reports.chart import Ruler
from ..._reports.prose import Prose
from .patterns import CoverPatterns
from .search import CoverAnswer
from .wording import rule_sentence, whole_percent

_COLOURS = ("#1668c7", "#e09a1b", "#1c8a4a", "#cf2e2e", "#8a5fc9", "#5cc4c4")
_OTHERS = "#c5ccd4"
_MOST_ROWS = 50
"""The bars of one panel. More would make a larger page, for shares too small to matter."""


class Side(NamedTuple):
    title: str
    ticks: list[tuple[float, str]]
    """Each is a position from 0 to 1 and a label."""


class DotGroup(NamedTuple):
    name: str
    colour: str
    points: list[list[float]]


class Panel(NamedTuple):
    """It has `rows` of bars under a `header`; or between two `sides`, a histogram's `heights` or `groups`."""

    key: str
    title: str
    note: str
    header: list[str] | None = None
    rows: list[tuple[str, list[tuple[str, float]]]] | None = None
    """Each is a label, and per bar a text and a length from 0 to 1."""
    sides: list[Side] | None = None
    heights: list[float] | None = None
    groups: list[DotGroup] | None = None
    sentences: Sequence[str] = ()


def panels(patterns: CoverPatterns, prose: Prose) -> list[Panel]:
    """Those for which the points show something."""
    space, subject, found = patterns.answer.problem.space, prose.subject, []
    titles = patterns.answer.problem.parameter_titles
    points = f"{len(patterns.answer.findings):,} random points"
    if risks := list(patterns.vital)[:_MOST_ROWS]:
        rows = [(prose.name(risk), [_bar(patterns.vital[risk])]) for risk in risks]
        note = f"At how many of {points} each is part of a worst listed loss."
        if len(risks) < len(patterns.vital):
            note += f" The first {len(risks)} of {len(patterns.vital):,} are shown."
        found.append(Panel("vital-panel", "What is vital", note, ["Name", "In a worst loss"], rows))
    damage = []
    if patterns.histogram is not None:
        ruler, shares = patterns.histogram
        damage = [Side(subject.with_unit("Greatest damage"), ruler.ticks())]
        tall = Ruler(mpq(0), 100 * max(shares))
        found.append(
            Panel(
                "spread-panel",
                "How the damage is spread",
                f"Over {points}. Other points may lie beyond both ends.",
                sides=[*damage, Side("Points (%)", tall.ticks())],
                heights=[float(share / max(shares)) for share in shares],
            )
        )
    if patterns.influences:
        rows = [
            (titles[axis], [_bar(on_damage, "" if raises else " (falls)"), _bar(on_choice)])
            for axis, on_damage, on_choice, raises in patterns.influences
        ]
        note = "An effect is the share of the variance that it explains. What chance could show is left out."
        header = ["Parameter", "Effect on the damage", "On which loss is worst"]
        rules = [rule_sentence(titles, rule) for rule in patterns.rules]
        found.append(Panel("influence-panel", "Which parameters decide", note, header, rows, sentences=rules))
    if patterns.scatter is not None:
        axes, by_strategy, others = patterns.scatter
        sides = [Side(titles[axis], Ruler(*space.ranges[axis]).ticks()) for axis in axes] + damage
        named = [(strategy_name(i), _COLOURS[i], own) for i, own in enumerate(by_strategy)]
        groups = [
            DotGroup(name, colour, own.round(3).tolist())
            for name, colour, own in [*named, ("others", _OTHERS, others)]
            if len(own)
        ]
        note = "Each dot is a random point, in the colour of its worst listed loss."
        if patterns.answer.drawing.dimension > 2:
            note += " The other parameters vary too."
        found.append(
            Panel("choice-panel", "The worst loss by parameter", note, sides=sides[:2], groups=groups)
        )
    return found


def list_panel(found: CoverAnswer) -> Panel:
    """For a figure, which has no table to say what the strategies are."""
    rows = [
        (f"{strategy_name(i)}: {listed(found.problem.risks.named(removal))}", [_bar(share)])
        for i, (removal, share) in enumerate(zip(found.strategies[:_MOST_ROWS], found.shares, strict=False))
    ]
    return Panel("list", f"The list of {len(found.strategies):,}", "", ["Loss", "Share of the points"], rows)


def _bar(share: mpq | float, remark: str = "") -> tuple[str, float]:
    return whole_percent(share) + remark if share else "", float(share)
