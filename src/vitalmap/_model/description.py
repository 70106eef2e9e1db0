"""What a problem says to people. No answer depends on any of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Description:
    """Whatever is unknown is empty."""

    files: tuple[str, ...] = ()
    """The names of the files that were read, without their folders."""
    formula: str = ""
    """The weight as an expression over columns and parameters."""
    caveats: tuple[str, ...] = ()
    """A sentence for each thing that was guessed, merged or left out in reading."""
    node_names: Mapping[str, str] = field(default_factory=dict)
    """By node, a name that people know it by, where that is not the node itself."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """By element id, a readable name, where the id is none."""
    lines: Mapping[str, Sequence[tuple[float, float]]] = field(default_factory=dict)
    """By element id, the points along an edge, in the system of the problem's coordinates."""
    crs: str = ""
    """That system: `DEGREES`, another authority's code or WKT, or `PLANE` for one that has no name."""


DEGREES = "EPSG:4326"
"""Longitude first, then latitude."""
PLANE = "plane"
