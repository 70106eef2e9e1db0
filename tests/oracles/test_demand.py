"""The search for the most unserved demand, against a brute force over all removals and all node sets."""

import itertools
import pickle
import random
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, partial

import numpy as np
import pytest
from gmpy2 import mpq
from jit.both_ways import compare_calls

from vitalmap._oracles.demand import NO_WAY, FlowNetwork, Topology, branching, search, shortfall, topology
from vitalmap._oracles.demand.state import BEYOND, BRANCH, DONE, FOUND, POSTPONE, TRAIL_FULL, WITHIN
from vitalmap._oracles.oracle import EXACT, Goal
from vitalmap._stop import Stop, Stopped

ESTIMATE = search.ShortfallSearch._estimate
AMOUNTS = ("ties", "decimals", "huge", "near ties")


@dataclass(eq=False)
class Case:
    size: int
    ends: list
    risks: list
    demands: list
    capacities: list
    costs: list
    budget: int
    reverse: dict = field(default_factory=dict)
    """By link, its capacity from its second end to its first, where that differs. 0 makes it one-way."""

    def arcs(self):
        """Each way that a link has, as the link, a tail, a head and a capacity."""
        for link, (u, v) in enumerate(self.ends):
            yield link, u, v, self.capacities[link]
            if self.reverse.get(link) != 0:
                yield link, v, u, self.reverse.get(link, self.capacities[link])

    def network(self):
        starts = np.cumsum([0, *map(len, self.risks)])
        links = np.array([link for risk in self.risks for link in risk], np.int64)
        numbers, given = np.arange(len(self.ends)), list(self.capacities)
        for link, capacity in self.reverse.items():
            numbers[link] = NO_WAY if capacity == 0 else len(given)
            given.append(capacity)
        made = Topology(self.size, np.array(self.ends, np.int64).reshape(-1, 2), (starts, links), numbers)
        capacities = [None if capacity is None else mpq(capacity) for capacity in given]
        return FlowNetwork(pickle.loads(pickle.dumps(made)), [mpq(d) for d in self.demands], capacities)

    def worst(self, goal=EXACT, hint=(), stop=None):
        return self.network().worst(np.array(self.costs, np.int64), self.budget, goal, hint, stop or Stop())

    def removals(self, start=0, left=None):
        left = self.budget if left is None else left
        yield ()
        for risk in range(start, len(self.risks)):
            if self.costs[risk] <= left:
                yield from ((risk, *rest) for rest in self.removals(risk + 1, left - self.costs[risk]))

    def shortfall(self, removal):
        """The greatest value of a node set, and the least set that has it."""
        lost = {link for risk in removal for link in self.risks[risk]}
        values = (
            (demand - sum(limited[link] for link in limited.keys() - lost), nodes)
            for nodes, demand, limited, unlimited in cuts(self)
            if unlimited <= lost
        )
        return max(values, key=lambda pair: pair[0])

    def damage(self, removal):
        return self.shortfall(removal)[0] - self.shortfall(())[0]

    def optimum(self):
        return max(self.shortfall(removal)[0] for removal in self.removals()) - self.shortfall(())[0]

    def check(self, answer, optimum):
        assert list(answer.removal) == sorted(set(answer.removal))
        assert sum(self.costs[risk] for risk in answer.removal) <= self.budget
        assert self.damage(answer.removal) == answer.damage <= optimum <= answer.bound


@cache
def cuts(case):
    """Every node set, smallest first, with its demand, and the limited and unlimited links into it."""
    found = []
    for count in range(case.size + 1):
        for nodes in map(set, itertools.combinations(range(case.size), count)):
            entering = {link: most for link, u, v, most in case.arcs() if v in nodes and u not in nodes}
            limited = {link: most for link, most in entering.items() if most is not None}
            found.append(
                (nodes, sum(case.demands[node] for node in nodes), limited, entering.keys() - limited)
            )
    return found


