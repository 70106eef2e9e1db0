"""A first look at a source, before the user has chosen a weight or a budget."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..._bulk import bulk
from ..._errors import InputError
from ..._model.exact import ZERO
from ..._model.matroids import Indices, Matroid
from ..._model.problem import Problem
from ..building.roles import ColumnRoles
from ..building.selection import given_fills
from ..follower_choice import DEFAULT_CHOICE
from ..options import ModelOptions, Note, silent
from ..read import make_problem
from ..sources import read_nodes, read_source
from ..stored.followers.known import stored_follower
from ..stored.instance import Instance
from ..tables.arcs import pair_opposites
from ..tables.matching import find
from ..tables.table import Table
from .amounts import guess_amounts
from .columns import Column, quantity_columns, table_column
from .suggestions import Advice

_BESIDE_THE_NETWORK = ["blend", "params", "where", "vary", "demand", "supply", "capacity", "sources"]
_BESIDE_THE_NETWORK += [
    "lose_by",
    "cost",
    "protected",
    "protected_ids",
    "trips",
    "route",
    "directed",
    "one_way",
]
"""Options that may make rows incomplete, and that the network alone does not need."""


@dataclass(frozen=True)
class Overview:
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
    for_amounts: tuple[list[str], Problem] | None
    """Other options, for quantities or posts, if a catalogue seems to have some; and their problem."""
    is_for_routes: bool = False
    """Whether the `suggestion` measures shortest routes."""


def survey(source: object, options: ModelOptions, note: Note) -> Overview:
    with bulk():
        content = read_source(source, options, note)
        nodes = options.nodes
        if nodes is not None:  # They are read once, since they may come from a pipe.
            options = replace(options, nodes=read_nodes(nodes, options, note))
        if isinstance(content, Instance):
            return _of_instance(content, options, nodes, note)
        return _of_table(content, options, nodes, note)


def _of_instance(instance: Instance, options: ModelOptions, nodes: object, note: Note) -> Overview:
    """`nodes` is the option as the user gave it."""
    problem = make_problem(instance, options, note, ZERO)
    follower, parameters, costs = problem.follower, problem.space.names, problem.risks.costs
    cost_column = Column("cost", True, 0, min(costs), max(costs))
    return Overview(
        format=instance.format,
        elements=len(problem.ids),
        columns=[*quantity_columns(follower.element_quantities, parameters), cost_column],
        matroid=stored_follower(problem).matroid(problem),
        budget=None if instance.budget is None and options.budget is None else problem.budget,
        suggestion=_arguments(options, nodes),
        reasons=[],
        problem=problem,
        node_columns=quantity_columns(follower.node_quantities, parameters),
        for_demand=[],
        for_amounts=None,
    )


def _of_table(table: Table, options: ModelOptions, nodes: object, note: Note) -> Overview:
    advice = Advice(table, options, note)
    links = _links(table, advice)
    columns = [table_column(advice.as_given, name, links, note) for name in advice.as_given.columns]
    is_network = advice.roles.table.network is not None
    node_columns = _node_columns(advice.roles, note) if is_network else []
    for_demand = advice.for_demand and _tried(table, advice.for_demand, advice.reasons)
    for_amounts = None if is_network else _for_amounts(table, options, advice)
    whole = problem = make_problem(table, advice.options, silent, ZERO)
    if is_network and advice.options.skip_incomplete:
        whole = make_problem(table, _for_bare_network(advice), silent, ZERO)
    return Overview(
        format=table.format,
        elements=len(links) if advice.is_catalogue else len(whole.ids),
        columns=columns,
        matroid=None if advice.is_catalogue else stored_follower(whole).matroid(whole),
        budget=None if table.budget is None and options.budget is None else problem.budget,
        suggestion=_arguments(advice.options, nodes),
        reasons=advice.reasons,
        problem=problem,
        node_columns=node_columns,
        for_demand=_arguments(for_demand, nodes) if for_demand else [],
        for_amounts=for_amounts,
        is_for_routes=advice.options.follower.name == "routes",
    )


def _arguments(options: ModelOptions, nodes: object) -> list[str]:
    return replace(options, budget=None, keep_rank=None, nodes=nodes).arguments()


def _for_bare_network(advice: Advice) -> ModelOptions:
    """Options under which no row is dropped for want of a number."""
    fills = given_fills(advice.options).items()
    changes: dict[str, Any] = dict.fromkeys(_BESIDE_THE_NETWORK)
    changes["fill"] = {name: value for name, value in fills if find(name, advice.as_given.columns)}
    return replace(advice.options, weight=1, lose_nodes=False, **changes)


def _tried(source: Table, options: ModelOptions, reasons: list[str]) -> ModelOptions | None:
    """The options for unserved demand if they make a problem; the reasons say what they do or lack."""
    try:
        make_problem(source, options, silent, ZERO)
    except InputError as error:
        reasons.append(f"the nodes have demand, which --demand {options.demand} would measure, but: {error}")
        return None
    reasons.insert(
        0,
        f"--demand {options.demand} measures the demand that a loss leaves unserved, which suits a network "
        "that exists; a weight measures how much dearer its cheapest spanning tree or its routes become",
    )
    return options


def _for_amounts(source: Table, options: ModelOptions, advice: Advice) -> tuple[list[str], Problem] | None:
    """The options for quantities or posts if they make a problem. The advice gains their reasons."""
    # Columns called v1, v2 and so on are entries of vectors. Bare numbers may as well be posts.
    are_vectors = options.vector is not None or not all(map(str.isdigit, advice.roles.vector))
    if options.follower is not DEFAULT_CHOICE or are_vectors:
        return None
    try:
        if (guess := guess_amounts(advice.roles, replace(options, rows=advice.options.rows))) is None:
            return None
        other = Advice(source, guess.options, silent)
        problem = make_problem(source, other.options, silent, ZERO)
    except InputError:  # It was only a guess, and the plain catalogue can still be suggested.
        return None
    said = {reason.partition(";")[0] for reason in advice.reasons}
    advice.reasons[:0] = [
        *guess.reasons,
        *(new for new in other.reasons if new.partition(";")[0] not in said),
    ]
    return _arguments(other.options, None), problem


def _node_columns(roles: ColumnRoles, note: Note) -> list[Column]:
    """Every row that belongs to a node counts, and a node without a row counts as a blank."""
    columns = []
    try:
        for data, table in roles.nodes().tables:
            rows = np.flatnonzero(data.nodes >= 0)
            unlisted = int((data.rows < 0).sum())
            part = table.select(rows)
            own_rows = np.arange(len(rows))[:, None]
            for name in part.columns:
                column = table_column(part, name, own_rows, note)
                columns.append(replace(column, blanks=column.blanks + unlisted))
    except InputError as error:
        note(f"the nodes' columns cannot be used: {error}")
    return columns


def _links(source: Table, advice: Advice) -> Indices:
    """For each element its two rows in `advice.as_given`: opposite arcs, or else the same row twice."""
    given = advice.as_given
    table = given if advice.is_catalogue else ColumnRoles(source, advice.options, silent).table
    rows = np.searchsorted(given.rows, table.rows)
    if table.network and table.network.arcs is not None and advice.options.opposite != "keep":
        return rows[np.column_stack(pair_opposites(table, {}, silent))]
    return np.column_stack([rows, rows])
