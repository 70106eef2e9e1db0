"""Plans that build, and frontiers, against trying every plan."""

import copy
import functools
import itertools
import math
import random
from fractions import Fraction
from unittest import mock

import pytest
from bounds.internals import stopped_after
from damage.models import PURCHASES, BruteBasis, BruteDemand, basis_instance, demand_instance, purchases_of
from damage.offers import BruteOffers, offers_instance
from damage.routes import BruteRoutes, routes_instance
from gmpy2 import mpq
from questions.exhaustive import SIDES, corners

import vitalmap
from vitalmap._damage.inquiry import Inquiry
from vitalmap._damage.known import prepare
from vitalmap._damage.outcomes import size
from vitalmap._io.options import ModelOptions
from vitalmap._io.read import read_problem
from vitalmap._questions.protect.outlooks import Outlooks
from vitalmap._questions.protect.pool import Pool
from vitalmap._stop import Stop

FOLLOWERS = {
    "graphic": (lambda seed, *rest: basis_instance(seed, "graphic", *rest), BruteBasis),
    "partition": (lambda seed, *rest: basis_instance(seed, "partition", *rest), BruteBasis),
    "linear": (lambda seed, *rest: basis_instance(seed, "linear", *rest), BruteBasis),
    "demand": (demand_instance, BruteDemand),
    "caps": (lambda seed, *rest: offers_instance(seed, "caps", *rest), BruteOffers),
    "posts": (lambda seed, *rest: offers_instance(seed, "posts", *rest), BruteOffers),
    "trips": (lambda seed, *rest: routes_instance(seed, "trips", *rest), BruteRoutes),
    "access": (lambda seed, *rest: routes_instance(seed, "access", *rest), BruteRoutes),
}
NETWORKS = "graphic", "demand", "trips", "access"


def with_candidates(instance, draw):
    """Each is like some element, but often cheaper, or between other nodes. It may share risks and caps."""
    whole, ends = copy.deepcopy(instance), {end for e in instance["elements"] for end in e.get("ends", ())}
    for number in range(draw.choice([0, 2, 3, 4])):
        model, name = draw.choice(instance["elements"]), f"new{number}"
        candidate = model | {"id": name}
        if ends:
            candidate["ends"] = draw.choices(sorted(ends, key=str), k=2)
        if "weight" in model:
            candidate["weight"] = [
                Fraction(x) / 2 ** (number % 2) for x in draw.choice(instance["elements"])["weight"]
            ]
        whole["elements"].append(candidate)
        for risk in whole.get("risks", ()):
            risk["elements"] += [name] if draw.random() < 0.15 else []
        for cap in whole["matroid"].get("caps", ()):
            cap["elements"] = [*cap["elements"], *([name] if model["id"] in cap["elements"] else [])]
    return whole


def without(instance, absent):
    def thinned(records):
        return [own | {"elements": [e for e in own["elements"] if e not in absent]} for own in records]

    changes = {"elements": [element for element in instance["elements"] if element["id"] not in absent]}
    if "risks" in instance:
        changes["risks"] = thinned(instance["risks"])
    if "caps" in instance["matroid"]:
        changes["matroid"] = instance["matroid"] | {"caps": thinned(instance["matroid"]["caps"])}
    return instance | changes


