"""Figures for a paper. Matplotlib is loaded on first use, and its backend and style are left alone."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._io.options import Note
from .._model.exact import Point
from .._model.solution import Solution
from .study import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw(solution: Solution, ax: Axes | None = None, at: Point | None = None) -> Figure:
    """Draw the map of strategies, or the removal at `at` or at the only point, on `ax` or a new figure."""
    from .plots.compose import compose

    return compose(Study(solution, ranked=False), ax, at)


def image(solution: Solution, kind: str, at: Point | None = None, note: Note | None = None) -> bytes:
    """The figure as a png, svg or pdf file."""
    from .plots.sheet import encoded

    return encoded(draw(solution, at=at), kind, note)
