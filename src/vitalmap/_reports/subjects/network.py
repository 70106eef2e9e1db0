"""Links, of which the cheapest forest is chosen."""

from collections.abc import Iterable, Sequence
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
    bridge_term, bridge_header = "bridge", ("Link", "Nodes", "Cuts off")

    def __init__(self, problem: Problem, graph: Graphic) -> None:
        super().__init__(problem)
        self.graph = graph

    def extent(self) -> str:
        return f" on {counted(len(self.graph.nodes), 'node')}"

    def definition(self) -> str:
        return (
            "How much more the cheapest set of links that keeps the nodes connected weighs after a loss than "
            "before. Traffic, flow and capacity count only as far as they are in the weight."
        )

    def stranding(self, parts: Sequence[Sequence[str]]) -> str:
        nodes = [node for part in parts for node in part]
        return f"cuts off {counted(len(nodes), 'node')} ({self._some(nodes, len(nodes))})" * bool(nodes)

    def bridge_cells(self, bridge: Bridge) -> list[str]:
        return [
            f"{bridge.stranded:,}",
            self._some((self.graph.nodes[n] for n in bridge.some), bridge.stranded),
        ]

    def place_columns(self) -> dict[str, list[str]]:
        sources, targets = ([self.graph.nodes[node] for node in end] for end in self.graph.ends.T.tolist())
        return {"source": sources, "target": targets}

    def structure(self) -> dict[str, Any]:
        return {"kind": "graphic"}

    def _some(self, nodes: Iterable[str], total: int) -> str:
        return series([self.problem.description.node_names.get(node, node) for node in nodes], 4, total)