class Islands(Case):
    def shortfall(self, removal):
        lost = {link for risk in removal for link in self.risks[risk]}
        arcs = [(u, v) for link, u, v, _ in self.arcs() if link not in lost]
        supplied = reachable([self.size], arcs)
        needy = [node for node in range(self.size) if self.demands[node] and node not in supplied]
        return sum(self.demands[node] for node in needy), reachable(needy, [(v, u) for u, v in arcs])


def reachable(starts, arcs):
    found = set(starts)
    while more := {v for u, v in arcs if u in found and v not in found}:
        found |= more
    return found


def random_amount(rng, kind, most):
    whole = mpq(rng.randint(0, most))
    if kind == "decimals":
        return whole + mpq(rng.randrange(100), 100)
    if kind == "huge":
        return whole * mpq(Fraction(rng.random())) / rng.choice((1, 3, 10**9 + 7))
    return whole + mpq(rng.choice((0, 0, 1, 2)), 10**30) if kind == "near ties" else whole


def random_case(seed, risks, amounts):
    rng = random.Random(f"{seed} {risks} {amounts}")
    size, amount = rng.choice((1, 3, 5, 6, 7, 7, 7)), partial(random_amount, rng, amounts)
    ends = [(rng.randrange(node), node) for node in range(1, size) if rng.random() < 0.9]
    ends += [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(0, 7))]
    lines = len(ends)
    ends += [
        rng.choice(((node, size), (size, node)))
        for node in rng.choices(range(size), k=rng.choice((0, 1, 2, 3, 4, 4)))
    ]
    limited = rng.choice((0, 0, 0.5, 1))
    capacities = [
        amount(6 if link < lines else 15) if rng.random() < limited else None for link in range(len(ends))
    ]
    taken = []
    if risks in ("links", "both"):
        taken += [[link] for link in range(rng.choice((lines, len(ends))))]
    if risks in ("nodes", "both"):
        taken += [[link for link, pair in enumerate(ends) if node in pair] for node in range(size)]
    if risks == "shared":
        widest = min(rng.choice((2, 5)), len(ends))
        taken += [rng.sample(range(len(ends)), rng.randint(0, widest)) for _ in range(10)]
    if risks == "disjoint":
        owners = [rng.choice((min(pair), max(pair), rng.randrange(size))) for pair in ends]
        taken += [[link for link, owner in enumerate(owners) if owner == node] for node in range(size)]
    taken = rng.sample(taken, min(len(taken), 13))
    unit, budget = rng.choice((1, 1, 1, 7, 2 * 10**17)), rng.choice((0, 1, 2, 2, 3, 3, 4))
    prices = rng.choice(((1,), (1, 2), (2, 3), (1, 1, 1, 5), (0, 1, 1, 2, 2, 2, 3, 3, 5)))
    costs = [max(0, rng.choice(prices) * unit + (rng.randint(-1, 1) if unit > 1 else 0)) for _ in taken]
    case = Case(size, ends, taken, [amount(5) for _ in range(size)], capacities, costs, budget * unit)
    # A budget that does all possible damage makes too easy a case.
    while seed % 5 and case.budget > unit and case.optimum() == case.damage(range(len(taken))):
        case.budget -= unit
    return case


def random_islands(seed, risks, amounts):
    """A sparse network without capacities, too large to try all node sets."""
    rng = random.Random(f"{seed} {risks} {amounts}")
    size = rng.randint(12, 16)
    ends = [(rng.randrange(max(0, node - 4), node), node) for node in range(1, size)]
    ends += [(node, max(0, node - rng.randint(1, 4))) for node in rng.sample(range(size), rng.randint(2, 6))]
    lines = len(ends)
    ends += [(node, size) for node in rng.sample(range(size), rng.randint(4, 6))]
    taken = [[link] for link in range(lines)]
    if risks == "nodes":
        taken = [[link for link, pair in enumerate(ends) if node in pair] for node in range(size)]
    elif risks == "streets":
        taken = [[link for link in range(lines) if ends[link][1] == node] for node in range(size)]
    costs = [rng.choice((1, 1, 2, 3)) if seed % 2 else 1 for _ in taken]
    demands = [random_amount(rng, amounts, 5) for _ in range(size)]
    return Islands(
        size, ends, taken, demands, [None] * len(ends), costs, rng.randint(2, 4 if seed % 2 else 3)
    )


