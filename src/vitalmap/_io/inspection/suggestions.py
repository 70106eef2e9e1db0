"""Options under which a table makes a sound problem, each with what it does and what speaks against it."""

import contextlib
import re
from dataclasses import replace
from enum import IntEnum
from os.path import basename
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._model.connectivity import count_components
from ..._model.exact import ZERO
from ..._model.expression import quoted
from ..._model.matroids import Graphic
from ..._model.wording import counted, listed, shown
from ..building.caveats import idle_rows, is_length, is_price, mixed_units, row_per_direction, words
from ..building.directions import direction_option
from ..building.formula import free_numbers
from ..building.roles import ColumnRoles
from ..building.selection import connectors
from ..follower_choice import DEFAULT_CHOICE
from ..geometry.coordinates import coordinate_columns, may_be_degrees
from ..options import ModelOptions, Note, silent
from ..read import make_problem
from ..shell import command_line
from ..tables.cells import label
from ..tables.matching import find, folded
from ..tables.table import Network, Table
from .columns import extremes, strays
from .demand import demand_options
from .guesses import likely_ends, likely_vector, looks_like_degrees
from .offers import differing_sizes, kinds_of_rows, likely_groups
from .routes import is_road_network, is_travel_time, likely_trips, trips_beside

_TELLING_WORDS = ("weight", "length", "len", "dist", "distance")
"""These mark a weight even as a part of a column's name."""
_USUAL_WEIGHTS = (*_TELLING_WORDS, "km", "miles", "price", "cost")
_MORE_IS_BETTER = re.compile(r"speed|capacity|bandwidth|rating|^rate[abc]$|snom|^k?v$|volt|diameter|lanes")
_DEVICES = re.compile(r"transformer|trafo|xfmr|pump|valve|switch|breaker|coupler|converter", re.IGNORECASE)
"""Links that stand at one place, and so have no length."""
_KINDS = {"kind", "type", "category", "class", "component", "element"}
_MOST_STRAYS = 3
"""A column with more different words among its numbers is not offered as the weight. Each word costs the
suggested command a rule."""


class _WeightRank(IntEnum):
    """How well a column suits as the weight, from the best to the worst."""

    DECLARED = 0
    TRAVEL_TIME = 1
    TELLING_NAME = 2
    REACTANCE = 3
    COMPUTED_DISTANCE = 4
    HINT_IN_NAME = 5
    UNKNOWN = 6
    MORE_IS_BETTER = 7
    ROW_NUMBERS = 8


