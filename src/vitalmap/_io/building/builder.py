"""Assembling a problem from a table: its elements, its follower and its risks."""

from collections.abc import Hashable

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._model.description import Description
from ..._model.exact import ONE
from ..._model.matroids import Indices
from ..._model.numbers import to_number
from ..._model.problem import Problem
from ..._model.risks import ElementRisks
from ..._model.wording import counted, listed
from ..geometry.coordinates import DISTANCE, node_coordinates, system
from ..geometry.lines import drawn_lines
from ..options import Aside, ModelOptions, Note
from ..tables.arcs import merge_opposites, pair_opposites
from ..tables.table import Table
from .caveats import doubts
from .directions import note_directions, with_directions
from .elements import Elements
from .followers.follower import FollowerBuilder
from .followers.known import builder_for
from .nodes import node_names
from .risks import check_costs
from .roles import ColumnRoles
from .selection import connectors


def build_problem(table: Table, options: ModelOptions, note: Note, budget: mpq) -> Problem:
    roles = ColumnRoles(table, options, note)
    _require_matroid(roles)
    builder = builder_for(options)(roles)
    elements, single_risks = read_elements(roles, builder)
    built = builder.build(elements)
    network = elements.table.network if options.independent is None else None
    problem = Problem(
        ids=elements.ids,
        follower=built.follower,
        risks=single_risks,
        space=built.space,
        budget=budget,
        penalty=None if options.penalty is None else to_number(options.penalty, "--penalty"),
        keep_rank=bool(options.keep_rank),
        coordinates=node_coordinates(network),
        target=elements.table.target,
        description=Description(
            unit=built.unit,
            formula=built.formula,
            node_names=node_names(network) if network else {},
            labels=elements.labels,
            lines=drawn_lines(network, elements.ids) if network else {},
            crs=system(network.layout, options.coordinates) if network else "",
            keys=element_keys(elements),
        ),
    )
    return roles.removals.added_to(problem, elements, lambda: roles.source_rows(elements), note)


def _require_matroid(roles: ColumnRoles) -> None:
    table = roles.table
    if not roles.knows_matroid():
        cause = "there are no lines, so " if table.geometry else ""
        raise InputError(
            f"{table.origin}: {cause}say what the rows are: edges (--ends U,V), a catalogue (--take K) "
            f"or vectors (--vector A,B,...); the columns are {listed(table.columns)}"
        )
    if roles.options.independent is not None:
        roles.options.refuse(["sources", "lose_nodes"], "independent= takes the place of the network")


def read_elements(roles: ColumnRoles, builder: FollowerBuilder) -> tuple[Elements, ElementRisks]:
    """The elements, and each one's own cost and protection."""
    options, note, cost = roles.options, roles.note, roles.removals.cost
    numeric = list(dict.fromkeys([*builder.columns, *roles.vector, *filter(None, [cost])]))
    table = arcs = _usable_rows(roles, builder, numeric)
    numbers = {name: arcs.numbers(name) if name == cost else builder.numbers(arcs, name) for name in numeric}
    if cost:
        check_costs(arcs, cost, numbers[cost])
    protected = roles.removals.protected_rows(arcs, note)
    sides: tuple[Indices, ...] = (np.arange(len(arcs)),)
    merged, unequal = numbers, 0
    if arcs.network and arcs.network.arcs is not None and options.opposite != "keep":
        sides = first, second = pair_opposites(arcs, numbers, note)
        merged, unequal = merge_opposites(numbers, first, second, options.opposite or "mean")
        _note_merged(int((first != second).sum()), unequal, options, note)
        table = arcs.select(first)
        protected = protected[first] | protected[second]
    ids, labels = roles.names(table, numeric)
    costs = merged[cost].expand() if cost else [ONE] * len(ids)
    elements = Elements(ids, labels, roles.id, roles.group, table, merged, arcs, sides)
    if options.has_directions:
        elements = with_directions(elements, numbers, roles)
    elif builder.can_be_directed:
        note_directions(elements, unequal, roles)
    return elements, ElementRisks(ids, costs, protected.tolist())


def _note_merged(pairs: int, unequal: int, options: ModelOptions, note: Note) -> None:
    if not pairs:
        return
    if options.has_directions:
        effect = "a loss takes both, unless --opposite keep is given"
    else:
        effect = f"{unequal:,} differed in the columns used (--opposite {options.opposite or 'mean'})"
    message = f"merged {counted(pairs, 'pair')} of opposite arcs into one link each; {effect}"
    note(message if unequal or options.has_directions else Aside(message))


def _usable_rows(roles: ColumnRoles, builder: FollowerBuilder, numeric: list[str]) -> Table:
    """The rows with all the values that are needed, and notes on what is doubtful about them."""
    options, note = roles.options, roles.note
    layout = roles.table.network and roles.table.network.layout
    if roles.distance and layout and DISTANCE in numeric:
        for caveat in roles.distance.caveats(layout, options.coordinates):
            note(caveat)
    causes = {DISTANCE: roles.distance.cause_of_blank} if roles.distance else {}
    named = roles.group + roles.id if len(roles.id) == 1 else roles.group
    marks = {name: rule.met(roles.table).astype(np.int64) for name, rule in builder.rules.items()}
    table = roles.selection.complete(roles.table.with_columns(marks), numeric, named, causes)
    for rule in builder.rules.values():
        for doubt in rule.doubts([table]):
            note(doubt)
    table = builder.usable_rows(table)
    may_merge = not roles.from_graph and options.opposite is None and not options.has_directions
    read = [name for name in numeric if name not in marks]
    for doubt in doubts(table, read, roles.selection.ruled, may_merge=may_merge):
        note(doubt)
    if rows := int(connectors(table).sum()):
        note(builder.zones_caveat.format(connectors=counted(rows, "connector")))
    return table


def element_keys(elements: Elements) -> dict[str, tuple[Hashable, ...]]:
    """What a Python caller calls each element, and its opposite arc if it has one."""
    arcs = elements.arcs
    if arcs.keys is None:
        return {}
    first, second = arcs.rows[elements.sides[0]], arcs.rows[elements.sides[-1]]
    rows = zip(elements.ids, arcs.keys[first], arcs.keys[second], (first == second).tolist(), strict=True)
    return {name: (own,) if is_alone else (own, opposite) for name, own, opposite, is_alone in rows}
