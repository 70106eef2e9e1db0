import itertools
import random
from typing import NamedTuple

import numpy as np
import pytest
from gmpy2 import mpq

from vitalmap._model.matroids import Graphic, indices
from vitalmap._oracles.quarter import algorithm, approximate, knapsack, loads
from vitalmap._oracles.quarter.capped import Capped
from vitalmap._oracles.quarter.components import component_trees
from vitalmap._oracles.quarter.cut import threshold_cut
from vitalmap._oracles.quarter.knapsack import Subtree, best_subtrees, preorder, rounded_subtrees
from vitalmap._oracles.quarter.loads import damage_bound, even_loads, sweep
from vitalmap._oracles.quarter.pair import Pair, _upper_hull, lagrangian_pair
from vitalmap._oracles.quarter.polish import _margins, polish
from vitalmap._stop import Stop, Stopped

NEVER = Stop()
PROTECTED = None


class Case(NamedTuple):
    graph: Graphic
    weights: list
    costs: list
    budget: int

    @classmethod
    def of(cls, nodes, edges, budget):
        """From edges given as (u, v, weight, cost)."""
        edges = sorted(edges, key=lambda edge: edge[2])
        graph = Graphic([str(v) for v in range(nodes)], indices([e[:2] for e in edges]).reshape(-1, 2))
        costs = [budget + 1 if e[3] is PROTECTED else min(e[3], budget + 1) for e in edges]
        return cls(graph, [mpq(e[2]) for e in edges], costs, budget)

    def forest(self, removed):
        return self.graph.basis(indices([e for e in range(self.graph.size) if e not in removed])).tolist()

    def value(self, removed):
        return sum(self.weights[e] for e in self.forest(removed))

    def cost(self, removed):
        return sum(self.costs[e] for e in removed)

    def removals(self):
        found = [()]
        for edge, cost in enumerate(self.costs):
            found += [(*removed, edge) for removed in found if self.cost(removed) + cost <= self.budget]
        return found

    def optimum(self):
        return max(map(self.value, self.removals()))

    def cut(self):
        return threshold_cut(self.graph, self.weights, indices(self.costs), self.budget, NEVER)

    def capped(self):
        return Capped.build(self.graph, self.weights, indices(self.costs), self.budget, self.cut()[0])


