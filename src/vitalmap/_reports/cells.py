"""The cells of CSV files and data frames."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from gmpy2 import mpq

from .._model.exact import Point
from .._model.problem import Problem
from .captions import rounded
from .subjects import Subject

Rows: TypeAlias = tuple[list[str], list[list[object]]]
"""A header, and the rows under it."""

_LARGEST = mpq(10) ** 300


def removal_columns(problem: Problem) -> list[str]:
    return ["removed"] if problem.risks.are_elements else ["removed", "lost"]


def removal_cells(problem: Problem, removal: Sequence[int]) -> list[str]:
    return list(map(joined, problem.described(removal).values()))


def risk_columns(subject: Subject) -> dict[str, Sequence[str]]:
    """Columns that name each risk, and say where it is or what it takes."""
    problem, risks = subject.problem, subject.problem.risks
    if risks.are_elements:
        return {"element": problem.ids, **subject.place_columns()}
    return {risks.noun: risks.names, "lost": [joined(problem.lost_ids([r])) for r in range(len(risks))]}


def damage_cells(subject: Subject, damage: mpq | None, point: Point) -> list[float | str]:
    """Those under "damage" and the subject's `share_columns`."""
    return list(map(number_cell, (damage, *subject.shares(damage, point))))


def number_cell(number: mpq | None) -> float | str:
    if number is None:
        return float("inf")
    return float(number) if not number or 1 / _LARGEST < abs(number) < _LARGEST else rounded(number, 17)


def joined(items: Iterable[str]) -> str:
    return "; ".join(items)
