"""What is lost at once: the risks that columns and tables name, or the nodes."""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ..._errors import InputError
from ..._model.exact import ONE
from ..._model.matroids import Graphic
from ..._model.problem import Problem
from ..._model.risks import ElementRisks, NodeRisks, Risks, SharedRisk, SharedRisks
from ..._model.wording import counted, listed, shown
from ..options import Aside, Note
from ..tables.cells import cells_of, to_flag
from ..tables.edges import note_lookalikes
from ..tables.table import Coded, Table
from ..tables.validation import agreed, check_column
from .caveats import words
from .classes import risk_names
from .elements import Elements
from .node_choice import meeting_nodes
from .node_columns import NodeColumns
from .rules import RowRule


class NamedRisks(NamedTuple):
    """The risks that one column names, in the elements' table or in another."""

    heading: str
    elements: dict[str, list[int]]
    nodes: dict[str, list[int]]
    """By risk, the nodes whose links it takes."""


def with_shared_risks(
    problem: Problem,
    columns: list[NamedRisks],
    others: list[NamedRisks],
    place: Callable[[int], str],
    cost: str | None,
    note: Note,
) -> Problem:
    """`columns` are the elements' own, and `cost` is the column that their costs came from."""
    own, families = problem.risks, _families(problem, columns, others, note)
    members, nodes = _distinguished(families, place, note)
    headings = [family.heading for family in families]
    note_lookalikes(list(members), "risks", note)
    what = "--lose-by" if others else f"column {listed(headings)}"
    members = shared_members(members, problem.ids, place, what, note)
    if not (shared := priced_risks(members, own, place, cost)):
        return problem
    assert isinstance(own, ElementRisks)
    risks = replace(own.grouped(shared), nodes={name: nodes[name] for name in shared if name in nodes})
    return replace(problem, risks=risks, description=replace(problem.description, risk_noun=noun(headings)))


def _families(
    problem: Problem, columns: list[NamedRisks], others: list[NamedRisks], note: Note
) -> list[NamedRisks]:
    """The `others` gain their nodes' links. Those of one kind are joined, such as two tables of segments."""
    families = list(columns)
    for other in others:
        kind, kinds = _kind(other.heading), [_kind(family.heading) for family in families]
        if kind not in kinds:
            families.append(NamedRisks(kind, {}, {}))
        family = families[[*kinds, kind].index(kind)]
        links = links_at(other.nodes, problem.network)
        if joined := [name for name in other.elements | links if name in family.elements]:
            message = f"--lose-by: equal names in different tables are one {kind}, such as {shown(joined[0])}"
            note(message if kind == "risk" else Aside(message))
        for name, taken in (*other.elements.items(), *links.items()):
            family.elements[name] = sorted({*family.elements.get(name, ()), *taken})
        for name, nodes in other.nodes.items():
            family.nodes[name] = sorted({*family.nodes.get(name, ()), *nodes})
    new = {_kind(other.heading) for other in others}
    return [
        _prefixed(own, problem.risks.numbers, note) if _kind(own.heading) in new else own for own in families
    ]


def _prefixed(family: NamedRisks, ids: Container[str], note: Note) -> NamedRisks:
    """Segments and pipes are often numbered alike, but no risk may have an element's id."""
    if (clash := next((name for name in family.elements if name in ids), None)) is None:
        return family
    prefix = f"{_kind(family.heading)}:"
    note(Aside(f"--lose-by: {shown(clash)} is also an element's id, so the risk is {shown(prefix + clash)}"))
    parts = ({prefix + name: own for name, own in part.items()} for part in (family.elements, family.nodes))
    return NamedRisks(family.heading, *parts)


def _kind(heading: str) -> str:
    """`link_segments` and `Segment ID` both hold segments. A column that is only numbered holds risks."""
    parts = [word for word in words(heading) if word not in ("link", "pipe", "node", "junction")]
    return re.sub(r"^(column )?[0-9]+$", "", noun([" ".join(parts)])) or "risk"


def links_at(nodes: Mapping[str, Sequence[int]], network: Graphic | None) -> dict[str, list[int]]:
    """For each risk that has any, the links at its nodes."""
    if not nodes or network is None:
        return {}
    links = NodeRisks.of(network, (), ())
    return {name: list(taken) for name, own in nodes.items() if (taken := links.lost(own))}


def _distinguished(
    families: list[NamedRisks], place: Callable[[int], str], note: Note
) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
    """The elements and the nodes of each risk. A name that several families use gains their headings."""
    uses = Counter(name for family in families for name in family.elements)
    members: dict[str, list[int]] = {}
    nodes = {}
    for family in families:
        for name, taken in family.elements.items():
            key = f"{family.heading}:{name}" if uses[name] > 1 else name
            if members.setdefault(key, taken) is not taken:
                raise InputError(f"{place(taken[0])}: two risks would be called {shown(key)}")
            if name in family.nodes:
                nodes[key] = family.nodes[name]
    if twice := next((name for name, count in uses.items() if count > 1), None):
        apart = listed(f"{family.heading}:{twice}" for family in families if twice in family.elements)
        note(
            f"equal names in different columns are different risks, such as {apart}; to make them one, "
            "list them in one column, separated by ';', or give two tables the same heading"
        )
    return members, nodes


