"""What can be written. The command line reads this before anything heavy is loaded."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from .._errors import InputError

if TYPE_CHECKING:
    from .._model.problem import Problem

SUFFIXES = (".html", ".png", ".svg", ".pdf", ".csv", ".geojson")
TABLES = ("strategies", "regions", "elements", "pieces")


def check_format(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Raises if the format that the path names cannot hold a report on this problem."""
    if os.path.splitext(path)[1].lower() != ".geojson":
        return
    if problem.network is None:
        raise InputError(f"{path}: only a network can be written as GeoJSON; a .csv holds the ranking")
    if not problem.coordinates:
        raise InputError(f"{path}: the network has no coordinates; give them with --nodes FILE")
