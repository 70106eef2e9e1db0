"""What elements, nodes and risks are called."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Protocol

from .description import Description
from .matroids import Graphic
from .risks import ElementRisks, NodeRisks, Risks, SharedRisks

_AT = "at "


class Nameable(Protocol):
    """The parts of a `Problem` that names are made from. That class imports this module."""

    @property
    def ids(self) -> Sequence[str]: ...
    @property
    def risks(self) -> Risks: ...
    @property
    def network(self) -> Graphic | None: ...
    @property
    def description(self) -> Description: ...
    @property
    def lone_risks(self) -> Mapping[int, int]: ...


class RiskNaming:
    """The names of shared risks. Elements and nodes are special cases, with a subclass each."""

    def __init__(self, problem: Nameable) -> None:
        self.problem = problem

    @cached_property
    def element_names(self) -> list[str]:
        return plain_names(self.problem)

    def names(self) -> list[str]:
        """As `plain_names`, for what the adversary buys."""
        lone = self.problem.lone_risks
        return [
            self.element_names[lone[risk]] if risk in lone else self.label(risk)
            for risk in range(len(self.problem.risks))
        ]

    def label(self, risk: int) -> str:
        """As `element_label`, for what the adversary buys."""
        if (element := self.problem.lone_risks.get(risk)) is not None:
            return element_label(self.problem, element)
        return _with_title(self.problem.risks.names[risk], _route(self.problem, risk))

    def find_lone(self) -> dict[int, int]:
        """The search behind `Problem.lone_risks`."""
        positions = {name: position for position, name in enumerate(self.problem.ids)}
        names = self.problem.risks.names
        return {risk: positions[name] for risk, name in enumerate(names) if name in positions}

    def described(self, removal: Sequence[int]) -> dict[str, tuple[str, ...]]:
        risks, ids = self.problem.risks, self.problem.ids
        return {"remove": risks.named(removal), "lost": tuple(ids[e] for e in risks.lost(removal))}


class _ElementNaming(RiskNaming):
    def names(self) -> list[str]:
        return self.element_names

    def label(self, risk: int) -> str:
        return element_label(self.problem, risk)

    def find_lone(self) -> dict[int, int]:
        return {}

    def described(self, removal: Sequence[int]) -> dict[str, tuple[str, ...]]:
        return {"remove": self.problem.risks.named(removal)}


class _NodeNaming(RiskNaming):
    def names(self) -> list[str]:
        assert self.problem.network
        return _distinct(node_names(self.problem, self.problem.network), self.problem.risks.names)

    def label(self, risk: int) -> str:
        name = self.problem.risks.names[risk]
        return _with_title(name, self.problem.description.node_names.get(name))

    def find_lone(self) -> dict[int, int]:
        return {}


_NAMINGS = {ElementRisks: _ElementNaming, SharedRisks: RiskNaming, NodeRisks: _NodeNaming}


def naming_of(problem: Nameable) -> RiskNaming:
    return _NAMINGS[type(problem.risks)](problem)


def risk_label(problem: Nameable, risk: int) -> str:
    return naming_of(problem).label(risk)


def risk_names(problem: Nameable) -> list[str]:
    return naming_of(problem).names()


def node_names(problem: Nameable, graph: Graphic) -> list[str]:
    names = problem.description.node_names
    return [names.get(node, node) for node in graph.nodes]


def element_label(problem: Nameable, element: int) -> str:
    """For a terminal, where the id is what further commands take: it, and what it leaves unsaid."""
    name = problem.ids[element]
    label = problem.description.labels.get(name)
    if problem.network is None:
        row = f" ({name.replace('#', '')})"
        return name if label is None else f"{label.removesuffix(row)} ({name})"
    ends, is_spelled, is_renamed = _ends(problem, problem.network, element)
    details = [] if label is None else [label]
    if is_renamed or not is_spelled:
        details.append(ends)
    return f"{name} ({', '.join(details)})" if details else name


def _with_title(name: str, title: str | None) -> str:
    return f"{name} ({title})" if title else name


def _route(problem: Nameable, risk: int) -> str | None:
    """The ends of a shared risk's links, if they are all parallel and its name does not spell them out."""
    graph, edges = problem.network, problem.risks.lost([risk])
    if graph is None or len({frozenset(ends) for ends in graph.ends[edges].tolist()}) != 1:
        return None
    ends, name = _ends(problem, graph, edges[0])[0], problem.risks.names[risk]
    return None if all(end.strip() in name for end in ends.split("\N{EN DASH}")) else ends


def plain_names(problem: Nameable) -> list[str]:
    """For pages and figures: a distinct name per element, with the id only where nothing is better."""
    graph, labels = problem.network, problem.description.labels
    if graph is not None:
        crossing: dict[int, list[str]] = defaultdict(list)
        for name, ends in zip(problem.ids, graph.ends.tolist(), strict=True) if labels else ():
            for node in ends if name in labels else ():
                crossing[node].append(labels[name])
        names = [_edge_name(problem, graph, edge, crossing) for edge in range(graph.size)]
    else:
        names = [labels.get(name, name) for name in problem.ids]
    return _distinct(names, problem.ids)


def _distinct(names: list[str], ids: Sequence[str]) -> list[str]:
    uses = Counter(names)
    return [f"{name} [{own}]" if uses[name] > 1 else name for name, own in zip(names, ids, strict=True)]


def _edge_name(problem: Nameable, graph: Graphic, edge: int, crossing: dict[int, list[str]]) -> str:
    """A street between numbered junctions is told by the streets that it meets."""
    name, (ends, is_spelled, is_renamed) = problem.ids[edge], _ends(problem, graph, edge)
    label, nodes = problem.description.labels.get(name), graph.ends[edge].tolist()
    if label is None:
        if is_spelled and not ends.startswith(_AT):
            return ends if is_renamed else name
        return f"{name} ({ends})"
    if is_renamed and not ends.startswith(_AT):
        return f"{ends} ({label})"
    if not is_renamed and all(graph.nodes[node].isdigit() for node in nodes):
        others = (next((other for other in crossing[node] if other != label), None) for node in nodes)
        if met := list(filter(None, others)):
            ends = _between(met[0], met[-1])
    return f"{label} ({ends})"


def _ends(problem: Nameable, graph: Graphic, edge: int) -> tuple[str, bool, bool]:
    """The ends by name; whether the id spells them out; and whether one has a name besides."""
    first, second = graph.nodes[graph.ends[edge, 0]], graph.nodes[graph.ends[edge, 1]]
    names = problem.description.node_names
    return (
        _between(names.get(first, first), names.get(second, second)),
        problem.ids[edge].startswith((f"{first}-{second}", f"{second}-{first}")),
        first in names or second in names,
    )


def _between(first: str, second: str) -> str:
    if first == second:
        return _AT + first
    gap = " " if {" ", "-"} & {*first, *second} else ""
    return f"{first}{gap}\N{EN DASH}{gap}{second}"
