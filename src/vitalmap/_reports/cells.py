"""The cells of CSV files and data frames."""

from collections.abc import Iterable
from typing import TypeAlias

from gmpy2 import mpq

from .captions import rounded

Rows: TypeAlias = tuple[list[str], list[list[object]]]
"""A header, and the rows under it."""

_LARGEST = mpq(10) ** 300
"""Floats end a little above this, and begin to lose digits a little below its inverse."""


def number_cell(number: mpq | None) -> float | str:
    if number is None:
        return float("inf")
    return float(number) if not number or 1 / _LARGEST < abs(number) < _LARGEST else rounded(number, 17)


def joined(items: Iterable[str]) -> str:
    return "; ".join(items)
