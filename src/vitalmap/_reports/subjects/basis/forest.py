"""Links, of which the cheapest forest is chosen."""

from collections.abc import Callable, Iterable
from typing import Any

from ...._analysis.bridges import Bridge, in_network, quick_bridges
from ...._model.followers.basis import BasisProblem
from ...._model.matroids import Graphic
from ...._model.solution import Solution
from .matroid import BasisSubject

_EDGES_PER_NODE = 4
"""Road, pipe and power networks stay below this. In a denser graph, the spare links would hide the forest."""


class ForestSubject(BasisSubject):
    choice = "the cheapest network"
    cuts, cuts_not = "cuts a node off", "cut no node off"
    cut_term, cut_term_infinitive = cuts, "cut a node off"
    no_cuts_fact, no_cuts_reason = "no node cut off", "no node may be cut off"
    bridge_header = ("Nodes", "Cuts off")

    def __init__(self, problem: BasisProblem, matroid: Graphic) -> None:
        super().__init__(problem)
        self._matroid, self._graph = matroid, matroid.network

    def need(self) -> str:
        return f" that joins {self.risks.nodes_left}{self._to_source}"

    def definition(self) -> str:
        return (
            f"How much more the cheapest set of links that keeps the nodes connected{self._to_source} weighs "
            "after a loss than before. Traffic, flow and capacity count only as far as they are in the "
            "weight."
        ) + self.risks.node_rule("A lost node need not be reached, so its loss can make the network cheaper.")

    def bridges(self) -> list[Bridge]:
        if quick_bridges(self.problem, self._matroid) == []:
            return []
        return in_network(self.problem, self._graph, self.sources, only_supplied=False)

    def bridge_risks(self) -> list[int]:
        quick = quick_bridges(self.problem, self._matroid)
        return super().bridge_risks() if quick is None else quick

    def bridge_cells(self, bridge: Bridge) -> list[str]:
        some = [self._graph.nodes[node] for node in bridge.some]
        return [f"{bridge.stranded:,}", self._some(some, bridge.stranded)]

    def narrowed(
        self, solution: Solution, also: Callable[[], Iterable[int]], others: Iterable[Iterable[int]]
    ) -> Solution:
        return solution if self.is_drawn_whole else super().narrowed(solution, also, others)

    @property
    def is_drawn_whole(self) -> bool:
        return self._graph.size <= _EDGES_PER_NODE * len(self._graph.nodes)

    def page_matroid(self) -> dict[str, Any]:
        return {"kind": "graphic"}

    @property
    def _to_source(self) -> str:
        return " to a source" if self.sources else ""
