"""The columns of an EPANET file's junctions, reservoirs and tanks."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._model.exact import ZERO
from ..._model.numbers import to_number
from ..._model.wording import shown
from ..tables.table import Table, by_line, from_records, looks_numeric

_FLOW_UNITS = {
    **{"cfs": "cfs", "gpm": "gpm", "mgd": "MGD", "imgd": "IMGD", "afd": "acre-ft/d", "si": "L/s"},
    **{"lps": "L/s", "lpm": "L/min", "mld": "ML/d", "cms": "m³/s", "cmh": "m³/h", "cmd": "m³/d"},
}


def _spellings(nodes: list[str]) -> dict[str, str]:
    """In a file that is not UTF-8, [DEMANDS] arrives with a question mark for each letter beyond ASCII."""
    masked = [node.encode("ascii", "replace").decode() for node in nodes]
    uses = Counter(masked)
    known = {mask: node for mask, node in zip(masked, nodes, strict=True) if uses[mask] == 1}
    return known | {node: node for node in nodes}


def node_table(name: str, sections: Mapping[str, Sequence[tuple[int, list[str]]]]) -> Table:
    """A junction's lines in [DEMANDS] add up, and replace the demand on its own line."""
    kinds = ("junction", "reservoir", "tank")
    nodes = [(line, kind, words) for kind in kinds for line, words in sections.get(kind[:4], [])]
    known, demands = _spellings([words[0] for _, _, words in nodes]), dict[str, mpq]()
    unit, multiplier = "gpm", "1"
    for line, words in sections.get("dema", []):
        place = f"{name}, line {line}"
        if len(words) < 2:
            raise InputError(f"{place}: expected a junction and its demand; is the file truncated?")
        if node := known.get(words[0]):
            demands[node] = demands.get(node, ZERO) + to_number(words[1], f"{place}: the demand")
        elif words[0].lower().startswith("mult"):
            multiplier = words[1]
        else:
            hint = "; name the file's encoding with --encoding" * ("?" in words[0])
            raise InputError(f"{place}: the demand is at {shown(words[0])}, which is no node{hint}")
    for _, words in sections.get("opti", []):
        option = [word[:4].lower() for word in words[:-1]]
        if option == ["unit"]:
            unit = _FLOW_UNITS.get(words[1].lower(), "")
        elif option == ["dema", "mult"]:
            multiplier = words[2]
    records = [
        {
            "kind": kind,
            "demand": demands.get(words[0], [*words, "0", "0"][2]) if kind == "junction" else "0",
            "elevation": [*words, None][1],
        }
        for _, kind, words in nodes
    ]
    doubts = {}
    if looks_numeric(multiplier) and to_number(multiplier, f"{name}: the demand multiplier") != 1:
        doubts["demand"] = (
            f"column 'demand' is the base demand, without the file's multiplier of {multiplier}"
        )
    columns, locate = from_records(records, name), by_line(name, [line for line, _, _ in nodes])
    return Table(
        name, "EPANET", columns, np.arange(len(nodes)), locate, units={"demand": unit}, doubts=doubts
    )
