"""A first look at a source, before the user has chosen a weight or a budget."""

from dataclasses import dataclass, replace

import numpy as np
from gmpy2 import mpq

from ..._bulk import bulk
from ..._errors import InputError
from ..._model.exact import ZERO
from ..._model.matroids import Indices, Matroid
from ..._model.problem import Problem
from ..._model.wording import listed
from ..building.builder import Builder
from ..options import ModelOptions, Note
from ..read import make_problem
from ..sources import read_nodes, read_source
from ..stored.instance import Instance
from ..tables.arcs import pair_opposites
from ..tables.table import Table
from .suggestions import Advice, extremes, strays


@dataclass(frozen=True)
class Column:
    name: str
    numeric: bool
    blanks: int
    minimum: mpq | None = None
    maximum: mpq | None = None
    strays: str = ""
    """The words among its numbers."""


@dataclass(frozen=True)
class Survey:
    format: str
    elements: int
    """Opposite arcs count as one link, here and in the columns' blanks."""
    columns: list[Column]
    matroid: Matroid | None
    """With the rows that lack a weight, too. None if the rows are taken for a catalogue on no evidence."""
    budget: mpq | None
    suggestion: list[str]
    """Options, the given ones among them; without --budget and --keep-rank."""
    reasons: list[str]
    """What each suggested option does, and what is in doubt."""
    problem: Problem
    """The source as read under the suggestion."""


def survey(source: object, options: ModelOptions, note: Note) -> Survey:
    with bulk():
        content, nodes = read_source(source, options, note), options.nodes
        if nodes is not None:  # once, since it may be a pipe
            options = replace(options, nodes=read_nodes(nodes, options, note))
        if isinstance(content, Instance):
            whole = problem = make_problem(content, options, note, ZERO)
            columns, evident, reasons = _instance_columns(problem), True, []
            elements = len(problem.ids)
        else:
            advice = Advice(content, options, note)
            links = _links(content, advice)
            columns = [_column(advice.as_given, name, links, note) for name in advice.as_given.columns]
            options, evident, reasons = advice.options, not advice.is_catalogue, advice.reasons
            whole = problem = make_problem(content, options, _silent, ZERO)
            if advice.builder.table.network and options.skip_incomplete:
                plain = replace(options, weight=1, blend=None, params=None, where=None, cost=None)
                whole = make_problem(content, plain, _silent, ZERO)
            elements = len(whole.ids) if evident else len(links)
    return Survey(
        format=content.format,
        elements=elements,
        columns=columns,
        matroid=whole.matroid if evident else None,
        budget=None if content.budget is None and options.budget is None else problem.budget,
        suggestion=replace(options, budget=None, keep_rank=None, nodes=nodes).arguments(),
        reasons=reasons,
        problem=problem,
    )


def _silent(_: str) -> None:
    """Trial readings would repeat the notes of the first."""


def _links(source: Table, advice: Advice) -> Indices:
    """For each element its two rows in `advice.as_given`: opposite arcs, or else the same row twice."""
    given = advice.as_given
    table = given if advice.is_catalogue else Builder(source, advice.options, _silent).table
    rows = np.searchsorted(given.rows, table.rows)
    if table.network and table.network.arcs is not None and advice.options.opposite != "keep":
        return rows[np.column_stack(pair_opposites(table, {}, _silent))]
    return np.column_stack([rows, rows])


def _column(table: Table, name: str, links: Indices, note: Note) -> Column:
    def blanks(*, numeric: bool) -> int:
        return int(table.blanks(name, numeric=numeric)[links].any(axis=1).sum())

    if table.is_numeric(name, mostly=True):
        try:
            low, high = extremes(table, name)
        except InputError as error:
            note(str(error))
        else:
            words = strays(table, name)
            return Column(
                name,
                True,
                blanks(numeric=True),
                low,
                high,
                listed(word[:20] for word in words[:2]) + ", ..." * (len(words) > 2),
            )
    return Column(name, False, blanks(numeric=False))


def _instance_columns(problem: Problem) -> list[Column]:
    names = ["weight", *(f"per {name}" for name in problem.space.names), "cost"]
    values = [*zip(*set(problem.weights), strict=True), problem.risks.costs]
    return [Column(name, True, 0, min(cells), max(cells)) for name, cells in zip(names, values, strict=True)]
