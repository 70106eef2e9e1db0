"""One record per file format: how it is recognised and read, and how its files combine."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from ..combine import Join, complete_graphs, road_network
from ..files import File
from ..instance import Instance
from ..options import ModelOptions, Note
from ..table import Table
from . import delimited, documents, excel, gml, graphml, msti, multicost, tntp, tsplib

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


def _text(read: Callable[[str, str, Note], Table | Instance]) -> Reader:
    return lambda file, options, note: read(file.text(options.encoding, note), file.name, note)


FILE_OPTIONS = {"sheet": "is not a workbook", "encoding": "is not a text file"}
"""Options that only some formats take, and why the others do not."""

_DELIMITED = Format(_text(delimited.read), (".csv", ".tsv"))
_FORMATS = (
    Format(excel.read, signature=excel.is_workbook, options=("sheet",), read_nodes=excel.read_nodes),
    Format(_text(documents.read), (".json",), r"\s*(\{|\[\s*[\[{])"),
    Format(_text(graphml.read), (".graphml",), r"\s*<(\?xml|graphml|!--|!DOCTYPE)"),
    Format(_text(tntp.read), (".tntp",), r"\s*<NUMBER OF", join=road_network),
    Format(_text(tsplib.read), (".tsp",), r"(?ms).*^\s*EDGE_WEIGHT_TYPE\s*:", join=complete_graphs),
    Format(_text(gml.read), (".gml",), r"(?ms).*^\s*graph\s*\["),
    Format(_text(msti.read), (".msti",), r"\s*(problem_type|n_verts)\s"),
    Format(_text(multicost.read), (), r"\s*\d+ *\n\d+ \d+ \d"),
    _DELIMITED,
)


def recognise(file: File, encoding: str | None) -> Format:
    """By signature, else by suffix, else by the start of the text."""
    start = file.opening(encoding)
    found = [known for known in _FORMATS if known.signature and known.signature(file)]
    found += [known for known in _FORMATS if file.suffix in known.suffixes]
    found += [known for known in _FORMATS if known.opening and re.match(known.opening, start, re.I)]
    return found[0] if found else _DELIMITED
