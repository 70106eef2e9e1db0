"""The columns of an EPANET file's junctions, reservoirs and tanks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._model.exact import ZERO
from ..._model.numbers import to_number
from ..._model.wording import counted, shown
from ..tables.cells import cells_of
from ..tables.table import Table, by_line, looks_numeric
from .epanet_patterns import TimePatterns, masked

_FLOW_UNITS = {
    **{"cfs": "cfs", "gpm": "gpm", "mgd": "MGD", "imgd": "IMGD", "afd": "acre-ft/d", "si": "L/s"},
    **{"lps": "L/s", "lpm": "L/min", "mld": "ML/d", "cms": "m³/s", "cmh": "m³/h", "cmd": "m³/d"},
}
_KINDS = ("junction", "reservoir", "tank")
_Sections = Mapping[str, Sequence[tuple[int, list[str]]]]


class _Category(NamedTuple):
    """One of a junction's demands, as the file writes it."""

    place: str
    base: str = "0"
    pattern: str = ""

    def amount(self) -> mpq:
        return to_number(self.base, f"{self.place}: the demand")


class _DemandOptions(NamedTuple):
    unit: str
    multiplier: str
    default_pattern: str


def node_table(name: str, sections: _Sections) -> Table:
    """A junction's lines in [DEMANDS] add up, and replace the demand on its own line."""
    nodes = [(line, kind, words) for kind in _KINDS for line, words in sections.get(kind[:4], [])]
    locate = by_line(name, [line for line, _, _ in nodes])
    listed, multiplier = _listed_demands(name, sections, [words[0] for _, _, words in nodes])
    settings = _settings(sections, multiplier)
    demands = [
        listed.get(words[0], [_Category(locate(row), *words[2:4])]) if kind == "junction" else []
        for row, (_, kind, words) in enumerate(nodes)
    ]
    bases = [own[0].base if len(own) == 1 else sum(map(_Category.amount, own), ZERO) for own in demands]
    patterns = TimePatterns(name, sections.get("patt", []), settings.default_pattern)
    means, peaks, fault = _over_time(demands, patterns, settings.multiplier, name)
    columns = {
        "kind": cells_of(kind for _, kind, _ in nodes),
        "demand": cells_of(bases),
        "elevation": cells_of([*words, None][1] for _, _, words in nodes),
        "mean_demand": cells_of(means),
        "peak_demand": cells_of(peaks),
    }
    doubts = {
        "demand": list(_base_doubts(bases, means, peaks, settings.multiplier)),
        "mean_demand": list(_pattern_doubts(patterns, fault)),
        "peak_demand": [*_pattern_doubts(patterns, fault), *_peak_doubts(patterns)],
    }
    if emitters := sum(map(_emits, sections.get("emit", []))):
        for texts in doubts.values():
            texts.append(f"the outflow of {counted(emitters, 'emitter')} depends on pressure and is left out")
    return Table(
        name,
        "EPANET",
        columns,
        np.arange(len(nodes)),
        locate,
        units=dict.fromkeys(doubts, settings.unit),
        doubts={column: "; ".join(texts) for column, texts in doubts.items() if texts},
    )


def _listed_demands(
    name: str, sections: _Sections, nodes: list[str]
) -> tuple[dict[str, list[_Category]], str]:
    """The lines of [DEMANDS] by junction, and the multiplier that older files give there."""
    uses = Counter(map(masked, nodes))
    known = {masked(node): node for node in nodes if uses[masked(node)] == 1} | {node: node for node in nodes}
    demands: dict[str, list[_Category]] = {}
    multiplier = "1"
    for line, words in sections.get("dema", []):
        place = f"{name}, line {line}"
        if len(words) < 2:
            raise InputError(f"{place}: expected a junction and its demand; is the file truncated?")
        if node := known.get(words[0]):
            to_number(words[1], f"{place}: the demand")
            demands.setdefault(node, []).append(_Category(place, *words[1:3]))
        elif words[0].lower().startswith("mult"):
            multiplier = words[1]
        else:
            hint = "; name the file's encoding with --encoding" if "?" in words[0] else ""
            raise InputError(f"{place}: the demand is at {shown(words[0])}, which is no node{hint}")
    return demands, multiplier


def _settings(sections: _Sections, multiplier: str) -> _DemandOptions:
    unit, default_pattern = "gpm", "1"
    for _, words in sections.get("opti", []):
        option = [word[:4].lower() for word in words[:-1]]
        if option == ["unit"]:
            unit = _FLOW_UNITS.get(words[1].lower(), "")
        elif option == ["dema", "mult"]:
            multiplier = words[2]
        elif option == ["patt"]:
            default_pattern = words[1]
    return _DemandOptions(unit, multiplier, default_pattern)


def _over_time(
    demands: list[list[_Category]], patterns: TimePatterns, multiplier: str, name: str
) -> tuple[list[mpq | None], list[mpq | None], str]:
    """Each node's mean and peak, and the first fault. A fault leaves blanks, and spares the other columns."""
    means: list[mpq | None] = []
    peaks: list[mpq | None] = []
    fault = ""
    for categories in demands:
        bases: dict[str, mpq] = {}
        try:
            for category in categories:
                if base := category.amount():
                    pattern = patterns.resolve(category.pattern, category.place)
                    scaled = base * to_number(multiplier, f"{name}: the demand multiplier")
                    bases[pattern] = bases.get(pattern, ZERO) + scaled
            mean, peak = patterns.mean_and_peak(bases)
        except InputError as error:
            mean = peak = None
            fault = fault or str(error)
        means.append(mean)
        peaks.append(peak)
    return means, peaks, fault


def _base_doubts(
    bases: Sequence[object], means: list[mpq | None], peaks: list[mpq | None], multiplier: str
) -> Iterator[str]:
    differing = sum(
        not looks_numeric(base) or not to_number(base, "") == mean == peak
        for base, mean, peak in zip(bases, means, peaks, strict=True)
    )
    if differing:
        is_neutral = looks_numeric(multiplier) and to_number(multiplier, "") == 1
        ignored = "patterns" if is_neutral else f"patterns and its multiplier of {multiplier}"
        yield (
            f"column 'demand' is the base demand, without the file's {ignored}, which change it at "
            f"{counted(differing, 'junction')}; columns 'mean_demand' and 'peak_demand' apply them"
        )


def _pattern_doubts(patterns: TimePatterns, fault: str) -> Iterator[str]:
    if fault:
        yield f"{fault}, so some junctions have no mean or peak demand"
    if any("?" in pattern for pattern in patterns.used):
        yield "patterns whose names differ only in foreign letters are read as one unless --encoding is given"


def _peak_doubts(patterns: TimePatterns) -> Iterator[str]:
    if len(patterns.used - {""}) > 1:
        yield "column 'peak_demand' is each junction's own peak, and these need not come at the same time"
    if patterns.has_summed_peaks:
        yield "where a junction's patterns seldom realign, their peaks are added up, which may be too much"


def _emits(entry: tuple[int, list[str]]) -> bool:
    """Whether a line of [EMITTERS] has a coefficient other than 0."""
    return any(looks_numeric(word) and to_number(word, "") for word in entry[1][1:2])
