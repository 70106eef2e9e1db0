"""Node-link JSON as NetworkX and D3 write it, GeoJSON points, and a plain list of records."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.wording import shown
from ..cells import node_key, to_cell, to_flag
from ..options import Note
from ..table import Table, by_line, from_records
from .graph import Edge, Node, flattened, graph_table


def is_node_link(document: Mapping[str, Any]) -> bool:
    links = document.get("links", document.get("edges"))
    return isinstance(links, list) and ("nodes" in document or any(isinstance(x, Mapping) for x in links[:1]))


def read_node_link(document: Mapping[str, Any], name: str, note: Note) -> Table:
    if "links" in document and "edges" in document:
        raise InputError(f"{name}: there are both 'links' and 'edges'; keep one")
    directed = to_flag(document.get("directed"), f"{name}: directed")
    edges = []
    for number, record in enumerate(_objects(document.get("links", document.get("edges")), name, "edge"), 1):
        attributes = dict(record)
        source, target = (node_key(to_cell(attributes.pop(end, None))) for end in ("source", "target"))
        edges.append(Edge((source, target), f"{name}, edge {number}", directed, attributes))
    if "nodes" in document:
        records = _objects(document["nodes"], name, "node")
        keys = _keys(records, {end for edge in edges for end in edge.ends})
        nodes = [
            Node(keys[i], f"{name}, node {i + 1}", flattened(record)) for i, record in enumerate(records)
        ]
    else:
        nodes = [Node(key, name) for key in dict.fromkeys(end for edge in edges for end in edge.ends) if key]
    return graph_table(name, "node-link JSON", nodes, edges, note)


def _keys(records: Sequence[Mapping[str, Any]], ends: set[object]) -> list[str]:
    """Links refer to the nodes' ids; in files without ids, to their names or numbers."""
    if any("id" in record for record in records):
        return [node_key(to_cell(record.get("id"))) for record in records]
    names = [node_key(to_cell(record.get("name"))) for record in records]
    return names if ends <= set(names) else list(map(str, range(len(records))))


def read_points(document: Mapping[str, Any], name: str) -> Table:
    records = []
    for number, feature in enumerate(_objects(document["features"], name, "feature"), 1):
        properties, geometry = feature.get("properties"), feature.get("geometry")
        record = {"id": feature.get("id"), **(properties if isinstance(properties, Mapping) else {})}
        point = geometry.get("coordinates") if isinstance(geometry, Mapping) else [None, None]
        if not isinstance(point, list) or len(point) < 2 or isinstance(point[0], list):
            raise InputError(f"{name}, feature {number}: only points can be read from GeoJSON")
        records.append(record | {"longitude": point[0], "latitude": point[1]})
    return _table(records, name, "GeoJSON", "feature")


def read_records(document: list[Any], name: str) -> Table:
    return _table(_objects(document, name, "record"), name, "JSON records", "record")


def _table(records: Sequence[Mapping[str, Any]], name: str, kind: str, word: str) -> Table:
    columns = from_records(list(map(flattened, records)), name)
    return Table(
        name, kind, columns, np.arange(len(records)), by_line(name, range(1, len(records) + 1), word)
    )


def _objects(value: object, name: str, word: str) -> list[Mapping[str, Any]]:
    if not isinstance(value, list):
        raise InputError(f"{name}: expected a list of {word}s, not {shown(value)}")
    for number, item in enumerate(value, 1):
        if not isinstance(item, Mapping):
            raise InputError(f"{name}, {word} {number}: expected an object, not {shown(item)}")
    return value
