"""What is lost at once: the risks that columns name, or the nodes."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..._errors import InputError
from ..._model.exact import ONE
from ..._model.problem import Problem
from ..._model.risks import ElementRisks, NodeRisks, Risks, SharedRisk
from ..._model.wording import counted, listed, shown
from ..options import Note
from ..tables.cells import cells_of, to_flag
from ..tables.edges import note_lookalikes
from ..tables.table import Coded, Table
from ..tables.validation import agreed, check_column
from .caveats import words
from .classes import risk_names
from .elements import Elements
from .node_columns import NodeColumns


def with_shared_risks(
    problem: Problem,
    elements: Elements,
    columns: list[str],
    cost: str | None,
    note: Note,
    *,
    is_catalogue: bool,
) -> Problem:
    """`cost` is the column that the elements' costs came from."""
    own, members = problem.risks, _members(elements, columns, note)
    if not members:
        raise InputError(f"{elements.table.origin}: --lose-by: column {listed(columns)} names no risk")
    note_lookalikes(list(members), "risks", note)
    members = shared_members(members, elements, columns, note)
    if not (shared := priced_risks(members, own, elements.table.place, cost)):
        return problem
    description = replace(problem.description, risk_noun=_noun(columns))
    if is_catalogue:
        named = [column for column in elements.id_columns if column not in elements.group_columns]
        description = replace(
            description, element_noun=_noun(named), group_noun=_noun(elements.group_columns)
        )
    assert isinstance(own, ElementRisks)
    return replace(problem, risks=own.grouped(shared), description=description)


def shared_members(
    members: dict[str, list[int]], elements: Elements, columns: list[str], note: Note
) -> dict[str, list[int]]:
    """Those of the risks that are more than an element under its own id."""
    members, place = dict(members), elements.table.place
    uses = Counter(element for taken in members.values() for element in taken)
    if alone := len(elements.ids) - len(uses):
        note(
            f"column {listed(columns)} names no risk for {counted(alone, 'element')}; each is lost by itself"
        )
    for element, name in enumerate(elements.ids):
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


def _members(elements: Elements, columns: list[str], note: Note) -> dict[str, list[int]]:
    by_column = {column: column_members(elements, column, note) for column in columns}
    uses = Counter(name for found in by_column.values() for name in found)
    members: dict[str, list[int]] = {}
    for column, found in by_column.items():
        for name, taken in found.items():
            key = f"{column}:{name}" if uses[name] > 1 else name
            if members.setdefault(key, taken) is not taken:
                raise InputError(f"{elements.table.place(taken[0])}: two risks would be called {shown(key)}")
    if twice := next((name for name, count in uses.items() if count > 1), None):
        apart = listed(f"{column}:{twice}" for column, found in by_column.items() if twice in found)
        note(
            f"equal names in different columns are different risks, such as {apart}; to make them one, "
            "list them in one column, separated by ';'"
        )
    return members


def _noun(columns: list[str]) -> str:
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


def with_node_terms(problem: Problem, nodes: NodeColumns, cost: str | None, protected: str | None) -> Problem:
    """The nodes' costs and protection from these columns of their own."""
    risks = problem.risks
    if cost:
        nodes.require(cost)
        risks = replace(risks, costs=nodes.gather(cost, _costs).tolist())
    if protected:
        marks = nodes.gather(protected, lambda table, name: table.convert(name, to_flag).expand())
        risks = replace(risks, protected=list(map(bool, marks)))
    return replace(problem, risks=risks)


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