class Investment:
    def __init__(self, seed, kind, purchases, space):
        make, brute_type = FOLLOWERS[kind]
        self.draw, self.today = random.Random(f"{seed} invest"), make(seed, purchases, space)
        self.today["budget"] = min(self.today["budget"], 2)
        self.whole = with_candidates(self.today, self.draw)
        self.candidates = frozenset(e["id"] for e in self.whole["elements"][len(self.today["elements"]) :])
        self.brute = functools.cache(lambda built: brute_type(without(self.whole, self.candidates - built)))
        self.damages = functools.cache(self._damages)
        extremes = self.brute(self.candidates), self.brute(frozenset())
        self.points = {point for brute in extremes for point in corners(brute, SIDES[space])}

    def damage(self, built, removal, point):
        after = self.brute(frozenset(built)).at(point, [frozenset(removal)])[frozenset(removal)]
        return after - self.brute(frozenset()).at(point, [frozenset()])[frozenset()]

    def _damages(self, built):
        today, brute = self.brute(frozenset()), self.brute(built)
        values = [(brute.at(point), today.at(point, [frozenset()])[frozenset()]) for point in self.points]
        return {removal: max(at[removal] - baseline for at, baseline in values) for removal in brute.removals}

    def leaves(self, protect, build):
        damages = self.damages(frozenset(build)).items()
        return max(damage for removal, damage in damages if removal.isdisjoint(protect))

    def ask(self, **options):
        """The reader of candidates has tests of its own."""
        whole = read_problem(self.whole, ModelOptions(), lambda _: None)
        with mock.patch("vitalmap._questions.protect.with_candidates", return_value=whole):
            return vitalmap.protect(self.today, candidates=[] if self.candidates else None, **options)

    def check(self, is_stopped=False, **options):
        draw, count = self.draw, self.draw.randint(1, 3)
        build_only = bool(self.candidates) and draw.random() < 0.4
        measures = (
            [] if build_only else [name for name in purchases_of(self.today) if name not in self.candidates]
        )
        measures += sorted(self.candidates)
        prices, limit = dict.fromkeys(measures, 1), count
        if is_priced := draw.random() < 0.4:
            prices = {name: draw.choice([0, 1, 1, 2, 3, Fraction(5, 2)]) for name in measures}
            limit = draw.randint(0, 5)
            options |= {"protection_cost": prices, "protection_budget": limit}
        found = self.ask(count=count, build_only=build_only, frontier=draw.random() < 0.6, **options)
        plans = [set(plan) for size in range(count + 1) for plan in itertools.combinations(measures, size)]
        table = [
            (sum(map(prices.get, plan)), self.leaves(plan - self.candidates, plan & self.candidates))
            for plan in plans
        ]
        steps = found.steps or [found]
        assert (steps[-1].protect, steps[-1].build, steps[-1].damage) == (
            found.protect,
            found.build,
            found.damage,
        )
        for step, following in zip(steps, [*steps[1:], None], strict=True):
            least = min(
                left for cost, left in table if (cost < following.cost if following else cost <= limit)
            )
            self.check_step(step, least, found.status, options.get("eps", 0), is_stopped)
            cost = sum(map(prices.get, step.protect + step.build))
            assert cost == step.cost if is_priced else cost <= (count if step.cost is None else step.cost)
            if following and is_priced and found.status != "partial":
                assert following.upper_bound < step.upper_bound
        assert not found.steps or found.steps[0].cost == 0
        assert is_priced or not found.steps or len(found.steps) == count + 1
        return found

    def check_step(self, step, least, status, eps, is_stopped):
        leaves = self.leaves(step.protect, step.build)
        assert frozenset(step.remove) in self.damages(frozenset(step.build))
        assert set(step.remove).isdisjoint(step.protect)
        assert step.damage == self.damage(step.build, step.remove, tuple(step.at.values()))
        assert step.lower_bound <= least <= leaves <= step.upper_bound
        if status != "partial" and leaves < math.inf:
            assert step.upper_bound - step.lower_bound <= eps * abs(step.upper_bound)
        if status != "partial" and not eps:
            assert step.damage == least
            for spared in ({name} for name in step.protect + step.build if not is_stopped):
                assert self.leaves(set(step.protect) - spared, set(step.build) - spared) > least


def check_investment(seed, kind, purchases, space, looks=None):
    """None if a candidate is refused, since it lets the follower do more than today."""
    case = Investment(seed, kind, purchases, space)
    try:
        if looks is None:
            return case.check(eps=Fraction(seed % 5 == 4, 4))
        with stopped_after(looks):
            return case.check(is_stopped=True)
    except vitalmap.InputError as error:
        if "cannot today" not in str(error):
            raise
        return None


@pytest.mark.parametrize("kind", FOLLOWERS)
def test_plans_and_frontiers(kind):
    cases = itertools.product(range(16), PURCHASES if kind in NETWORKS else ["elements", "risks"])
    answers = [check_investment(seed, kind, own, "point" if seed % 3 else "line") for seed, own in cases]
    assert any(found.build for found in answers if found)


