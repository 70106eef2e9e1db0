"""A pandapower network: its branches in service, as its switches connect them."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.matroids import Graphic, indices
from ..._model.wording import counted, listed
from ..building.rules import RowRule
from ..geometry.shapes import Shape, from_geojson
from ..options import ModelOptions, Note
from ..tables.cells import cells_of
from ..tables.matching import find
from ..tables.table import Layout, Table
from .extras import refusing_damage
from .pandapower_buses import INJECTING, Row, bus_amounts, bus_at, number, rows_of
from .power_grid import Buses, GridBranch, check_bus, grid_table

_ENDS = {
    "line": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "impedance": ("from_bus", "to_bus"),
    "tcsc": ("from_bus", "to_bus"),
    "dcline": ("from_bus", "to_bus"),
    "line_dc": ("from_bus_dc", "to_bus_dc"),
    "vsc": ("bus", "bus_dc"),
}
_SWITCHED = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_LEFT_OUT = ("vsc_stacked", "vsc_bipolar", "b2b_vsc", "bi_vsc")
TABLES = ("bus", "bus_dc", "switch", "trafo3w", *_ENDS, *INJECTING, *_LEFT_OUT)
"""All that is looked at in a network."""
_CLOSING = "--rows 'switch in closed,open'"


def read(net: Any, origin: str, options: ModelOptions, note: Note) -> Table:
    with refusing_damage(origin, "pandapower network", "is a table incomplete?"):
        grid = _SwitchedGrid(net, origin, closes_switches=_admits_open_switches(options))
        branches = [*grid.branches(), *grid.windings()]
        table = grid_table(origin, "pandapower", grid.buses(), branches, options, note)
        for doubt in grid.doubts():
            note(doubt)
    assert table.network
    if table.network.layout is None or not any(grid.courses.values()):
        return table
    lines = cells_of(grid.courses.get(branch.id) for branch in branches)
    return replace(table, network=replace(table.network, lines=lines))


def _admits_open_switches(options: ModelOptions) -> bool:
    """Whether `--rows` has rules on the column `switch`, and an open one meets them."""
    sample = Table("", "", {"switch": cells_of(["open"])}, np.arange(1), str)
    rules = [rule for rule in map(RowRule.parse, options.row_rules) if find(rule.column, sample.columns)]
    return bool(rules) and all(rule.met(sample).all() for rule in rules)


class _SwitchedGrid:
    """Buses that a closed switch joins are one node, as they are in pandapower's power flow."""

    def __init__(self, net: Any, origin: str, *, closes_switches: bool) -> None:
        self._net = net
        self._origin = origin
        self._closes_switches = closes_switches
        self._buses = dict(_named_buses(net))
        self._switches = dict(rows_of(net, "switch"))
        self._nodes = self._fused()
        """By bus, its node; None for a bus that is out of service."""
        self._open = {
            (_SWITCHED[row["et"]], int(row["element"]), bus_at(row, "bus") if row["et"] == "t3" else "")
            for row in self._switches.values()
            if row["et"] in _SWITCHED and not row["closed"]
        }
        """The table and index of each branch behind an open switch, and for a winding its bus."""
        self._line_columns = set(net["line"]) - {"geo", "in_service", "length_km", *_ENDS["line"]}
        self._star_points: dict[str, Row] = {}
        self._idle: list[str] = []
        self.courses: dict[str, Shape | None] = {}
        """By id, where the branches that were read run."""

    def _couplers(self) -> Iterator[list[str]]:
        """The two buses of each closed switch between buses in service."""
        for index, row in self._switches.items():
            if row["et"] == "b" and (row["closed"] or self._closes_switches):
                pair = [self._bus(row, end, f"switch {index}") for end in ("bus", "element")]
                if all(self._buses[bus]["in_service"] for bus in pair):
                    yield pair

    def _fused(self) -> dict[str, str | None]:
        numbers = {bus: position for position, bus in enumerate(self._buses)}
        ends = indices([numbers[bus] for pair in self._couplers() for bus in pair]).reshape(-1, 2)
        parts = Graphic(list(numbers), ends).components().tolist()
        first: dict[int, str] = {}
        return {
            bus: first.setdefault(part, bus) if row["in_service"] else None
            for (bus, row), part in zip(self._buses.items(), parts, strict=True)
        }

    def _bus(self, row: Row, column: str, device: str) -> str:
        return check_bus(bus_at(row, column), self._buses, self._origin, device)

    def _node(self, row: Row, column: str, device: str) -> str | None:
        """None if the device or its bus is out of service."""
        node = self._nodes[self._bus(row, column, device)]
        return node if row["in_service"] else None

    def branches(self) -> Iterator[GridBranch]:
        for kind, columns in _ENDS.items():
            for index, row in rows_of(self._net, kind):
                name, is_open = f"{kind} {index}", (kind, index, "") in self._open
                first, second = (self._node(row, column, name) for column in columns)
                if first is None or second is None:
                    self._idle.append(name)
                elif self._closes_switches or not is_open:
                    rating = _rating(kind, row, self._buses[bus_at(row, columns[0])])
                    back = None if kind == "dcline" else rating
                    ends = (second, first) if kind == "dcline" and row["p_mw"] < 0 else (first, second)
                    record = self._record(kind, row, is_open=is_open)
                    self.courses[name] = _shape(row)
                    yield GridBranch(name, name, (kind, index), ends, rating, back, record)

    def windings(self) -> Iterator[GridBranch]:
        """A three-winding transformer is a node, with a link for each winding."""
        for index, row in rows_of(self._net, "trafo3w"):
            device = f"trafo3w {index}"
            for side in ("hv", "mv", "lv"):
                name, bus = f"{device} {side}", bus_at(row, f"{side}_bus")
                is_open = ("trafo3w", index, bus) in self._open
                if (node := self._node(row, f"{side}_bus", device)) is None:
                    self._idle.append(name)
                elif self._closes_switches or not is_open:
                    star_point = {"name": row.get("name"), "geo": self._buses[bus].get("geo")}
                    self._star_points.setdefault(device, star_point)
                    rating = number(row, f"sn_{side}_mva") * _allowed_share(row)
                    record = self._record("trafo3w", row, is_open=is_open)
                    yield GridBranch(name, device, ("trafo3w", index), (node, device), rating, rating, record)

    def _record(self, kind: str, row: Row, *, is_open: bool) -> Row:
        """Of its own columns, a branch keeps those that lines have too."""
        length = number(row, "length_km") if "length_km" in row else 0
        own = {"kind": kind, "length": length, "switch": "open" if is_open else "closed"}
        kept = {name: value for name, value in row.items() if name in self._line_columns}
        return own | {"parallel": 1} | kept | own

    def buses(self) -> Buses:
        """Call it after `windings`, which finds the star points."""
        rows = {bus: row for bus, row in self._buses.items() if self._nodes[bus] == bus} | self._star_points
        amounts, slacks, doubts = bus_amounts(self._net, self._node)
        columns = {
            node: {name: value for name, value in row.items() if name not in ("geo", "in_service", "vn_kv")}
            | {"kv": row.get("vn_kv"), "slack": node in slacks}
            for node, row in rows.items()
        }
        points = [shape.points[0] if shape else (math.nan, math.nan) for shape in map(_shape, rows.values())]
        return Buses(columns, amounts, doubts, Layout(np.array(points).reshape(-1, 2), False))

    def doubts(self) -> Iterator[str]:
        """What was left out or joined, once the branches are read."""
        if idle := [f"bus {bus}" for bus, node in self._nodes.items() if node is None] + self._idle:
            yield f"left out {counted(len(idle), 'element')} out of service, or at such a bus: {listed(idle)}"
        for kind in _LEFT_OUT:
            if count := sum(bool(row["in_service"]) for _, row in rows_of(self._net, kind)):
                yield f"left out {counted(count, 'converter')} of net.{kind}"
        if count := sum(not row["closed"] for row in self._switches.values()):
            switches = "1 open switch" if count == 1 else f"{count:,} open switches"
            if self._closes_switches:
                yield f"the grid is read with its {switches} closed, which shows what switching can restore"
            else:
                yield f"the grid is read with its {switches}; {_CLOSING} shows what switching can restore"
        if fused := [f"{bus} in {node}" for bus, node in self._nodes.items() if node not in (bus, None)]:
            yield (
                "closed switches never fail and have no limit, so the buses that they join are one node; "
                f"this merged {len(fused):,} of {len(self._nodes):,}: {listed(fused)}"
            )