def with_directions(case, seed, amounts):
    """Few or many of the links become one-way, or get another capacity back."""
    rng = random.Random(f"{seed} directions")
    share, is_limited = rng.choice((0.15, 0.4, 0.9)), any(most is not None for most in case.capacities)
    ends, reverse = list(case.ends), {}
    for link, pair in enumerate(ends):
        if rng.random() < share:
            # Most lead away from the supply, so that some demand is served.
            ends[link] = sorted(
                pair, key=lambda node: (node + 1) % (case.size + 1), reverse=rng.random() < 0.25
            )
            reverse[link] = rng.choice((0, 0, None, random_amount(rng, amounts, 6))) if is_limited else 0
    return replace(case, ends=ends, reverse=reverse)


def random_streets(seed, amounts):
    """A network without capacities whose risks take several links, which one cut often enters twice."""
    rng = random.Random(f"{seed} one-way streets {amounts}")
    size, share = rng.randint(7, 14), rng.choice((0.3, 0.7, 1))
    ends = [(rng.randrange(max(0, node - 3), node), node) for node in range(1, size)]
    ends += [rng.sample(range(size), 2) for _ in range(rng.randint(2, size))]
    reverse = {link: 0 for link in range(len(ends)) if rng.random() < share}
    left, taken = rng.sample(range(len(ends)), len(ends)), []
    while left:
        own = [left.pop()]
        for _ in range(rng.choice((0, 0, 1, 2, 4))):
            near = [link for link in left if set(ends[link]) & set(ends[own[-1]]) or rng.random() < 0.1]
            if near:
                own.append(near[0])
                left.remove(near[0])
        taken.append(own)
    ends += [(size, node) for node in (0, *rng.sample(range(size), rng.randint(0, 3)))]
    prices = rng.choice(((1,), (1,), (1, 2, 3), (0, 2, 2, 3, 3, 9)))
    costs = [rng.choice(prices) for _ in taken]
    demands = [random_amount(rng, amounts, 5) for _ in range(size)]
    budget = rng.randint(1, 3) + len(prices) // 2
    return Islands(size, ends, taken, demands, [None] * len(ends), costs, budget, reverse)


def after(looks):
    counter = itertools.count()
    return Stop(poll=lambda: next(counter) >= looks)


def check_everything(case, rng):
    optimum = case.optimum()
    hint = rng.choice(list(case.removals()))
    network = case.network()
    amount, short = network.shortfall(hint)
    assert (amount, set(np.flatnonzero(short))) == case.shortfall(hint)
    assert single_losses(network, len(case.risks)) == [
        case.shortfall([risk])[0] for risk in range(len(case.risks))
    ]

    for start in ((), hint):
        answer = case.worst(hint=start)
        case.check(answer, optimum)
        assert answer.damage == answer.bound

    goal = Goal(mpq(rng.randint(5, 9), 10), mpq(rng.randint(0, 2)), tries_exact=rng.random() < 0.3)
    answer = case.worst(goal)
    case.check(answer, optimum)
    assert answer.bound <= goal.threshold(answer.damage)

    for enough in (optimum / 2, optimum, optimum + mpq(1, 10**40), optimum + 1):
        answer = case.worst(Goal(enough=enough))
        case.check(answer, optimum)
        assert answer.damage >= enough if enough <= optimum else answer.bound < enough

    for looks in (0, rng.randrange(10), rng.randrange(100)):
        case.check(case.worst(stop=after(looks)), optimum)


