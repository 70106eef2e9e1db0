"""A first look at a source, before the user has chosen a weight or a budget."""

import contextlib
import os
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._bulk import bulk
from ..._errors import InputError
from ..._model.exact import ZERO
from ..._model.matroids import Graphic, Indices, Matroid
from ..._model.problem import Problem
from ..._model.wording import shown
from ..building.roles import ColumnRoles
from ..options import ModelOptions, Note, silent
from ..read import make_problem
from ..shell import command_line
from ..sources import NodeTables, as_paths, read_nodes, read_source
from ..stored.followers.known import stored_follower
from ..stored.instance import Instance
from ..tables.arcs import pair_opposites
from ..tables.table import Table
from ..tables.validation import not_negative
from .beside import DEVICES, LINKS, NODES, files_beside
from .columns import Column, quantity_columns, table_column
from .known import follower_aim
from .suggestions import Suggestion
from .uses import Uses, find_uses


class ProposedModel(NamedTuple):
    """A model that the source seems to suit."""

    aim: str
    """What the worst losses do, such as "leave most demand unserved"."""
    files: list[str]
    options: list[str]
    """The given ones among them; without --budget and --keep-rank."""
    problem: Problem
    condition: str = ""
    is_aside: bool = False
    """Whether any network can be asked this, whatever its columns."""
    is_for_routes: bool = False


@dataclass(frozen=True)
class Overview:
    format: str
    elements: int
    """Opposite arcs count as one link, here and in the columns' blanks."""
    columns: list[Column]
    node_columns: list[Column]
    matroid: Matroid | None
    """With the rows that lack a weight, too. None if the rows are taken for a catalogue on no evidence."""
    problem: Problem | None
    """The source as the last of its own proposals reads it."""
    budget: mpq | None
    proposals: list[ProposedModel]
    """The likeliest come first."""
    reasons: list[str]
    """What each suggested option does, and what is in doubt."""
    choices: list[str]
    """Sentences on what the user has to say before there can be a further command."""


def survey(source: object, options: ModelOptions, note: Note) -> Overview:
    with bulk():
        content, paths = read_source(source, options, note), [os.fspath(path) for path in as_paths(source)]
        nodes = options.nodes
        if nodes is not None:  # They are read once, since they may come from a pipe.
            options = replace(options, nodes=read_nodes(nodes, options, note))
        if isinstance(content, Instance):
            return _of_instance(content, paths, options, nodes, note)
        return _of_table(content, paths, options, nodes, note)


def _of_instance(
    instance: Instance, paths: list[str], options: ModelOptions, nodes: object, note: Note
) -> Overview:
    """`nodes` is the option as the user gave it."""
    problem = make_problem(instance, options, note, ZERO)
    follower, parameters, costs = problem.follower, problem.space.names, problem.risks.costs
    cost_column = Column("cost", True, 0, min(costs), max(costs))
    return Overview(
        format=instance.format,
        elements=len(problem.ids),
        columns=[*quantity_columns(follower.element_quantities, parameters), cost_column],
        node_columns=quantity_columns(follower.node_quantities, parameters),
        matroid=stored_follower(problem).matroid(problem),
        problem=problem,
        budget=None if instance.budget is None and options.budget is None else problem.budget,
        proposals=[ProposedModel(follower_aim(problem), paths, _arguments(options, nodes), problem)],
        reasons=[],
        choices=[],
    )


def _of_table(table: Table, paths: list[str], options: ModelOptions, nodes: object, note: Note) -> Overview:
    """Only the first reading gives notes; those with more options would repeat them."""
    roles = ColumnRoles(table, options, note)
    uses = find_uses(Suggestion(roles, options), paths)
    main = next((use for use in reversed(uses.found) if not use.is_aside), None)
    read = main.suggestion if main else uses.rows
    links, network = _links(roles.table, read), read.roles.table.network
    matroid: Matroid | None = None
    if network:
        own_rows = np.searchsorted(read.roles.table.rows, roles.table.rows[links[:, 0]])
        matroid = Graphic(network.nodes, network.ends[own_rows])
    elif main and (roles.knows_matroid() or read.roles.vector):
        matroid = stored_follower(main.problem).matroid(main.problem)
    proposals = [
        ProposedModel(
            use.aim or follower_aim(use.problem),
            paths,
            _arguments(use.suggestion.options, nodes),
            use.problem,
            use.condition,
            use.is_aside,
            use.suggestion.options.follower.name == "routes",
        )
        for use in uses.found
    ]
    reasons = [reason for use in uses.found for reason in use.suggestion.reasons]
    found = Overview(
        format=table.format,
        elements=len(main.problem.ids) if main and not network and roles.knows_matroid() else len(links),
        columns=[table_column(roles.table, name, links, note) for name in roles.table.columns],
        node_columns=_node_columns(uses.rows.roles, note) if network else [],
        matroid=matroid,
        problem=main.problem if main else None,
        budget=table.budget if options.budget is None else not_negative(options.budget, "--budget"),
        proposals=proposals,
        reasons=[*uses.rows.reasons, *reasons, *uses.doubts],
        choices=uses.choices or _what_rows_are(uses),
    )
    return _as_nodes(found, paths) if uses.lists_nodes else found


def _what_rows_are(uses: Uses) -> list[str]:
    if uses.found or uses.lists_nodes:
        return []
    return [
        "Nothing tells what the rows are. For links, name their ends with --ends U,V. For offers, say with "
        "--weight what each costs and with --take how many are needed. Then inspect the file again."
    ]


def _as_nodes(found: Overview, paths: list[str]) -> Overview:
    """With the proposals for the links beside a table of nodes; or else with the advice to give some."""
    links = files_beside(paths[0], LINKS) if len(paths) == 1 else []
    if len(links) == 1:
        nodes = sorted([*paths, *files_beside(paths[0], NODES)])
        with contextlib.suppress(InputError):  # It was only a guess from the files' names.
            whole = survey([*links, *files_beside(paths[0], DEVICES)], ModelOptions(nodes=nodes), silent)
            reason = f"the rows seem to belong to nodes, whose links may be those of {shown(links[0], 200)}"
            has_own_use = found.proposals or found.choices
            return replace(
                found,
                proposals=[*whole.proposals[: 1 if has_own_use else None], *found.proposals],
                reasons=[reason, *whole.reasons, *found.reasons],
            )
    way_out = command_line(["--nodes", *paths[:1]])
    choice = f"The rows seem to belong to nodes. To use them, inspect the file of their links with {way_out}."
    return replace(found, choices=[choice, *found.choices])


def _arguments(options: ModelOptions, nodes: object) -> list[str]:
    given = nodes if isinstance(options.nodes, NodeTables) else options.nodes
    return replace(options, budget=None, keep_rank=None, nodes=given).arguments()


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


def _links(given: Table, read: Suggestion) -> Indices:
    """For each element its two rows in the table as `given`: opposite arcs, or else the same row twice."""
    table = read.roles.table if read.roles.table.network else given
    rows = np.searchsorted(given.rows, table.rows)
    if table.network and table.network.arcs is not None and read.options.opposite != "keep":
        return rows[np.column_stack(pair_opposites(table, {}, silent))]
    return np.column_stack([rows, rows])
