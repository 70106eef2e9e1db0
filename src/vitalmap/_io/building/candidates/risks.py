"""The risks of a problem with its candidates: today's first and as they are, and then the new ones."""

import difflib
import re
from collections.abc import Collection

from ...._errors import InputError
from ...._model.matroids import Graphic
from ...._model.numbering import Position
from ...._model.risks import ElementRisks, NodeRisks, Risks, SharedRisk, SharedRisks
from ...._model.wording import counted, listed, shown
from ...options import Aside, silent
from ...tables.matching import find
from ..classes import risk_names
from ..elements import Elements
from ..risks import column_members, links_at, priced_risks, shared_members
from .roles import CandidateRoles


def extended_risks(
    roles: CandidateRoles, elements: Elements, own: ElementRisks, graph: Graphic | None
) -> Risks:
    """`own` has each candidate's cost and protection, and `graph` is the network with all the links."""
    today, columns, note = roles.problem.risks, roles.removals.risks, roles.note
    if isinstance(today, NodeRisks):
        assert graph
        return NodeRisks.of(graph, today.costs, today.protected)
    members = _members(roles, elements)
    at_nodes = today.nodes if isinstance(today, SharedRisks) else {}
    if at_nodes and (network := elements.table.network):
        for name, links in links_at(at_nodes, Graphic(network.nodes, network.ends)).items():
            members[name] = sorted({*members.get(name, ()), *links})
    if columns or at_nodes:
        what = "--lose-by" if at_nodes else f"column {listed(columns)}"
        members = shared_members(members, elements.ids, elements.table.place, what, note)
    if not members and isinstance(today, ElementRisks):
        names = [*today.names, *own.names]
        return ElementRisks(names, [*today.costs, *own.costs], [*today.protected, *own.protected])
    cost, known = roles.removals.cost, today.numbers
    if new := {name: taken for name, taken in members.items() if name not in known}:
        message = f"--lose-by: the source lacks {counted(len(new), 'risk')}: {listed(new)}"
        note(message if _seem_misspelt(new, known) else Aside(message))
    joined = {name: SharedRisk(members[name], today.costs[known[name]]) for name in members if name in known}
    disputed = [
        name for name, risk in joined.items() if any(own.costs[e] != risk.cost for e in risk.elements)
    ]
    if cost and disputed:
        note(f"--cost: a risk keeps its cost of today, whatever a candidate's row says: {listed(disputed)}")
    added = own.grouped(joined | priced_risks(new, own, elements.table.place, cost))
    return _merged(today, added, len(roles.problem.ids))


def _seem_misspelt(new: Collection[str], known: Collection[str]) -> bool:
    """Whether a new name is close to a known one, and differs from it in more than a number."""
    new_stems, stems = ({re.sub("[0-9]+", "", name) for name in names} for names in (new, known))
    return any(difflib.get_close_matches(stem, stems) for stem in new_stems - stems)


def _members(roles: CandidateRoles, elements: Elements) -> dict[str, list[int]]:
    """As in the source, a name that stands in several columns is one risk for each, such as region:North."""
    today, ids = roles.problem.risks.numbers, set(roles.problem.ids)
    known = _known_names(roles)
    found = {
        column: column_members(elements, own, roles.note, names)
        for column, names in known.items()
        if (own := find(column, roles.removals.risks))
    }
    members: dict[str, list[int]] = {}
    for column, risks in found.items():
        others = [names for table in (known, found) for other, names in table.items() if other != column]
        for name, taken in risks.items():
            key = f"{column}:{name}"
            is_today = name in known[column] and name in today
            if key not in today and (is_today or not any(name in names for names in others)):
                key = name
            if (prefixed := f"{roles.problem.description.risk_noun}:{name}") in today:
                key = prefixed
            if key in ids:
                raise InputError(
                    f"{elements.table.place(taken[0])}: {shown(name)} names a risk, but is also the id of an "
                    "element of the source; rename one of them"
                )
            members[key] = sorted({*members.get(key, ()), *taken})
    return members


def _known_names(roles: CandidateRoles) -> dict[str, Collection[str]]:
    """By column, the risks that the source names in it."""
    problem, existing = roles.problem, roles.existing
    ids, columns = set(problem.ids), existing.removals.risks if existing else []
    shared = dict.fromkeys(name for name in problem.risks.names if name not in ids)
    known: dict[str, Collection[str]] = {
        name: shared for name in roles.removals.risks if not find(name, columns)
    }
    for column in columns:
        assert existing
        lists = risk_names(existing.table.distinct(column)[0], column, silent)
        known[column] = dict.fromkeys(name for names in lists for name in names)
    return known


def _merged(today: Risks, added: SharedRisks, first: int) -> SharedRisks:
    """The elements of the `added` risks are numbered from `first` on."""
    names, costs, protected = list(today.names), list(today.costs), list(today.protected)
    members = [tuple(today.lost([risk])) for risk in range(len(today))]
    for risk, name in enumerate(added.names):
        taken = tuple(Position(first + element) for element in added.members[risk])
        if name in today.numbers:
            members[today.numbers[name]] += taken
        elif taken:
            names.append(name)
            costs.append(added.costs[risk])
            protected.append(added.protected[risk])
            members.append(taken)
    return SharedRisks(names, costs, protected, members)
