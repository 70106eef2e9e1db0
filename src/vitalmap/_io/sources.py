"""Recognising what a source is, and handing it to its reader."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from .._errors import InputError
from .files.reading import File, check_count
from .formats import objects
from .formats.documents import from_document
from .formats.known import FILE_OPTIONS, recognise
from .options import ModelOptions, Note
from .stored.instance import Instance
from .tables.combine import combine
from .tables.table import Table


def as_paths(source: object) -> list[str | os.PathLike[str]]:
    """Empty unless the source is a path or a list of them."""
    paths: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
    return list(paths) if all(isinstance(path, str | os.PathLike) for path in paths) else []


def read_source(source: object, options: ModelOptions, note: Note) -> Table | Instance:
    if paths := as_paths(source):
        content = _read_files([File.read(path) for path in paths], options, note)
    else:
        content = _from_object(source, options, note)
        options.refuse(_file_options(options), f"{content.origin} is not a file")
    if isinstance(content, Instance):
        return content
    if not len(content):
        raise InputError(f"{content.origin}: there are no elements")
    check_count(len(content), content.origin)
    if content.notation == "plain" and options.nodes is None and not options.files:
        options.refuse(["decimal"], f"{content.format} always has a decimal point")
    return _with_notation(content, options)


def read_nodes(source: object, options: ModelOptions, note: Note) -> Table:
    """A table with a row for each node."""
    if isinstance(source, Table):
        return source
    if isinstance(source, str | os.PathLike):
        file = File.read(source)
        known = recognise(file, options.encoding)
        content = (known.read_nodes or known.read)(file, options, note)
    else:
        content = objects.as_nodes(source)
    if isinstance(content, Instance) or content.network or not len(content):
        raise InputError(f"{content.origin}: --nodes needs a table of nodes or a map of points")
    return _with_notation(content, options)


def read_list(path: str | os.PathLike[str], options: ModelOptions, note: Note) -> Table | Instance:
    """A file of names and values, in the encoding and with the decimal mark of the source."""
    read = partial(recognise(file := File.read(path), options.encoding).read, file)
    try:
        content = read(ModelOptions(take=1, encoding=options.encoding), note)  # A catalogue has a header.
    except InputError:  # Numbers alone pass for a list of edges, which needs none.
        content = read(ModelOptions(encoding=options.encoding), lambda _: None)
    return _with_notation(content, options) if isinstance(content, Table) else content


def _file_options(options: ModelOptions) -> list[str]:
    """Those that can only be meant for the source itself."""
    return [name for name in FILE_OPTIONS if name != "encoding" or not options.files]


def _with_notation(table: Table, options: ModelOptions) -> Table:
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
    if is_document and (document := from_document(source, "the dict", note)) is not None:
        return document
    return objects.read(source, options, note)
