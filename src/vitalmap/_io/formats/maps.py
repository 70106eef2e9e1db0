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
"""So many features show what a layer holds if it does not declare that. More would be surer, and slower."""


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
        layers = _Layers(pyogrio, source, list(found), file.name)
        if wanted is None and shape == "Point" and len(layers.names) > 1:
            wanted = layers.in_use(options, note)
        name = layers.only_one(shape, note) if wanted is None else find(label(wanted), layers.names)
        if name is None:
            raise InputError(f"{file.name}: {unknown('layer', wanted, layers.names)}")
        origin = f"{file.name}, layer {shown(name)}" if len(layers.names) > 1 else file.name
        facts = layers.facts(name)
        check_count(facts["features"], origin)
        check_cells(facts["features"], len(facts["fields"]), origin)
        guess = shapefiles.undeclared_encoding(found[name], origin, note) if found and not encoding else None
        given = {"encoding": shapefiles.BYTEWISE if guess else encoding} if found else {}
        facts, numbers, shapes, fields = pyogrio.raw.read(
            source, layer=layers.names[name], force_2d=True, return_fids=True, **given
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


class _Layers:
    """The layers of a map, and the choice among them. `shapefile_names` is empty for a GeoPackage."""

    def __init__(self, pyogrio: Any, source: Path | bytes, shapefile_names: list[str], origin: str) -> None:
        self._pyogrio = pyogrio
        self._source = source
        self._origin = origin
        kinds = dict(pyogrio.list_layers(source).tolist())
        numbered = {name: str(number) for number, name in enumerate(shapefile_names)}
        self.names: dict[str, str] = numbered or {name: name for name in kinds}
        """By the user's name for a layer, pyogrio's."""
        self._kinds: dict[str, str] = {name: kinds.get(layer) or "" for name, layer in self.names.items()}
        """The declared type of geometry; empty for a plain table."""

    def facts(self, name: str) -> Any:
        return self._pyogrio.read_info(self._source, layer=self.names[name], force_feature_count=True)

    def in_use(self, options: ModelOptions, note: Note) -> str | None:
        """The layer of points, or the plain table, with more of the nodes' columns in use than any other."""
        counts = {
            name: len(used_columns(options, self._fields(name)))
            for name, kind in self._kinds.items()
            if not kind or "Point" in kind or self._is_mostly(name, "Point")
        }
        best = [name for name, count in counts.items() if count == max(counts.values()) > 0]
        if len(best) != 1:
            return None
        read = f"{self._origin}: the nodes are read from layer {shown(best[0])}"
        note(Aside(f"{read}, which has the columns that are used; --node-sheet chooses others"))
        return best[0]

    def only_one(self, shape: str, note: Note) -> str:
        """The only layer of this shape, or the only one that declares it if that is the largest too."""
        if len(self.names) == 1:
            return next(iter(self.names))
        declared = [name for name, kind in self._kinds.items() if shape in kind]
        mixed = [name for name in self.names if self._is_mostly(name, shape)]
        fitting = [name for name in self.names if name in declared + mixed] or list(self.names)
        way_out = "choose with --layer" if shape == "LineString" else "choose with --node-sheet"
        if len(fitting) == 1:
            note(Aside(f"{self._origin}: read layer {shown(fitting[0])}, the only one of its kind"))
            return fitting[0]
        if len(declared) == 1:
            own, *others = (self.facts(name)["features"] for name in declared + mixed)
            if own > max(others):
                read = f"{self._origin}: read layer {shown(declared[0])}"
                note(f"{read}, the largest of {listed(fitting)}; else {way_out}")
                return declared[0]
        choices = listed(fitting) or "there is none"
        raise InputError(f"{self._origin}: it is not clear which layer to read; {way_out}: {choices}")

    def _fields(self, name: str) -> list[str]:
        return self._pyogrio.read_info(self._source, layer=self.names[name])["fields"].tolist()

    def _is_mostly(self, name: str, shape: str) -> bool:
        """Whether a layer declares no type, and most of its first features have this shape."""
        if self._kinds[name] != "Unknown":
            return False
        layer = self.names[name]
        cells = self._pyogrio.raw.read(
            self._source, layer=layer, columns=[], force_2d=True, max_features=_SAMPLE
        )[2]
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
