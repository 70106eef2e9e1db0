"""A network's sources, and what they fail to reach or to serve before any loss."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from decimal import Decimal

from gmpy2 import mpq

from ..._model.exact import ZERO, to_fraction
from ..._model.followers.basis import CheapestBasis
from ..._model.followers.demand import UnservedDemand as Demand
from ..._model.matroids import Rooted
from ..._model.problem import Problem
from ..._model.space import Space
from ..._model.sparse import Sparse, deficit, entries_of, is_constant, negated, packed, summed
from ..._model.wording import counted, listed
from ..tables.cells import label
from .node_columns import NodeColumns

_BEFORE = "before any loss, "
"""Each caveat that depends on the sources begins so."""
_SOURCES = "sources: "


def amount_text(amount: mpq) -> str:
    return f"{Decimal(round(to_fraction(amount) * 10**6)).scaleb(-6).normalize():,f}"


def deficit_text(row: Sparse, space: Space) -> str:
    return "up to " * (not is_constant(row)) + amount_text(deficit(row, space))


def sources_text(given: object) -> str:
    is_list = isinstance(given, Collection) and not isinstance(given, str)
    return _SOURCES + (",".join(map(label, given)) if is_list else label(given))  # type: ignore[call-overload]


def with_sources(problem: Problem, nodes: NodeColumns, given: object) -> Problem:
    """These sources replace any that the problem has."""
    assert problem.network
    sources, description = nodes.chosen(given, "--sources"), problem.description
    nodes.note_idle()
    formula = description.formula.partition(f", {_SOURCES}")[0]
    description = replace(
        description,
        formula=formula and f"{formula}, {sources_text(given)}",
        caveats=tuple(text for text in description.caveats if not text.startswith(_BEFORE)),
    )
    if (demand := problem.demand) is None:
        return replace(
            problem,
            follower=CheapestBasis(Rooted.of(problem.network, sources), problem.weights),
            description=description,
        )
    supplies = [supply or () for supply in entries_of(demand.supplies)]
    for node in sources:
        supplies[node] = None
    demand = replace(demand, supplies=packed(supplies, len(problem.space.names)))
    return replace(problem, follower=demand, description=description)


def shortages(problem: Problem) -> Iterator[str]:
    """Capacities are not looked at: what they hold back is known only once flows are computed."""
    network, demand = problem.network, problem.demand
    assert network
    parts: dict[int, list[int]] = {}
    for node, part in enumerate(network.components().tolist()):
        parts.setdefault(part, []).append(node)
    suppliers = set(demand.suppliers if demand else problem.sources)
    dry = [node for nodes in parts.values() if suppliers.isdisjoint(nodes) for node in nodes]
    if demand is None:
        if dry:
            yield (
                f"{_BEFORE}{counted(len(dry), 'node')} cannot reach a source, and need only stay connected "
                f"within their own part: {listed(network.nodes[node] for node in dry)}"
            )
        return
    demands, unit = entries_of(demand.demands), f" {problem.description.unit}".rstrip()
    if dry := [node for node in dry if demands[node]]:
        total = summed(demands[node] for node in dry)
        yield (
            f"{_BEFORE}a demand of {deficit_text(negated(total), problem.space)}{unit} is unserved, as "
            f"{counted(len(dry), 'node')} cannot reach any supply: {listed(network.nodes[n] for n in dry)}"
        )
    supplied = [nodes for nodes in parts.values() if not suppliers.isdisjoint(nodes)]
    if short := _lacking(problem, demand, supplied):
        where = f"{counted(len(short), 'part')} of the network" if len(parts) > 1 else "the network"
        yield (
            f"{_BEFORE}demand exceeds the total supply of {where} by "
            f"{'up to ' * bool(problem.space.names)}{amount_text(sum(short, ZERO))}{unit}"
        )


def _lacking(problem: Problem, demand: Demand, parts: list[list[int]]) -> list[mpq]:
    demands, supplies = entries_of(demand.demands), entries_of(demand.supplies)
    balances = (
        summed(row for node in nodes for row in (supplies[node], negated(demands[node])))
        for nodes in parts
        if all(supplies[node] is not None for node in nodes)
    )
    return list(filter(None, (deficit(balance, problem.space) for balance in balances)))
