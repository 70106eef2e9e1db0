"""A network that exists, where a loss leaves demand unserved."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..._analysis.bridges import Bridge, in_network
from ..._analysis.routes import along_directions
from ..._damage.outcomes import FoundLoss, FoundWitness
from ..._model.effect import Effect, Response, entered_ends, short_parts
from ..._model.exact import ONE, ZERO, Point, evaluate
from ..._model.followers.demand import DemandProblem
from ..._model.matroids import Mask, indices
from ..._model.numbering import Position, Removal
from ..._model.wording import counted
from ..captions import rounded
from ..cells import joined, number_cell
from ..marks import FAINT, SPARE, ElementLayer, NodeArea
from ..places import by_exceptions
from .physics import neglected_physics
from .subject import Encoder, Subject, Terms

_MOST_VERTICES = 64
"""Each vertex costs a maximum flow, so in a polytope with more the shortage is sought at a sample of them."""
_WIDESPREAD = mpq(4, 5)
"""If this share of all nodes still gets some supply and is short together, only the total falls short.
Naming or shading them all would suggest that each goes without. A lower share would hide regional shortages.
"""
_FEWEST_WIDESPREAD = 4
"""Fewer nodes are named even if they are the whole network, since their names take no more words."""


class DemandSubject(Subject):
    choice = bounded_value = "the unserved demand"
    value_title = "Unserved demand"
    value_label = "Unserved"
    total_measure = "unserved demand"
    formula_title = "Amounts"
    reference = "all demand"
    share_columns = ("share of demand",)
    effect_columns = ("nodes short",)
    script = "demand"

    def __init__(self, problem: DemandProblem) -> None:
        super().__init__(problem)
        self._demand, self._graph = problem.follower, problem.follower.graph
        self._is_directed = problem.follower.reverse_capacities is not None
        self._unsupplied: dict[Removal, set[int]] = {}

    @property
    def limits(self) -> str:
        if self.is_assignment or not (physics := neglected_physics(self.problem.description)):
            return ""
        return f"{physics} is not modelled, so the true loss can be greater."

    def definition(self) -> str:
        ways = "A link carries in either direction."
        if self._is_directed:
            ways = "A link has a capacity for each direction, and a one-way link carries nothing back."
        return (
            "How much more demand goes unserved after a loss than before, if supply is rerouted in the best "
            f"way that the links and their capacities allow. {ways}"
        ) + self.risks.node_rule(
            "A lost node takes its links and its supply, and its own demand goes unserved."
        )

    @property
    def unit(self) -> str:
        return "nodes" if self._counts_nodes else super().unit

    def amount(self, number: mpq | None) -> str:
        return "1\N{NO-BREAK SPACE}node" if number == 1 and self._counts_nodes else super().amount(number)

    def plain_amount(self, number: mpq | None, digits: int = 10) -> str:
        unit = "node" if number == 1 and self._counts_nodes else self.unit
        return f"{super().plain_amount(number, digits)} {unit}".rstrip()

    def share(self, damage: mpq | None, point: Point, baseline: mpq, digits: int = 3) -> str:
        """A share of all demand always has three digits, as the losses of a ranking lie close together."""
        (share,) = self.shares(damage, point)
        if not share:
            return ""
        # Only the whole reads as 100%.
        return f" ({'>99.9' if mpq(999, 1000) < share < 1 else rounded(100 * share, 3)}% of all demand)"

    def shares(self, damage: mpq | None, point: Point) -> list[mpq]:
        return [damage / evaluate(self._demand.total, point) if damage else ZERO]

    def harm(self, damage: mpq, point: Point, baseline: mpq, in_full: bool = True) -> str:
        amount = self.amount(damage) if self.unit or baseline else f"a demand of {self.amount(damage)}"
        more = "another " if baseline > 0 else ""
        return f"leaves {more}{amount} unserved{self.share(damage, point, baseline)}"

    def left_short(self, effect: Effect) -> list[list[str]]:
        return short_parts(self.problem, effect.removal, self._demand.reachable(effect.after.short))

    def aftermath(self, witness: FoundWitness, loss: str = "It") -> str:
        if not witness.damage:
            return ""
        said = [self._local_shortage(witness, loss)]
        if delivery := self._total_shortage(witness, self.amount):
            said.append(f"{'Beyond that, only' if said[0] else 'Only'} the total falls short: {delivery}.")
        if not any(said):
            return "All of that is needed at what is lost, and no other node goes short."
        return " ".join(filter(None, said))

    def _local_shortage(self, witness: FoundWitness, loss: str) -> str:
        """Sentences on the nodes that can be named, or nothing."""
        (nodes, reaching), lost = self._short(witness), self.problem.risks.lost_nodes(witness.removal)
        if not nodes:
            return ""
        who = self._some(self._named(nodes), len(nodes))
        if len(nodes) > 1 and not (self._counts_nodes and witness.damage == len(nodes)):
            who = f"{len(nodes):,}{' other' if lost else ''} nodes ({who})"
        said = f"{loss} cuts off {who} from all supply" if reaching == 0 else f"{loss} leaves {who} short"
        if reaching:
            needed = self._needed(nodes, witness.point)
            said += f": only {self.amount(reaching)} of {self.amount(needed)} can get there"
        if (own := self._needed(lost, witness.point)) and not self._counts_nodes:
            said += f". The lost node{'s need' if len(lost) > 1 else ' needs'} another {self.amount(own)}"
        return f"{said}."

    def _total_shortage(self, witness: FoundWitness, amount: Callable[[mpq], str]) -> str:
        """If only the total falls short, how much is delivered."""
        after = self.prepared.respond(witness.removal, witness.point)
        if not self._is_widespread(witness.removal, after.short):
            return ""
        total = evaluate(self._demand.total, witness.point)
        return f"the network can deliver {amount(total - after.value)} of {amount(total)}"

    def _strained_points(self) -> tuple[Point, ...]:
        """In place of too many vertices, the centre and the corner where most is likely to go unserved."""
        space, strains = self.problem.space, self._demand.strains
        corner = tuple(
            ends[rises or not falls] for ends, (rises, falls) in zip(space.ranges, strains, strict=True)
        )
        return (corner, space.centre) if space.allows(corner) else (space.centre,)

    def untouched(self) -> str:
        """The unserved demand is convex, so it is greatest at a vertex."""
        space = self.problem.space
        vertices = space.polytope.vertices if space.has_vertices else self._strained_points()
        point = max(vertices[:: -(-len(vertices) // _MOST_VERTICES)], key=self.prepared.baseline)
        if not (baseline := self.prepared.baseline(point)):
            return ""
        before = self.prepared.respond((), point)
        nodes, said = self._by_demand(self.shaded((), before), point), []
        if nodes:
            said.append(f"among {counted(len(nodes), 'node')} ({self._some(self._named(nodes), len(nodes))})")
        if self._is_widespread((), before.short):
            said.append("as the total falls short")
        titles = self.problem.parameter_titles
        values = ", ".join(f"{title} = {rounded(x)}" for title, x in zip(titles, point, strict=True))
        where = f" at {values}" if len(vertices) > 1 else ""
        if not space.has_vertices:
            where = f" at {by_exceptions(space, titles, point)}"
        return (
            f"Even without a loss, {self.amount(baseline)}{self.share(baseline, point, ZERO)} is unserved"
            f"{where}, {' and '.join(said)}. The damage is what a loss adds to that."
        )

    def effect_rows(self, effect: Effect) -> Terms:
        return []

    def baseline_rows(self, baseline: mpq) -> Terms:
        """The `shortage_rows` have it, unless it is 0."""
        return []

    def shortage_rows(self, witness: FoundWitness) -> Terms:
        rows = []
        nodes, reaching = self._short(witness)
        if nodes and witness.damage:
            rows.append(("Cut off" if reaching == 0 else "Short", self._counted_nodes(self._named(nodes))))
        if witness.damage and (delivery := self._total_shortage(witness, lambda x: self.plain_amount(x, 6))):
            rows.append(("Short", f"only in total: {delivery}"))
        if baseline := self.prepared.baseline(witness.point):
            share = self.share(baseline, witness.point, ZERO)
            rows.append(("Unserved before", self.plain_amount(baseline) + share))
        return rows

    def cut_off_rows(self, witness: FoundWitness, parts: Sequence[Sequence[str]], rank_lost: int) -> Terms:
        return self.shortage_rows(witness)

    def effect_cells(self, effect: Effect) -> list[object]:
        return [len(effect.after.short)]

    def cut_off_columns(self, parts: Sequence[Sequence[str]], rank_lost: int) -> dict[str, object]:
        return {"short": joined(name for part in parts for name in part)}

    def details(self, effect: Effect, point: Point) -> dict[str, object]:
        return {"cut_off": self.left_short(effect)}

    def node_properties(self, node: int, point: Point) -> dict[str, object]:
        return {"demand": number_cell(evaluate(self._demand.demands[node], point))}

    def single_cut_columns(self) -> list[str]:
        return [self.risks.cut_column, "nodes cut off"]

    def severed(self, losses: Sequence[FoundLoss]) -> Mapping[Removal, int]:
        if all(len(loss.removal) > 1 for loss in losses):
            return {}
        return {(Position(bridge.risk),): bridge.stranded for bridge in self.bridges()}

    def bridges(self) -> list[Bridge]:
        """Those that cut nodes off from all supply."""
        if self._is_directed:
            return along_directions(self.problem, self._graph, self.sources, self._entered)
        return in_network(self.problem, self._graph, self.sources, only_supplied=True)

    @property
    def sources(self) -> Sequence[int]:
        return self._demand.suppliers

    @cached_property
    def directions(self) -> dict[int, int]:
        signs = np.diff(self._entered.astype(int)).ravel().tolist()
        return {link: sign for link, sign in enumerate(signs) if sign}

    @cached_property
    def is_assignment(self) -> bool:
        if not self._is_directed:
            return False
        is_source = np.isin(self._graph.ends, self.sources)
        return bool((is_source[:, 0] != is_source[:, 1]).all() and not self._entered[is_source].any())

    def layers(self, effect: Effect, point: Point) -> list[ElementLayer]:
        """All links are in use. Those of an assignment are too dense for a strong colour."""
        return [ElementLayer(range(self._graph.size), SPARE if self.is_assignment else FAINT, 0.9)]

    def shaded(self, removal: Removal, response: Response) -> Sequence[int]:
        """Where only the total falls short, just those that are cut off from all supply."""
        if self._is_widespread(removal, response.short):
            return sorted(self._without_supply(removal).intersection(response.short))
        return self._receivers(response.short)

    def areas(self, effect: Effect) -> list[NodeArea]:
        return [area._replace(has_links=not self.is_assignment) for area in super().areas(effect)]

    def map_remarks(self, worst_case: Callable[[], str]) -> list[str]:
        return [worst_case()]

    def page_follower(self, encode: Encoder) -> dict[str, Any]:
        own = {"isAssignment": True} if self.is_assignment else {}
        return super().page_follower(encode) | {"total": encode(self._demand.total)} | own

    def page_responses(self, removal: Removal, responses: Iterable[Response], encode: Encoder) -> list[Any]:
        """A piece in which only the total falls short also lists the nodes that are `cutOff`."""
        responses = list(responses)
        totals = [each for each in responses if self._is_widespread(removal, each.short)]
        local = [replace(each, short=self.shaded(removal, each)) for each in responses if each not in totals]
        pieces = super().page_responses(removal, totals, encode)
        for piece in pieces:
            piece["cutOff"] = sorted(self._without_supply(removal).intersection(piece["short"]))
        return super().page_responses(removal, local, encode) + pieces

    def _is_widespread(self, removal: Removal, short: Sequence[int]) -> bool:
        """Whether only the total falls short, apart from nodes that are lost or cut off."""
        lost = self.problem.risks.lost_nodes(removal)
        least = _WIDESPREAD * (len(self._graph.nodes) - len(lost))
        if len(short) < least or len(self._receivers(short)) < _FEWEST_WIDESPREAD:
            return False
        return len(set(short).difference(lost, self._without_supply(removal))) >= least

    def _without_supply(self, removal: Removal) -> set[int]:
        """The nodes that no supply can reach after a removal."""
        if removal not in self._unsupplied:
            left = np.delete(np.arange(self._graph.size), indices(self.problem.risks.lost(removal)))
            self._unsupplied[removal] = set(self._demand.select(left).unreachable)
        return self._unsupplied[removal]

    @cached_property
    def _entered(self) -> Mask:
        return entered_ends(self.problem)

    def _receivers(self, nodes: Sequence[int]) -> Sequence[int]:
        """A source that is used up counts among the short nodes, which in an assignment would mislead."""
        if not self.is_assignment:
            return nodes
        return sorted(set(nodes).difference(n for n in self.sources if not any(self._demand.demands[n])))

    @cached_property
    def _counts_nodes(self) -> bool:
        """Whether the demand has no unit and is 1 at every node."""
        if self.problem.description.unit or self._demand.total[0] != len(self._graph.nodes):
            return False
        one = (ONE, *[ZERO] * len(self.problem.space.names))
        return all(row == one for row in self._demand.demands)

    def _named(self, nodes: Iterable[int]) -> list[str]:
        return [self._graph.nodes[node] for node in nodes]

    def _short(self, witness: FoundWitness) -> tuple[list[int], mpq | None]:
        """The nodes that a loss leaves short, without the lost ones, and how much can reach them.

        That amount is not known apart if other nodes get only a part of their demand anyway.
        """
        (point, removal, _), problem = witness, self.problem
        effect = self.prepared.effect(removal, point)
        after, touched = effect.after, {name for part in self.left_short(effect) for name in part}
        lost = set(problem.risks.lost_nodes(removal))
        left = [node for node in self._demand.reachable(self.shaded(removal, after)) if node not in lost]
        nodes = self._by_demand((node for node in left if self._graph.nodes[node] in touched), point)
        if self._is_widespread(removal, after.short):
            return nodes, ZERO
        reaching = self._needed(after.short, point) - after.value
        return nodes, reaching if len(nodes) == len(left) or not reaching else None

    def _by_demand(self, nodes: Iterable[int], point: Point) -> list[int]:
        return sorted(nodes, key=lambda node: -evaluate(self._demand.demands[node], point))

    def _needed(self, nodes: Iterable[int], point: Point) -> mpq:
        return sum((evaluate(self._demand.demands[node], point) for node in nodes), ZERO)
