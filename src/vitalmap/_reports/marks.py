"""What a figure marks, and in which colours. This is plain data, so a subject names it without Matplotlib."""

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

FAINT, SPARE = "#8b96a3", "#d5dbe2"
REMOVED, REPLACEMENT, BRIDGE = "#cf2e2e", "#1668c7", "#e09a1b"
SOURCE, SHORT, SHORT_BEFORE = "#0b7285", "#fbc180", "#b9a5d6"
ADDED = "#b9d4f5"
SECURED, BUILT = "#1c8a4a", "#bfe85a"


class ElementLayer(NamedTuple):
    """Elements that a figure shows in one colour."""

    elements: Sequence[int]
    colour: str
    width: float
    """Of the line of a link, in points."""
    legend: str = ""
    """Without words, the layer has no entry there."""
    is_change: bool = False
    """What a loss changed is drawn on top. The rest thins out in a large network."""
    is_named: bool = True
    """Whether the legend names the elements of a change, and the drawing their ends."""
    is_dotted: bool = False


class PlanMarks(NamedTuple):
    """What the figure of a loss shows of a plan."""

    title: str
    """It takes the place of the damage above the legend."""
    secured: Sequence[int] = ()
    """These are risks."""
    built: Sequence[int] = ()


class GisPlan(NamedTuple):
    """What a GIS is told of a plan. The candidates follow the `existing` elements."""

    existing: int
    built: Sequence[int]
    secured: Sequence[int]
    """These are risks, and so are the worst losses `before` and `after` the plan."""
    before: Sequence[int]
    after: Sequence[int]
    story: str
    steps: Sequence[tuple[mpq, Sequence[int], Sequence[int]]]
    """For each plan of a frontier, its spend, the elements that it builds and the risks that it secures."""


class NodeArea(NamedTuple):
    """Nodes that a figure shades."""

    nodes: Sequence[int]
    colour: str
    legend: str
    is_change: bool = False
    """The nodes that a loss affects are named, if they are few."""
    has_links: bool = True
    """Whether the links between them are shaded too."""
