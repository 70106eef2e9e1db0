"""Shapefiles and GeoPackages, through pyogrio. Only files with their signatures reach it."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.wording import listed, shown, unknown
from ..building.node_roles import used_columns
from ..files.reading import File, check_cells, check_count
from ..geometry.shapes import sound_shape
from ..geometry.systems import system_name
from ..options import Aside, ModelOptions, Note
from ..tables.cells import label
from ..tables.matching import find, unique
from ..tables.table import Table
from . import shapefiles
from .columns import from_columns
from .extras import library, refusing_damage

_GEOPACKAGE = b"SQLite format 3\0"
_SAMPLE = 200
"""So many features show what a layer holds if it does not declare that."""


def is_map(file: File) -> bool:
    if file.data.startswith((shapefiles.SIGNATURE, _GEOPACKAGE)):
        return file.suffix != ".shx"
    return any(member.lower().endswith(".shp") for member in file.members())


def read(file: File, options: ModelOptions, note: Note) -> Table:
    """The named layer, or the only one of lines."""
    return _layer(file, options.layer, "LineString", options, note)


def read_nodes(file: File, options: ModelOptions, note: Note) -> Table:
    """The named layer, the one with the columns that are used, or the only one of points."""
    return _layer(file, next(iter(options.node_sheets), None), "Point", options, note)


def _layer(file: File, wanted: str | None, shape: str, options: ModelOptions, note: Note) -> Table:
    encoding = options.encoding
    if not is_map(file):
        raise InputError(f"{file.name}: neither a Shapefile nor a GeoPackage; is it truncated?")
    pyogrio = library("pyogrio", "gis", file.name)
    kind = "GeoPackage" if file.data.startswith(_GEOPACKAGE) else "Shapefile"
    with refusing_damage(file.name, kind):
        found = {} if kind == "GeoPackage" else shapefiles.gathered(file, note)
        source = shapefiles.packed(found) if found else _database(file)
        kinds = dict(pyogrio.list_layers(source).tolist())
        layers = {name: str(k) for k, name in enumerate(found)} or {name: name for name in kinds}
        if wanted is None and shape == "Point" and len(layers) > 1:
            wanted = _layer_in_use(pyogrio, source, layers, kinds, options, file.name, note)
        if wanted is None:
            name = _only_layer(pyogrio, source, layers, kinds, shape, file.name, note)
        elif (name := find(label(wanted), layers) or "") == "":
            raise InputError(f"{file.name}: {unknown('layer', wanted, layers)}")
        origin = f"{file.name}, layer {shown(name)}" if len(layers) > 1 else file.name
        facts = pyogrio.read_info(source, layer=layers[name], force_feature_count=True)
        check_count(facts["features"], origin)
        check_cells(facts["features"], len(facts["fields"]), origin)
        guess = shapefiles.undeclared_encoding(found[name], origin, note) if found and not encoding else None
        given = {"encoding": shapefiles.BYTEWISE if guess else encoding} if found else {}
        facts, numbers, shapes, fields = pyogrio.raw.read(
            source, layer=layers[name], force_2d=True, return_fids=True, **given
        )
    names = facts["fields"]
    if guess:
        names, *fields = (shapefiles.recoded(cells, guess) for cells in (names, *fields))
    columns: dict[str, Any] = dict(zip(names.tolist(), fields, strict=True))
    geometry = unique([*columns, "geometry"])[-1] if shapes is not None else None
    table = from_columns((columns | ({geometry: shapes} if geometry else {})).items(), origin, kind)
    return replace(
        table,
        locate=lambda row: f"{origin}, feature {numbers[row]}",
        ids=np.asarray(numbers),
        keys=None,
        reserved=(geometry,) if geometry else (),
        geometry=geometry,
        crs=system_name(facts["crs"]),
    )


def _layer_in_use(
    pyogrio: Any,
    source: Path | bytes,
    layers: dict[str, str],
    kinds: dict[str, str | None],
    options: ModelOptions,
    origin: str,
    note: Note,
) -> str | None:
    """The layer of points, or the plain table, that has more of the nodes' columns in use than any other."""
    counts = {
        name: len(used_columns(options, pyogrio.read_info(source, layer=layer)["fields"].tolist()))
        for name, layer in layers.items()
        if not (kind := kinds.get(layer))
        or "Point" in kind
        or (kind == "Unknown" and _mostly("Point", pyogrio, source, layer))
    }
    best = [name for name, count in counts.items() if count == max(counts.values()) > 0]
    if len(best) != 1:
        return None
    note(
        Aside(
            f"{origin}: the nodes are read from layer {shown(best[0])}, which has the columns that are used; "
            "--node-sheet chooses others"
        )
    )
    return best[0]


def _only_layer(
    pyogrio: Any,
    source: Path | bytes,
    layers: dict[str, str],
    kinds: dict[str, str | None],
    shape: str,
    origin: str,
    note: Note,
) -> str:
    """`layers` maps the user's names to pyogrio's, and `kinds` those to the declared type of geometry."""
    if len(layers) == 1:
        return next(iter(layers))
    declared = [name for name, layer in layers.items() if shape in (kinds.get(layer) or "")]
    mixed = [
        name
        for name, layer in layers.items()
        if kinds.get(layer) == "Unknown" and _mostly(shape, pyogrio, source, layer)
    ]
    fitting = [name for name in layers if name in declared + mixed] or list(layers)
    way_out = "choose with --layer" if shape == "LineString" else "choose with --node-sheet"
    if len(fitting) == 1:
        note(Aside(f"{origin}: read layer {shown(fitting[0])}, the only one of its kind"))
        return fitting[0]
    if len(declared) == 1:
        own, *others = (
            pyogrio.read_info(source, layer=layers[name], force_feature_count=True)["features"]
            for name in declared + mixed
        )
        if own > max(others):
            note(
                f"{origin}: read layer {shown(declared[0])}, the largest of {listed(fitting)}; else {way_out}"
            )
            return declared[0]
    raise InputError(
        f"{origin}: it is not clear which layer to read; {way_out}: {listed(fitting) or 'there is none'}"
    )


def _mostly(shape: str, pyogrio: Any, source: Path | bytes, layer: str) -> bool:
    cells = pyogrio.raw.read(source, layer=layer, columns=[], force_2d=True, max_features=_SAMPLE)[2]
    shapes = [sound_shape(cell, "") for cell in cells if cell is not None]
    fitting = sum((len(found.points) == 1) == (shape == "Point") for found in shapes if found)
    return 2 * fitting >= len(shapes) > 0


def _database(file: File) -> Path | bytes:
    """In place if possible, since the latest edits may still lie in a journal beside the file."""
    return (
        Path(file.name).absolute()
        if os.path.isfile(file.name) and file.name.lower().endswith(".gpkg")
        else file.data
    )
