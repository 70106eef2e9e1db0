"""SteinLib's STP files, with or without their first line."""

from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._model.wording import shown
from ..building.nodes import with_nodes
from ..files.reading import check_announced
from ..options import Note
from ..tables.cells import cells_of
from ..tables.table import Table, by_line
from ..tables.validation import to_count
from .numbered import network_within

_Section = list[tuple[int, list[str]]]
"""Each line's number and words."""


def read(text: str, name: str, note: Note) -> Table:
    sections = _sections(text, name)
    counts, rows, lines = {}, [], []
    for line, words in sections.get("graph", []):
        if words[0] in ("e", "a") and len(words) == 4:
            rows.append(words)
            lines.append(line)
        elif words[0] in ("nodes", "edges", "arcs") and len(words) == 2:
            counts[words[0]] = to_count(words[1], f"{name}, line {line}")
        else:
            raise InputError(
                f"{name}, line {line}: expected a count, or E or A with two ends and a weight, "
                f"not {shown(' '.join(words))}"
            )
    if not rows:
        raise InputError(f"{name}: there is no SECTION Graph with edges; is the file truncated?")
    check_announced(counts.get("edges", 0) + counts.get("arcs", 0), len(rows), "edge", name)
    locate = by_line(name, lines)
    network = network_within(counts.get("nodes"), [end for words in rows for end in words[1:3]], locate)
    arcs = np.array([words[0] == "a" for words in rows])
    network = replace(network, arcs=arcs if arcs.any() else None)
    if points := [(line, words) for line, words in sections.get("coordinates", []) if len(words) > 3]:
        columns = {
            key: cells_of(words[k] for _, words in points) for k, key in enumerate(["id", "x", "y"], 1)
        }
        nodes = Table(name, "", columns, np.arange(len(points)), by_line(name, [line for line, _ in points]))
        network = with_nodes(network, nodes, note)
    if "terminals" in sections:
        note("the terminals play no part: the tree spans every node")
    weights = {"weight": cells_of(words[3] for words in rows)}
    return Table(name, "SteinLib", weights, np.arange(len(rows)), locate, network, weight="weight")


def _sections(text: str, name: str) -> dict[str, _Section]:
    sections: dict[str, _Section] = {}
    section = None
    for line, content in enumerate(text.lower().split("\n"), 1):
        if not (words := content.partition("#")[0].split()):
            continue
        if words[0] == "section" and len(words) > 1:
            section = sections.setdefault(words[1], [])
        elif words == ["end"]:
            section = None
        elif section is not None:
            section.append((line, words))
        elif words == ["eof"]:
            break
    if section is not None:
        raise InputError(f"{name}: the last section has no END; is the file truncated?")
    return sections
