"""A first look at a source, before the user has chosen a weight or a budget."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..._bulk import bulk
from ..._errors import InputError
from ..._model.exact import ZERO, Affine
from ..._model.matroids import Indices, Matroid
from ..._model.problem import Problem
from ..._model.sparse import entries_of, is_many, to_dense
from ..._model.wording import listed
from ..building.builder import Builder
from ..building.selection import given_fills
from ..options import ModelOptions, Note
from ..read import make_problem
from ..sources import read_nodes, read_source
from ..stored.instance import Instance
from ..tables.arcs import pair_opposites
from ..tables.matching import find
from ..tables.table import Table
from .suggestions import Advice, extremes, strays

_BESIDE_THE_NETWORK: tuple[str, ...] = (
    "blend",
    "params",
    "where",
    "vary",
    "demand",
    "supply",
    "capacity",
    "lose_by",
)
_BESIDE_THE_NETWORK += ("cost", "protected", "protected_ids", "sources")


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
    node_columns: list[Column]
    for_demand: list[str]
    """Other options, for unserved demand, if the nodes have some and the user has not chosen."""


def survey(source: object, options: ModelOptions, note: Note) -> Survey:
    with bulk():
        content, nodes = read_source(source, options, note), options.nodes
        if nodes is not None:  # once, since it may be a pipe
            options = replace(options, nodes=read_nodes(nodes, options, note))
        for_demand = None
        if isinstance(content, Instance):
            whole = problem = make_problem(content, options, note, ZERO)
            columns, evident, reasons = _instance_columns(problem), True, []
            elements, node_columns = len(problem.ids), _instance_node_columns(problem)
        else:
            advice = Advice(content, options, note)
            links = _links(content, advice)
            columns = [_column(advice.as_given, name, links, note) for name in advice.as_given.columns]
            options, evident, reasons = advice.options, not advice.is_catalogue, advice.reasons
            node_columns = _node_columns(advice.builder, note) if advice.builder.table.network else []
            for_demand = advice.for_demand and _tried(content, advice.for_demand, reasons)
            whole = problem = make_problem(content, options, _silent, ZERO)
            if advice.builder.table.network and options.skip_incomplete:
                unused: dict[str, Any] = dict.fromkeys(_BESIDE_THE_NETWORK)
                fills = given_fills(options).items()
                fill = {name: value for name, value in fills if find(name, advice.as_given.columns)}
                plain = replace(options, weight=1, lose_nodes=False, **unused | {"fill": fill})
                whole = make_problem(content, plain, _silent, ZERO)
            elements = len(whole.ids) if evident else len(links)
    return Survey(
        format=content.format,
        elements=elements,
        columns=columns,
        matroid=(whole.network or whole.matroid) if evident else None,
        budget=None if content.budget is None and options.budget is None else problem.budget,
        suggestion=replace(options, budget=None, keep_rank=None, nodes=nodes).arguments(),
        reasons=reasons,
        problem=problem,
        node_columns=node_columns,
        for_demand=replace(for_demand, budget=None, nodes=nodes).arguments() if for_demand else [],
    )


def _tried(source: Table, options: ModelOptions, reasons: list[str]) -> ModelOptions | None:
    """The options for unserved demand if they make a problem; the reasons say what they do or lack."""
    try:
        make_problem(source, options, _silent, ZERO)
    except InputError as error:
        reasons.append(f"the nodes have demand, which --demand {options.demand} would measure, but: {error}")
        return None
    reasons.insert(
        0,
        f"--demand {options.demand} measures the demand that a loss leaves unserved, which suits a network "
        "that exists; a weight measures how much dearer its cheapest spanning tree becomes",
    )
    return options


def _node_columns(builder: Builder, note: Note) -> list[Column]:
    """Every row that belongs to a node counts, and a node without a row counts as a blank."""
    columns = []
    try:
        for data, table in builder.nodes().tables:
            rows = np.flatnonzero(data.nodes >= 0)
            unlisted = int((data.rows < 0).sum())
            part, pairs = table.select(rows), np.arange(len(rows))[:, None]
            for name in part.columns:
                column = _column(part, name, pairs, note)
                columns.append(replace(column, blanks=column.blanks + unlisted))
    except InputError as error:
        note(f"the nodes' columns cannot be used: {error}")
    return columns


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
    demand, costs = problem.demand, problem.risks.costs
    name, rows = ("capacity", demand.capacities) if demand else ("weight", problem.weights)
    return [*_coefficients(name, rows, problem), Column("cost", True, 0, min(costs), max(costs))]


def _instance_node_columns(problem: Problem) -> list[Column]:
    if (demand := problem.demand) is None:
        return []
    return _coefficients("demand", demand.demands, problem) + _coefficients(
        "supply", demand.supplies, problem
    )


def _coefficients(name: str, rows: Sequence[Affine | None], problem: Problem) -> list[Column]:
    """An unlimited amount counts as a blank. Many parameters share one line."""
    parameters, entries = problem.space.names, entries_of(rows)
    if not (limited := [row for row in entries if row is not None]):
        return []
    values: list[Sequence[mpq]]
    if is_many(len(parameters)):
        names = [name, "per parameter"]
        slopes = [entry for row in limited for index, entry in row if index]
        values = [[row[0][1] if row and not row[0][0] else ZERO for row in limited], slopes or [ZERO]]
    else:
        names = [name, *(f"per {parameter}" for parameter in parameters)]
        values = list(zip(*(to_dense(row, len(parameters)) for row in set(limited)), strict=True))
    blanks = len(entries) - len(limited)
    return [
        Column(name, True, blanks, min(cells), max(cells)) for name, cells in zip(names, values, strict=True)
    ]
