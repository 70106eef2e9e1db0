"""A WNTR model, read as the EPANET file that WNTR writes of it."""

import importlib
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..._model.wording import shown
from ..files.reading import File
from ..options import ModelOptions, Note
from ..tables.table import Table
from . import epanet
from .extras import refusing_damage

_ORIGIN = "the WNTR model"
_US_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD")
"""The flow units with which EPANET measures in feet and inches."""


def read(model: Any, note: Note) -> Table:
    with (
        refusing_damage(_ORIGIN, "water network", "can WNTR write it?"),
        tempfile.TemporaryDirectory() as folder,
    ):
        path, units = Path(folder, "model.inp"), str(model.options.hydraulic.inpfile_units).upper()
        writer = importlib.import_module("wntr.epanet").InpFile()
        writer.write(str(path), model, units=units, force_coordinates=True)
        table = epanet.read(File(_ORIGIN, path.read_bytes()), ModelOptions(), note)
    lengths, diameters = ("feet", "inches") if units in _US_UNITS else ("metres", "millimetres")
    note(
        f"{_ORIGIN} is read in the units of its EPANET file, not in WNTR's: demand in {units}, lengths in "
        f"{lengths} and diameters in {diameters}; options.hydraulic.inpfile_units chooses others"
    )
    network, ids = table.network, table.ids
    assert network
    assert ids is not None
    if network.layout and not network.layout.points.any():  # WNTR puts a node without coordinates at 0, 0.
        network = replace(network, layout=None, lines=None)
    return replace(table, network=network, keys=ids, locate=lambda row: f"{_ORIGIN}, link {shown(ids[row])}")