@pytest.mark.parametrize("kind", ["graphic", "demand", "caps", "trips"])
def test_a_stopped_run_has_true_bounds_for_each_step(kind):
    seeds = itertools.product(range(6), [0, 6, 40])
    answers = [
        check_investment(seed, kind, "elements", ["point", "line"][seed % 2], looks) for seed, looks in seeds
    ]
    assert "partial" in {found.status for found in answers if found}


def test_a_risk_whose_offers_are_all_protected_today_can_shield_a_candidate():
    elements = [{"id": "old", "weight": 9, "protected": True}]
    instance = {"version": 2, "matroid": {"type": "uniform", "rank": 1}, "elements": elements, "budget": 1}
    instance["risks"] = [{"id": "firm", "elements": ["old"]}]
    found = vitalmap.protect(instance, count=2, candidates=[{"id": "new", "weight": 2, "risks": ["firm"]}])
    assert (found.protect, found.build, found.damage) == (("firm",), ("new",), -7)


def test_candidates_that_help_only_together():
    links = [("a", "b", 10), ("a", "b", 30), ("b", "c", 50), ("a", "c", 50)]
    elements = [{"id": f"e{i}", "ends": [u, v], "weight": w} for i, (u, v, w) in enumerate(links)]
    instance = {"version": 3, "matroid": {"type": "graphic"}, "damage": "routes", "elements": elements}
    instance |= {"trips": {"a": {"b": 1}}, "budget": 1}
    new = [{"id": "ac", "ends": ["a", "c"], "weight": 1}, {"id": "cb", "ends": ["c", "b"], "weight": 2}]
    found = vitalmap.protect(instance, count=2, candidates=new, build_only=True, frontier=True)
    assert [(step.build, step.damage) for step in found.steps] == [((), 20), ((), 20), (("ac", "cb"), 0)]


@pytest.mark.parametrize("kind", ["graphic", "partition", "demand", "caps", "access"])
def test_a_threat_refutes_only_plans_that_leave_its_damage(kind):
    """A false threat shows in an answer only if it hides the best plan, so each is held against all plans."""
    refuted = 0
    for seed in range(25):
        case = Investment(seed, kind, "elements", "point")
        case.whole["keep_rank"] = case.today["keep_rank"] = kind != "demand" and seed % 2 == 0
        case.brute.cache_clear()
        problem = read_problem(case.whole, ModelOptions(), lambda _: None)
        prepared, existing = prepare(problem), len(case.today["elements"])
        if prepared.rank_lost(range(existing, len(problem.ids))):
            continue
        outlooks = Outlooks(Inquiry(prepared, Stop()), existing)
        pool, measures = Pool(outlooks), sorted(outlooks.candidates)
        plans = [frozenset(own) for count in range(5) for own in itertools.combinations(measures, count)]
        left = {plan: case.leaves((), [problem.ids[e] for e in outlooks.built(plan)]) for plan in plans}
        for built in plans:
            known = pool.add(built, outlooks.of(built).best(built, (), Stop()))
            for plan, damage in left.items():
                if damage < size(known.witness.damage):
                    threat = pool.threat(known, mpq(damage) + mpq(1, 10**70))
                    assert threat.is_met(plan) or not threat.needs <= plan, (seed, built, plan)
                    refuted += not threat.is_met(built)
    assert refuted


def test_the_worst_point_of_a_plan_may_be_where_its_saving_bends():
    instance = {"matroid": {"type": "uniform", "rank": 1}, "parameters": {"t": [0, 1]}, "budget": 0}
    instance["elements"] = [{"id": "old", "weight": 10}]
    new = [{"id": "rising", "weight": "8*t"}, {"id": "falling", "weight": "4 - 4*t"}]
    found = vitalmap.protect(instance, count=2, candidates=new)
    assert (found.at, found.damage) == ({"t": Fraction(1, 3)}, Fraction(8, 3) - 10)
