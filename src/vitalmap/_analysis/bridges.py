"""The single losses that are cuts, or that cut nodes off from all supply, with who is left without.

Each search lists those that the budget pays for. The ones that strand most come first.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby, islice, starmap
from operator import itemgetter
from typing import NamedTuple, cast

import numpy as np
from gmpy2 import mpq

from .._bulk import bulk
from .._damage.known import prepare
from .._damage.outcomes import FoundLoss
from .._damage.prepared import PreparedProblem
from .._model.connectivity import Connectivity
from .._model.matroids import Graphic, Partition
from .._model.numbering import Position
from .._model.problem import Problem
from .._model.risks import ElementRisks, NodeRisks, SharedRisks
from .._stop import heed
from .shared_cuts import SharedCuts
from .stranding import Part, Stranding

_NAMED = 6
"""A report names only the first few of those left without, and listing all could take quadratic time."""
_LARGE = 30_000
"""From this many edges on, compiled code repays its loading."""


class Bridge(NamedTuple):
    risk: int
    stranded: int
    """The number of nodes that it cuts off, or of groups that it leaves short."""
    some: list[int]
    """The first few of these, if the search knows them by number."""
    amount: mpq | None = None
    """How much it leaves without, if that is what counts."""

    @property
    def size(self) -> int | mpq:
        return self.stranded if self.amount is None else self.amount


def by_trial(prepared: PreparedProblem) -> list[Bridge]:
    """This suits any follower, as it asks about one risk after another."""
    problem, found = prepared.problem, []
    point = problem.space.centre
    for risk in map(Position, range(len(problem.risks))):
        if _is_affordable(problem, risk) and prepared.rank_lost([risk]):
            found.append(Bridge(risk, sum(map(len, prepared.cut_off((risk,), point))), []))
    return _ranked(problem, found)


def of_single_losses(problem: Problem, losses: Iterable[FoundLoss]) -> list[Bridge]:
    cuts = (loss for loss in losses if loss.cut)
    return _ranked(problem, (Bridge(cut.removal[0], cut.stranded or 0, [], cut.rank_lost) for cut in cuts))


def by_shortage(problem: Problem, shortage: Callable[[Sequence[int]], mpq]) -> list[Bridge]:
    """`shortage` says how much less can be had without some elements. The greatest comes first.

    Those who are left without are not counted.
    """
    risks, shortages = problem.risks, {}
    for risk in range(len(risks)):
        heed()
        if _is_affordable(problem, risk) and (amount := shortage(risks.lost([risk]))):
            shortages[risk] = amount
    ranked = sorted(shortages, key=lambda risk: (-shortages[risk], risks.names[risk]))
    return [Bridge(risk, 0, []) for risk in ranked]


def in_catalogue(problem: Problem, catalogue: Partition) -> list[Bridge]:
    groups = len(catalogue.take)
    spare = np.bincount(catalogue.groups, minlength=groups) - catalogue.take
    starts, offers = problem.risks.compressed()
    takers = np.repeat(np.arange(len(problem.risks)), np.diff(starts))
    pairs, taken = np.unique(takers * groups + catalogue.groups[offers], return_counts=True)
    shortages = (divmod(pair, groups) for pair in pairs[taken > spare[pairs % groups]].tolist())
    found = []
    for risk, own in groupby(shortages, key=itemgetter(0)):
        short = [group for _, group in own]
        found.append(Bridge(risk, len(short), short[:_NAMED]))
    return _ranked(problem, found)


def in_network(problem: Problem, graph: Graphic, sources: Sequence[int], only_supplied: bool) -> list[Bridge]:
    """`only_supplied` says that a component without a source has nothing to lose."""
    found = _NETWORK_SEARCHES[type(problem.risks)](problem, graph, sources, only_supplied)
    return _ranked(problem, (bridge for bridge in found if bridge.stranded))


def quick_bridges(problem: Problem, forests: Graphic) -> list[int] | None:
    """Only the risks of a spanning forest's bridges, in any order. None unless they are single links."""
    if not isinstance(problem.risks, ElementRisks):
        return None
    if _buys_nothing(problem):
        return []
    if forests.size < _LARGE:
        return [edge for edge in Connectivity(forests).bridges if _is_affordable(problem, edge)]
    unpriced = prepare(replace(problem, keep_rank=False, penalty=None))
    return list(unpriced.lone_cuts(unpriced.rules))


def _ranked(problem: Problem, found: Iterable[Bridge]) -> list[Bridge]:
    if _buys_nothing(problem):
        return []
    kept = (bridge for bridge in found if _is_affordable(problem, bridge.risk))
    with bulk():
        return sorted(kept, key=lambda bridge: (-bridge.size, problem.risks.names[bridge.risk]))


def _buys_nothing(problem: Problem) -> bool:
    return not problem.budget and all(problem.risks.costs)


def _is_affordable(problem: Problem, risk: int) -> bool:
    return problem.risks.costs[risk] <= problem.budget and not problem.risks.protected[risk]


def _of_links(_: Problem, graph: Graphic, sources: Sequence[int], only_supplied: bool) -> Iterator[Bridge]:
    search = Stranding(graph, sources, only_supplied)
    yield from _counted(search, search.by_link())


def _of_nodes(_: Problem, graph: Graphic, sources: Sequence[int], only_supplied: bool) -> Iterator[Bridge]:
    search = Stranding(graph, sources, only_supplied)
    yield from _counted(search, search.by_node())


def _of_shared_risks(
    problem: Problem, graph: Graphic, sources: Sequence[int], only_supplied: bool
) -> Iterator[Bridge]:
    members = cast(SharedRisks, problem.risks).members
    losses = [links if _is_affordable(problem, risk) else () for risk, links in enumerate(members)]
    yield from starmap(Bridge, SharedCuts(graph, sources, only_supplied).of(losses, _NAMED))


def _counted(search: Stranding, parts: dict[int, Part]) -> Iterator[Bridge]:
    for risk, part in parts.items():
        yield Bridge(risk, sum(map(len, part)), [search.order[at] for at in islice(chain(*part), _NAMED)])


_NETWORK_SEARCHES = {ElementRisks: _of_links, SharedRisks: _of_shared_risks, NodeRisks: _of_nodes}
