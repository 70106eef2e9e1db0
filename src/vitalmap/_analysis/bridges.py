"""The single losses that lower the rank or cut nodes off from all supply, with who is left without."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, starmap
from typing import NamedTuple

import numpy as np

from .._bulk import bulk
from .._damage.known import prepare
from .._model.connectivity import Connectivity
from .._model.matroids import Graphic, Partition
from .._model.problem import Problem
from .._model.risks import SharedRisks
from .shared_cuts import SharedCuts
from .stranding import Stranding

_NAMED = 6
_LARGE = 30_000
"""From this many edges on, compiled code repays its loading."""


class Bridge(NamedTuple):
    risk: int
    stranded: int
    """The number of nodes that it cuts off, or of groups that it leaves short."""
    some: list[int]
    """The first few of these."""


def lone_cuts(problem: Problem) -> list[int]:
    """The risks of the `bridges`. For single elements this is quicker, as it counts no nodes."""
    matroid, risks = problem.matroid, problem.risks
    if not problem.budget and all(risks.costs):
        return []
    if not risks.are_elements or not isinstance(matroid, Graphic):
        return [bridge.risk for bridge in bridges(problem)]
    if matroid.size < _LARGE:
        return [edge for edge in Connectivity(matroid).bridges if _is_affordable(problem, edge)]
    unpriced = prepare(replace(problem, keep_rank=False, penalty=None))
    return list(unpriced.lone_cuts(unpriced.rules))


def bridges(problem: Problem) -> list[Bridge]:
    """Those of a network or a catalogue that the budget pays for. The ones that strand most come first."""
    found: Iterator[Bridge] = iter(())
    if isinstance(problem.matroid, Partition):
        found = _in_catalogue(problem, problem.matroid)
    elif problem.network and (problem.demand or not problem.risks.are_elements or lone_cuts(problem)):
        found = _in_network(problem, problem.network)
    kept = (bridge for bridge in found if bridge.stranded and _is_affordable(problem, bridge.risk))
    with bulk():
        return sorted(kept, key=lambda bridge: (-bridge.stranded, problem.risks.names[bridge.risk]))


def _is_affordable(problem: Problem, risk: int) -> bool:
    return problem.risks.costs[risk] <= problem.budget and not problem.risks.protected[risk]


def _in_catalogue(problem: Problem, catalogue: Partition) -> Iterator[Bridge]:
    groups = catalogue.groups
    spare = np.bincount(groups, minlength=len(catalogue.take)) - catalogue.take
    if not isinstance(problem.risks, SharedRisks):
        yield from (Bridge(e, 1, [int(groups[e])]) for e in np.flatnonzero(spare[groups] <= 0).tolist())
        return
    for risk, members in enumerate(problem.risks.members):
        hit, counts = np.unique(groups[list(members)], return_counts=True)
        short = hit[counts > spare[hit]].tolist()
        yield Bridge(risk, len(short), short[:_NAMED])


def _in_network(problem: Problem, graph: Graphic) -> Iterator[Bridge]:
    risks, sources = problem.risks, problem.demand.suppliers if problem.demand else problem.sources
    only_supplied = problem.demand is not None
    if isinstance(risks, SharedRisks) and not risks.are_nodes:
        losses = [links if _is_affordable(problem, risk) else () for risk, links in enumerate(risks.members)]
        yield from starmap(Bridge, SharedCuts(graph, sources, only_supplied).of(losses, _NAMED))
        return
    search = Stranding(graph, sources, only_supplied)
    parts = search.by_node() if risks.are_nodes else search.by_link()
    for risk, part in parts.items():
        yield Bridge(risk, sum(map(len, part)), [search.order[at] for at in islice(chain(*part), _NAMED)])
