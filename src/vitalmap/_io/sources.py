"""Recognising what a source is, and handing it to its reader."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from .._errors import InputError
from .files.reading import File, check_count
from .formats import objects, pypsa_files
from .formats.documents import from_document
from .formats.grid import CellGrid
from .formats.known import FILE_OPTIONS, recognise
from .formats.matrices import MATRIX_MARKET, SPARSE_MATRIX
from .options import ModelOptions, Note, silent
from .stored.instance import Instance
from .tables.combine import combine
from .tables.table import Table


def as_paths(source: object) -> list[str | os.PathLike[str]]:
    """Empty unless the source is a path or a list of them."""
    paths: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
    return list(paths) if all(isinstance(path, str | os.PathLike) for path in paths) else []


def read_source(source: object, options: ModelOptions, note: Note) -> Table | Instance:
    paths = as_paths(source)
    if len(paths) == 1 and paths[0] != "-" and os.path.isdir(paths[0]):
        options.refuse(["sheet", "layer"], f"{paths[0]} is a folder")
        content: Table | Instance = pypsa_files.from_folder(os.fspath(paths[0]), options, note)
    elif paths:
        content = _read_files([File.read(path) for path in paths], options, note)
    else:
        content = _from_object(source, options, note)
        options.refuse(_file_options(options), f"{content.origin} is not a file")
    if content.format not in (MATRIX_MARKET, SPARSE_MATRIX):
        options.refuse(["repeated"], f"{content.origin} is not a sparse matrix, whose entries would add up")
    if isinstance(content, Instance):
        return content
    if not len(content):
        raise InputError(f"{content.origin}: there are no elements")
    check_count(len(content), content.origin)
    if content.notation == "plain" and options.nodes is None and not options.files:
        options.refuse(["decimal"], f"{content.format} always has a decimal point")
    return with_notation(content, options)


class NodeTables(tuple[Table, ...]):
    """The tables of `--nodes` once they are read, which can take the place of that option's value."""


def read_nodes(given: object, options: ModelOptions, note: Note) -> NodeTables:
    """The tables whose rows belong to nodes. A sheet or a file that is named twice is read once."""
    if isinstance(given, NodeTables):
        return given
    if not (sources := replace(options, nodes=given).node_sources):
        raise InputError("nodes is an empty list")
    files = {os.path.realpath(path): path for path in sources if isinstance(path, str | os.PathLike)}
    opened = {real: File.read(path) for real, path in files.items()}
    formats = {real: recognise(file, options.encoding) for real, file in opened.items()}
    paths = [os.path.realpath(s) if isinstance(s, str | os.PathLike) else None for s in sources]
    has_sheets = [path is not None and bool({"sheet", "layer"} & {*formats[path].options}) for path in paths]
    choices = iter(_sheets_by_file(options.node_sheets, sum(has_sheets)))
    contents: dict[object, Table | Instance] = {}
    for number, (source, path) in enumerate(zip(sources, paths, strict=True)):
        if path is None:
            origin = "the table of nodes" if len(sources) == 1 else f"table {number + 1} of the nodes"
            contents[number] = objects.as_nodes(source, origin)
            continue
        for sheet in next(choices) if has_sheets[number] else [None]:
            read = formats[path].read_nodes or formats[path].read
            content = read(opened[path], replace(options, node_sheet=sheet), note)
            contents[path, content.origin] = content
    tables = []
    for content in contents.values():
        if isinstance(content, Instance) or content.network or not len(content):
            raise InputError(f"{content.origin}: --nodes needs a table of nodes or a map of points")
        tables.append(with_notation(content, options))
    return NodeTables(tables)


def _sheets_by_file(names: list[str], files: int) -> list[list[str | None]]:
    """For each file that has sheets or layers, those to read; None leaves the choice to its reader."""
    sheets = [name or None for name in names]
    if sheets and not files:
        raise InputError("--node-sheet does not apply: no file of --nodes has sheets or layers")
    if len(sheets) <= 1 or files == 1:
        return [sheets or [None] for _ in range(files)]
    if len(sheets) != files:
        raise InputError(
            f"--node-sheet is given {len(sheets)} times for {files} files with sheets or layers; "
            "give it once, or once for each such file in their order"
        )
    return [[sheet] for sheet in sheets]


def read_list(path: str | os.PathLike[str], options: ModelOptions, note: Note) -> Table | Instance:
    """A file of names and values, in the encoding and with the decimal mark of the source."""
    file = File.read(path)
    read = partial(recognise(file, options.encoding).read, file)
    try:
        content = read(ModelOptions(take=1, encoding=options.encoding), note)  # A catalogue has a header.
    except InputError:  # Numbers alone pass for a list of edges, which needs none.
        content = read(ModelOptions(encoding=options.encoding), silent)
    return with_notation(content, options) if isinstance(content, Table) else content


def read_trip_file(path: str | os.PathLike[str], options: ModelOptions, note: Note) -> Table | CellGrid:
    file = File.read(path)
    known = recognise(file, options.encoding)
    content = (known.read_trips or known.read)(file, ModelOptions(encoding=options.encoding), note)
    if isinstance(content, Instance) or (isinstance(content, Table) and content.network):
        raise InputError(f"{file.name}: --trips needs a TNTP trips file, a table or a matrix, not a network")
    return content


def _file_options(options: ModelOptions) -> list[str]:
    """Those that can only be meant for the source itself."""
    return [name for name in FILE_OPTIONS if name != "encoding" or not options.files]


def with_notation(table: Table, options: ModelOptions) -> Table:
    if options.decimal is None or table.notation == "plain":
        return table
    return replace(table, notation="," if options.decimal == "," else ".")


def _read_files(files: Sequence[File], options: ModelOptions, note: Note) -> Table | Instance:
    formats = [recognise(file, options.encoding) for file in files]
    taken = {name for known in formats for name in known.options}
    for name in _file_options(options):
        if name not in taken:
            options.refuse([name], f"{files[0].name} {FILE_OPTIONS[name]}")
    contents = [known.read(file, options, note) for known, file in zip(formats, files, strict=True)]
    if len(contents) == 1:
        return contents[0]
    for content in contents:
        if isinstance(content, Instance):
            raise InputError(f"{content.origin} is a whole instance and cannot be combined with other files")
    join = formats[0].join if len(set(formats)) == 1 else None
    return combine([content for content in contents if isinstance(content, Table)], join, note)


def _from_object(source: Any, options: ModelOptions, note: Note) -> Table | Instance:
    is_document = isinstance(source, Mapping) and any(isinstance(key, str) for key in source)
    if is_document and (document := from_document(source, "the dict", options, note)) is not None:
        return document
    return objects.read(source, options, note)
