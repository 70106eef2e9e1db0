"""One record per file format: how it is recognised and read, and how its files combine."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from ..._errors import InputError
from ..files.reading import File
from ..options import ModelOptions, Note
from ..stored.instance import Instance
from ..tables.combine import Join, complete_graphs, road_network
from ..tables.table import Table
from . import (
    delimited,
    dimacs,
    documents,
    edge_dicts,
    epanet,
    excel,
    gml,
    graphml,
    maps,
    matpower,
    matrix_market,
    msti,
    multicost,
    parquet,
    pypsa_files,
    steinlib,
    tntp,
    tntp_trips,
    tsplib,
)
from .grid import CellGrid

Reader: TypeAlias = Callable[[File, ModelOptions, Note], Table | Instance]


@dataclass(frozen=True)
class Format:
    read: Reader
    suffixes: tuple[str, ...] = ()
    opening: str | None = None
    """A pattern for the start of the text, in any letter case."""
    signature: Callable[[File], bool] | None = None
    """Whether a file is of this binary format, whatever its name."""
    options: tuple[str, ...] = ("encoding",)
    """Which of `FILE_OPTIONS` it takes."""
    join: Join | None = None
    read_nodes: Reader | None = None
    """For `--nodes`, where that differs from `read`."""
    read_trips: Callable[[File, ModelOptions, Note], Table | Instance | CellGrid] | None = None
    """Likewise for `--trips`. Only the names of the nodes tell a grid's headings from its data."""


def _text(read: Callable[[str, str, Note], Table | Instance], remarks: str | None = None) -> Reader:
    return lambda file, options, note: read(file.text(options.encoding, note, remarks), file.name, note)


def _guided(read: Callable[[str, str, Note, bool], Table], *, header: bool = False) -> Reader:
    """For a reader of tables, which guesses at their shape only if the options leave that open."""
    return lambda file, options, note: read(
        file.text(options.encoding, note), file.name, note, header or options.names_matroid
    )


def _starting(*signatures: bytes) -> Callable[[File], bool]:
    return lambda file: file.data.startswith(signatures)


def _refused(
    kind: str,
    way_out: str,
    *suffixes: str,
    opening: str | None = None,
    signature: Callable[[File], bool] | None = None,
) -> Format:
    def refuse(file: File, options: ModelOptions, note: Note) -> Table:
        raise InputError(f"{file.name}: this is {kind}, which vitalmap does not read; {way_out}")

    return Format(refuse, suffixes, opening, signature, tuple(FILE_OPTIONS))


def _networkx(function: str) -> str:
    return f"load it with networkx.{function} and pass the graph in Python, or save it as GraphML"


FILE_OPTIONS = {"sheet": "is not a workbook", "layer": "has no layers", "encoding": "is not a text file"}
"""Options that only some formats take, and why the others do not."""

