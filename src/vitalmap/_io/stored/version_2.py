"""What version 2 of the instance file adds: nodes with demand and supply, sources, and shared risks."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ..._errors import InputError
from ..._model.exact import ONE
from ..._model.followers.basis import CheapestBasis
from ..._model.followers.demand import UnservedDemand
from ..._model.matroids import Rooted
from ..._model.problem import Problem
from ..._model.risks import ElementRisks, NodeRisks, Risks, SharedRisk
from ..._model.sparse import Sparse, entries_of, packed
from ..._model.wording import shown, unknown
from ..tables.cells import to_flag
from ..tables.validation import check_amount
from .members import Records, RowReader, items, json_number, json_row, to_name

KEYS = ("damage", "nodes", "lose_nodes", "risks")


def is_demand(top: Mapping[str, Any], where: str) -> bool:
    if (damage := top.get("damage")) not in (None, "weight", "demand"):
        raise InputError(f"{where}: damage: expected weight or demand, not {shown(damage)}")
    return damage == "demand"


def node_records(top: Mapping[str, Any], where: str, kind: str) -> Records:
    loses_nodes = to_flag(top.get("lose_nodes"), f"{where}: lose_nodes")
    if kind != "graphic" and (loses_nodes or is_demand(top, where) or top.get("nodes")):
        raise InputError(f"{where}: only a graphic matroid has nodes and demand")
    keys = ["source", *["demand", "supply"] * is_demand(top, where), *["cost", "protected"] * loses_nodes]
    return Records.checked(top.get("nodes") or [], where, "node", ["id"], keys)


def completed(problem: Problem, top: Mapping[str, Any], elements: Records, nodes: Records) -> Problem:
    """Add these members to a problem of single elements. The listed nodes are the first of its network."""
    where, network = elements.where, problem.network
    if top.get("risks"):
        if to_flag(top.get("lose_nodes"), "lose_nodes"):
            raise InputError(f"{where}: risks and lose_nodes exclude each other")
        assert isinstance(problem.risks, ElementRisks)
        problem = replace(problem, risks=problem.risks.grouped(_shared(top["risks"], where, problem)))
    if network is None:
        return problem
    rest = len(network.nodes) - len(nodes.records)
    is_source = nodes.values("source", lambda value: to_flag(value, "source")) + [False] * rest
    if to_flag(top.get("lose_nodes"), "lose_nodes"):
        if any(problem.risks.protected) or any(cost != ONE for cost in problem.risks.costs):
            raise InputError(f"{where}: with lose_nodes, costs and protection belong to nodes, not elements")
        risks = NodeRisks.of(network, nodes.costs() + [ONE] * rest, nodes.protected() + [False] * rest)
        problem = replace(problem, risks=risks)
    if not is_demand(top, where):
        sources = [node for node, marked in enumerate(is_source) if marked]
        return (
            replace(problem, follower=CheapestBasis(Rooted.of(network, sources), problem.weights))
            if sources
            else problem
        )
    if problem.penalty is not None or problem.keep_rank:
        raise InputError(f"{where}: penalty and keep_rank have no meaning if the damage is unserved demand")
    space, reader = problem.space, RowReader(problem.space.names)

    def amounts(records: Records, key: str, default: Sparse | None) -> list[Sparse | None]:
        return records.values(
            key, lambda row: default if row is None else check_amount(reader.sparse(row, key), space, key)
        )

    demands, supplies = (amounts(nodes, key, ()) + [()] * rest for key in ("demand", "supply"))
    supplies = [None if marked else supply for marked, supply in zip(is_source, supplies, strict=True)]
    rows = demands, supplies, amounts(elements, "capacity", None)
    if not (demand := UnservedDemand(network, *(packed(each, len(space.names)) for each in rows))).suppliers:
        raise InputError(f"{where}: no node is a source or has a supply")
    return replace(problem, follower=demand)


def _shared(value: object, where: str, problem: Problem) -> dict[str, SharedRisk]:
    records = Records.checked(value, where, "risk", ["id", "elements"], ["cost", "protected"])
    positions, names = {name: position for position, name in enumerate(problem.ids)}, records.ids()

    def members(given: object) -> list[int]:
        ids = [to_name(name, "elements") for name in items(given, "elements")]
        for name in ids:
            if name not in positions:
                raise InputError(unknown("element", name, positions))
        return [positions[name] for name in ids]

    for row, name in enumerate(names):
        if name in positions:
            raise InputError(f"{records.place(row)}: an element has this id too")
    parts = records.values("elements", members, repeats=False), records.costs(), records.protected()
    return dict(zip(names, map(SharedRisk, *parts), strict=True))


def single_elements(problem: Problem) -> Risks:
    """The costs and the protection that the elements' own records hold."""
    risks, ids = problem.risks, problem.ids
    if isinstance(risks, ElementRisks):
        return risks
    costs, protected = [ONE] * len(ids), [False] * len(ids)
    for risk, element in problem.lone_risks.items():
        costs[element], protected[element] = risks.costs[risk], risks.protected[risk]
    return ElementRisks(ids, costs, protected)


def written(problem: Problem) -> dict[str, Any]:
    """These members of the document. It has none of them if version 1 can hold the problem."""
    risks, members = problem.risks, dict[str, Any]()
    if problem.demand is not None:
        members["damage"] = "demand"
    if risks.are_nodes:
        members["lose_nodes"] = True
    elif not risks.are_elements:
        members["risks"] = [
            {
                "id": risks.names[risk],
                "elements": [problem.ids[e] for e in risks.lost([risk])],
                **_terms(risks, risk),
            }
            for risk in sorted(set(range(len(risks))).difference(problem.lone_risks))
        ]
    if problem.demand is not None or risks.are_nodes or problem.sources:
        members["nodes"] = list(_nodes(problem))
    return members


def _nodes(problem: Problem) -> Iterator[dict[str, Any]]:
    assert problem.network
    sources, demand = set(problem.sources), problem.demand
    amounts = {"demand": entries_of(demand.demands), "supply": entries_of(demand.supplies)} if demand else {}
    for node, name in enumerate(problem.network.nodes):
        yield {
            "id": name,
            **{key: json_row(rows[node], problem.space.names) for key, rows in amounts.items() if rows[node]},
            **({"source": True} if node in sources else {}),
            **(_terms(problem.risks, node) if problem.risks.are_nodes else {}),
        }


def _terms(risks: Risks, risk: int) -> dict[str, Any]:
    cost = {} if risks.costs[risk] == ONE else {"cost": json_number(risks.costs[risk])}
    return cost | ({"protected": True} if risks.protected[risk] else {})
