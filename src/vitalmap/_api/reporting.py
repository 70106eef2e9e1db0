"""What `Result.save` and `vitalmap report` share: their options, checked."""

import os
from collections.abc import Sequence

from .._errors import InputError
from .._io.options import Note, Number
from .._io.tables.validation import to_count
from .._methods.settings import seconds
from .._model.solution import Solution
from .._reports.formats import TABLES
from .._reports.write import Report


def report(
    solution: Solution,
    paths: Sequence[str | os.PathLike[str]],
    note: Note,
    *,
    table: str = TABLES[0],
    at: object = None,
    protect: Number | None = None,
    curve: bool = False,
    top: Number | None = None,
    time_limit: float | None = None,
) -> Report:
    """One that can write all of `paths`."""
    wanted = Report(
        solution,
        note,
        table,
        None if at is None else solution.problem.space.point(at),
        None if protect is None else to_count(protect, "--protect"),
        bool(curve),
        None if top is None else to_count(top, "--top"),
        seconds(time_limit),
    )
    if wanted.top == 0:
        raise InputError("--top must be at least 1")
    if ".html" not in list(map(wanted.check, paths)) and wanted.asks:
        raise InputError("only a page (.html) shows the answers to --protect, --curve and --top")
    return wanted
