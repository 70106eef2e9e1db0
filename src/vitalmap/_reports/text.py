"""Text for a terminal."""

from collections.abc import Iterable, Sequence

from gmpy2 import mpq

from .._analysis.bridges import lone_cuts
from .._model.exact import Point
from .._model.matroids import Graphic
from .._model.names import element_label, risk_label
from .._model.problem import Problem
from .._model.wording import counted
from .captions import cut_phrases, rounded
from .terminal import printable


def amount(number: mpq | None) -> str:
    return "infinite" if number is None else rounded(number, 10)


def elements(problem: Problem, positions: Iterable[int]) -> str:
    return _listed([element_label(problem, e) for e in positions])


def _listed(labels: list[str]) -> str:
    return ("; " if any("," in label for label in labels) else ", ").join(labels) or "nothing"


def risks(problem: Problem, removal: Iterable[int]) -> str:
    return _listed([risk_label(problem, risk) for risk in removal])


def exclusion(problem: Problem) -> list[str]:
    """A line on the single losses that keeping the rank rules out, if there are any."""
    if not problem.keep_rank or not (cuts := lone_cuts(problem)):
        return []
    if len(cuts) == 1:
        return [f"Not counted: the loss of {elements(problem, cuts)}, which {cut_phrases(problem)[0]}."]
    count = counted(len(cuts), "bridge" if isinstance(problem.matroid, Graphic) else "offer")
    return [f"Not counted: {count}, as losing any one {cut_phrases(problem)[0]}; -o FILE.html lists them."]


def place(problem: Problem, point: Point) -> str:
    return ", ".join(f"{name}={rounded(x)}" for name, x in zip(problem.space.names, point, strict=True))


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows of cells as lines with aligned columns."""
    cells = [list(map(printable, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(cell.ljust(w) for cell, w in zip(row, widths, strict=True)).rstrip() for row in cells]


def lines(texts: Iterable[str]) -> str:
    return "\n".join(map(printable, texts))


def with_share(damage: mpq | None, baseline: mpq) -> str:
    """A damage, and how much that adds to the baseline."""
    return amount(damage) + (f" (+{rounded(100 * damage / baseline, 3)}%)" if damage and baseline > 0 else "")
