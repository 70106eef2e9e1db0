"""Figures for a paper. Matplotlib is loaded on first use, and its backend and style are left alone."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._model.solution import Solution
from .study import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw(solution: Solution, ax: Axes | None = None) -> Figure:
    """Draw the map of strategies, or the one removal if there is no map, on `ax` or on a new figure."""
    from .plots.compose import compose

    return compose(Study(solution), ax)


def image(solution: Solution, kind: str) -> bytes:
    """The figure as a png, svg or pdf file."""
    from .plots.compose import encoded

    return encoded(draw(solution), kind)
