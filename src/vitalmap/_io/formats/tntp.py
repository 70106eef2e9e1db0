"""The net, flow and node files of the Transportation Networks collection."""

import re
from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._model.wording import counted
from ..cells import cells_of, node_key
from ..checks import to_count
from ..names import folded, unique
from ..options import Note
from ..table import Network, Table, by_line, encode, looks_numeric

_NET_COLUMNS = [
    "init_node",
    "term_node",
    "capacity",
    "length",
    "free_flow_time",
    "b",
    "power",
    "speed",
    "toll",
]
_NET_COLUMNS += ["link_type"]
_METADATA = re.compile(r"<([^>]*)>(.*)")


def read(text: str, name: str, note: Note) -> Table:
    """A node file gives a plain table, the others a directed network."""
    metadata: dict[str, tuple[str, str]] = {}
    rows: list[list[str]] = []
    header, lines, closed = "", [], []
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        if tag := _METADATA.match(content):
            metadata[tag[1].upper()] = tag[2].strip(), f"{name}, line {line}"
        elif words := content.rstrip(";").replace(":", " ").split():
            if not rows and not looks_numeric(words[0]):
                header = content.strip("~; \t") or header
            elif not content.startswith("~"):
                rows.append(words)
                lines.append(line)
                closed.append(content.endswith(";"))
    if "TOTAL OD FLOW" in metadata:
        raise InputError(f"{name}: a trips file holds demands, not a network; use the _net file")
    if not rows:
        raise InputError(f"{name}: there are no links; is the file truncated?")
    locate, width = by_line(name, lines), len(rows[0])
    for row, words in enumerate(rows):
        if len(words) != width or width < 3:
            raise InputError(
                f"{locate(row)}: expected {max(width, 3)} values, not {len(words)}; is the file truncated?"
            )
    if "NUMBER OF LINKS" in metadata and (links := to_count(*metadata["NUMBER OF LINKS"])) != len(rows):
        raise InputError(
            f"{name}: {counted(links, 'link')} announced, {len(rows):,} found; is the file truncated?"
        )
    if closed[0] and not closed[-1]:
        raise InputError(f"{locate(-1)}: the closing ';' is missing; is the file truncated?")
    names = _names(header, width)
    columns = dict(zip(names, map(cells_of, zip(*rows, strict=True)), strict=True))
    table = Table(name, "TNTP", columns, np.arange(len(rows)), locate)
    if {"x", "y"} <= set(names[1:3]) or folded(names[0]) in ("node", "nodeid", "id"):
        return table
    nodes, ends = encode(node_key(end) for words in rows for end in words[:2])
    if "" in nodes:
        raise InputError(f"{locate(int(np.argmax(ends == nodes.index(''))) // 2)}: a node has no name")
    network = Network(nodes, nodes, ends.reshape(-1, 2), np.ones(len(rows), dtype=np.bool_))
    return replace(table, columns={name: columns[name] for name in names[2:]}, network=network)


def _names(header: str, width: int) -> list[str]:
    """The header's names in lower case and without units, or the usual ones if it does not fit the rows."""
    header = re.sub(r"\([^()]*\)", "", header.lower())
    for words in (header.split("\t"), header.split()):
        names = ["_".join(word.split()) for word in words if word.strip()]
        if len(names) == width:
            return unique(names)
    usual = ["from", "to", "volume", "cost"] if width == 4 else _NET_COLUMNS
    return [*usual, *(f"column_{k + 1}" for k in range(len(usual), width))][:width]
