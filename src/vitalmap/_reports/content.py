"""The words and tables of a page. Risks are those of the whole problem."""

from collections.abc import Sequence
from typing import NamedTuple

from .._model.exact import Point


class Paragraph(NamedTuple):
    """A finding of the conclusion."""

    key: str
    """Its element's id on the page."""
    lead: str
    text: str
    warns: bool = False


class Scene(NamedTuple):
    """A loss at a point, for the drawing to show."""

    name: str
    point: Point
    removal: Sequence[int]
    secured: Sequence[int] = ()


class SceneRow(NamedTuple):
    cells: list[str]
    bar: float
    """The length, from 0 to 1, of a bar behind the second cell."""
    scene: Scene


class Section(NamedTuple):
    key: str
    title: str
    header: list[str]
    rows: list[SceneRow]
    note: str
