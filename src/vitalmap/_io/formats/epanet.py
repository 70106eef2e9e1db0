"""EPANET's input files: pipes, pumps and valves between junctions, reservoirs and tanks."""

import re
from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._model.matroids import indices
from ..._model.wording import shown
from ..cells import cells_of, label
from ..checks import check_unique
from ..layout import read_layout
from ..options import Note
from ..shapes import Points, Shape
from ..table import Layout, Network, Table, by_line, from_records

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LEAST = {"pipe": 6, "pump": 4, "valve": 6}
"""The values that a link's line must have."""
_STATES = ("open", "closed", "cv", "active")

_Section = list[tuple[int, list[str]]]
"""Each line's number and words."""


def read(text: str, name: str, note: Note) -> Table:
    sections = _sections(text)
    if "conduits" in sections:
        raise InputError(
            f"{name}: this is a SWMM model, which vitalmap does not read; list its conduits in a table"
        )
    junctions = [entry for key in ("junctions", "reservoirs", "tanks") for entry in sections.get(key, [])]
    nodes = [words[0] for _, words in junctions]
    check_unique(nodes, by_line(name, [line for line, _ in junctions]))
    numbers = {node: number for number, node in enumerate(nodes)}
    states = {words[0]: words[1].lower() for _, words in sections.get("status", []) if len(words) == 2}
    links = [(line, kind, words) for kind in _LEAST for line, words in sections.get(kind + "s", [])]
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
    if "end" not in sections:
        note(f"{name} does not close with [END]; is it truncated?")
    ends = indices([numbers[end] for _, _, words in links for end in words[1:3]]).reshape(-1, 2)
    network = _drawn(Network(nodes, nodes, ends), ids, sections, name)
    columns = from_records([_record(kind, words, states.get(words[0])) for _, kind, words in links], name)
    return Table(
        name, "EPANET", columns, np.arange(len(ids)), locate, network, ids=cells_of(ids), weight="length"
    )


def _sections(text: str) -> dict[str, _Section]:
    sections: dict[str, _Section] = {}
    section: _Section = []
    for line, content in enumerate(text.split("\n"), 1):
        words = [
            word for match in _WORD.findall(content.partition(";")[0]) if (word := label("".join(match)))
        ]
        if words and words[0].startswith("["):
            section = sections.setdefault(words[0].strip("[]").lower(), [])
            if "end" in sections:
                break
        elif words:
            section.append((line, words))
    return sections


def _record(kind: str, words: list[str], state: str | None) -> dict[str, object]:
    """A pipe's line may end in a minor loss, a status, or both."""
    record: dict[str, object] = {"id": words[0], "kind": kind, "length": 0, "diameter": None}
    own = "open"
    if kind == "pipe":
        own = next((word.lower() for word in words[6:8] if word.lower() in _STATES), own)
        record |= {"length": words[3], "diameter": words[4], "roughness": words[5]}
    elif kind == "valve":
        record["diameter"], own = words[3], "active"
    return record | {"status": state if state in _STATES else own}


def _drawn(network: Network, ids: list[str], sections: dict[str, _Section], name: str) -> Network:
    places = {node: points[-1] for node, points in _points(sections.get("coordinates", []), name).items()}
    if places.keys().isdisjoint(network.nodes):
        return network
    layout = np.array([places.get(node, (np.nan, np.nan)) for node in network.nodes])
    bends = _points(sections.get("vertices", []), name)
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
