"""Shapefiles and GeoPackages, through pyogrio. Only files with their signatures reach it."""

import io
import os
import zipfile
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.wording import listed, shown, unknown
from ..cells import label
from ..files import File, check_bytes, check_cells, check_count
from ..names import find, unique
from ..options import Aside, ModelOptions, Note
from ..systems import system_name
from ..table import Table
from .columns import from_columns
from .extras import library, refusing_damage

_SHAPEFILE, _GEOPACKAGE = b"\0\0\x27\x0a", b"SQLite format 3\0"
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def is_map(file: File) -> bool:
    if file.data.startswith((_SHAPEFILE, _GEOPACKAGE)):
        return file.suffix != ".shx"
    return any(member.lower().endswith(".shp") for member in file.members())


def read(file: File, options: ModelOptions, note: Note) -> Table:
    """The named layer, or the only one of lines."""
    return _layer(file, options.layer, "LineString", options.encoding, note)


def read_nodes(file: File, options: ModelOptions, note: Note) -> Table:
    return _layer(file, None, "Point", options.encoding, note)


def _layer(file: File, wanted: str | None, shape: str, encoding: str | None, note: Note) -> Table:
    if not is_map(file):
        raise InputError(f"{file.name}: neither a Shapefile nor a GeoPackage; is it truncated?")
    pyogrio = library("pyogrio", "gis", file.name)
    kind = "GeoPackage" if file.data.startswith(_GEOPACKAGE) else "Shapefile"
    with refusing_damage(file.name, kind):
        source = _database(file) if kind == "GeoPackage" else _packed(file, note)
        layers = dict(pyogrio.list_layers(source).tolist())
        layer = _chosen(layers, wanted, shape, file.name, note)
        origin = f"{file.name}, layer {shown(layer)}" if len(layers) > 1 else file.name
        facts = pyogrio.read_info(source, layer=layer, force_feature_count=True)
        check_count(facts["features"], origin)
        check_cells(facts["features"], len(facts["fields"]), origin)
        given = {"encoding": encoding} if kind == "Shapefile" else {}
        facts, numbers, shapes, fields = pyogrio.raw.read(
            source, layer=layer, force_2d=True, return_fids=True, **given
        )
    columns: dict[str, Any] = dict(zip(facts["fields"].tolist(), fields, strict=True))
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


def _chosen(layers: dict[str, str | None], wanted: str | None, shape: str, name: str, note: Note) -> str:
    if wanted is not None:
        if (layer := find(label(wanted), layers)) is None:
            raise InputError(f"{name}: {unknown('layer', wanted, layers)}")
        return layer
    fitting = [layer for layer, kind in layers.items() if shape in (kind or "")] or list(layers)
    if len(fitting) != 1:
        way_out = "choose with --layer" if shape == "LineString" else "save the one of nodes by itself"
        raise InputError(
            f"{name}: it is not clear which layer to read; {way_out}: {listed(fitting) or 'there is none'}"
        )
    if len(layers) > 1:
        note(Aside(f"{name}: read layer {shown(fitting[0])}, the only one of its kind"))
    return fitting[0]


def _database(file: File) -> Path | bytes:
    """In place if possible, since the latest edits may still lie in a journal beside the file."""
    return (
        Path(file.name).absolute()
        if os.path.isfile(file.name) and file.name.lower().endswith(".gpkg")
        else file.data
    )


def _packed(file: File, note: Note) -> bytes:
    """A Shapefile's parts, from beside it or from its archive, as a flat archive that holds nothing else."""
    parts: dict[PurePosixPath, bytes] = {}
    if file.data.startswith(_SHAPEFILE):
        path = Path(file.name)
        for suffix in _PARTS[1:]:
            for beside in filter(Path.is_file, map(path.with_suffix, (suffix, suffix.upper()))):
                parts[PurePosixPath(path.stem + suffix)] = File.read(beside).data
        parts[PurePosixPath(path.stem + ".shp")] = file.data
    else:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            check_bytes(sum(member.file_size for member in archive.infolist()), f"{file.name}, unpacked")
            for member in map(PurePosixPath, archive.namelist()):
                if member.suffix.lower() in _PARTS and not member.name.startswith("."):
                    parts[PurePosixPath(member.stem + member.suffix.lower())] = archive.read(str(member))
    for main in (part for part in parts if part.suffix == ".shp"):
        if not parts[main].startswith(_SHAPEFILE) or 2 * int.from_bytes(parts[main][24:28]) > len(
            parts[main]
        ):
            raise InputError(f"{file.name}: {main} is not a whole Shapefile; is it truncated?")
        if main.with_suffix(".shx") not in parts:
            raise InputError(f"{file.name}: its index {main.with_suffix('.shx')} is missing")
        if main.with_suffix(".dbf") not in parts:
            note(f"{file.name}: {main.with_suffix('.dbf')} is missing, so there are no attributes")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for part, data in parts.items():
            archive.writestr(str(part), data)
    return packed.getvalue()
