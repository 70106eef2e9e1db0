"""Telling the kinds of JSON document apart."""

from collections.abc import Mapping
from typing import Any

from ..._errors import InputError
from ..._model.wording import shown
from ..instance import Instance, check_version
from ..json_text import parse_json
from ..options import Note
from ..table import Table
from . import json_graphs


def read(text: str, name: str, note: Note) -> Table | Instance:
    document = parse_json(text, name, allow_nan=True)
    if isinstance(document, list):
        return json_graphs.read_records(document, name)
    if not isinstance(document, Mapping):
        raise InputError(f"{name}: expected an instance or a graph, not {shown(document)}")
    return from_document(document, name, note) or Instance(name, "instance", document)


def from_document(document: Mapping[str, Any], origin: str, note: Note) -> Table | Instance | None:
    if isinstance(document.get("instance"), Mapping):
        check_version(document, origin)
        return Instance(origin, "result", document["instance"])
    if "matroid" in document or "elements" in document:
        return Instance(origin, "instance", document)
    if "features" in document and isinstance(document.get("type"), str):
        return json_graphs.read_points(document, origin)
    if json_graphs.is_node_link(document):
        return json_graphs.read_node_link(document, origin, note)
    return None
