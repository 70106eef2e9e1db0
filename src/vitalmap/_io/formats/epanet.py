"""EPANET's input files: pipes, pumps and valves between junctions, reservoirs and tanks."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._model.matroids import indices
from ..._model.wording import shown
from ..files.reading import File
from ..geometry.coordinates import read_layout
from ..geometry.shapes import Points, Shape
from ..options import ModelOptions, Note
from ..tables.cells import cells_of, label
from ..tables.table import (
    BOTH_WAYS,
    FORWARD,
    Layout,
    Network,
    NodeData,
    Table,
    by_line,
    from_records,
    looks_numeric,
)
from ..tables.validation import check_unique
from .epanet_nodes import node_table
from .matrices import is_zero

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LEAST = {"pipe": 6, "pump": 4, "valve": 6}
"""The values that a link's line must have."""
_READ = "junc|rese|tank|pipe|pump|valv|stat|coor|vert"
_PASSED_OVER = (
    "titl|cont|rule|dema|sour|emit|leak|patt|curv|qual|roug|ener|reac|mixi|repo|time|opti|labe|back|tags"
)
"""EPANET knows a section by the first four letters of its name."""
_HEADING = re.compile(rf"\[ ?({_READ}|{_PASSED_OVER}|end|cond)[^\s\]]* ?(?:\].*)?")
_REMARKS = rf"(;.*)|^([ \t]*\[(?![ \t]*(?:{_READ})).*(?:\n(?![ \t]*\[).*)*)"
"""Comments, and the sections that are not read."""

_Section = list[tuple[int, list[str]]]
"""Each line's number and words."""


def read(file: File, options: ModelOptions, note: Note) -> Table:
    name = file.name
    sections, unknown = _sections(file.text(options.encoding, note, _REMARKS))
    if "cond" in sections:
        raise InputError(
            f"{name}: this is a SWMM model, which vitalmap does not read; list its conduits in a table"
        )
    junctions = [entry for key in ("junc", "rese", "tank") for entry in sections.get(key, [])]
    nodes = [words[0] for _, words in junctions]
    check_unique(nodes, by_line(name, [line for line, _ in junctions]))
    numbers = {node: number for number, node in enumerate(nodes)}
    links = [(line, kind, words) for kind in _LEAST for line, words in sections.get(kind[:4], [])]
    if not links:
        raise InputError(f"{name}: there is no section [PIPES] with pipes; is the file truncated?")
    locate = by_line(name, [line for line, _, _ in links])
    for row, (_, kind, words) in enumerate(links):
        if len(words) < _LEAST[kind]:
            raise InputError(
                f"{locate(row)}: a {kind} needs {_LEAST[kind]} values, not {len(words)}; "
                "is the file truncated?"
            )
        for end in words[1:3]:
            if end not in numbers:
                raise InputError(f"{locate(row)}: the {kind} ends at {shown(end)}, which is no node")
    ids = [words[0] for _, _, words in links]
    check_unique(ids, locate)
    for line, heading in unknown:
        note(f"{name}, line {line}: EPANET has no section {shown(heading)}, so its lines are left out")
    if "end" not in sections:
        note(f"{name} does not close with [END]; is it truncated?")
    ends = indices([numbers[end] for _, _, words in links for end in words[1:3]]).reshape(-1, 2)
    data = NodeData.own(lambda: node_table(name, sections), nodes)
    directions = indices([FORWARD if _is_one_way(kind, words) else BOTH_WAYS for _, kind, words in links])
    network = _drawn(Network(nodes, nodes, ends, node_data=data, directions=directions), ids, sections, name)
    records = {words[0]: _record(kind, words) for _, kind, words in links}
    for line, words in sections.get("stat", []):
        if not _set_status(records, words):
            note(f"{name}, line {line}: passed over {shown(' '.join(words))}, which sets no link's status")
    columns = from_records(list(records.values()), name)
    return Table(
        name, "EPANET", columns, np.arange(len(ids)), locate, network, ids=cells_of(ids), weight="length"
    )


