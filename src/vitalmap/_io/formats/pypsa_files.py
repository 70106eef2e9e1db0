"""PyPSA's netCDF files, workbooks and folders of CSV files, which PyPSA reads."""

import tempfile
from pathlib import Path
from typing import Any

from ..._errors import InputError
from ..files.reading import File
from ..options import ModelOptions, Note
from ..tables.table import Table
from . import pypsa_network
from .extras import library, refusing_damage, relaying_warnings


def is_netcdf(file: File) -> bool:
    return file.data.startswith((b"CDF", b"\x89HDF")) and b"network_pypsa_version" in file.data


def from_netcdf(file: File, options: ModelOptions, note: Note) -> Table:
    return _from_copy(file, "netcdf", ".nc", options, note)


def from_workbook(file: File, options: ModelOptions, note: Note) -> Table:
    return _from_copy(file, "excel", ".xlsx", options, note, engine="openpyxl")


def from_folder(name: str, options: ModelOptions, note: Note) -> Table:
    if not Path(name, "buses.csv").is_file():
        raise InputError(f"{name}: this is a folder, but without PyPSA's buses.csv; name a file in it")
    return _imported(name, "csv_folder", Path(name), options, note, encoding=options.encoding)


def _from_copy(
    file: File, form: str, suffix: str, options: ModelOptions, note: Note, **settings: str
) -> Table:
    """PyPSA wants a path, and the file may have come packed or through a pipe."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, f"network{suffix}")
        path.write_bytes(file.data)
        return _imported(file.name, form, path, options, note, **settings)


def _imported(
    origin: str, form: str, path: Path, options: ModelOptions, note: Note, **settings: Any
) -> Table:
    """Left to itself, PyPSA would ask the internet for its latest version."""
    pypsa = library("pypsa", "pypsa", origin)
    with (
        refusing_damage(origin, "PyPSA network", "is it as PyPSA wrote it?"),
        relaying_warnings(origin, note),
        pypsa.option_context("general.allow_network_requests", False),
    ):
        network = pypsa.Network()
        getattr(network, f"import_from_{form}")(path, **settings)
    return pypsa_network.read(network, origin, options, note)