def _named_buses(net: Any) -> Iterator[tuple[str, Row]]:
    for table in ("bus", "bus_dc"):
        for index, row in rows_of(net, table):
            yield bus_at({table: index}, table), row


def _rating(kind: str, row: Row, first_bus: Row) -> float:
    """In MVA or MW, as pandapower's optimal power flow limits the branch."""
    if kind in ("tcsc", "vsc"):
        return math.inf
    if kind == "dcline":
        return number(row, "max_p_mw", abs(row["p_mw"]))
    if kind in ("trafo", "impedance"):
        single = number(row, "sn_mva")
    else:
        phases = math.sqrt(3) if kind == "line" else 1
        single = phases * number(first_bus, "vn_kv") * number(row, "max_i_ka")
    return single * number(row, "parallel", 1) * number(row, "df", 1) * _allowed_share(row)


def _allowed_share(row: Row) -> float:
    """A `max_loading_percent` of 0 stands for none."""
    return (number(row, "max_loading_percent", 0) or 100) / 100


def _shape(row: Row) -> Shape | None:
    """A faulty geometry is as good as none."""
    geometry = row.get("geo")
    try:
        while isinstance(geometry, str):  # A workbook holds the GeoJSON text as a JSON string.
            geometry = json.loads(geometry)
        return from_geojson(geometry, "")
    except (InputError, ValueError):
        return None
