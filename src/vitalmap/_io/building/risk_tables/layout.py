"""Which columns of a table of risks name what is lost, and which one names the risks."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ...._errors import InputError
from ...._model.wording import listed
from ...tables.cells import label
from ...tables.edges import usual_ends
from ...tables.matching import find, folded
from ...tables.table import Table
from ..caveats import is_price, words
from ..node_roles import names_counter
from .members import Lookup, MemberIndex, cell_names

ELEMENT, NODE = "element", "node"
_TAG = "(?:e?s)?(?:id|name|no|nr|number|code|key)?s?[0-9]*"
_KINDS = {
    ELEMENT: re.compile(f"(?:link|edge|arc|pipe|pump|valve|line|branch|transformer|road|offer){_TAG}"),
    NODE: re.compile(f"(?:node|bus|junction|vertex|tank|reservoir){_TAG}"),
}
_EITHER = re.compile(f"(?:u?id|name|element|member|asset|component){_TAG}")
_RISKS = re.compile("(?:risk|segment|srlg|group|hazard|scenario|contingenc|countr|region|zone)(?:s|y|ies)?")
_REMARKS = re.compile("remark|comment|note|description")
_SAMPLE = 200
"""A column is judged by so many of its different cells. More would only take longer."""


def named_kind(text: object) -> str | None:
    """Whether a heading or a cell such as `pipe_id` or `Junction` speaks of elements or of nodes."""
    return next((kind for kind, form in _KINDS.items() if form.fullmatch(folded(label(text)))), None)


def heads_members(heading: str) -> bool:
    return bool(named_kind(heading) or _EITHER.fullmatch(folded(heading)))


class RiskLayout(NamedTuple):
    risks: str
    names: list[str]
    """The columns that name elements or nodes; or the two ends of a link, if `has_ends`."""
    has_ends: bool = False
    kinds: str | None = None
    """The column that says of each row whether it names an element or a node."""
    join: Lookup | None = None
    """Given if the names are the cells of a column of the source, such as its suppliers."""
    is_doubtful: bool = False
    """Whether other columns could have served."""


def find_layout(table: Table, index: MemberIndex) -> RiskLayout:
    columns = list(table.columns)
    kinds = next((name for name in columns if len(columns) > 2 and _holds_kinds(table, name)), None)
    columns = [name for name in columns if name != kinds]
    if len(columns) > 2 and not all(name.startswith("column ") for name in columns):
        columns = [name for name in columns if not (names_counter(name) and table.counts_rows(name))]
    samples = {name: _sample(table, name, index) for name in columns}
    fits = {name: sum(map(index.knows, own)) / max(len(own), 1) for name, own in samples.items()}

    def promise(name: str) -> tuple[bool, bool, bool, float]:
        """The signs that a column names elements or nodes, the weightiest first."""
        if not fits[name]:
            return False, False, False, 0
        return bool(named_kind(name)), heads_members(name), not _heads_risks(name), fits[name]

    # If all are numbered alike, the elements most likely outnumber their risks.
    best = max(
        columns, key=lambda name: (promise(name), len(table.distinct(name)[0]), len(set(samples[name])))
    )
    ends = _end_columns(table, columns, index)
    others = [name for name in columns if name not in ends]
    has_ids = best in others and len(others) > 1 and heads_members(best) and named_kind(best) != NODE
    if ends and not (has_ids and fits[best] == 1):
        risks, is_doubtful = _risk_column(
            table, [name for name in others if not heads_members(name)] or others
        )
        return RiskLayout(risks, ends, has_ends=True, is_doubtful=is_doubtful)
    if fits[best] < 1 and not heads_members(best) and (joined := _joined(table, columns, index)):
        return joined
    if not fits[best]:
        raise InputError(
            f"{table.origin}: --lose-by: no column names elements, such as {listed(index.problem.ids[:3])}"
            + (f", or nodes, such as {listed(graph.nodes[:3])}" if (graph := index.problem.network) else "")
        )
    names = [name for name in others if name == best or (2 * fits[name] > 1 and _are_fellows(name, best))]
    if names == others and not all(map(heads_members, names)):
        names = [best]
    risks, is_doubtful = _risk_column(table, [name for name in others if name not in names])
    return RiskLayout(risks, names, kinds=kinds, is_doubtful=is_doubtful or promise(risks) == promise(best))


def _heads_risks(heading: str) -> bool:
    return any(map(_RISKS.fullmatch, words(heading)))


def _holds_kinds(table: Table, name: str) -> bool:
    is_headed = not {"type", "kind", "column", "level", "element", "component"}.isdisjoint(words(name))
    return is_headed and all(
        named_kind(cell) and not label(cell)[-1].isdigit() for cell in table.distinct(name)[0]
    )


def _sample(table: Table, name: str, index: MemberIndex) -> list[str]:
    return [own for cell in table.distinct(name)[0][:_SAMPLE] for own in cell_names(cell, index.knows)]


def _are_fellows(first: str, second: str) -> bool:
    """Whether two columns both list members, as `pipes` and `junctions` do, or `link 1` and `link 2`."""
    kinds = {named_kind(first), named_kind(second)}
    return kinds == {ELEMENT, NODE} or first.rstrip("0123456789") == second.rstrip("0123456789")


def _end_columns(table: Table, columns: list[str], index: MemberIndex) -> list[str]:
    """Those that are called as the source's or as usual; or else the first two, if their pairs are links."""
    if len(columns) < 3 or index.problem.network is None:
        return []
    own = [
        found for name in (index.source.end_columns if index.source else ()) if (found := find(name, columns))
    ]
    if named := own if len(own) == 2 else usual_ends(columns):
        return named
    pairs = list(zip(*map(table.labels, columns[:2]), strict=True))[:_SAMPLE]
    are_links = 2 * sum(index.between(*pair) is not None for pair in pairs) > len(pairs)
    is_headed = any(named_kind(name) == ELEMENT or _heads_risks(name) for name in columns[:2])
    return columns[:2] if are_links and not is_headed else []


def _joined(table: Table, columns: list[str], index: MemberIndex) -> RiskLayout | None:
    """A table may give the risks of what a column of the source holds, such as each supplier's country."""
    for name in columns if index.source else ():
        if index.source and (own := find(name, index.source.table.columns)):
            join = index.by_column(own)
            if any(map(join, table.labels(name))):
                risks, _ = _risk_column(table, [other for other in columns if other != name])
                return RiskLayout(risks, [name], join=join, is_doubtful=True)
    return None


def _risk_column(table: Table, columns: Collection[str]) -> tuple[str, bool]:
    """Also whether it is a choice among several."""
    plausible = [name for name in columns if not is_price(name) and not _REMARKS.match(folded(name))]
    choices = (
        [name for name in plausible if folded(name) in ("risk", "risks")],
        list(filter(_heads_risks, plausible)),
        [name for name in plausible if not table.is_numeric(name) and not heads_members(name)],
        plausible,
        list(columns) if len(table.columns) == 2 else [],
    )
    found = next(filter(None, choices), [])
    if len(found) != 1:
        cause = f"any of {listed(found)} could name them" if found else "no column is left to name them"
        raise InputError(
            f"{table.origin}: --lose-by needs one column of risks, but {cause}; call that one 'risk', or "
            "give a table of nodes to --nodes and its column to --lose-by"
        )
    return found[0], len(plausible) > 1
