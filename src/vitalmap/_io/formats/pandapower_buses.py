"""The demand and the supply at the buses of a pandapower network."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

from ..._model.wording import counted, listed
from ..tables.cells import is_missing, node_key, truth
from .power_grid import megawatts, storage_doubts

Row: TypeAlias = dict[str, Any]

_LOADS = ("load", "asymmetric_load", "motor", "ward", "xward", "load_dc")
_STATIC_GENERATORS = ("sgen", "asymmetric_sgen")
_EXTERNAL_GRIDS = ("ext_grid", "source_dc")
INJECTING = (*_LOADS, *_STATIC_GENERATORS, *_EXTERNAL_GRIDS, "gen", "storage")
"""The tables of what draws or feeds active power at one bus. Shunts only add to the losses."""


class BusAmounts(NamedTuple):
    amounts: dict[str, dict[str, float]]
    slacks: set[str]
    doubts: dict[str, list[str]]


def rows_of(net: Any, table: str) -> Iterator[tuple[int, Row]]:
    """By index. A table that this version of pandapower lacks has none."""
    if table in net:
        for index, row in net[table].sort_index().to_dict("index").items():
            yield int(index), row


def number(row: Row, column: str, default: float = math.nan) -> float:
    return default if is_missing(row.get(column)) else float(row[column])


def bus_at(row: Row, column: str) -> str:
    """DC buses have indices of their own, and so a prefix."""
    return f"dc {node_key(row[column])}" if column.endswith("_dc") else node_key(row[column])


def bus_amounts(net: Any, node_of: Callable[[Row, str, str], str | None]) -> BusAmounts:
    """`node_of` takes a row, its bus column and its name, and gives None for what is out of service."""
    amounts: dict[str, dict[str, float]] = {
        name: defaultdict(float) for name in ("demand", "supply", "sgen", "storage")
    }
    slacks, drawing, idle_demand = set(), [], 0.0
    for kind in INJECTING:
        for index, row in rows_of(net, kind):
            name = f"{kind} {index}"
            if (node := node_of(row, "bus_dc" if kind.endswith("_dc") else "bus", name)) is None:
                idle_demand += _set_power(kind, row) if kind in _LOADS else 0
            elif kind in _LOADS:
                amounts["demand"][node] += _set_power(kind, row)
            elif kind == "storage":  # pandapower counts charging as positive.
                amounts["storage"][node] += abs(number(row, "min_p_mw", _set_power(kind, row)))
            elif (limit := _most_power(kind, row)) < 0:
                drawing.append(name)
            else:
                amounts["supply"][node] += limit
                if kind in _STATIC_GENERATORS:
                    amounts["sgen"][node] += limit
            if node is not None and _is_slack(kind, row):
                slacks.add(node)
    doubts = {"demand": [], "supply": list(_supply_doubts(amounts, drawing))}
    if idle_demand:
        doubts["demand"].append(
            f"column 'demand' leaves out {megawatts(idle_demand)} that are out of service"
        )
    return BusAmounts(amounts, slacks, doubts)


def _set_power(kind: str, row: Row) -> float:
    """The active power in a power flow, at nominal voltage."""
    if kind.startswith("asymmetric"):
        power = sum(number(row, f"p_{phase}_mw") for phase in "abc")
    elif kind == "motor":
        power = number(row, "pn_mech_mw") * number(row, "loading_percent") / number(row, "efficiency_percent")
    elif kind in ("ward", "xward"):
        power = number(row, "ps_mw") + number(row, "pz_mw")
    else:
        power = number(row, "p_dc_mw" if kind == "load_dc" else "p_mw")
    return power * number(row, "scaling", 1)


def _most_power(kind: str, row: Row) -> float:
    """Unless a row says otherwise, pandapower can control a generator, but not a static one."""
    if _is_slack(kind, row):
        return number(row, "max_p_mw", math.inf)
    is_controllable = truth(row.get("controllable"))
    if is_controllable or (is_controllable is None and kind == "gen"):
        return number(row, "max_p_mw", _set_power(kind, row))
    return _set_power(kind, row)


def _is_slack(kind: str, row: Row) -> bool:
    return kind in _EXTERNAL_GRIDS or bool(truth(row.get("slack")))


def _supply_doubts(amounts: dict[str, dict[str, float]], drawing: list[str]) -> Iterator[str]:
    if static := sum(amounts["sgen"].values()):
        yield (
            f"column 'supply' holds {megawatts(static)} of static generators, which go on feeding an island "
            "here; if they would trip, use --supply 'supply - sgen'"
        )
    yield from storage_doubts(amounts["storage"])
    if drawing:
        yield f"left out {counted(len(drawing), 'generator')} whose power is negative: {listed(drawing)}"
