"""How each type of risks is spelled in an instance file, and in a table."""

from collections.abc import Sequence
from typing import Any, ClassVar

from gmpy2 import mpq

from ..._errors import InputError
from ..._model.exact import ONE
from ..._model.matroids import Graphic
from ..._model.problem import Problem
from ..._model.risks import ElementRisks, NodeRisks, Risks, SharedRisk, SharedRisks
from ..building.classes import risk_names
from ..options import silent
from .document import InstanceDocument
from .list_cells import is_listable, list_cells
from .members import Records, json_number
from .table_draft import TableDraft

RISK_KEYS = ("lose_nodes", "risks")


def read_risks(document: InstanceDocument, network: Graphic | None) -> Risks:
    where, elements, nodes = document.where, document.elements, document.nodes
    single = ElementRisks(document.ids, elements.costs(), elements.protected())
    if document.top.get("risks"):
        if document.loses_nodes:
            raise InputError(f"{where}: risks and lose_nodes exclude each other")
        return single.grouped(_read_shared(document))
    if not document.loses_nodes:
        return single
    if not _are_uniform(single):
        raise InputError(f"{where}: with lose_nodes, costs and protection belong to nodes, not elements")
    assert network
    unlisted_count = len(network.nodes) - len(nodes.records)
    costs = nodes.costs() + [ONE] * unlisted_count
    return NodeRisks.of(network, costs, nodes.protected() + [False] * unlisted_count)


def _read_shared(document: InstanceDocument) -> dict[str, SharedRisk]:
    given = document.top["risks"]
    records = Records.checked(given, document.where, "risk", ["id", "elements"], ["cost", "protected"])
    names, taken = records.ids(), set(document.ids)
    for row, name in enumerate(names):
        if name in taken:
            raise InputError(f"{records.place(row)}: an element has this id too")
    members = records.values("elements", document.positions, repeats=False)
    parts = members, records.costs(), records.protected()
    return dict(zip(names, map(SharedRisk, *parts), strict=True))


class StoredRisks:
    """This writes single elements. Its subclasses write the other types."""

    version: ClassVar[int] = 1
    """The earliest version of the instance file that can hold them."""
    fits_msti: ClassVar[bool] = True

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.risks = problem.risks

    def of_elements(self) -> Risks:
        """The costs and the protection that the elements' own records hold."""
        return self.risks

    def members(self) -> dict[str, Any]:
        """What they add to the document."""
        return {}

    def node_members(self) -> list[dict[str, Any]]:
        """What they add to each node's record; an empty list if the nodes need not be listed for them."""
        return []

    def add_columns(self, table: TableDraft) -> dict[str, Any]:
        """Add them to a table of elements, and return the options that read them back."""
        return _add_terms(table, self.risks.costs, self.risks.protected)


class _StoredSharedRisks(StoredRisks):
    version = 2
    fits_msti = False

    def of_elements(self) -> Risks:
        ids = self.problem.ids
        costs, protected = [ONE] * len(ids), [False] * len(ids)
        for risk, element in self.problem.lone_risks.items():
            costs[element] = self.risks.costs[risk]
            protected[element] = self.risks.protected[risk]
        return ElementRisks(ids, costs, protected)

    def members(self) -> dict[str, Any]:
        risks = self.risks
        records = [
            {"id": risks.names[risk], "elements": self.problem.lost_ids([risk]), **_terms(risks, risk)}
            for risk in self._shared()
        ]
        return {"risks": records}

    def add_columns(self, table: TableDraft) -> dict[str, Any]:
        risks, single = self.risks, self.of_elements()
        costs = list(single.costs)
        names: list[tuple[str, ...]] = [()] * len(single)
        for risk in self._shared():
            name, taken = risks.names[risk], risks.lost([risk])
            if risks.protected[risk] or not taken:
                table.refuse("a risk that is protected, or takes nothing")
            if not is_listable(name):
                table.refuse(f"the name of risk {name!r}")
            for element in taken:
                if names[element] and costs[element] != risks.costs[risk]:
                    table.refuse("overlapping risks of different costs")
                names[element] += (name,)
                costs[element] = risks.costs[risk]
        cells = list_cells(names, lambda cells: risk_names(cells, "", silent))
        column = table.add(self.problem.description.risk_noun or "risk", cells)
        return {"lose_by": column, **_add_terms(table, costs, single.protected)}

    def _shared(self) -> list[int]:
        return [risk for risk in range(len(self.risks)) if risk not in self.problem.lone_risks]


class _StoredNodeRisks(StoredRisks):
    version = 2
    fits_msti = False

    def of_elements(self) -> Risks:
        ids = self.problem.ids
        return ElementRisks(ids, [ONE] * len(ids), [False] * len(ids))

    def members(self) -> dict[str, Any]:
        return {"lose_nodes": True}

    def node_members(self) -> list[dict[str, Any]]:
        return [_terms(self.risks, node) for node in range(len(self.risks))]

    def add_columns(self, table: TableDraft) -> dict[str, Any]:
        if not _are_uniform(self.risks):
            table.refuse("the nodes' costs or protection")
        assert self.problem.network
        table.require_links(self.problem.network)
        return {"lose_nodes": True}


_STORED_RISKS: dict[type[Risks], type[StoredRisks]] = {
    ElementRisks: StoredRisks,
    SharedRisks: _StoredSharedRisks,
    NodeRisks: _StoredNodeRisks,
}


def stored_risks(problem: Problem) -> StoredRisks:
    return _STORED_RISKS[type(problem.risks)](problem)


def _are_uniform(risks: Risks) -> bool:
    """Whether each costs 1 and none is protected."""
    return not any(risks.protected) and all(cost == ONE for cost in risks.costs)


def _terms(risks: Risks, risk: int) -> dict[str, Any]:
    terms: dict[str, Any] = {}
    if risks.costs[risk] != ONE:
        terms["cost"] = json_number(risks.costs[risk])
    if risks.protected[risk]:
        terms["protected"] = True
    return terms


def _add_terms(table: TableDraft, costs: Sequence[mpq], protected: Sequence[bool]) -> dict[str, Any]:
    options = {}
    if any(cost != ONE for cost in costs):
        options["cost"] = table.add("cost", costs)
    if any(protected):
        options["protected"] = table.add("protected", protected)
    return options
