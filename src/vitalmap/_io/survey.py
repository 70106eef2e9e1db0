"""A first look at a source, before the user has chosen a weight or a budget."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from gmpy2 import mpq

from .._errors import InputError
from .._model.exact import ZERO
from .._model.expression import quoted
from .._model.matroids import Matroid
from .._model.problem import Problem
from .build import Builder
from .bulk import bulk
from .formula import weight_candidates
from .instance import Instance
from .layout import DISTANCE
from .names import find
from .options import ModelOptions, Note
from .read import make_problem
from .sources import read_source
from .table import Table

_USUAL_WEIGHTS = ("length", "dist", DISTANCE, "price", "cost")
_USUAL_GROUPS = ("group", "category", "region")


@dataclass(frozen=True)
class Column:
    name: str
    numeric: bool
    blanks: int
    minimum: mpq | None = None
    maximum: mpq | None = None


@dataclass(frozen=True)
class Survey:
    format: str
    elements: int
    """Opposite arcs count as one link; the columns describe the rows as they are in the file."""
    columns: list[Column]
    matroid: Matroid | None
    """None if neither the source nor the options say what the rows are."""
    budget: mpq | None
    suggestion: list[str]
    """Options, the given ones among them, under which the source was read as a problem; without
    --budget and --keep-rank."""


def survey(source: object, options: ModelOptions, note: Note) -> Survey:
    with bulk():
        content = read_source(source, options, note)
        if isinstance(content, Instance):
            whole = problem = make_problem(content, options, note, ZERO)
            columns, evident = _instance_columns(problem), True
        else:
            builder = Builder(content, options, note)
            columns = [_column(builder.table, name, note) for name in builder.table.columns]
            evident = builder.knows_matroid()
            options = _completed(builder, columns)
            whole = problem = make_problem(content, options, note=_silent, default_budget=ZERO)
            if builder.table.network:
                # The structure is that of every edge, also of those that the suggested weight skips.
                plain = replace(options, weight=1, blend=None, params=None, where=None, cost=None)
                whole = make_problem(content, plain, _silent, ZERO)
    return Survey(
        format=content.format,
        elements=len(whole.ids) if evident or not isinstance(content, Table) else len(content),
        columns=columns,
        matroid=whole.matroid if evident else None,
        budget=None if content.budget is None and options.budget is None else problem.budget,
        suggestion=replace(options, budget=None, keep_rank=None).arguments(),
    )


def _silent(_: str) -> None:
    """Trial readings would repeat the notes of the first."""


def _column(table: Table, name: str, note: Note) -> Column:
    if table.is_numeric(name):
        blanks, cells = table.blanks(name, numeric=True), table.columns[name]
        if cells.dtype != object:  # only the extremes need to be made exact
            table = table.select(np.array([np.nanargmin(cells), np.nanargmax(cells)]))
        try:
            values = [value for value in table.numbers(name).values if value is not None]
        except InputError as error:
            note(str(error))
        else:
            return Column(name, True, int(blanks.sum()), min(values), max(values))
    return Column(name, False, int(table.blanks(name, numeric=False).sum()))


def _instance_columns(problem: Problem) -> list[Column]:
    names = ["weight", *(f"per {name}" for name in problem.space.names), "cost"]
    values = [*zip(*set(problem.weights), strict=True), problem.costs]
    return [Column(name, True, 0, min(cells), max(cells)) for name, cells in zip(names, values, strict=True)]


def _completed(builder: Builder, columns: Sequence[Column]) -> ModelOptions:
    """The user's options, with a plausible choice for whatever a problem still lacks."""
    table, options = builder.table, builder.options
    by_name = {column.name: column for column in columns}
    if options.weight is None and options.blend is None:
        if table.blend:
            options = replace(options, blend=list(table.blend))
        else:
            weight = _weight_column(builder, by_name)
            if weight is None or weight != table.weight:
                options = replace(options, weight="1" if weight is None else quoted(weight))
            if weight and by_name[weight].blanks:
                options = replace(options, skip_incomplete=True)
    if not builder.knows_matroid():
        groups = (find(name, table.columns) for name in _USUAL_GROUPS)
        group = next((name for name in groups if name and _divides(table, name)), None)
        options = replace(options, group=group, take=1)
    return options


def _weight_column(builder: Builder, columns: dict[str, Column]) -> str | None:
    """A column that varies, and preferably one that is complete and has a telling name."""
    obvious = builder.obvious_weight()
    if obvious and columns[obvious].numeric:
        return obvious
    names = [name for name in weight_candidates(builder.table, builder.roles()) if columns[name].numeric]
    usual = [name for wanted in _USUAL_WEIGHTS if (name := find(wanted, names))]
    varied = [name for name in usual + names if columns[name].minimum != columns[name].maximum]
    return min(varied, key=lambda name: columns[name].blanks > 0, default=None)


def _divides(table: Table, name: str) -> bool:
    """Whether every row has a group and every group a spare element."""
    sizes = Counter(table.labels(name))
    return "" not in sizes and min(sizes.values()) > 1
