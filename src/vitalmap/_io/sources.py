"""Recognising what a source is, and handing it to its reader."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .._errors import InputError
from .._model.wording import shown
from .combine import combine
from .files import File, check_count
from .formats import delimited, excel, gml, graphml, json_graphs, msti, multicost, objects, tntp, tsplib
from .instance import check_version
from .json_text import parse_json
from .layout import coordinate_columns
from .options import ModelOptions, Note
from .table import Table


@dataclass(frozen=True)
class Instance:
    """An instance document that has not been checked yet."""

    origin: str
    format: str
    document: Mapping[str, Any]

    @property
    def budget(self) -> Any:
        return self.document.get("budget")


_READERS: dict[str, Callable[[str, str, Note], Table]] = {
    ".csv": delimited.read,
    ".tsv": delimited.read,
    ".tsp": tsplib.read,
    ".tntp": tntp.read,
    ".gml": gml.read,
    ".graphml": graphml.read,
    ".msti": msti.read,
    ".in": multicost.read,
}
_OPENINGS = {
    ".json": r"\s*(\{|\[\s*[\[{])",
    ".graphml": r"\s*<(\?xml|graphml|!--|!DOCTYPE)",
    ".tntp": r"\s*<NUMBER OF",
    ".tsp": r"(?ms).*^\s*EDGE_WEIGHT_TYPE\s*:",
    ".gml": r"(?ms).*^\s*graph\s*\[",
    ".msti": r"\s*(problem_type|n_verts)\s",
    ".in": r"\s*\d+ *\n\d+ \d+ \d",
}


def read_source(source: object, options: ModelOptions, note: Note) -> Table | Instance:
    paths = [source] if isinstance(source, str | os.PathLike) else source
    if isinstance(paths, list | tuple) and paths and all(isinstance(p, str | os.PathLike) for p in paths):
        content = _read_files([File.read(path) for path in paths], options, note)
    else:
        content = _from_object(source, note)
        options.refuse(
            ["sheet"] if options.nodes else ["sheet", "encoding"], f"{content.origin} is not a file"
        )
    if isinstance(content, Instance):
        return content
    if not len(content):
        raise InputError(f"{content.origin}: there are no elements")
    check_count(len(content), content.origin)
    if content.notation == "plain" and options.nodes is None:
        options.refuse(["decimal"], f"{content.format} always has a decimal point")
    return _with_notation(content, options)


def read_nodes(path: str | os.PathLike[str], options: ModelOptions, note: Note) -> Table:
    """A table with a row for each node."""
    file = File.read(path)
    if excel.is_workbook(file):
        sheets = excel.read_all(file, note)
        return _with_notation(next(filter(coordinate_columns, sheets), sheets[0]), options)
    content = _read_file(file, options, note)
    if isinstance(content, Instance) or content.network:
        raise InputError(f"{file.name}: --nodes needs a table of nodes or GeoJSON points, not a network")
    return _with_notation(content, options)


def _with_notation(table: Table, options: ModelOptions) -> Table:
    if options.decimal is None or table.notation == "plain":
        return table
    return replace(table, notation="," if options.decimal == "," else ".")


def _read_files(files: Sequence[File], options: ModelOptions, note: Note) -> Table | Instance:
    workbooks = list(map(excel.is_workbook, files))
    if not any(workbooks):
        options.refuse(["sheet"], f"{files[0].name} is not a workbook")
    if all(workbooks) and options.nodes is None:
        options.refuse(["encoding"], f"{files[0].name} is a workbook")
    contents = [_read_file(file, options, note) for file in files]
    if len(contents) == 1:
        return contents[0]
    for content in contents:
        if isinstance(content, Instance):
            raise InputError(f"{content.origin} is a whole instance and cannot be combined with other files")
    return combine([content for content in contents if isinstance(content, Table)], note)


def _read_file(file: File, options: ModelOptions, note: Note) -> Table | Instance:
    if excel.is_workbook(file):
        return excel.read(file, options.sheet, note)
    text, suffix = file.text(options.encoding, note), file.suffix
    if suffix == ".in" or (suffix not in _READERS and suffix != ".json"):
        start = text[:4000]
        suffix = next((s for s, opening in _OPENINGS.items() if re.match(opening, start, re.I)), ".csv")
    if suffix != ".json":
        return _READERS[suffix](text, file.name, note)
    document = parse_json(text, file.name, allow_nan=True)
    if isinstance(document, list):
        return json_graphs.read_records(document, file.name)
    if not isinstance(document, Mapping):
        raise InputError(f"{file.name}: expected an instance or a graph, not {shown(document)}")
    return _from_document(document, file.name, note) or Instance(file.name, "instance", document)


def _from_document(document: Mapping[str, Any], origin: str, note: Note) -> Table | Instance | None:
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


def _from_object(source: object, note: Note) -> Table | Instance:
    if isinstance(source, Mapping):
        return _from_document(source, "the dict", note) or objects.from_columns(source)
    if objects.is_graph(source):
        return objects.from_graph(source, note)
    if objects.is_frame(source):
        return objects.from_frame(source)
    raise InputError(
        "expected a path, a list of paths, an instance as a dict, a NetworkX graph, a data frame or a "
        f"mapping of columns, not {shown(source)}"
    )
