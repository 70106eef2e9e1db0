"""`--candidates`: elements that do not exist yet, as further elements of a problem."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from .._bulk import bulk
from .._errors import InputError
from .._model.problem import Problem
from .building.builder import element_keys, read_elements
from .building.candidates.options import like_source
from .building.candidates.risks import extended_risks
from .building.candidates.roles import CandidateRoles
from .building.candidates.stored import like_instance, with_ways_back
from .building.followers.known import builder_of
from .building.roles import ColumnRoles
from .files.reading import File, check_count
from .formats.known import recognise
from .geometry.lines import drawn_lines
from .options import ModelOptions, Note, silent
from .read import recording, with_origins
from .solved import Solved
from .sources import as_paths, read_source, with_notation
from .tables.table import Table
from .tables.validation import check_column

_OBJECT = "the candidates"
"""What messages call a Python object. The source may be a data frame or a list as well."""


def with_candidates(given: Any, problem: Problem, source: object, model: ModelOptions, note: Note) -> Problem:
    """The problem's own elements come first, as they are. Its nodes stay, and so do its risks."""
    record, caveats = recording(note)
    with bulk():
        roles = _roles(given, problem, source_table(source, model), model, record)
        builder = builder_of(problem)(roles)
        elements, own = read_elements(roles, builder)
        check_count(len(problem.ids) + len(elements.ids), roles.table.origin)
        if roles.existing is None:
            elements = with_ways_back(elements, builder)
        follower, space = builder.extended(problem, elements)
        risks = extended_risks(roles, elements, own, follower.network)
    earlier, network = problem.description, elements.table.network
    description = replace(
        earlier,
        labels={**earlier.labels, **elements.labels},
        lines={
            **earlier.lines,
            **(drawn_lines(network, elements.ids) if network and problem.network else {}),
        },
        keys={**earlier.keys, **element_keys(elements)},
    )
    ids = [*problem.ids, *elements.ids]
    whole = replace(problem, ids=ids, follower=follower, risks=risks, space=space, description=description)
    return with_origins(whole, as_paths(given), caveats, as_paths(given))


def candidate_prices(
    given: Any, problem: Problem, source: Table | None, model: ModelOptions, column: str, option: str
) -> list[mpq | None]:
    """Each candidate's number in the column that an option names. A link has the mean of its arcs."""
    _require_lasting(given, "--candidates")
    roles = _roles(given, problem, source, model, silent)
    elements, _ = read_elements(roles, builder_of(problem)(roles))
    numbers = elements.arcs.numbers(elements.arcs.column(column, option))
    check_column(elements.arcs, numbers, option)
    sides = zip(*(numbers.select(rows).expand() for rows in elements.sides), strict=True)
    stated = ([price for price in prices if price is not None] for prices in sides)
    return [sum(prices) / len(prices) if prices else None for prices in stated]


def source_table(source: object, model: ModelOptions) -> Table | None:
    """The source, read once more; None if it is an instance or a result."""
    if isinstance(source, Solved):
        return None
    _require_lasting(source, "the source")
    content = read_source(source, model, silent)
    return content if isinstance(content, Table) else None


def _require_lasting(given: object, what: str) -> None:
    is_pipe = any(
        path == "-" or not (os.path.isfile(path) or os.path.isdir(path)) for path in as_paths(given)
    )
    if is_pipe or isinstance(given, Iterator):
        raise InputError(f"{what} has to be read twice, so it cannot be a pipe or an iterator; save it first")


def _roles(
    given: Any, problem: Problem, source: Table | None, model: ModelOptions, note: Note
) -> CandidateRoles:
    table = _read(given, problem, model, note)

    def about(message: str) -> None:
        """The source may have got the same note."""
        note(message if message.startswith(table.origin) else type(message)(f"{table.origin}: {message}"))

    if source is None:
        return CandidateRoles(*like_instance(table, problem, about), about, problem, None)
    existing = ColumnRoles(source, model, silent)
    return CandidateRoles(*like_source(table, existing, problem, about), about, problem, existing)


def _read(given: Any, problem: Problem, model: ModelOptions, note: Note) -> Table:
    """A file has the encoding and the decimal mark of the source, but not its sheet or its layer."""
    has_header = problem.network is None or model.names_matroid
    options = ModelOptions(take=1 if has_header else None)
    if isinstance(given, str | os.PathLike):
        file = File.read(given)
        content = recognise(file, model.encoding).read(file, replace(options, encoding=model.encoding), note)
    else:
        try:
            content = read_source(given, options, note)
        except InputError as error:
            raise InputError(f"--candidates: {error}") from None
    if not isinstance(content, Table):
        raise InputError(f"{content.origin}: --candidates needs a table or a map, not a whole instance")
    if not len(content):
        raise InputError(f"{content.origin}: there are no candidates")
    if as_paths(given):
        return with_notation(content, model)
    usual, locate = content.origin, content.locate
    return replace(content, origin=_OBJECT, locate=lambda row: locate(row).replace(usual, _OBJECT, 1))