def shared_members(
    members: dict[str, list[int]], ids: Sequence[str], place: Callable[[int], str], what: str, note: Note
) -> dict[str, list[int]]:
    """Those of the risks that are more than an element under its own id. `what` names them all."""
    members = dict(members)
    uses = Counter(element for taken in members.values() for element in taken)
    if alone := len(ids) - len(uses):
        note(f"{what} names no risk for {counted(alone, 'element')}; each is lost by itself")
    for element, name in enumerate(ids):
        if members.get(name) == [element] and uses[element] == 1:
            del members[name]  # The risk and the element are one and the same.
        elif name in members:
            raise InputError(
                f"{place(next((e for e in members[name] if e != element), element))}: {shown(name)} names a "
                f"risk, but is also the id of the element at {place(element)}; rename one of them, or choose "
                "other ids with --id"
            )
    return members


def priced_risks(
    members: dict[str, list[int]], own: Risks, place: Callable[[int], str], cost: str | None
) -> dict[str, SharedRisk]:
    """Each risk at the cost of its members, whose `own` costs came from the column `cost`."""
    shared = {}
    for name, taken in members.items():
        exposed = [element for element in taken if not own.protected[element]] or taken[:1]
        price = _agreed(own.costs, exposed, place, f"the elements of risk {shown(name)}", _column(cost))
        shared[name] = SharedRisk(taken, price)
    return shared


def column_members(
    elements: Elements, column: str, note: Note, known: Iterable[str] = ()
) -> dict[str, list[int]]:
    """The elements of each risk that a column names. A link has the risks of both its arcs.

    The `known` names keep their spelling, and are not taken for lists or blanks.
    """
    values, codes = elements.arcs.distinct(column)
    names = cells_of(risk_names([*values, *(f"{name};" for name in known)], column, note))
    found: dict[str, list[int]] = {}
    sides = (names[codes[rows]].tolist() for rows in elements.sides)
    for element, cells in enumerate(zip(*sides, strict=True)):
        for name in dict.fromkeys(sum(cells, ())):
            found.setdefault(name, []).append(element)
    return found


def noun(columns: list[str]) -> str:
    """`supplier_id` and `Suppliers` both hold a supplier. Several columns have no one noun."""
    parts = words(columns[0]) if len(columns) == 1 else []
    if parts[-1:] in (["id"], ["ids"], ["name"], ["code"], ["no"]):
        parts.pop()
    return re.sub(r"(?<=\w[^siu])s$", "", re.sub(r"ies$", "y", " ".join(parts)))


def with_lost_nodes(
    problem: Problem, place: Callable[[int], str], cost: str | None = None, protected: str | None = None
) -> Problem:
    """A node has the cost and the protection of its links, which came from these columns."""
    network, own = problem.network, problem.risks
    assert network
    size = len(network.nodes)
    risks = NodeRisks.of(network, [ONE] * size, [False] * size)

    def by_node(values: Sequence[Any], default: object, what: str) -> list[Any]:
        if all(value == default for value in values):
            return [default] * size
        return [
            _agreed(values, links, place, f"the links of node {shown(name)}", what) if links else default
            for name, links in zip(risks.names, risks.members, strict=True)
        ]

    costs = by_node(own.costs, ONE, _column(cost))
    marks = by_node(own.protected, False, _column(protected, "protection"))
    return replace(problem, risks=replace(risks, costs=costs, protected=marks))


def with_node_terms(
    problem: Problem, nodes: NodeColumns, cost: str | None, protected: str | RowRule | None
) -> Problem:
    """The costs and the protection that the nodes' columns give. The nodes of a shared risk must agree."""
    risks = problem.risks
    assert isinstance(risks, SharedRisks)

    def by_risk(values: list[Any], column: str, usual: Sequence[Any]) -> list[Any]:
        if isinstance(risks, NodeRisks):
            return values
        place, found = partial(nodes.place, column), list(usual)
        for name, own in risks.nodes.items():
            whose = f"the nodes of risk {shown(name)}"
            found[risks.numbers[name]] = _agreed(values, own, place, whose, _column(column))
        return found

    costs, marks = risks.costs, risks.protected
    if cost:
        nodes.require(cost)
        costs = by_risk(nodes.gather(cost, _costs).tolist(), cost, costs)
    if isinstance(protected, RowRule):
        met = set(meeting_nodes(nodes, protected))
        marks = by_risk([node in met for node in range(len(nodes.network.nodes))], protected.column, marks)
    elif protected:
        flags = nodes.gather(protected, lambda table, name: table.convert(name, to_flag).expand())
        marks = by_risk(list(map(bool, flags)), protected, marks)
    return replace(problem, risks=replace(risks, costs=costs, protected=marks))


def _costs(table: Table, name: str) -> list[Any]:
    costs = table.numbers(name)
    check_costs(table, name, costs)
    return costs.expand()


def check_costs(table: Table, name: str, costs: Coded) -> None:
    check_column(table, costs, f"cost column {shown(name)}")


def _column(name: str | None, otherwise: str = "cost") -> str:
    return f"column {shown(name)}" if name else otherwise


def _agreed(
    values: Sequence[Any], elements: Sequence[int], place: Callable[[int], str], whose: str, what: str
) -> Any:
    way_out = "; give a table of two columns instead, with a name and its value"
    return agreed(values, elements, place, whose, what, way_out)
