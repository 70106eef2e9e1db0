"""The options under which the damage is unserved demand, where the nodes' columns suggest them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._model.expression import quoted
from ..building.caveats import words
from ..building.nodes import DEMANDS
from ..building.roles import ColumnRoles
from ..options import ModelOptions
from ..tables.cells import is_unlimited
from ..tables.matching import find
from ..tables.table import Table

_SUPPLIES = ("supply", "pmax", "pmax mw", "p nom", "generation", "production")
_CAPACITIES = ("capacity", "rate a", "s nom", "rating", "cont rating")
_SOURCES = {"source", "reservoir", "tank", "plant", "depot"}


def demand_options(roles: ColumnRoles, options: ModelOptions) -> dict[str, Any] | None:
    """The options that the user has not given. None if the nodes have no demand."""
    nodes, links = roles.nodes(), roles.table
    changes: dict[str, Any] = {}
    tables = [table for _, table in nodes.tables]
    if options.demand is None:
        # A table of the user's own is meant to replace the demands of an EPANET file.
        own = _numeric(DEMANDS, tables[1:]) if links.format == "EPANET" else None
        if not (demand := own or _numeric(("mean demand", *DEMANDS), tables)):
            return None
        changes["demand"] = demand
    if options.sources is None and options.supply is None:
        if links.format == "EPANET":
            changes["sources"] = "kind != junction"
        elif supply := _numeric(_SUPPLIES, tables):
            changes["supply"] = supply
        elif rule := _sources_rule(tables):
            changes["sources"] = rule
    if options.demand is None and options.capacity is None and (capacity := _numeric(_CAPACITIES, [links])):
        changes["capacity"] = capacity
    return changes


def _sources_rule(tables: list[Table]) -> str | None:
    """A rule for the nodes that a column such as `type` calls sources."""
    for table in tables:
        for name in table.columns:
            is_kind = not {"kind", "type", "role"}.isdisjoint(words(name))
            if is_kind and (found := sorted(_SOURCES & {cell.casefold() for cell in table.labels(name)})):
                return f"{quoted(name)} in {','.join(found)}"
    return None


def _numeric(usual: Iterable[str], tables: list[Table]) -> str | None:
    """The first column of numbers that has one of these names, as an expression spells it."""
    for name in usual:
        for table in tables:
            if (found := find(name, table.columns)) and _holds_amounts(table, found):
                return quoted(found)
    return None


def _holds_amounts(table: Table, name: str) -> bool:
    limited = table.select(np.flatnonzero(~table.where(name, is_unlimited)))
    return limited.is_numeric(name)
