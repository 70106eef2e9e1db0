"""What elements, nodes and risks are called."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from .matroids import Graphic
from .problem import Problem

_AT = "at "


def node_names(problem: Problem, graph: Graphic) -> list[str]:
    names = problem.description.node_names
    return [names.get(node, node) for node in graph.nodes]


def element_label(problem: Problem, element: int) -> str:
    """For a terminal, where the id is what further commands take: it, and what it leaves unsaid."""
    name = problem.ids[element]
    label = problem.description.labels.get(name)
    if problem.network is None:
        row = f" ({name.replace('#', '')})"
        return name if label is None else f"{label.removesuffix(row)} ({name})"
    ends, is_spelled, is_renamed = _ends(problem, problem.network, element)
    details = [label] * (label is not None) + [ends] * (is_renamed or not is_spelled)
    return f"{name} ({', '.join(map(str, details))})" if details else name


def risk_label(problem: Problem, risk: int) -> str:
    """As `element_label`, for what the adversary buys."""
    risks = problem.risks
    if (element := risk if risks.are_elements else problem.lone_risks.get(risk)) is not None:
        return element_label(problem, element)
    title = (
        problem.description.node_names.get(risks.names[risk]) if risks.are_nodes else _route(problem, risk)
    )
    return risks.names[risk] + (f" ({title})" if title else "")


def risk_names(problem: Problem) -> list[str]:
    """As `plain_names`, for what the adversary buys."""
    risks = problem.risks
    if risks.are_elements:
        return plain_names(problem)
    if risks.are_nodes and problem.network:
        return _distinct(node_names(problem, problem.network), risks.names)
    names, lone = plain_names(problem) if problem.lone_risks else [], problem.lone_risks
    return [names[lone[risk]] if risk in lone else risk_label(problem, risk) for risk in range(len(risks))]


def _route(problem: Problem, risk: int) -> str | None:
    """The ends of a shared risk's links, if they are all parallel and its name does not spell them out."""
    graph, edges = problem.network, problem.risks.lost([risk])
    if graph is None or len({frozenset(ends) for ends in graph.ends[edges].tolist()}) != 1:
        return None
    ends, name = _ends(problem, graph, edges[0])[0], problem.risks.names[risk]
    return None if all(end.strip() in name for end in ends.split("\N{EN DASH}")) else ends


def plain_names(problem: Problem) -> list[str]:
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


def _edge_name(problem: Problem, graph: Graphic, edge: int, crossing: dict[int, list[str]]) -> str:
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


def _ends(problem: Problem, graph: Graphic, edge: int) -> tuple[str, bool, bool]:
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
