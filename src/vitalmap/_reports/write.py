"""A report as a file, in the format that its suffix names."""

import os
from pathlib import Path

from .._errors import InputError
from .._io.atomic import replacing
from .._io.csv_writer import write_csv
from .._model.solution import Solution
from . import figure, page, tables
from .formats import SUFFIXES


def write_report(solution: Solution, path: str | os.PathLike[str], *, table: str = "strategies") -> None:
    """Write a page, a figure or, for .csv, the named table."""
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path}: the name of a report must end in one of {', '.join(SUFFIXES)}")
    if suffix == ".csv":
        write_csv(path, *tables.table(solution, table))
        return
    with replacing(path) as stream:
        stream.write(
            page.page(solution).encode() if suffix == ".html" else figure.image(solution, suffix[1:])
        )
