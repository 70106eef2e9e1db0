"""A network that exists, where a loss leaves demand unserved."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from ..._damage.known import prepare
from ..._damage.outcomes import Witness
from ..._damage.prepared import PreparedProblem
from ..._model.effect import Effect, short_parts
from ..._model.exact import ONE, ZERO, Point, evaluate
from ..._model.followers.demand import UnservedDemand as Demand
from ..._model.matroids import Graphic
from ..._model.problem import Problem
from ..._model.wording import counted
from ..captions import listed, rounded
from .network import Network

_MOST_VERTICES = 64


class SupplyNetwork(Network):
    choice = "the unserved demand"
    formula_title, reference = "Amounts", "all demand"
    has_basis, is_listed = False, True
    limits = "Pressure and power flow are not modelled, so the true loss can be greater."
    share_columns = ("share of demand",)

    def __init__(self, problem: Problem, graph: Graphic, demand: Demand) -> None:
        super().__init__(problem, graph)
        self._demand = demand

    @property
    def sources(self) -> Sequence[int]:
        return self._demand.suppliers

    def need(self) -> str:
        return ""

    def definition(self) -> str:
        return (
            "How much more demand goes unserved after a loss than before, if supply is rerouted in the best "
            "way that the links and their capacities allow. A link carries in either direction."
        ) + " A lost node takes its links and its supply, and its own demand goes unserved." * (
            self.problem.risks.are_nodes
        )

    @property
    def value_title(self) -> str:
        return "Unserved demand"

    @property
    def unit(self) -> str:
        return super().unit or "nodes" * self._counts_nodes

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
        more = "another " * (baseline > 0)
        return f"leaves {more}{amount} unserved{self.share(damage, point, baseline)}"

    def aftermath(self, witness: Witness, loss: str = "It") -> str:
        if not witness.damage:
            return ""
        (nodes, reaching), lost = self._short(witness), self.problem.risks.lost_nodes(witness.removal)
        if not nodes:
            return "All of that is needed at what is lost, and no other node goes short."
        who = self._some(nodes, len(nodes))
        if len(nodes) > 1 and not (self._counts_nodes and witness.damage == len(nodes)):
            who = f"{len(nodes):,}{' other' * bool(lost)} nodes ({who})"
        said = f"{loss} cuts off {who} from all supply" if reaching == 0 else f"{loss} leaves {who} short"
        if reaching:
            needed = self._needed(nodes, witness.point)
            said += f": only {self.amount(reaching)} of {self.amount(needed)} can get there"
        if (own := self._needed(lost, witness.point)) and not self._counts_nodes:
            said += f". The lost node{'s need' if len(lost) > 1 else ' needs'} another {self.amount(own)}"
        return f"{said}."

    def untouched(self) -> str:
        """The unserved demand is convex, so it is greatest at a vertex."""
        vertices = self.problem.space.polytope.vertices
        point = max(vertices[:: -(-len(vertices) // _MOST_VERTICES)], key=self._prepared.baseline)
        if not (baseline := self._prepared.baseline(point)):
            return ""
        nodes = self._by_demand(self._prepared.effect((), point).before.short, point)
        where = ", ".join(f"{n} = {rounded(x)}" for n, x in zip(self.problem.space.names, point, strict=True))
        return (
            f"Even without a loss, {self.amount(baseline)}{self.share(baseline, point, ZERO)} is unserved"
            f"{f' at {where}' * (len(vertices) > 1)}, among {counted(len(nodes), 'node')} "
            f"({self._some(nodes, len(nodes))}). The damage is what a loss adds to that."
        )

    def effect_rows(self, effect: Effect, point: Point) -> list[tuple[str, str]]:
        return []

    def shortage_rows(self, witness: Witness) -> list[tuple[str, str]]:
        rows, (nodes, reaching) = [], self._short(witness)
        if nodes and witness.damage:
            names = listed([self._name(node) for node in nodes], 12)
            rows.append(("Cut off" if reaching == 0 else "Short", f"{counted(len(nodes), 'node')}: {names}"))
        if baseline := self._prepared.baseline(witness.point):
            share = self.share(baseline, witness.point, ZERO)
            rows.append(("Unserved before", self.plain_amount(baseline) + share))
        return rows

    def structure(self) -> dict[str, Any]:
        return {"kind": "supply", "sources": self.sources}

    @cached_property
    def _counts_nodes(self) -> bool:
        """Whether the demand has no unit and is 1 at every node."""
        if self.problem.description.unit or self._demand.total[0] != len(self.graph.nodes):
            return False
        one = (ONE, *[ZERO] * len(self.problem.space.names))
        return all(row == one for row in self._demand.demands)

    @cached_property
    def _prepared(self) -> PreparedProblem:
        return prepare(self.problem)

    def _short(self, witness: Witness) -> tuple[list[int], mpq | None]:
        """The nodes that a loss leaves short, without the lost ones, and how much can reach them.

        That amount is not known apart if other nodes get only a part of their demand anyway.
        """
        (point, removal, _), problem = witness, self.problem
        after = self._prepared.effect(removal, point).after
        touched = {name for part in short_parts(problem, removal, after.short) for name in part}
        lost = set(problem.risks.lost_nodes(removal))
        left = [node for node in after.short if node not in lost]
        nodes = self._by_demand((node for node in left if self.graph.nodes[node] in touched), point)
        reaching = self._needed(after.short, point) - after.value
        return nodes, reaching if len(nodes) == len(left) or not reaching else None

    def _by_demand(self, nodes: Iterable[int], point: Point) -> list[int]:
        return sorted(nodes, key=lambda node: -evaluate(self._demand.demands[node], point))

    def _needed(self, nodes: Iterable[int], point: Point) -> mpq:
        return sum((evaluate(self._demand.demands[node], point) for node in nodes), ZERO)