def slice_work(monkeypatch, work, estimates=True):
    """With a work of 1, the search returns to Python after each of its steps."""
    monkeypatch.setattr(search, "LEAST_WORK", 0)
    monkeypatch.setattr(search, "FIRST_SLICE", work)
    monkeypatch.setattr(search, "SLICE", work)
    monkeypatch.setattr(search.ShortfallSearch, "_estimate", ESTIMATE if estimates else lambda _: None)


@pytest.fixture
def reached(monkeypatch):
    """The paths that the searches take."""
    paths = set()
    advance, finish = branching.advance, shortfall._short_among_free

    def watch(graph, risks, state, *rest):
        event = advance(graph, risks, state, *rest)
        status = state.status[0]
        frame = state.frames[status["depth"]]
        is_branching, risk = status["phase"] == BRANCH, frame["choice"] - len(state.branching_order)
        happened = {
            "node branch": is_branching and risk < 0,
            "risk branch": is_branching and risk >= 0,
            "wide risk branch": is_branching and risk >= 0 and risks.sizes[risk] > branching._WIDE,
            "too dear to cut off": frame["separation_cost"] > status["budget"],
            "both cuts": status["slopes"][WITHIN] >= 0 > status["slopes"][BEYOND],
            "island": frame["island_size"] > 0,
            "island put off": status["phase"] == POSTPONE,
            "island extended": is_branching and frame["island_size"] > 0,
            "smaller budget solved": status["budget"] < state.smaller_budgets["budget"][-1] and event == DONE,
            "smaller budget added": event == FOUND and status["added_budget"] > 0,
            "shared risk at the root": status["uses_shared_risks"]
            and is_branching
            and risk >= 0 == status["depth"],
            "shared risk of an island": status["uses_shared_risks"]
            and is_branching
            and risk >= 0 < frame["shorts"],
            "costs overcounted": is_branching
            and frame["separation_cost"] > frame["left"]
            and status["uses_islands"],
            "costs sent anew": frame["flow_start"] > 0,
            "longer trail": event == TRAIL_FULL,
        }
        paths.update(path for path, has_happened in happened.items() if has_happened)
        return event

    monkeypatch.setattr(branching, "advance", watch)
    monkeypatch.setattr(
        shortfall, "_short_among_free", lambda *given: paths.add("exact flow") or finish(*given)
    )
    return paths


@pytest.mark.parametrize("risks", ["links", "nodes", "both", "shared", "disjoint"])
def test_small_networks_agree_with_brute_force(risks, monkeypatch, reached):
    for seed, amounts in itertools.product(range(16), AMOUNTS):
        slice_work(monkeypatch, 1 if seed % 4 else 10**6, estimates=seed % 3 == 0)
        check_everything(random_case(seed, risks, amounts), random.Random(seed))
    assert {"node branch", "risk branch", "both cuts", "exact flow"} <= reached
    assert ("wide risk branch" in reached) or risks != "shared"


@pytest.mark.parametrize("amounts", ["ties", "near ties"])
@pytest.mark.parametrize("risks", ["links", "nodes", "streets"])
def test_islands_agree_with_brute_force(risks, amounts, monkeypatch, reached):
    for seed in range(12):
        slice_work(monkeypatch, 1 if seed % 4 else 10**6, estimates=seed % 3 == 0)
        check_everything(random_islands(seed, risks, amounts), random.Random(seed))
    assert {
        "island",
        "island put off",
        "island extended",
        "smaller budget solved",
        "too dear to cut off",
    } <= reached


