"""The unserved demand, by a maximum flow."""

from ..._model.exact import ZERO, Point
from ..._model.followers.demand import DemandProblem
from ..._model.numbering import Removal
from ..referee import Referee, Ruling
from .flow import maximum_flow


class DemandReferee(Referee):
    def __init__(self, problem: DemandProblem, point: Point) -> None:
        super().__init__(problem, point)
        self._follower = problem.follower.fixed(point)
        self._ends = problem.follower.network.ends.tolist()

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
        kept = [link for link in range(len(self._ends)) if link not in lost_links]
        links = [(*self._ends[link], follower.capacities[link]) for link in kept]
        links += [(source, n, follower.supplies[n]) for n in follower.suppliers if n not in lost_nodes]
        links += [(node, sink, (amount,)) for node, amount in enumerate(demands) if amount]
        arcs = [(u, v, None if limit is None else limit[0]) for u, v, limit in links]
        served, used = maximum_flow(sink + 1, arcs, source, sink)
        return Ruling(sum(demands, ZERO) - served, [kept[link] for link in used if link < len(kept)])