_XML = r"\s*+(<[?!][^>]*>\s*+)*+<"
_COMMENTS = r"(\s*+c\b.*\n)*+\s*+"
_OSMNX = "build the street network with OSMnx or pyrosm, and pass its graph or save it as GraphML"
_GIS = "save its lines as GeoPackage or GeoJSON, with QGIS or ogr2ogr"
_ARRAYS = "save its tables as CSV, or open it with xarray or pandas and pass the table in Python"
_PSSE = "convert it with MATPOWER's psse2mpc and savecase, or list its branches and buses in two tables"
_PSSE_OPENING = (
    r"(?:\s*+@!.*\n)*+\s*+[01][ \t,]++\d++(\.\d*+)?([ \t,/].*)?\n.*\n.*\n"
    r"\s*+(@!|GENERAL\s*,|0\s*/\s*END OF|\d++[ \t,]*+('[^'\n]*'|\"[^\"\n]*\")([ \t,]++[-\d.]++){4})"
)
"""The case's line and two titles; then a comment, the system's data, or a bus with its name."""
_DELIMITED = Format(
    _guided(delimited.read),
    (".csv", ".tsv"),
    read_nodes=_guided(delimited.read, header=True),
    read_trips=lambda file, options, note: delimited.read_grid(file.text(options.encoding, note), file.name),
)
_FORMATS = (
    Format(
        maps.read, (".shp", ".gpkg"), None, maps.is_map, ("layer", "encoding"), read_nodes=maps.read_nodes
    ),
    Format(parquet.read, (".parquet",), signature=_starting(b"PAR1\x15"), options=()),
    _refused(
        "an OpenDocument spreadsheet",
        "save it as .xlsx or CSV",
        signature=lambda file: "content.xml" in file.members(),
    ),
    Format(
        excel.read,
        signature=excel.is_workbook,
        options=("sheet",),
        read_nodes=excel.read_nodes,
        read_trips=excel.read_trips,
    ),
    _refused(
        "an old or password-protected Excel workbook",
        "save it as plain .xlsx or CSV",
        signature=_starting(b"\xd0\xcf\x11\xe0"),
    ),
    _refused(
        "an archive",
        "unpack it first",
        signature=_starting(
            b"PK\x03\x04", b"BZh91AY", b"\xfd7zXZ", b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd", b"\x1f\x8b"
        ),
    ),
    _refused(
        "a file of MATLAB data",
        "save the case as .m with MATPOWER's savecase",
        signature=_starting(b"MATLAB 5", b"MATLAB 7"),
    ),
    _refused(
        "an Arrow file", "save it as Parquet, or pass the table in Python", signature=_starting(b"ARROW1\0")
    ),
    Format(pypsa_files.from_netcdf, signature=pypsa_files.is_netcdf, options=()),
    _refused("a netCDF file", _ARRAYS, signature=_starting(b"CDF\x01", b"CDF\x02", b"CDF\x05")),
    _refused(
        "an HDF5 file of pandas or PyPSA",
        "opening it would unpickle parts of it, so if you trust it, load it in Python and pass the network "
        "or the table, or save it with PyPSA's export_to_netcdf",
        signature=lambda file: file.data.startswith(b"\x89HDF") and b"PYTABLES_FORMAT_VERSION" in file.data,
    ),
    _refused("an HDF5 or netCDF-4 file", _ARRAYS, signature=_starting(b"\x89HDF\r\n\x1a\n")),
    _refused(
        "a Python pickle",
        "if you trust it, load it in Python and pass the network or the table",
        signature=_starting(b"\x80\x02}", b"\x80\x04\x95", b"\x80\x05\x95"),
    ),
    _refused("a PSS/E case", _PSSE, opening=_PSSE_OPENING),
    _refused(
        "a PSS/E case in RAWX",
        f"save it as .raw, then {_PSSE}",
        opening=r'(?s)\s*\{.*"network"\s*:\s*\{.*"caseid"\s*:\s*\{\s*"(fields|data)"',
    ),
    _refused(
        "a CIM or CGMES grid model",
        "load it with pandapower, and pass the network in Python or save it with to_json",
        opening=_XML + r"rdf:RDF\b[^>]*xmlns:cim\b",
    ),
    _refused("a part of a Shapefile", "name the .shp file beside it", ".dbf", ".shx", ".prj"),
    _refused("OpenStreetMap data", _OSMNX, ".osm", ".pbf", opening=_XML + r"osm\b"),
    _refused("GEXF", _networkx("read_gexf"), ".gexf", opening=_XML + r"gexf\b"),
    _refused(
        "a Pajek network", _networkx("read_pajek"), ".paj", opening=r"(\s*+%.*\n)*+\s*\*(vertices|network)\b"
    ),
    _refused(
        "an SNDlib network",
        "TopoHub has the SNDlib networks as GML and JSON, or list the links in a table",
        opening=r"\s*\?SNDlib|(?s:\s*<.*sndlib\.zib\.de)",
    ),
    _refused("a Cytoscape network", "export it as GraphML", ".xgmml", ".cx", ".cx2", ".sif"),
    _refused(
        "KML or geographic XML", _GIS, ".kml", ".gpx", opening=_XML + r"(kml|gpx|\w+:FeatureCollection)\b"
    ),
    _refused("a Graphviz drawing", _networkx("nx_pydot.read_dot"), ".dot", ".gv"),
    Format(documents.read, (".json", ".geojson"), r"\s*(\{|\[\s*[\[{])"),
    Format(_text(graphml.read), (".graphml",), r"\s*<(\?xml|graphml|!--|!DOCTYPE)"),
    Format(
        _text(tntp.read, tntp.REMARKS),
        (".tntp",),
        r"\s*<(NUMBER OF|TOTAL OD FLOW)",
        join=road_network,
        read_trips=_text(tntp_trips.read, tntp_trips.REMARKS),
    ),
    Format(
        _text(tsplib.read, r"^([ \t]*COMMENT\b.*)"),
        (".tsp",),
        r"(?ms).*^[ \t]*EDGE_WEIGHT_TYPE\s*:",
        join=complete_graphs,
    ),
    Format(_text(gml.read, r'"[^"]*"|(#.*)'), (".gml",), r"(?ms).*^[ \t]*graph\s*\["),
    Format(_text(msti.read), (".msti",), r"\s*(problem_type|n_verts)\s"),
    Format(matrix_market.read, (".mtx",), r"\s*%%?MatrixMarket"),
    Format(
        _text(steinlib.read, r"^([ \t]*(?:#|Name\b|Creator\b|Remark\b|Problem\b).*)"),
        (".stp",),
        r"\s*(33D32945|SECTION\s+(Graph|Comments?)\s*\n)",
    ),
    Format(
        _text(dimacs.read, r"^([ \t]*c\b.*)"),
        (".gr", ".dimacs", ".col", ".clq"),
        rf"(?m){_COMMENTS}(?-i:p([ \t]+[a-zA-Z]+)+([ \t]+\d+){{1,2}}[ \t]*$"
        r"|a([ \t]+\d+){2}[ \t]+\S+[ \t]*\na[ \t]+\d)",
    ),
    Format(_text(matpower.read, matpower.REMARKS), (".m",), r"(?ms).*^[ \t]*(function\s+mpc\b|mpc\.\w+\s*=)"),
    Format(
        epanet.read,
        (".inp",),
        r"(\s*+;.*\n)*+\s*\[(TITLE?|JUNC[A-Z]*|OPTIONS?|PIPES?)\]",
    ),
    Format(_text(multicost.read), (), r"\s*\d+ *\n\d+ \d+ \d"),
    Format(_text(edge_dicts.read), (), r"(#.*\n)*[^\s,;]+ [^\s,;]+ \{.*\} *(\n|$)"),
    _DELIMITED,
)


def recognise(file: File, encoding: str | None) -> Format:
    """By signature; else by suffix, unless the text plainly opens as another format's; else as a table."""
    if signed := next((known for known in _FORMATS if known.signature and known.signature(file)), None):
        return signed
    start = file.opening(encoding)
    opened = [known for known in _FORMATS if known.opening and re.match(known.opening, start, re.I)]
    named = next((known for known in _FORMATS if file.suffix in known.suffixes), None)
    if named and (named.opening is None or named in opened[:1] or not opened):
        return named
    return opened[0] if opened else _DELIMITED