@pytest.mark.parametrize("risks", ["links", "nodes", "both", "shared", "disjoint"])
def test_small_directed_networks_agree_with_brute_force(risks, monkeypatch):
    changed = 0
    for seed, amounts in itertools.product(range(16), AMOUNTS):
        slice_work(monkeypatch, 1 if seed % 4 else 10**6, estimates=seed % 3 == 0)
        two_way = random_case(seed, risks, amounts)
        case = with_directions(two_way, seed, amounts)
        check_everything(case, random.Random(seed))
        changed += case.optimum() != two_way.optimum()
    assert changed > 5


@pytest.mark.parametrize("amounts", ["ties", "near ties"])
@pytest.mark.parametrize("risks", ["links", "nodes", "streets"])
def test_directed_islands_agree_with_brute_force(risks, amounts, monkeypatch, reached):
    for seed in range(12):
        slice_work(monkeypatch, 1 if seed % 4 else 10**6, estimates=seed % 3 == 0)
        check_everything(
            with_directions(random_islands(seed, risks, amounts), seed, amounts), random.Random(seed)
        )
    assert {"island", "island put off", "too dear to cut off"} <= reached


@pytest.mark.parametrize("amounts", ["ties", "near ties"])
def test_one_way_streets_agree_with_brute_force(amounts, monkeypatch, reached):
    for seed in range(60):
        slice_work(monkeypatch, 1 if seed % 4 else 10**6, estimates=seed % 3 == 0)
        check_everything(random_streets(seed, amounts), random.Random(seed))
    assert {
        "island",
        "shared risk at the root",
        "shared risk of an island",
        "costs overcounted",
        "costs sent anew",
    } <= reached


@pytest.mark.parametrize(
    "seeds",
    [(139, 292), (83, 135), (17834,), (1993, 2323)],
    ids=[
        "costs leave a neighbour by a shared risk",
        "an island needs a shared risk",
        "a lost two-way link leads back to a free node",
        "the smaller budgets keep the root's risks",
    ],
)
def test_what_few_one_way_streets_need(seeds, monkeypatch):
    slice_work(monkeypatch, 1, estimates=False)
    for seed in seeds:
        case = random_streets(seed, "decimals")
        answer = case.worst()
        case.check(answer, case.optimum())
        assert answer.damage == answer.bound


def test_one_way_streets_give_the_same_bits_in_plain_python(monkeypatch, reached):
    slice_work(monkeypatch, 1)
    compared = compare_calls(monkeypatch)
    for seed in (83, 139):
        random_streets(seed, "decimals").worst()
    assert {"advance", "_dominated_ranges"} <= {kernel.function.__name__ for kernel in compared}
    assert "costs sent anew" in reached


def test_large_shared_risks_with_one_way_links_are_searched_without_islands(monkeypatch, reached):
    monkeypatch.setattr(topology, "_SMALL_RISK", 1)
    for seed in range(20):
        slice_work(monkeypatch, 1, estimates=False)
        check_everything(random_streets(seed, "decimals"), random.Random(seed))
    assert "risk branch" in reached
    assert "shared risk of an island" not in reached


def single_losses(network, count):
    """They are asked for in two batches, of which each skips risks."""
    losses = [None] * count
    for first in 1, 0:
        losses[first::2] = network.single_losses(range(first, count, 2), Stop())
    return losses


