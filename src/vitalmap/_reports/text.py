"""Text for a terminal."""

from collections.abc import Iterable, Sequence

from gmpy2 import mpq

from .._model.exact import Point
from .._model.problem import Problem
from .captions import element_label, rounded
from .terminal import printable


def amount(number: mpq | None) -> str:
    return "infinite" if number is None else rounded(number, 10)


def elements(problem: Problem, positions: Iterable[int]) -> str:
    return ", ".join(element_label(problem, e) for e in positions) or "nothing"


def place(problem: Problem, point: Point) -> str:
    return ", ".join(f"{name}={rounded(x)}" for name, x in zip(problem.space.names, point, strict=True))


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows of cells as lines with aligned columns."""
    cells = [list(map(printable, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(cell.ljust(w) for cell, w in zip(row, widths, strict=True)).rstrip() for row in cells]


def lines(texts: Iterable[str]) -> str:
    return "\n".join(map(printable, texts))
