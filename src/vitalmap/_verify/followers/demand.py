"""The unserved demand, by a maximum flow."""

from ..._model.exact import ZERO, Affine, Point
from ..._model.followers.demand import DemandProblem
from ..._model.numbering import Removal
from ..referee import Referee, Ruling
from .flow import FlowLink, maximum_flow


class DemandReferee(Referee):
    def __init__(self, problem: DemandProblem, point: Point) -> None:
        super().__init__(problem, point)
        self._follower = follower = problem.follower.fixed(point)
        reverse = follower.capacities if follower.reverse_capacities is None else follower.reverse_capacities
        rows = zip(follower.network.ends.tolist(), follower.capacities, reverse, strict=True)
        self._links = [_link(u, v, forward, backward) for (u, v), forward, backward in rows]

    @property
    def most_used(self) -> int:
        """A flow mostly runs on a forest."""
        return self._follower.network.rank

    def ruling(self, removal: Removal) -> Ruling:
        """The flow runs from a node that feeds all supplies to one that draws all demands."""
        follower, risks = self._follower, self.problem.risks
        demands = [amount for (amount,) in follower.demands]
        source, sink = len(demands), len(demands) + 1
        lost_links, lost_nodes = set(risks.lost(removal)), risks.lost_nodes(removal)
        kept = [link for link in range(len(self._links)) if link not in lost_links]
        supplies = {node: follower.supplies[node] for node in follower.suppliers if node not in lost_nodes}
        links = [self._links[link] for link in kept]
        links += [_link(source, node, supply, supply) for node, supply in supplies.items()]
        links += [FlowLink(node, sink, amount, ZERO) for node, amount in enumerate(demands) if amount]
        served, used = maximum_flow(sink + 1, links, source, sink)
        return Ruling(sum(demands, ZERO) - served, [kept[link] for link in used if link < len(kept)])


def _link(first: int, second: int, *capacities: Affine | None) -> FlowLink:
    return FlowLink(first, second, *(None if row is None else row[0] for row in capacities))