def test_single_losses_in_tangled_one_way_networks():
    """These have loops with several entries, where a node's dominator is not its semidominator."""
    for seed in range(40):
        rng = random.Random(seed)
        size = rng.randint(15, 40)
        ends = [(rng.randrange(max(0, node - 3), node), node) for node in range(1, size)]
        ends += [
            (node, min(max(node + rng.randint(-6, 6), 0), size - 1))
            for node in rng.choices(range(size), k=size // 2)
        ]
        ends = [*rng.sample(ends, len(ends)), (size, 0)]
        reverse = {link: 0 for link in range(len(ends)) if rng.random() < 0.85}
        risks = [[link] for link in range(len(ends))]
        if seed % 2:
            risks = [[link for link, pair in enumerate(ends) if node in pair] for node in range(size)]
        demands = [rng.randint(1, 99) for _ in range(size)]
        case = Islands(size, ends, risks, demands, [None] * len(ends), [1] * len(risks), 1, reverse)
        losses = [case.shortfall([risk])[0] for risk in range(len(risks))]
        assert single_losses(case.network(), len(losses)) == losses


def test_an_answer_leaves_out_a_link_that_only_leaves_its_cut():
    ends = [(3, 0), (0, 1), (1, 2), (3, 2)]
    case = Case(3, ends, [[1], [2]], [0, 4, 1], [None] * 4, [1, 0], 1, {2: 0})
    answer = case.worst()
    assert (answer.removal, answer.damage) == ((0,), 4)


def test_an_island_is_combined_with_the_best_cut_of_a_smaller_budget(monkeypatch, reached):
    slice_work(monkeypatch, 1, estimates=False)
    for seed in (263, 479, 524, 748, 881):  # Few small networks need this.
        case = random_islands(seed, "links", "decimals")
        answer = case.worst()
        case.check(answer, case.optimum())
        assert answer.damage == answer.bound
    assert {"smaller budget added", "longer trail"} <= reached


@pytest.mark.parametrize(
    "case",
    [
        Case(0, [], [], [], [], [], 1),
        Case(1, [], [[]], [3], [], [1], 1),
        Case(2, [(0, 1), (0, 2)], [], [1, 2], [1, None], [], 0),
        Case(2, [(0, 1), (0, 2)], [[0], [1]], [0, 0], [0, 5], [1, 1], 2),
        Case(2, [(0, 1), (0, 2)], [[0, 0], [1]], [1, 2], [None, None], [1, 2**63 - 1], 10**18),
        Case(2, [(0, 1), (0, 2)], [[0], [1]], [10**400, mpq(1, 10**400)], [None, 10**400], [1, 2], 1),
    ],
    ids=["no nodes", "no links", "no risks", "no demand", "vast budget", "beyond floats"],
)
def test_degenerate_networks(case):
    check_everything(case, random.Random(0))


def test_a_stopped_search_leaves_a_gap(monkeypatch):
    slice_work(monkeypatch, 1)
    case = random_islands(0, "links", "ties")
    bounds = [case.worst(stop=after(looks)).bound for looks in (0, 20, 10**6)]
    assert bounds[0] > bounds[1] >= bounds[2] == case.optimum()


def test_a_search_without_time_cuts_the_best_bridges(monkeypatch):
    slice_work(monkeypatch, 1)
    ends = [(0, 1), (1, 2), (0, 3), (0, 4), (0, 5)]
    case = Case(5, ends, [[0], [1], [2], [3]], [9, 1, 5, 4, 2], [None] * 5, [1] * 4, 2)
    answer = case.worst(stop=Stop(0))
    assert (answer.removal, answer.damage, answer.bound) == ((0, 2), 10, 12)


def test_an_answer_does_not_depend_on_earlier_ones():
    case = random_islands(3, "links", "ties")
    network, costs = case.network(), np.array(case.costs)
    for budget in range(6):
        network.worst(costs[::-1], budget, EXACT, (), Stop())
    assert network.worst(costs, case.budget, EXACT, (), Stop()) == case.worst()


def test_single_losses_heed_the_stop():
    with pytest.raises(Stopped):
        random_islands(0, "links", "ties").network().single_losses([0], Stop(0))


def test_single_losses_reroute_along_many_long_paths():
    """Thirty paths of capacity 1 share a long stem, so that the log of the repair overflows."""
    stem = [(node, node + 1) for node in range(40)]
    ends = [(0, 41), (40, 41), *stem, *[(39, 40)] * 30]
    capacities = [None, None, *[None] * 39, 0, *[1] * 30]
    case = Case(41, ends, [[1], [0], [1]], [0] * 40 + [50], capacities, [1] * 3, 1)
    assert single_losses(case.network(), 3) == [20, 0, 20]
