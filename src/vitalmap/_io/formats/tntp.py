"""The net, flow and node files of the Transportation Networks collection."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..._errors import InputError
from ..files.reading import check_announced
from ..options import Note
from ..tables.cells import cells_of, node_key
from ..tables.matching import folded, unique
from ..tables.table import Network, Table, by_line, encode, looks_numeric
from ..tables.validation import to_count

_NET_COLUMNS = ["init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed"]
_NET_COLUMNS += ["toll", "link_type"]
_METADATA = re.compile(r"<([^>]*)>(.*)")
REMARKS = r"^([ \t]*(?:<.*|~.*+(?=\s*[~<])))"
"""The metadata, and the comments but for the last, which names the columns."""


def read(text: str, name: str, note: Note) -> Table:
    """A node file gives a plain table, the others a directed network."""
    metadata: dict[str, tuple[str, str]] = {}
    rows: list[list[str]] = []
    header = ""
    lines = []
    closed = []  # Whether each row ends in a semicolon.
    tabbed = []  # Each row's text, for splitting it at tabs.
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        if tag := _METADATA.match(content):
            metadata[tag[1].upper()] = tag[2].strip(), f"{name}, line {line}"
        elif words := content.rstrip(";").replace(":", " ").split():
            if not rows and not looks_numeric(words[0]):
                header = content.strip("~; \t") or header
            elif not content.startswith("~"):
                rows.append(words)
                tabbed.append(content.rstrip(";").removesuffix("\t"))
                lines.append(line)
                closed.append(content.endswith(";"))
    if "TOTAL OD FLOW" in metadata:
        raise InputError(
            f"{name}: a trips file holds demands, not a network; give the _net file, and this one to --trips"
        )
    if not rows:
        raise InputError(f"{name}: there are no links; is the file truncated?")
    locate, width = by_line(name, lines), max(map(len, rows[:50]))
    for row, words in enumerate(rows):
        has_blank = len(words) < width == tabbed[row].count("\t") + 1
        if has_blank and closed[row] == closed[0]:
            rows[row] = [cell.strip() for cell in tabbed[row].split("\t")]
    for row, words in enumerate(rows):
        if len(words) != width or width < 3:
            raise InputError(
                f"{locate(row)}: expected {max(width, 3)} values, not {len(words)}; is the file truncated?"
            )
    if metadata.get("NUMBER OF LINKS", [""])[0] not in ("", "-1"):  # as flow files say "unknown"
        check_announced(to_count(*metadata["NUMBER OF LINKS"]), len(rows), "link", name)
    if closed[0] and not closed[-1]:
        raise InputError(f"{locate(-1)}: the closing ';' is missing; is the file truncated?")
    is_node_file = width == 3 and not header and not metadata and _lists_nodes(rows, name)
    names = ["node", "x", "y"] if is_node_file else _names(header, width)
    columns = dict(zip(names, map(cells_of, zip(*rows, strict=True)), strict=True))
    table = Table(name, "TNTP", columns, np.arange(len(rows)), locate)
    if {"x", "y"} <= set(names[1:3]) or folded(names[0]) in ("node", "nodeid", "id"):
        return table
    nodes, ends = encode(node_key(end) for words in rows for end in words[:2])
    if "" in nodes:
        raise InputError(f"{locate(int(np.argmax(ends == nodes.index(''))) // 2)}: a node has no name")
    network = Network(nodes, nodes, ends.reshape(-1, 2), np.ones(len(rows), dtype=np.bool_))
    network = _with_zones(network, metadata)
    return replace(table, columns={name: columns[name] for name in names[2:]}, network=network)


def _lists_nodes(rows: list[list[str]], name: str) -> bool:
    """Each node comes once, and the second column holds no nodes, unless by chance."""
    first = {words[0] for words in rows}
    linked = sum(words[1] in first for words in rows)
    return len(first) == len(rows) and (2 * linked < len(rows) or "node" in Path(name).name.lower())


def _with_zones(network: Network, metadata: dict[str, tuple[str, str]]) -> Network:
    """The nodes below the first through node; if that is 1, the zones, provided that all are dead ends."""
    numbers = {
        key: int(text) if text.isdecimal() and len(text) < 10 else 0 for key, (text, _) in metadata.items()
    }
    through = numbers.get("FIRST THRU NODE", 0)
    last = through - 1 if through > 1 else numbers.get("NUMBER OF ZONES", 0)
    zones = [
        node
        for node, key in enumerate(network.nodes)
        if key.isdecimal() and len(key) < 10 and int(key) <= last
    ]
    if through <= 1:
        neighbours = np.bincount(np.unique(np.sort(network.ends, axis=1), axis=0).ravel())
        if not last or len(zones) == len(network.nodes) or (neighbours[zones] > 1).any():
            return network
    return replace(network, zones=frozenset(network.nodes[node] for node in zones), bars_zones=through > 1)


def _names(header: str, width: int) -> list[str]:
    """The header's names in lower case and without units, or the usual ones if it does not fit the rows."""
    header = re.sub(r"\([^()]*\)", "", header.lower())
    for words in (header.split("\t"), header.split()):
        names = ["_".join(word.split()) for word in words if word.strip()]
        if len(names) == width:
            return unique(names)
    usual = ["from", "to", "volume", "cost"] if width == 4 else _NET_COLUMNS
    return [*usual, *(f"column_{k + 1}" for k in range(len(usual), width))][:width]
