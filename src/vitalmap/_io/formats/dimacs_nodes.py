"""The `n` lines of a DIMACS file, whose meaning depends on the kind of problem."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.exact import ZERO
from ..._model.numbers import to_number
from ..._model.wording import shown
from ..tables.cells import cells_of
from ..tables.table import Network, NodeData, Table

NodeLines = Sequence[tuple[int, list[str]]]
"""Each line's number, and its words after the `n`."""

_ROLES = {"s": "source", "t": "sink"}


def node_data(links: Table, kind: str, lines: NodeLines) -> tuple[NodeData, ...]:
    """`kind` is the problem's, such as `min`. Nodes that no arc reaches have rows too, after the others."""
    assert links.network
    if not lines:
        return ()
    names = list(dict.fromkeys([*links.network.nodes, *(_node(words) for _, words in lines)]))
    data = NodeData.own(lambda: _table(links, kind, lines, names), names)
    return Network(names, names, links.network.ends, node_data=data).without_isolated().node_data


def _node(words: list[str]) -> str:
    return "".join(words[:1]).lstrip("0") or "0"


def _table(links: Table, kind: str, lines: NodeLines, names: list[str]) -> Table:
    places: dict[str, str] = {}
    values: dict[str, str] = {}
    for line, words in lines:
        place, node = f"{links.origin}, line {line}", _node(words)
        if len(words) != (1 if kind == "asn" else 2) or not words[0].isdigit():
            expected = "a node number" if kind == "asn" else "a node number and its value"
            raise InputError(f"{place}: expected {expected} after 'n', not {shown(' '.join(words))}")
        if node in places:
            raise InputError(f"{place}: node {node} is described already, at {places[node]}")
        if kind == "max" and words[1] not in _ROLES:
            raise InputError(f"{place}: expected s for the source or t for the sink, not {shown(words[1])}")
        places[node], values[node] = place, words[-1]
    columns: dict[str, list[Any]]
    doubts = {}
    if kind == "min":
        flows = [to_number(values.get(node, 0), f"{places.get(node)}: the supply") for node in names]
        columns = {"demand": [max(-flow, ZERO) for flow in flows], "supply": [max(f, ZERO) for f in flows]}
    elif kind == "max":
        columns = _terminals(links, [_ROLES.get(values.get(node, ""), "") for node in names])
        doubts["demand"] = (
            "a sink's demand is the capacity of its arcs, so the damage is the fall in the greatest flow"
        )
    elif kind == "asn":
        columns = {
            "demand": [int(node not in values) for node in names],
            "supply": [int(node in values) for node in names],
        }
    else:
        columns = {"weight": [values.get(node, "1") for node in names]}
    return Table(
        links.origin,
        "DIMACS",
        {name: cells_of(cells) for name, cells in columns.items()},
        np.arange(len(names)),
        lambda row: places.get(names[row], f"{links.origin}, node {names[row]}"),
        doubts=doubts,
    )


def _terminals(links: Table, roles: list[str]) -> dict[str, list[Any]]:
    """A source has no limit, and a sink asks for all that its arcs could bring."""
    assert links.network
    demands = [ZERO] * len(roles)
    capacities = links.numbers("capacity").expand() if "capacity" in links.columns else [1] * len(links)
    for ends, capacity in zip(links.network.ends.tolist(), capacities, strict=True):
        for node in ends:
            if roles[node] == "sink":
                demands[node] += capacity or ZERO
    return {"kind": roles, "demand": demands, "supply": ["inf" if role == "source" else 0 for role in roles]}
