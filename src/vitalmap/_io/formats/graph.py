"""What the graph formats share: nodes and edges that carry attributes."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.matroids import indices
from ..._model.wording import shown
from ..building.nodes import node_titles
from ..files.reading import check_count
from ..geometry.coordinates import read_layout
from ..geometry.systems import system_name
from ..options import Note
from ..tables.cells import label, node_key, node_keys, to_cell
from ..tables.matching import unique
from ..tables.table import Layout, Network, NodeData, Table, from_records

_DEPTH = 3
"""How deep nested attributes become columns, as `load.peak`."""


@dataclass
class GraphNode:
    key: Hashable
    place: str
    attributes: dict[str, Any] = field(default_factory=dict)


@dataclass
class GraphEdge:
    ends: tuple[Hashable, Hashable]
    place: str
    directed: bool
    attributes: dict[str, Any] = field(default_factory=dict)


def graph_table(
    origin: str,
    kind: str,
    nodes: Sequence[GraphNode],
    edges: Sequence[GraphEdge],
    note: Note,
    *,
    labelled: bool = True,
    crs: object = None,
) -> Table:
    """Nodes go by their labels if `labelled`, else by their keys."""
    check_count(len(edges), origin)
    numbers: dict[Hashable, int] = {}
    for number, node in enumerate(nodes):
        if node.key == "":
            raise InputError(f"{node.place}: the node has no id")
        if numbers.setdefault(node.key, number) != number:
            raise InputError(f"{node.place}: there is already a node with the id {shown(node.key)}")
    keys = node_keys([label(node.key) or repr(node.key) for node in nodes])
    numbers = dict(zip(keys, range(len(keys)), strict=True)) | numbers
    ends = indices([_end(end, edge, numbers) for edge in edges for end in edge.ends]).reshape(-1, 2)
    names = unique([_label(node) or key for node, key in zip(nodes, keys, strict=True)] if labelled else keys)
    arcs = np.array([edge.directed for edge in edges], dtype=np.bool_)
    attributes = from_records([flattened(node.attributes) for node in nodes], origin)
    described = Table(
        origin, "", attributes, np.arange(len(nodes)), lambda row: nodes[row].place, crs=system_name(crs)
    )
    titles = zip(names, node_titles(described), strict=False)
    network = Network(
        names,
        keys,
        ends,
        arcs if arcs.any() else None,
        _layout(described, note),
        {name: title for name, title in titles if title and name.partition("#")[0] != title},
        node_data=NodeData.own(lambda: described, names),
    )
    columns = from_records([flattened(edge.attributes) for edge in edges], origin)
    return Table(
        origin, kind, columns, np.arange(len(edges)), lambda row: edges[row].place, network, crs=described.crs
    )


def _end(end: Hashable, edge: GraphEdge, numbers: Mapping[Hashable, int]) -> int:
    """An edge may call node 7 by 7.0, unless that is another node."""
    if (number := numbers.get(end)) is None and (number := numbers.get(node_key(end))) is None:
        fault = "lacks a source or a target" if end == "" else f"ends at {shown(end)}, which is no node"
        raise InputError(f"{edge.place}: the edge {fault}")
    return number


def flattened(attributes: Mapping[Any, Any], prefix: str = "", depth: int = _DEPTH) -> dict[str, object]:
    cells: dict[str, object] = {}
    for key, value in attributes.items():
        if not isinstance(value, Mapping):
            cells[prefix + label(key)] = to_cell(value)
        elif depth:
            cells |= flattened(value, f"{prefix}{label(key)}.", depth - 1)
    return cells


def _label(node: GraphNode) -> str:
    named = {key.casefold(): value for key, value in node.attributes.items()}
    return label(to_cell(named.get("label"))) or label(to_cell(named.get("name")))


def _layout(nodes: Table, note: Note) -> Layout | None:
    """Coordinates are an extra, so faulty ones do not stop a network from loading."""
    try:
        layout = read_layout(nodes)
    except InputError as error:
        note(f"the nodes' coordinates are left out: {error}")
        return None
    return None if layout is None or np.isnan(layout.points).all() else layout
