"""`--directed` and `--one-way`: which way each link carries, and the note for those who give neither."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._model.expression import quoted
from ..._model.matroids import Indices
from ..._model.wording import counted, listed, shown
from ..formats.edge_dicts import EDGE_DICTS
from ..options import Aside, Note, silent
from ..shell import command_line
from ..tables.arcs import as_arcs, reversed_rows
from ..tables.cells import node_key, truth
from ..tables.matching import find
from ..tables.table import BACKWARD, BOTH_WAYS, FORWARD, Coded, Network, Table
from .elements import Elements, Ways
from .one_way_tags import is_from_osm, tagged_directions
from .roles import ColumnRoles
from .rules import RowRule

_NO_ROW = -1
"""It stands for the row of a direction in which a link does not carry."""


class DirectionOption(NamedTuple):
    rule: str | None = None
    """That of `--one-way`; None stands for `--directed`."""

    @property
    def flags(self) -> str:
        return "--directed" if self.rule is None else command_line(["--one-way", self.rule])


def with_directions(elements: Elements, numbers: Mapping[str, Coded], roles: ColumnRoles) -> Elements:
    """The elements with their `ways`. `numbers` are the columns in use, before opposite arcs were merged.

    A link that carries only backwards has its ends swapped, but keeps its id.
    """
    arcs, note = elements.arcs, roles.note
    directions = _directions(arcs, roles.options.one_way, roles, note)
    there, back = _rows_each_way(elements, directions)
    is_turned = there == _NO_ROW
    there, back = np.where(is_turned, back, there), np.where(is_turned, _NO_ROW, back)
    count = f"one-way links: {int((back == _NO_ROW).sum()):,} of {len(there):,}"
    if len(arcs) < len(roles.source) and len(elements.sides) > 1:
        note(f"{count}, among them any whose opposite arc was left out")
    else:
        note(Aside(count))
    _note_reversed_rows(elements, directions, roles)

    paired = np.flatnonzero((back != _NO_ROW) & (back != there))
    rows, links = np.append(there, back[paired]), np.append(np.arange(len(there)), paired)
    table = arcs.select(rows)
    each_way = replace(
        elements,
        ids=[elements.ids[link] for link in links.tolist()],
        table=table,
        numbers={name: column.select(rows) for name, column in numbers.items()},
        arcs=table,
        sides=(np.arange(len(rows)),),
    )
    last_rows = dict(zip(links.tolist(), range(len(rows)), strict=True))
    backs = [None if row == _NO_ROW else last_rows[link] for link, row in enumerate(back.tolist())]

    network = _network(elements.table)
    network = replace(network, ends=np.where(is_turned[:, None], network.ends[:, ::-1], network.ends))
    return replace(elements, table=replace(elements.table, network=network), ways=Ways(each_way, backs))


def note_directions(elements: Elements, unequal: int, roles: ColumnRoles) -> None:
    """Name the option that follows the source's directions, if it has any.

    `unequal` is the number of links whose opposite arcs differ in the columns that are used.
    """
    arcs = elements.arcs
    if not (option := direction_option(arcs, roles)):
        return
    directions = _directions(arcs, option.rule, roles, silent)
    one_way = np.flatnonzero(np.minimum(*_rows_each_way(elements, directions)) == _NO_ROW).tolist()
    way_out = f"{option.flags} follows them"
    if one_way:
        ids = listed(elements.ids[link] for link in one_way)
        roles.note(
            f"directions are ignored, so {counted(len(one_way), 'one-way link')} can carry either way, and a "
            f"loss may do more harm than is reported; {way_out}: {ids}"
        )
    elif unequal:
        roles.note(
            f"directions are ignored, though {counted(unequal, 'link')} differ by direction; {way_out}"
        )
    else:
        roles.note(Aside(f"directions are ignored, and all links are alike both ways; {way_out}"))


def direction_option(table: Table, roles: ColumnRoles) -> DirectionOption | None:
    """The option that follows the directions of these rows, if they have any."""
    if (stated := _stated(table, roles, silent)) is not None:
        return DirectionOption() if stated.any() else None
    column = find("directed", table.columns)
    are_arcs = _lists_arcs(_network(table)) or (column and table.where(column, truth).any())
    if are_arcs and not _is_undirected(table, roles):
        return DirectionOption()
    if (tagged := tagged_directions(table, roles.source, silent)) is None or not tagged.any():
        return None if _network(table).arcs is None else DirectionOption()
    name = table.column("oneway", "")
    values = dict.fromkeys(map(node_key, table.columns[name][tagged != BOTH_WAYS]))
    return DirectionOption(f"{quoted(name)} in {','.join(values)}")


def _network(table: Table) -> Network:
    assert table.network
    return table.network


def _lists_arcs(network: Network) -> bool:
    """Whether most edges have another that runs the other way."""
    return 2 * reversed_rows(network) > len(network.ends)


def _stated(table: Table, roles: ColumnRoles, note: Note) -> Indices | None:
    """The directions that the format gives its rows, or OpenStreetMap its streets; None if neither does."""
    network = _network(table)
    if network.directions is not None:
        return network.directions
    if roles.from_graph and network.arcs is not None:
        return np.where(network.arcs, FORWARD, BOTH_WAYS)
    if not is_from_osm(table) or (roles.from_graph and not {"from", "to"} <= table.columns.keys()):
        return None
    tagged = tagged_directions(table, roles.source, note)
    assert tagged is not None
    if roles.from_graph:  # OSMnx keeps the direction of an undirected graph's edge in `from` and `to`.
        starts = np.array(list(map(node_key, table.labels("from"))))
        is_start = np.array(network.keys)[network.ends] == starts[:, None]
        return np.where(is_start[:, 0], tagged, -tagged) if is_start.any(axis=1).all() else None
    has_row_per_arc = _lists_arcs(network.select(np.flatnonzero(tagged == BOTH_WAYS)))
    return np.full(len(table), FORWARD) if has_row_per_arc else tagged


def _is_undirected(table: Table, roles: ColumnRoles) -> bool:
    """Whether the order of a link's ends means nothing, unless the format has stated its direction."""
    return roles.from_graph and table.format != EDGE_DICTS


