"""Telling the kinds of JSON document apart."""

from collections.abc import Mapping
from typing import Any

from ..._errors import InputError
from ..._model.wording import shown
from ..files.json_text import parse_json
from ..files.reading import File
from ..options import ModelOptions, Note
from ..stored.cover_file import cover_instance, is_cover
from ..stored.instance import Instance, check_version
from ..tables.table import Table
from . import json_graphs, pandapower_files


def read(file: File, options: ModelOptions, note: Note) -> Table | Instance:
    name = file.name
    document = parse_json(file.text(options.encoding, note), name, allow_nan=True)
    if isinstance(document, list):
        return json_graphs.read_records(document, name)
    if not isinstance(document, Mapping):
        raise InputError(f"{name}: expected an instance or a graph, not {shown(document)}")
    content = from_document(document, name, options, note)
    return Instance(name, "instance", document) if content is None else content


def from_document(
    document: Mapping[str, Any], origin: str, options: ModelOptions, note: Note
) -> Table | Instance | None:
    if isinstance(document.get("instance"), Mapping):
        check_version(document, origin)
        return Instance(origin, "result", document["instance"], is_result=True)
    if is_cover(document):
        return cover_instance(document, origin)
    if "matroid" not in document and _is_cytoscape(document.get("elements")):
        raise InputError(
            f"{origin}: this is a Cytoscape network, which vitalmap does not read; export it as GraphML, "
            "or load it with networkx.cytoscape_graph and pass the graph in Python"
        )
    if "matroid" in document or "elements" in document:
        return Instance(origin, "instance", document)
    kind = document.get("type")
    if isinstance(kind, str) and kind == "Topology":
        raise InputError(f"{origin}: this is TopoJSON, which vitalmap does not read; save it as GeoJSON")
    if "_module" in document and "pandapower" in str(document["_module"]):
        return pandapower_files.from_document(document, origin, options, note)
    if isinstance(kind, str) and ("features" in document or kind == "Feature"):
        return json_graphs.read_features(document, origin)
    if json_graphs.is_node_link(document):
        return json_graphs.read_node_link(document, origin, note)
    return None


def _is_cytoscape(elements: object) -> bool:
    if isinstance(elements, list):
        return any(isinstance(element, Mapping) and "data" in element for element in elements[:1])
    return isinstance(elements, Mapping) and "edges" in elements