class Advice:
    """Only the first reading gives notes; those with more options would repeat them."""

    def __init__(self, table: Table, options: ModelOptions, note: Note) -> None:
        self._source = table
        self.options = options
        self.roles = ColumnRoles(table, options, note)
        self.as_given = self.roles.table
        self.reasons: list[str] = []
        self.is_catalogue = False
        """Whether the rows are taken for offers only for want of anything better."""
        if not self.roles.knows_matroid():
            self._find_matroid()
        self._choose_rows()
        if self.roles.table.network:
            self._read_network(self.roles.table.network)
        self.for_demand: ModelOptions | None = None
        """The options for unserved demand, where the nodes seem to have some."""
        if self.roles.table.network:
            with contextlib.suppress(InputError):  # Listing the nodes' columns reports the fault.
                self.for_demand = demand_options(self.roles, self.options)
        if options.follower.name == "demand":
            self.options, self.for_demand = self._directed(self.for_demand or self.options), None
        elif options.weight is None and options.blend is None:
            self._choose_weight()
        if self._is_for_routes():
            self._choose_trips()
        if self.for_demand:
            self.for_demand = self._directed(self.for_demand)

    def _is_for_routes(self) -> bool:
        if (follower := self.options.follower) is not DEFAULT_CHOICE:
            return follower.name == "routes"
        return bool(self.roles.table.network) and is_road_network(self._source)

    def _choose_trips(self) -> None:
        options, table = self.options, self.roles.table
        if options.weight is None and options.blend is None:  # Beside --demand, a weight must be named.
            options = replace(options, weight=quoted(table.weight or ""))
        if options.trips is None and not options.route and None in (options.demand, options.sources):
            for changes, reason in likely_trips(table, options):
                flags = command_line(ModelOptions(**changes).arguments())
                try:
                    make_problem(self._source, replace(options, **changes), silent, ZERO)
                except InputError as error:
                    self.reasons.append(f"{flags} would measure shortest routes, but: {error}")
                else:
                    self.reasons.append(f"{flags} {reason}")
                    self.options = replace(options, **changes)
                    break
        if self.options.follower is not DEFAULT_CHOICE:
            self.options = self._directed(self.options)

    def _directed(self, options: ModelOptions) -> ModelOptions:
        """The options with the one that follows the source's directions, if it has any."""
        if options.has_directions or not (found := direction_option(self.roles.table, self.roles)):
            return options
        reason = f"{found.flags} follows the directions that the links have; without it, all carry both ways"
        if reason not in self.reasons:
            self.reasons.append(reason)
        return replace(options, directed=found.rule is None, one_way=found.rule)

    def _suggest(self, reason: str, *, reread: bool = False, **changes: Any) -> None:
        flags = command_line(ModelOptions(**changes).arguments())
        self.reasons.append(f"{flags if len(flags) < 80 else flags[:40] + '...'} {reason}")
        if "rows" in changes:
            changes["rows"] = [*self.options.row_rules, *changes["rows"]]
        if "fill" in changes:
            changes["fill"] = {**(self.options.fill or {}), **changes["fill"]}
        self.options = replace(self.options, **changes)
        if reread:
            self.roles = ColumnRoles(self._source, self.options, silent)

    def _find_matroid(self) -> None:
        table = self.roles.table
        if ends := likely_ends(table):
            self._suggest(
                "is a guess: no columns are named as ends, but these two name the same things",
                reread=True,
                ends=ends,
            )
        elif vector := likely_vector(table):
            self._suggest(
                "is a guess: it reads each row as a vector, and these columns as its entries",
                reread=True,
                vector=vector,
            )
        elif len(table.columns) == 1 and not table.is_numeric(next(iter(table.columns)), mostly=True):
            raise InputError(
                f"{table.origin}: this is in no format that vitalmap reads; as a table it has one column, "
                "of text"
            )
        else:
            self.is_catalogue = True
            self._read_offers()

    def _read_offers(self) -> None:
        table = self.roles.table
        group = likely_groups(table)
        doubt = "if they are edges, name their ends with --ends U,V"
        if coordinate_columns(table) or table.geometry:
            doubt = "if they are nodes, inspect the edges and give this file to --nodes"
            group = group if any(map(is_price, table.columns)) else []
        if group and (unnamed := int(table.blanks(group[0], numeric=False).sum())):
            self._suggest(
                f"leaves out {counted(unnamed, 'row')} with no {shown(group[0])}, which may offer "
                "something else",
                reread=True,
                rows=[f"{quoted(group[0])} !="],
            )
        elif kinds := kinds_of_rows(table):
            self._suggest(
                f"leaves out the rows that have a value in {shown(kinds[1])} instead, and seem to offer "
                "something else",
                reread=True,
                rows=[f"{quoted(kinds[0])} !="],
            )
        within = " within a group" if group else ""
        self._suggest(
            "is a guess: it reads the rows as offers that can replace each other"
            f"{within}, of which the cheapest is taken; {doubt}",
            reread=True,
            group=group or None,
            take=1,
        )
        if sizes := differing_sizes(self.roles.table, group):
            self.reasons.append(
                f"offers that differ in {listed(sizes)} replace each other; "
                "--rows or --group keeps them apart"
            )

    def _choose_rows(self) -> None:
        table = self.roles.table
        for rows, column, rules, certain in list(idle_rows(table, self.roles.selection.ruled)):
            marked = f"{counted(rows, 'row')} that column {shown(column)} marks as out of service"
            if certain and rows < len(self.roles.table):
                self._suggest(f"leaves out {marked}", reread=True, rows=rules)
            else:
                self.reasons.append(
                    f"the command uses {marked}; see {command_line(ModelOptions(rows=rules).arguments())}"
                )

    def _read_network(self, network: Network) -> None:
        table, options = self.roles.table, self.options
        has_trips = self._is_for_routes() and (options.follower is not DEFAULT_CHOICE or trips_beside(table))
        if not has_trips and 0 < (rows := int(connectors(table).sum())) < len(table):
            self._suggest(
                f"leaves out the zone centroids and their {counted(rows, 'connector')}, which are no roads",
                reread=True,
                drop_zones=True,
            )
        if not self.roles.from_graph and (rows := row_per_direction(self.roles.table)):
            self._suggest(
                f"makes one link of two directions, as {rows:,} of {len(self.roles.table):,} rows have "
                "their reverse; "
                "if those are parallel lines, pass --opposite keep",
                opposite="mean",
            )
        if network.layout and self.options.coordinates is None and looks_like_degrees(network.layout):
            self._suggest(
                "is a guess from the range of x and y: it measures and draws on the globe",
                reread=True,
                coordinates="degrees",
            )

    def _choose_weight(self) -> None:
        roles, table = self.roles, self.roles.table
        if table.blend:
            self._suggest("covers every mix of the files' distances", blend=list(table.blend))
            return
        places = () if table.network else (coordinate_columns(table) or ("", ""))[:2]
        names = free_numbers(table, [*roles.taken(), *roles.classes(), *places])
        obvious = roles.obvious_weight()
        if obvious and obvious not in (roles.computed, *places):
            names = list(dict.fromkeys([obvious, *names]))
        variety = {name: self._variety(name) for name in names}
        varied = [name for name in names if variety[name] > 1]
        declared = table.weight if variety.get(table.weight or "") else None
        if (weight := min(varied, key=self._rank, default=declared)) is None:
            self._suggest(
                "only counts elements, as no column of costs varies; the damage then says little", weight="1"
            )
            return
        if weight != table.weight:
            others = [name for name in varied if name != weight]
            reason = (
                f"is what {'a route' if self._is_for_routes() else 'the cheapest choice'} adds up"
                if self._rank(weight)[0] < _WeightRank.HINT_IN_NAME
                else "is a guess"
            )
            if _MORE_IS_BETTER.search(folded(weight)):
                reason += ", and a poor one if more of it is better: the least total is sought"
            if weight == roles.computed:
                reason += ", computed from the coordinates"
            if others:
                reason += f"; other columns: {listed(others)}"
            self._suggest(reason, weight=quoted(weight))
        layout = table.network and table.network.layout
        if (
            weight == roles.computed
            and layout
            and may_be_degrees(layout)
            and self.options.coordinates is None
        ):
            self.reasons.append(
                "x and y are measured in a plane, but may be longitude and latitude: see --coordinates"
            )
        self._complete(weight)

    def _variety(self, name: str) -> int:
        """1 if a column is constant and 2 if it varies; 0 if it cannot serve as the weight."""
        table = self.roles.table
        if units := mixed_units(table, name):
            self.reasons.append(
                f"column {shown(name)} is no weight as it stands: its units differ, as {units}"
            )
            return 0
        if not table.is_numeric(name, mostly=True) or len(strays(table, name)) > _MOST_STRAYS:
            return 0
        try:
            return len(set(extremes(table, name)))
        except InputError:
            return 0

    def _rank(self, name: str) -> tuple[_WeightRank, bool]:
        """Blanks break ties, and a column that is mostly blank loses the benefit of its name."""
        rank = self._rank_of_name(name)
        blanks = self.roles.table.blanks(name, numeric=True)
        if 2 * blanks.sum() > len(blanks):
            rank = max(rank, _WeightRank.UNKNOWN)
        return rank, bool(blanks.any())

    def _rank_of_name(self, name: str) -> _WeightRank:
        table, word = self.roles.table, folded(name)
        parts = set(re.split(r"[\W_]+", name.casefold()))
        if name in (table.weight, "label") or word == "weight":
            return _WeightRank.DECLARED
        if name == self.roles.computed:
            return _WeightRank.COMPUTED_DISTANCE
        if is_travel_time(name) and table.network:
            return _WeightRank.TRAVEL_TIME
        if word in _USUAL_WEIGHTS or not parts.isdisjoint(_TELLING_WORDS):
            return _WeightRank.TELLING_NAME
        if word == "x" and table.network and find("r", table.columns):
            return _WeightRank.REACTANCE
        if table.labels(name) in ([str(row + start) for row in range(len(table))] for start in (0, 1)):
            return _WeightRank.ROW_NUMBERS
        if _MORE_IS_BETTER.search(word):
            return _WeightRank.MORE_IS_BETTER
        return _WeightRank.UNKNOWN if parts.isdisjoint(_USUAL_WEIGHTS) else _WeightRank.HINT_IN_NAME

    def _complete(self, weight: str) -> None:
        """Deal with the rows that have no number in the weight's column."""
        table, name = self.roles.table, quoted(weight)
        for word in strays(table, weight):
            rows = table.where(weight, lambda cell, word=word: label(cell) == word)  # type: ignore[misc]
            self._suggest(
                f"leaves out {counted(int(rows.sum()), 'row')} with no number{_splitting(table, rows)}",
                reread=True,
                rows=[f"{name} != {word}"],
            )
        table = self.roles.table
        values = table.numbers(weight)
        if table.network and 2 * len(table) >= (nodes := len(table.network.nodes)) * (nodes - 1):
            zeros = (values.values == 0)[values.codes]
            if 5 * zeros.sum() > len(table) > zeros.sum():
                self._suggest(
                    "is a guess: with so many zeros, 0 seems to mean that there is no edge",
                    rows=[f"{name} != 0"],
                )
        blanks = table.blanks(weight, numeric=True)
        if not blanks.any() or self.options.skip_incomplete:
            return
        count = counted(int(blanks.sum()), "row")
        if (
            table.network
            and weight != self.roles.computed
            and is_length(weight)
            and _are_devices(table, blanks)
        ):
            self._suggest(
                f"keeps {count} with no length, which seem to be links at one place, such as transformers "
                "or valves; if they do have a length, add it to the file",
                fill={weight: "0"},
            )
        else:
            self._suggest(
                f"drops {count} with a blank in {shown(weight)}{_splitting(table, blanks)}; "
                f"--fill {command_line([weight + '=VALUE'])} keeps them, if you know a value",
                skip_incomplete=True,
            )


def _are_devices(table: Table, rows: NDArray[np.bool_]) -> bool:
    """Whether each of these rows is called a device, by its file's name or in a column such as `type`."""
    chosen = table.select(np.flatnonzero(rows))
    named = np.array([bool(_DEVICES.search(basename(chosen.place(row)))) for row in range(len(chosen))])
    if " + " not in table.origin:  # the name of the only file sets no rows apart
        named[:] = False
    for name in chosen.columns:
        if not _KINDS.isdisjoint(words(name)):
            named |= chosen.where(name, lambda cell: _DEVICES.search(label(cell)))
    return bool(named.all())


def _splitting(table: Table, dropped: NDArray[np.bool_]) -> str:
    """What dropping these rows does to a network, if it splits it."""
    if table.network is None:
        return ""
    nodes, ends = table.network.nodes, table.network.ends
    parts = count_components(Graphic(nodes, ends[~dropped]))
    return f", leaving {parts:,} parts" if parts > count_components(Graphic(nodes, ends)) else ""