def _sections(text: str) -> tuple[dict[str, _Section], list[tuple[int, str]]]:
    """The sections by their first four letters, and the lines and headings of unknown ones with content."""
    sections: dict[str, _Section] = {}
    unknown: dict[tuple[int, str], _Section] = {}
    section: _Section = []
    for line, content in enumerate(text.split("\n"), 1):
        words = [
            word for match in _WORD.findall(content.partition(";")[0]) if (word := label("".join(match)))
        ]
        if words and words[0].startswith("["):
            if known := _HEADING.fullmatch(" ".join(words).lower()):
                section = sections.setdefault(known[1], [])
            else:
                section = unknown[line, " ".join(words)] = []
            if "end" in sections:
                break
        elif words:
            section.append((line, words))
    return sections, [heading for heading, lines in unknown.items() if lines]


def _record(kind: str, words: list[str]) -> dict[str, object]:
    """A pipe's line may end in a minor loss, a status, or both."""
    record: dict[str, object] = {"id": words[0], "kind": kind, "length": 0, "diameter": None}
    if kind == "pipe":
        status = next(filter(None, map(_state, words[6:8])), "open")
        record |= {"length": words[3], "diameter": words[4], "roughness": words[5]}
    elif kind == "valve":
        record["diameter"], status = words[3], "active"
    else:
        settings = {key[:4].lower(): value for key, value in zip(words[3::2], words[4::2], strict=False)}
        # A pattern of speeds overrides the initial one.
        status = "closed" if is_zero(settings.get("spee")) and "patt" not in settings else "open"
    return record | {"status": status}


def _is_one_way(kind: str, words: list[str]) -> bool:
    if kind == "valve":
        return words[4].lower() in ("prv", "psv")
    return kind == "pump" or _record(kind, words)["status"] == "cv"


def _state(word: str) -> str | None:
    return next(
        (state for state in ("open", "closed", "cv", "active") if word.lower().startswith(state)), None
    )


def _set_status(records: dict[str, dict[str, object]], words: list[str]) -> bool:
    """Apply a line of [STATUS]: a link or a range of links, then a state, a speed or a setting.

    Returns whether the line is valid and names any link.
    """
    state = _state(words[-1])
    if len(words) < 2 or not (state or looks_numeric(words[-1])):
        return False
    if len(words) == 2:
        links = [records[words[0]]] if words[0] in records else []
    else:  # check valves keep their status
        links = [
            records[link] for link in _between(words[0], words[1], records) if records[link]["status"] != "cv"
        ]
    for link in links:
        if state:
            link["status"] = state
        elif link["kind"] == "pump":
            link["status"] = "closed" if is_zero(words[-1]) else "open"
        elif link["kind"] == "valve":
            link["status"] = "active"
    return bool(links)


def _between(first: str, last: str, ids: Iterable[str]) -> list[str]:
    """As in EPANET, ids compare by their leading digits if both limits have some, and else as text."""
    low, high = _leading_number(first), _leading_number(last)
    if low and high:
        return [link for link in ids if low <= _leading_number(link) <= high]
    return [link for link in ids if first <= link <= last]


def _leading_number(link: str) -> int:
    digits = re.match(r"[0-9]{1,31}", link)
    return int(digits[0]) if digits else 0


def _drawn(network: Network, ids: list[str], sections: dict[str, _Section], name: str) -> Network:
    places = {node: points[-1] for node, points in _points(sections.get("coor", []), name).items()}
    if places.keys().isdisjoint(network.nodes):
        return network
    layout = np.array([places.get(node, (np.nan, np.nan)) for node in network.nodes])
    bends = _points(sections.get("vert", []), name)
    lines = cells_of(
        Shape(np.vstack([tips[0], *bends[link], tips[1]]))
        if link in bends and not np.isnan(tips).any()
        else None
        for link, tips in zip(ids, layout[network.ends], strict=True)
    )
    return replace(network, layout=Layout(layout, False), lines=lines if any(lines) else None)


def _points(section: _Section, name: str) -> dict[str, list[Points]]:
    """By the id that begins a line, its coordinates in order."""
    for line, words in section:
        if len(words) < 3:
            raise InputError(
                f"{name}, line {line}: expected an id and two coordinates; is the file truncated?"
            )
    points: dict[str, list[Points]] = {}
    columns = {axis: cells_of(words[k] for _, words in section) for k, axis in enumerate("xy", 1)}
    locate = by_line(name, [line for line, _ in section])
    if section and (layout := read_layout(Table(name, "", columns, np.arange(len(section)), locate))):
        for (_, words), point in zip(section, layout.points, strict=True):
            if not np.isnan(point).any():
                points.setdefault(words[0], []).append(point)
    return points
