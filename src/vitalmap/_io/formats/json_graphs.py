"""Node-link JSON as NetworkX and D3 write it, GeoJSON, and a plain list of records."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.description import DEGREES
from ..._model.wording import shown
from ..files.reading import check_count
from ..geometry.shapes import from_geojson
from ..geometry.systems import system_name
from ..options import Note
from ..tables.cells import cells_of, label, node_key, to_cell, to_flag
from ..tables.edges import usual_ends
from ..tables.table import Table, by_line, from_records
from .graph import GraphEdge, GraphNode, flattened, graph_table


def is_node_link(document: Mapping[str, Any]) -> bool:
    links = document.get("links", document.get("edges"))
    return isinstance(links, list) and ("nodes" in document or any(isinstance(x, Mapping) for x in links[:1]))


def read_node_link(document: Mapping[str, Any], name: str, note: Note) -> Table:
    if "links" in document and "edges" in document:
        raise InputError(f"{name}: there are both 'links' and 'edges'; keep one")
    directed = to_flag(document.get("directed"), f"{name}: directed")
    edges, links = [], _objects(document.get("links", document.get("edges")), name, "edge")
    sides = usual_ends(list(map(str, links[0])) if links else []) or ["source", "target"]
    for number, record in enumerate(links, 1):
        attributes = dict(record)
        source, target = (label(to_cell(attributes.pop(end, None))) for end in sides)
        edges.append(GraphEdge((source, target), f"{name}, edge {number}", directed, attributes))
    if "nodes" in document:
        records = _objects(document["nodes"], name, "node")
        keys = _keys(records, {end for edge in edges for end in edge.ends})
        if _by_position(document, [link.get(side) for link in links for side in sides], keys):
            note(f"{name}: the links give their ends by position in the list of nodes, from 0, not by id")
            for edge, link in zip(edges, links, strict=True):
                edge.ends = keys[int(link[sides[0]])], keys[int(link[sides[1]])]
        nodes = [
            GraphNode(keys[i], f"{name}, node {i + 1}", flattened(record)) for i, record in enumerate(records)
        ]
    else:
        nodes = [
            GraphNode(key, name) for key in dict.fromkeys(end for edge in edges for end in edge.ends) if key
        ]
    crs = graph.get("crs") if isinstance(graph := document.get("graph"), Mapping) else None
    return graph_table(name, "node-link JSON", nodes, edges, note, crs=crs)


def _keys(records: Sequence[Mapping[str, Any]], ends: set[object]) -> list[str]:
    """Links refer to the nodes' ids; in files without ids, to their names or numbers."""
    if any("id" in record for record in records):
        return [label(to_cell(record.get("id"))) for record in records]
    names = [label(to_cell(record.get("name"))) for record in records]
    return names if ends <= set(names) else list(map(str, range(len(records))))


def _by_position(document: Mapping[str, Any], ends: Sequence[Any], keys: list[str]) -> bool:
    """D3 up to version 3 and NetworkX 1 refer to a node by its position, even if it has an id.

    Where the numbers could be either, they are ids, unless `graph` is a list, as only NetworkX 1 wrote it.
    """
    positions = list(map(str, range(len(keys))))
    used = set(map(node_key, ends))
    if keys == positions or any(isinstance(end, str) for end in ends) or not used <= set(positions):
        return False
    return not used <= set(map(node_key, keys)) or isinstance(document.get("graph"), list)


def read_features(document: Mapping[str, Any], name: str) -> Table:
    """Without a `crs` member, as in RFC 7946, coordinates are longitude and latitude."""
    features = (
        [document] if document["type"] == "Feature" else _objects(document["features"], name, "feature")
    )
    check_count(len(features), name)
    records, shapes = [], []
    for number, feature in enumerate(features, 1):
        properties = feature.get("properties")
        record = {"id": feature.get("id"), **(properties if isinstance(properties, Mapping) else {})}
        shapes.append(shape := from_geojson(feature.get("geometry"), f"{name}, feature {number}"))
        if shape and len(shape.points) == 1:
            record |= dict(zip(("longitude", "latitude"), feature["geometry"]["coordinates"], strict=False))
        records.append(record)
    table = _table(records, name, "GeoJSON", "feature")
    columns = {key: cells for key, cells in table.columns.items() if key != "id" or any(map(label, cells))}
    named = flattened({"crs": document.get("crs")}).get("crs.properties.name")
    columns["geometry"] = cells_of(shapes)
    return replace(
        table, columns=columns, geometry="geometry", reserved=("geometry",), crs=system_name(named or DEGREES)
    )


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
