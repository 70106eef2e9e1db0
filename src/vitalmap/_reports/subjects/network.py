"""Links, of which the cheapest forest is chosen."""

from collections.abc import Sequence
from typing import Any

from ..._analysis.bridges import Bridge
from ..._model.matroids import Graphic
from ..._model.problem import Problem
from ..._model.wording import counted
from ..captions import series
from .subject import Subject


class Network(Subject):
    noun, term, choice = "link", "edge", "the cheapest network"
    cuts, cuts_not = "cuts a node off", "cut no node off"
    bridge_term, bridge_header = "bridge", ("Nodes", "Cuts off")
    is_listed = False

    def __init__(self, problem: Problem, graph: Graphic) -> None:
        super().__init__(problem)
        self.graph = graph

    def extent(self) -> str:
        sources = f", with {counted(len(self.sources), 'source')}" * bool(self.sources)
        return f" on {counted(len(self.graph.nodes), 'node')}{sources}"

    def need(self) -> str:
        nodes = "the other nodes" if self.problem.risks.are_nodes else "the nodes"
        return f" that joins {nodes}" + " to a source" * bool(self.sources)

    def definition(self) -> str:
        connected = "connected" + " to a source" * bool(self.sources)
        return (
            f"How much more the cheapest set of links that keeps the nodes {connected} weighs after a loss "
            "than before. Traffic, flow and capacity count only as far as they are in the weight."
        ) + " A lost node need not be reached, so its loss can make the network cheaper." * (
            self.problem.risks.are_nodes
        )

    def stranding(self, removal: Sequence[int]) -> str:
        risks, numbers = self.problem.risks, {name: node for node, name in enumerate(self.graph.nodes)}
        parts = self.problem.matroid.cut_off(risks.lost(removal), risks.lost_nodes(removal))
        nodes = [numbers[name] for part in parts for name in part]
        return f"cuts off {counted(len(nodes), 'node')} ({self._some(nodes, len(nodes))})" * bool(nodes)

    def bridge_cells(self, bridge: Bridge) -> list[str]:
        return [f"{bridge.stranded:,}", self._some(bridge.some, bridge.stranded)]

    def place_columns(self) -> dict[str, list[str]]:
        sources, targets = ([self.graph.nodes[node] for node in end] for end in self.graph.ends.T.tolist())
        return {"source": sources, "target": targets}

    def structure(self) -> dict[str, Any]:
        return super().structure() | {"kind": "graphic", "sources": self.sources}

    def _name(self, node: int) -> str:
        return self.problem.description.node_names.get(self.graph.nodes[node], self.graph.nodes[node])

    def _some(self, nodes: Sequence[int], total: int) -> str:
        return series(list(map(self._name, nodes[:4])), 4, total)
