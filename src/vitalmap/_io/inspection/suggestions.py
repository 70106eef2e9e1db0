"""The options that `inspect` adds to the user's own, each with its reason."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ..._errors import InputError
from ..._model.exact import ZERO
from ..._model.expression import quoted
from ..._model.problem import Problem
from ..._model.wording import counted, listed, shown
from ..building.caveats import idle_rows, row_per_direction
from ..building.directions import direction_option
from ..building.roles import ColumnRoles
from ..building.selection import connectors
from ..options import ModelOptions, silent
from ..read import make_problem
from ..shell import command_line
from .guesses import likely_ends, looks_like_degrees
from .offers import differing_sizes, kinds_of_rows, likely_groups
from .routes import has_own_trips

_CHANGING_ROLES = {"ends", "vector", "group", "take", "quantity", "fills", "rows", "drop_zones"}
_CHANGING_ROLES |= {"nodes", "coordinates", "opposite"}
"""After these options the table is read again. The others would only cost that time."""
_LONGEST_FLAGS = 80
"""A reason quotes so many characters of its options. A list of many columns would bury it."""


@dataclass(frozen=True)
class Suggestion:
    roles: ColumnRoles
    options: ModelOptions
    """The user's own among them."""
    reasons: tuple[str, ...] = ()
    """What each added option does, and what is in doubt."""

    def adding(self, reason: str, **changes: Any) -> Suggestion:
        """The reason is to follow the options' flags."""
        flags = command_line(ModelOptions(**changes).arguments())
        if len(flags) > _LONGEST_FLAGS:
            flags = flags[: _LONGEST_FLAGS // 2] + "..."
        if "rows" in changes:
            changes["rows"] = [*self.options.row_rules, *changes["rows"]]
        if "fill" in changes:
            changes["fill"] = {**(self.options.fill or {}), **changes["fill"]}
        return self.changing(**changes).remarking(f"{flags} {reason}")

    def changing(self, **changes: Any) -> Suggestion:
        options = replace(self.options, **changes)
        is_same = _CHANGING_ROLES.isdisjoint(changes)
        roles = self.roles if is_same else ColumnRoles(self.roles.source, options, silent)
        return Suggestion(roles, options, self.reasons)

    def remarking(self, *reasons: str) -> Suggestion:
        return replace(self, reasons=(*self.reasons, *reasons))

    def problem(self) -> Problem:
        return make_problem(self.roles.source, self.options, silent, ZERO)


def with_ends(given: Suggestion) -> Suggestion:
    """The table as a network, if two of its columns seem to be the ends of links."""
    table = given.roles.table
    if given.roles.knows_matroid():
        return given
    if ends := likely_ends(table):
        return given.adding(
            "is a guess: no columns are named as ends, but these two name the same things", ends=ends
        )
    if len(table.columns) == 1 and not table.is_numeric(next(iter(table.columns)), mostly=True):
        raise InputError(
            f"{table.origin}: this is in no format that vitalmap reads; as a table it has one column, of text"
        )
    return given


def in_service(given: Suggestion) -> Suggestion:
    for rows, column, rules, certain in list(idle_rows(given.roles.table, given.roles.selection.ruled)):
        marked = f"{counted(rows, 'row')} that column {shown(column)} marks as out of service"
        if certain and rows < len(given.roles.table):
            given = given.adding(f"leaves out {marked}", rows=rules)
        else:
            way_out = command_line(ModelOptions(rows=rules).arguments())
            given = given.remarking(f"the commands use {marked}; see {way_out}")
    return given


def as_network(given: Suggestion) -> Suggestion:
    """With the options that say which rows are links, and where the nodes lie."""
    table, network = given.roles.table, given.roles.table.network
    assert network
    if not has_own_trips(table, given.options) and 0 < (rows := int(connectors(table).sum())) < len(table):
        reason = f"leaves out the zone centroids and their {counted(rows, 'connector')}, which are no roads"
        given = given.adding(reason, drop_zones=True)
    if not given.roles.from_graph and (rows := row_per_direction(given.roles.table)):
        given = given.adding(
            f"makes one link of two directions, as {rows:,} of {len(given.roles.table):,} rows have their "
            "reverse; if those are parallel lines, pass --opposite keep",
            opposite="mean",
        )
    if network.layout and given.options.coordinates is None and looks_like_degrees(network.layout):
        reason = "is a guess from the range of x and y: it measures and draws on the globe"
        given = given.adding(reason, coordinates="degrees")
    return given


def directed(given: Suggestion) -> Suggestion:
    """With the option that follows the source's directions, if it has any."""
    if given.options.has_directions or not (found := direction_option(given.roles.table, given.roles)):
        return given
    reason = f"{found.flags} follows the directions that the links have; without it, all carry both ways"
    return given.changing(directed=found.rule is None, one_way=found.rule).remarking(reason)


def of_one_kind(given: Suggestion) -> Suggestion:
    """Without the rows of a catalogue that seem to offer something else than most do."""
    table, group = given.roles.table, likely_groups(given.roles.table)
    if group and (unnamed := int(table.blanks(group[0], numeric=False).sum())):
        reason = (
            f"leaves out {counted(unnamed, 'row')} with no {shown(group[0])}, which may offer something else"
        )
        return given.adding(reason, rows=[f"{quoted(group[0])} !="])
    if kinds := kinds_of_rows(table):
        reason = f"leaves out the rows with a {shown(kinds[1])} instead, which seem to offer something else"
        return given.adding(reason, rows=[f"{quoted(kinds[0])} !="])
    return given


def as_catalogue(given: Suggestion, group: list[str]) -> Suggestion:
    within = " within a group" if group else ""
    found = given.adding(
        f"is a guess: it reads the rows as offers that can replace each other{within}, of which the cheapest "
        "is taken; if they are edges, name their ends with --ends U,V",
        group=group or None,
        take=1,
    )
    if sizes := differing_sizes(found.roles.table, group):
        return found.remarking(
            f"offers that differ in {listed(sizes)} replace each other; --rows or --group keeps them apart"
        )
    return found