def has_two_way_rows(roles: ColumnRoles) -> bool:
    """Whether the source itself says of some rows that they carry both ways, as EPANET does of pipes."""
    stated = _stated(roles.table, roles, silent)
    return stated is not None and bool((stated == BOTH_WAYS).any())


def _directions(table: Table, rule: str | None, roles: ColumnRoles, note: Note) -> Indices:
    """Those of the rows under the rule of `--one-way`, or without one, under `--directed`."""
    directions = _by_directed(table, roles, note) if rule is None else _by_rule(table, rule, roles, note)
    network = _network(table)
    if not network.anonymous or network.lines is None:
        return directions
    return np.where([line.is_turned for line in network.lines], -directions, directions)


def _by_directed(table: Table, roles: ColumnRoles, note: Note) -> Indices:
    if (stated := _stated(table, roles, note)) is not None:
        return stated
    if _is_undirected(table, roles):
        raise InputError(
            f"--directed does not apply: the links of {table.origin} ({table.format}) have no directions; "
            "--one-way RULE makes some carry only from their first end to their second"
        )
    if (option := direction_option(table, roles)) and option.rule:
        note(f"--directed makes every row one-way, whatever a column says; {option.flags} follows that")
    arcs = _network(as_arcs(table)).arcs
    assert arcs is not None
    return np.where(arcs, FORWARD, BOTH_WAYS)


def _by_rule(table: Table, text: str, roles: ColumnRoles, note: Note) -> Indices:
    """A row that meets the rule runs forward, unless its source says that it runs backwards."""
    rule = RowRule.parse(text, "--one-way", "give one rule, such as 'kind in ramp,slip'")
    is_met = rule.met(table)
    for doubt in rule.doubts([table]):
        note(doubt)
    known = _stated(table, roles, silent)
    if known is None:
        known = tagged_directions(table, roles.source, silent)
        if _is_undirected(table, roles):
            note(f"--one-way: {table.origin} is undirected, so it may list a link's ends in either order")
    if known is None or not (is_backwards := is_met & (known == BACKWARD)).any():
        return np.where(is_met, FORWARD, BOTH_WAYS)
    note(
        f"--one-way {shown(text)}: {counted(int(is_backwards.sum()), 'row')} marked as reversed can carry "
        f"only from the second end to the first; the first: {table.place(int(is_backwards.argmax()))}"
    )
    return np.select([is_backwards, is_met], [BACKWARD, FORWARD], BOTH_WAYS)


def _rows_each_way(elements: Elements, directions: Indices) -> tuple[Indices, Indices]:
    """For each link, the row that carries from its first end to its second, and the one that carries back."""
    first, second = elements.sides[0], elements.sides[-1]
    own, opposite = directions[first], directions[second]
    is_pair = first != second
    there = np.select([own != BACKWARD, is_pair & (opposite != FORWARD)], [first, second], _NO_ROW)
    back = np.select([is_pair & (opposite != BACKWARD), own != FORWARD], [second, first], _NO_ROW)
    return there, back


def _note_reversed_rows(elements: Elements, directions: Indices, roles: ColumnRoles) -> None:
    """Rows that have their reverse, and are not merged with it, may be meant as one link."""
    network = _network(elements.arcs)
    if len(elements.sides) > 1 or (roles.from_graph and network.arcs is None):
        return
    if _lists_arcs(network.select(np.flatnonzero(directions == BOTH_WAYS))):
        roles.note(
            "most two-way rows have their reverse, and each carries both ways when the other is lost; if "
            "they are the two directions of a link, pass --opposite mean, or --directed to lose each alone"
        )
    elif roles.options.opposite is None and _lists_arcs(network):
        roles.note(
            "most rows have their reverse, and the two directions are lost one by one; --opposite mean makes "
            "them one link that is lost as a whole"
        )
