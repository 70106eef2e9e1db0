"""Recognising what a source is, and handing it to its reader."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from .._errors import InputError
from .._model.wording import shown
from .combine import combine
from .files import File, check_count
from .formats import objects
from .formats.documents import from_document
from .formats.known import FILE_OPTIONS, recognise
from .instance import Instance
from .options import ModelOptions, Note
from .table import Table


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
    known = recognise(file, options.encoding)
    content = (known.read_nodes or known.read)(file, options, note)
    if isinstance(content, Instance) or content.network:
        raise InputError(f"{file.name}: --nodes needs a table of nodes or GeoJSON points, not a network")
    return _with_notation(content, options)


def _with_notation(table: Table, options: ModelOptions) -> Table:
    if options.decimal is None or table.notation == "plain":
        return table
    return replace(table, notation="," if options.decimal == "," else ".")


def _read_files(files: Sequence[File], options: ModelOptions, note: Note) -> Table | Instance:
    formats = [recognise(file, options.encoding) for file in files]
    taken = {name for known in formats for name in known.options}
    for name, fault in FILE_OPTIONS.items():
        if name not in taken and (name != "encoding" or options.nodes is None):
            options.refuse([name], f"{files[0].name} {fault}")
    contents = [known.read(file, options, note) for known, file in zip(formats, files, strict=True)]
    if len(contents) == 1:
        return contents[0]
    for content in contents:
        if isinstance(content, Instance):
            raise InputError(f"{content.origin} is a whole instance and cannot be combined with other files")
    join = formats[0].join if len(set(formats)) == 1 else None
    return combine([content for content in contents if isinstance(content, Table)], join, note)


def _from_object(source: object, note: Note) -> Table | Instance:
    if isinstance(source, Mapping):
        return from_document(source, "the dict", note) or objects.from_columns(source)
    if objects.is_graph(source):
        return objects.from_graph(source, note)
    if objects.is_frame(source):
        return objects.from_frame(source)
    raise InputError(
        "expected a path, a list of paths, an instance as a dict, a NetworkX graph, a data frame or a "
        f"mapping of columns, not {shown(source)}"
    )
