"""pandapower's JSON and Excel files, which pandapower reads.

Its decoder imports any module that a file names, and calls any function in it. So it is given only the tables
of the grid, with nothing in them that could name an object.
"""

import io
import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from ..files.reading import File
from ..options import ModelOptions, Note
from ..tables.table import Table
from . import pandapower_net
from .extras import library, refusing_damage, relaying_warnings

_TABLES = (*pandapower_net.TABLES, "bus_geodata", "line_geodata")
"""Before version 3, coordinates had tables of their own."""
_SETTINGS = ("version", "format_version", "sn_mva", "f_hz")
_SCALARS = (str, int, float, Decimal)


def from_document(document: Mapping[str, Any], origin: str, options: ModelOptions, note: Note) -> Table:
    pandapower = library("pandapower", "pandapower", origin)
    with refusing_damage(origin, "pandapower network"), relaying_warnings(origin, note):
        net = pandapower.from_json_string(json.dumps(_plain_network(document), default=float), convert=True)
    return pandapower_net.read(net, origin, options, note)


def from_workbook(file: File, options: ModelOptions, note: Note) -> Table:
    pandapower, pandas = (library(name, "pandapower", file.name) for name in ("pandapower", "pandas"))
    with refusing_damage(file.name, "pandapower workbook"), relaying_warnings(file.name, note):
        with pandas.ExcelFile(io.BytesIO(file.data), engine="openpyxl") as book:
            titles = [title for title in ("parameters", *_TABLES) if title in book.sheet_names]
            sheets = {title: book.parse(title, index_col=0) for title in titles}
        places = {title: sheet.pop("geo") for title, sheet in sheets.items() if "geo" in sheet}
        plain = {title: sheet.map(_plain_cell) for title, sheet in sheets.items()}
        net = pandapower.io_utils.from_dict_of_dfs(plain)
        pandapower.convert_format(net)
        for title, geo in places.items():
            net[title]["geo"] = geo
    return pandapower_net.read(net, file.name, options, note)


def _plain_network(document: Mapping[str, Any]) -> dict[str, Any]:
    members = document["_object"]
    if isinstance(members, str):
        members = json.loads(members)
    settings = {name: members[name] for name in _SETTINGS if isinstance(members.get(name), _SCALARS)}
    tables = {
        name: _plain_table(members[name])
        for name in _TABLES
        if name in members and (name in pandapower_net.TABLES or members[name]["_class"] == "DataFrame")
    }
    return {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": settings | tables}


def _plain_table(table: Mapping[str, Any]) -> dict[str, Any]:
    """Every version of pandapower knows a data frame by this module, whichever the file names."""
    cells = json.loads(table["_object"], object_hook=lambda found: None if "_module" in found else found)
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": json.dumps(cells),
        "orient": str(table.get("orient", "columns")),
        "dtype": {name: str(kind) for name, kind in table.get("dtype", {}).items() if name != "_module"},
    }


def _plain_cell(cell: object) -> object:
    return None if isinstance(cell, str) and "{" in cell else cell
