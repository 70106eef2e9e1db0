"""Signs that a table does not mean what it is being read as. Each gets a note that names the way out."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ..._model.connectivity import Connectivity
from ..._model.expression import quoted
from ..._model.matroids import Graphic
from ..._model.wording import counted, listed, shown
from ..shell import command_line
from ..tables.arcs import reversed_rows
from ..tables.cells import is_missing, label, truth
from ..tables.matching import folded
from ..tables.money import Amount, currency_code, is_currency
from ..tables.table import Table

_IN_SERVICE = ("inservice", "active", "isactive", "enabled", "operational", "online", "status", "brstatus")
_OUT_OF_SERVICE = ("outofservice", "inactive", "disabled", "underconstruction", "decommissioned", "retired")
_STATES = {"status", "state", "initialstatus", "initstatus", "lifecycle", "lifecyclestatus"}
_STATES |= {"operatingstatus", "operationalstatus", "plantstatus", "unitstatus"}
_IDLE = {"closed", "off", "offline", "out", "outofservice", "notinservice", "inactive", "disabled", "planned"}
_IDLE |= {"proposed", "underconstruction", "decommissioned", "retired", "abandoned", "removed", "disused"}
_IDLE |= {"mothballed", "shutdown", "cancelled", "canceled", "shelved", "announced", "construction"}
_PER_CIRCUIT = {"numparallel": 1, "parallel": 1, "circuits": 1, "numcircuits": 1, "ncircuits": 1, "cables": 3}
"""Columns that count what runs in parallel, and how many of it make one circuit."""
_UNITS = ("unit", "units", "uom")
_CURRENCIES = ("currency", "currencycode", "curr", "ccy", "währung", "waehrung", "devise", "moneda", "valuta")
_LENGTH_UNITS = {"m", "km", "mi", "ft", "miles", "feet", "metres", "meters"}


class Idle(NamedTuple):
    """Rows that a column marks as out of service."""

    rows: int
    column: str
    rules: list[str]
    """For `--rows`, to leave them out."""
    certain: bool
    """Whether the column says yes or no, and not some state that may change."""


def idle_rows(table: Table, settled: Collection[str]) -> Iterator[Idle]:
    for name in table.columns:
        word = folded(name)
        if name in settled or word not in (*_IN_SERVICE, *_OUT_OF_SERVICE, *_STATES):
            continue
        cells = [cell for cell in table.distinct(name)[0] if not is_missing(cell)]
        certain = word in (*_IN_SERVICE, *_OUT_OF_SERVICE) and None not in map(truth, cells)
        if certain:
            idle = {cell for cell in cells if truth(cell) == (word in _OUT_OF_SERVICE)}
            values = ["true" if word in _OUT_OF_SERVICE else "false"]
        else:
            idle = {cell for cell in cells if folded(label(cell)) in _IDLE}
            values = sorted({label(cell).casefold() for cell in idle})
        if idle:
            rules = [f"{quoted(name)} != {value}" for value in values]
            yield Idle(int(table.where(name, idle.__contains__).sum()), name, rules, certain)


def idle_notes(table: Table, settled: Collection[str], option: str) -> Iterator[str]:
    """`option` is the one that takes rules for these rows."""
    for rows, column, rules, _ in idle_rows(table, settled):
        way_out = command_line(word for rule in rules for word in (option, rule))
        yield (
            f"column {shown(column)} marks {counted(rows, 'row')} as out of service, but all are used; "
            f"{way_out} leaves such rows out"
        )


def row_per_direction(table: Table) -> int:
    """How many undirected rows have their reverse, if most do."""
    if not table.network or table.network.arcs is not None:
        return 0
    rows = reversed_rows(table.network)
    return rows if 2 * rows > len(table) else 0


def several_circuits(table: Table, ids: list[str], cost: str | None) -> Iterator[str]:
    """Nothing is said of a column that already serves as the cost of removal."""
    for name in table.columns:
        one = _PER_CIRCUIT.get(folded(name))
        if table.network is None or name == cost or one is None:
            continue
        if (rows := table.where(name, lambda cell, one=one: _count(cell) >= 2 * one)).any():  # type: ignore[misc]
            bridges = Connectivity(Graphic(table.network.nodes, table.network.ends)).bridges
            named = [ids[row] for row in bridges if rows[row]]
            among = f", among them {counted(len(named), 'bridge')} ({listed(named[:3])})" if named else ""
            yield (
                f"column {shown(name)} gives several circuits to {counted(int(rows.sum()), 'link')}"
                f"{among}, but a link is lost as a whole; if circuits fail apart, give each its own row"
            )
            return


def _count(cell: object) -> float:
    """OpenStreetMap lists a count for each voltage, as in 3;6."""
    return sum(map(float, re.findall(r"[0-9]+(?:\.[0-9]+)?", label(cell).replace(",", "."))))


def words(name: str) -> list[str]:
    """The words of a column's name in lower case, whether it is written SpotPrice or spot_price."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold())


def mixed_units(table: Table, name: str) -> str | None:
    """If a column's numbers are in several units or currencies, the words that say which, and where."""
    cells = table.distinct(name)[0] if table.columns[name].dtype == object else []
    signs = {cell.currency for cell in cells if isinstance(cell, Amount)}
    if len(set(map(currency_code, signs))) > 1:
        return f"its cells have the currencies {listed(sorted(signs))}"
    for other in table.columns:
        if other != name and _gives_unit(table, other, name):
            units = set(table.labels(other)) - {""}
            if len(set(map(currency_code, units))) > 1:
                return f"{shown(other)} has {listed(sorted(units))}"
    return None


def _gives_unit(table: Table, other: str, name: str) -> bool:
    """A column called just `currency` goes with the prices, or with any number if none is named as one."""
    word = folded(other)
    if word.startswith(folded(name)) and word.removeprefix(folded(name)) in (*_UNITS, *_CURRENCIES):
        return True
    if word not in (*_UNITS, *_CURRENCIES):
        return False
    units = set(table.labels(other)) - {""}
    if word in _CURRENCIES or all(is_currency(unit.partition("/")[0]) for unit in units):
        return is_price(name) or not (is_length(name) or any(map(is_price, table.columns)))
    return is_length(name) and {unit.casefold() for unit in units} <= _LENGTH_UNITS


def is_price(name: str) -> bool:
    return bool(re.search("price|cost|amount|fee|fare|tariff|preis|kosten|prix|precio", name.casefold()))


def is_length(name: str) -> bool:
    return not {"length", "len", "dist", "distance", "km", "miles"}.isdisjoint(words(name))


def doubts(
    table: Table, used: Collection[str], settled: Collection[str], *, may_merge: bool
) -> Iterator[str]:
    """`used` are the columns read as numbers; `settled`, those that the user has a rule on."""
    yield from idle_notes(table, settled, "--rows")
    if may_merge and (rows := row_per_direction(table)):
        yield (
            f"{rows:,} of {len(table):,} rows have their reverse and stand in for each other as parallel "
            "edges; "
            "if they are the two directions of one link, pass --opposite mean, else --opposite keep"
        )
    for name in used:
        if units := mixed_units(table, name):
            yield f"column {shown(name)} is read without its units, which differ: {units}"
