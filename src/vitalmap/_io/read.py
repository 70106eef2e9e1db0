"""The one way in: any source, with the user's options, as a problem."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from .._bulk import bulk
from .._errors import InputError
from .._model.problem import Problem
from .building.builder import build_problem
from .building.followers.known import builder_of
from .building.ids import named_positions
from .building.overrides import instance_problem
from .files.reading import path_name
from .options import Aside, ModelOptions, Note
from .sources import as_paths, read_source
from .stored.instance import Instance
from .tables.table import Table
from .tables.validation import not_negative


def read_problem(
    source: object, options: ModelOptions, note: Note, *, default_budget: mpq | None = None
) -> Problem:
    """Read paths, an instance, or a Python object that holds a network or a table.

    `note` hears of every guess and of whatever was merged or skipped; the problem's description keeps those
    that bear on the answer. `default_budget` applies if neither the source nor the options have a budget.
    """
    if options.demand is None and options.sources is None:
        options.refuse(["node_rows"], "there is neither --demand nor --sources")
    record, caveats = recording(note)
    with bulk():
        content = read_source(source, options, record)
        problem = make_problem(content, options, record, default_budget)
        problem = titled(problem, options)
        for shortcoming in builder_of(problem).shortcomings(problem):
            record(shortcoming)
    # A saved problem goes on naming the files that it was first read from.
    is_saved = problem.description.files or (isinstance(content, Instance) and content.is_result)
    inputs = options.files if is_saved else [*as_paths(source), *options.files]
    return with_origins(problem, inputs, caveats, [*as_paths(source), *options.files])


def recording(note: Note) -> tuple[Note, list[str]]:
    """A note that also keeps the caveats, and the list that it keeps them in."""
    caveats: list[str] = []

    def record(message: str) -> None:
        note(message)
        if not isinstance(message, Aside):
            caveats.append(message)

    return record, caveats


def with_origins(problem: Problem, inputs: Sequence[Any], caveats: list[str], read: Sequence[Any]) -> Problem:
    """The description gains these files and caveats, without the folders of the files that were `read`."""
    earlier, paths = problem.description, list(map(path_name, read))
    files = [_last_name(path_name(path)) for path in inputs]
    caveats = [without_folders(text, paths) for text in caveats]
    description = replace(
        earlier,
        files=tuple(dict.fromkeys([*earlier.files, *files])),
        caveats=tuple(dict.fromkeys([*earlier.caveats, *caveats])),
    )
    return replace(problem, description=description)


def titled(problem: Problem, options: ModelOptions) -> Problem:
    given = {name: text for name in ("title", "unit") if (text := getattr(options, name)) is not None}
    return replace(problem, description=replace(problem.description, **given)) if given else problem


def without_folders(text: str, paths: Sequence[str]) -> str:
    for path in sorted(paths, key=len, reverse=True):
        text = text.replace(path, _last_name(path))
    return text


def _last_name(path: str) -> str:
    """A folder's path may end in a slash."""
    return os.path.basename(os.path.normpath(path))


def make_problem(
    content: Table | Instance, options: ModelOptions, note: Note, default_budget: mpq | None
) -> Problem:
    budget = content.budget if options.budget is None else not_negative(options.budget, "--budget")
    if budget is None:
        budget = default_budget
    if budget is None:
        raise InputError(f"{content.origin} has no budget: say how much may be removed with --budget")
    if isinstance(content, Table):
        problem = build_problem(content, options, note, budget)
    else:
        problem = instance_problem(content, options, note, budget)
    if options.protected_ids is None:
        return problem
    protected = list(problem.risks.protected)
    for position in named_positions(options.protected_ids, problem, "--protected-ids", note):
        protected[position] = True
    return replace(problem, risks=replace(problem.risks, protected=protected))