WEIGHTS = {
    "ties": lambda rng: rng.randint(0, 2),
    "mostly zero": lambda rng: int(rng.random() < 0.2),
    "spread": lambda rng: rng.randint(0, 1000),
    "huge": lambda rng: mpq(rng.getrandbits(1500), rng.getrandbits(70) + 1),
    "close": lambda rng: 1 + mpq(rng.randint(0, 5), 10**30),
    "far apart": lambda rng: mpq(10) ** rng.randint(-400, 400),
}
COSTS = {
    "unit": (4, lambda rng: 1),
    "free and protected": (6, lambda rng: rng.choice([0, 1, 1, 2, 3, 5, PROTECTED])),
    "large": (10**18, lambda rng: rng.randint(0, 5 * 10**17)),
    "far apart": (10**18, lambda rng: 10 ** rng.randint(12, 18) // rng.choice([1, 2, 10**12])),
}


def random_case(rng, weight, limit, cost, nodes, size):
    """A multigraph, with protected edges added wherever the budget could lower the rank."""
    budget = rng.choice([limit, rng.randint(0, limit)])
    edges = [(rng.randrange(nodes), rng.randrange(nodes), weight(rng), cost(rng)) for _ in range(size)]
    while True:
        case = Case.of(nodes, edges, budget)
        for side in itertools.product([False, True], repeat=nodes):
            crossing = [e for e, (u, v) in enumerate(case.graph.ends.tolist()) if side[u] != side[v]]
            if crossing and case.cost(crossing) <= budget:
                dear = max(weight(rng) for _ in range(4))
                edges.append((*case.graph.ends[rng.choice(crossing)].tolist(), dear, PROTECTED))
                break
        else:
            return case


@pytest.fixture(scope="module", params=itertools.product(WEIGHTS, COSTS), ids=", ".join)
def cases(request):
    rng, (weights, costs) = random.Random(str(request.param)), request.param
    return [
        random_case(rng, WEIGHTS[weights], *COSTS[costs], rng.randint(2, 7), rng.randint(1, 9))
        for _ in range(12)
    ]


@pytest.fixture(scope="module")
def capped_cases(cases):
    return [(case, case.capped()) for case in cases if case.cut()[0]]


def damage(capped, removed):
    def height(gone):
        kept = indices([e for e in range(len(capped.heights)) if e not in gone])
        forest = Graphic([""] * capped.nodes, capped.ends).basis(kept)
        return int((capped.heights[forest] - capped.top).sum())

    return height(removed) - height(())


def mix(capped, pair):
    """The damage of the mixture of R1 and R2 that costs the budget."""
    low, high = map(capped.cost, pair)
    share = mpq(capped.budget - low, high - low) if high > low else 0
    return (1 - share) * damage(capped, pair.within) + share * damage(capped, pair.beyond)


def after(capped, steps):
    return next(itertools.islice(even_loads(capped, NEVER), steps - 1, None))


def removable(capped):
    return np.flatnonzero(capped.costs <= capped.budget).tolist()


def random_pair(rng, capped):
    chain = rng.sample(removable(capped), len(removable(capped)))
    fitting = max(j for j in range(len(chain) + 1) if capped.cost(chain[:j]) <= capped.budget)
    if fitting == len(chain):
        return Pair(chain, chain)
    return Pair(chain[: rng.randint(0, fitting)], chain[: rng.randint(fitting + 1, len(chain))])


@pytest.fixture
def unpolished(monkeypatch):
    monkeypatch.setattr(algorithm, "polish", lambda capped, start, stop: [])


def check_guarantee(case, optimum):
    removed, bound = approximate(*case, NEVER)
    assert len(set(removed)) == len(removed)
    assert case.cost(removed) <= case.budget
    assert optimum <= bound <= 4 * case.value(removed)


def test_guarantee(cases):
    for case in cases:
        check_guarantee(case, case.optimum())


@pytest.mark.usefixtures("unpolished")
def test_guarantee_of_the_bare_steps_from_the_first_sweep_on(cases, monkeypatch):
    monkeypatch.setattr(algorithm, "_SWEEPS", 1)
    monkeypatch.setattr(knapsack, "_TABLE_ENTRIES", 0)
    for case in cases:
        check_guarantee(case, case.optimum())


def test_threshold_is_the_heaviest_edge_that_a_removal_can_force_in(cases):
    for case in cases:
        threshold, cut = case.cut()
        assert threshold == max((case.weights[e] for r in case.removals() for e in case.forest(r)), default=0)
        assert case.cost(cut) <= case.budget
        assert max((case.weights[e] for e in case.forest(cut)), default=0) == threshold


def test_threshold_where_cuts_lie_between_clusters():
    rng = random.Random(1)
    for _ in range(60):
        case = random_case(rng, WEIGHTS["spread"], 12, lambda rng: rng.randint(1, 9), 8, 24)
        limits = [0]
        for side in itertools.product([False, True], repeat=8):
            crossing = [e for e, (u, v) in enumerate(case.graph.ends.tolist()) if side[u] != side[v]]
            spent = itertools.accumulate(case.costs[e] for e in crossing)
            limits += [case.weights[e] for e, s in zip(crossing, spent, strict=True) if s > case.budget][:1]
        assert case.cut()[0] == max(limits)


def test_sweep_gives_the_damage_of_each_most_pressed_set(capped_cases, monkeypatch):
    monkeypatch.setattr(loads, "_STEPS_PER_CALL", 10)
    for _, capped in capped_cases:
        pressure = np.random.default_rng(0).random(len(capped.heights))
        order, carried = np.argsort(-pressure).tolist(), sweep(capped, pressure, NEVER)
        for j in range(len(order) + 1):
            assert carried[order[:j]].sum() == damage(capped, order[:j])


def test_pair_and_bound_close_in_on_the_lagrangian_optimum(capped_cases):
    """The gap must fall below the slack of the analysis, which is over threshold / nodes."""
    for _, capped in capped_cases:
        even = after(capped, 200)
        pair = lagrangian_pair(capped, even, NEVER)
        assert set(pair.within) <= set(pair.beyond) <= set(removable(capped))
        assert capped.cost(pair.within) <= capped.budget
        assert capped.cost(pair.beyond) > capped.budget or sorted(pair.within) == removable(capped)
        gap = damage_bound(capped, even) / capped.unit - mix(capped, pair)
        assert 0 <= gap <= mpq(capped.top, capped.nodes)


def test_a_free_and_useless_edge_does_not_dent_the_envelope():
    assert _upper_hull([0, 1, 1, 2, 3], [0, 1, 1, 6, 9]) == [0, 3, 4]


def test_component_trees_share_out_the_damage_between_any_nested_pair(capped_cases):
    rng = random.Random(2)
    for _, capped in capped_cases * 4:
        pair = random_pair(rng, capped)
        trees, start = component_trees(capped, pair, NEVER), damage(capped, pair.within)
        rounding = 2 * capped.nodes * len(capped.heights)
        assert 0 <= damage(capped, pair.beyond) - start - sum(tree.value for tree in trees) <= rounding
        assert sum(tree.price for tree in trees) <= 2 * (capped.cost(pair.beyond) - capped.cost(pair.within))
        for tree in preorder(trees):
            edges = [node.edge for node in preorder([tree]) if node.edge is not None]
            assert capped.cost(edges) == tree.price
            assert damage(capped, pair.within + edges) >= start + tree.value


@pytest.mark.parametrize("table", [0, 10**6], ids=["rounding", "table"])
def test_extraction_keeps_half_of_any_nested_pair_less_one_chain(capped_cases, table, monkeypatch):
    monkeypatch.setattr(knapsack, "_TABLE_ENTRIES", table)
    rng = random.Random(3)
    for _, capped in capped_cases * 4:
        pair = random_pair(rng, capped)
        removed = algorithm.extract(capped, pair, NEVER)
        chain = capped.top * (1 - mpq(1, capped.nodes))
        assert set(pair.within) <= set(removed) <= set(pair.beyond)
        assert capped.cost(removed) <= capped.budget
        assert damage(capped, removed) >= (damage(capped, pair.within) + mix(capped, pair)) / 2 - chain


def random_trees(rng, size):
    trees = []
    for _ in range(size):
        children = [trees.pop() for _ in range(min(len(trees), rng.choice([0, 0, 1, 2])))]
        trees.append(Subtree(children, cost=rng.randint(0, 5)))
        trees[-1].value += rng.randint(0, 9)
    return trees


def choices(trees):
    """The price and value of every choice of subtrees."""
    found = {(0, 0)}
    for tree in trees:
        own = {(tree.price, tree.value), *choices(tree.children)}
        found = {(p + q, v + w) for p, v in found for q, w in own}
    return found


def heaviest_chain(trees):
    own = (tree.value - sum(child.value for child in tree.children) for tree in trees)
    return max((v + heaviest_chain(tree.children) for v, tree in zip(own, trees, strict=True)), default=0)


def totals(chosen):
    nodes = list(preorder(chosen))
    assert len(nodes) == len(set(nodes))
    return sum(tree.price for tree in chosen), sum(tree.value for tree in chosen)


def test_knapsack_table_is_optimal_and_rounding_loses_at_most_a_chain():
    rng = random.Random(4)
    for _ in range(200):
        trees = random_trees(rng, rng.randint(1, 25))
        all_prices, all_values = totals(trees)
        budget = rng.randint(0, all_prices)
        price, value = totals(best_subtrees(trees, budget, NEVER))
        assert price <= budget
        assert value == max(v for p, v in choices(trees) if p <= budget)
        price, value = totals(rounded_subtrees(trees, budget))
        assert price <= budget
        assert (value + heaviest_chain(trees)) * all_prices >= all_values * budget


def test_polishing_follows_true_margins_and_never_hurts(capped_cases):
    rng = random.Random(5)
    for _, capped in capped_cases:
        within, beyond = random_pair(rng, capped)
        edges = range(len(capped.heights))
        expected = [damage(capped, {*beyond, e}) - damage(capped, {*beyond} - {e}) for e in edges]
        assert _margins(capped, np.isin(edges, beyond)).tolist() == expected
        assert capped.cost(polish(capped, beyond, NEVER)) <= capped.budget
        assert damage(capped, polish(capped, within, NEVER)) >= damage(capped, within)


def backed(nodes, edges, budget):
    """With a protected star of weight 1, so that each extra component costs the follower 1."""
    return Case.of(nodes, [*edges, *((0, v, 1, PROTECTED) for v in range(1, nodes))], budget)


def ring(scale):
    """Any 12 of the 30 free edges leave 12 components."""
    return backed(30, [(v, (v + 1) % 30, 0, scale) for v in range(30)], 12 * scale), 11


def ring_of_pairs(scale):
    """Twenty pairs, joined for free and linked by edges of weight 1/100, so the trees have two levels."""
    links = [(v, (v + 1) % 40, mpq(v % 2, 100), scale) for v in range(40)]
    return backed(40, links, 16 * scale), 15


def torus(scale):
    """Cutting off 7 scattered nodes of a 6 by 6 torus takes 28 edges."""
    across = [(v, v - v % 6 + (v + 1) % 6, 0, scale) for v in range(36)]
    down = [(v, (v + 6) % 36, 0, scale) for v in range(36)]
    return backed(36, across + down, 28 * scale), 7


@pytest.mark.usefixtures("unpolished")
@pytest.mark.parametrize("scale", [1, 10**15], ids=["table", "rounding"])
@pytest.mark.parametrize("build", [ring, ring_of_pairs, torus])
def test_only_the_tree_knapsack_reaches_a_quarter(build, scale):
    case, reachable = build(scale)
    capped = case.capped()
    removed, bound = approximate(*case, NEVER)
    pair = lagrangian_pair(capped, after(capped, algorithm._SWEEPS), NEVER)
    assert removed == algorithm.extract(capped, pair, NEVER)
    assert 4 * max(case.value(pair.within), case.value(case.cut()[1])) < reachable <= bound
    assert 4 * case.value(removed) >= bound
    assert case.cost(removed) <= case.budget


@pytest.mark.usefixtures("unpolished")
def test_only_the_cut_reaches_a_quarter():
    """The ring gives the most damage per cost, but the budget can only cut off the pendant node."""
    case = backed(11, [*((v, (v + 1) % 10, 0, 2) for v in range(10)), (0, 10, 0, 3)], 3)
    capped = case.capped()
    pair = lagrangian_pair(capped, after(capped, algorithm._SWEEPS), NEVER)
    assert case.value(algorithm.extract(capped, pair, NEVER)) == 0
    assert case.value(approximate(*case, NEVER)[0]) == 1


@pytest.mark.usefixtures("unpolished")
def test_sweeps_go_on_until_the_bound_is_good_enough(monkeypatch):
    """One sweep loads a single tree, which bounds the damage by 11. The optimum cuts off one node."""
    monkeypatch.setattr(algorithm, "_SWEEPS", 1)
    check_guarantee(backed(12, [(u, v, 0, 1) for u in range(12) for v in range(u)], 11), optimum=1)


@pytest.mark.parametrize("edges", [[], [(0, 0, 5, 1)], [(0, 1, 0, 1), (0, 1, 0, 1), (0, 1, 7, 1)]])
def test_nothing_to_gain(edges):
    assert approximate(*Case.of(3, edges, 1), NEVER) == ([], 0)


def test_without_a_budget_the_bound_is_the_minimum_tree():
    case = Case.of(3, [(0, 1, mpq(1, 3), 1), (1, 2, mpq(5, 7), 1), (0, 2, 1, 1)], 0)
    assert approximate(*case, NEVER) == ([], mpq(22, 21))


def test_a_bridge_within_the_budget_is_refused():
    with pytest.raises(ValueError, match="lowers the rank"):
        approximate(*Case.of(2, [(0, 1, 1, 1)], 1), NEVER)


@pytest.mark.parametrize("checks", [0, 50, 120])
def test_stops_on_request(checks):
    calls = itertools.count()
    with pytest.raises(Stopped):
        approximate(*ring(1)[0], Stop(poll=lambda: next(calls) >= checks))
