"""`cover`: its bounds against brute force, its promise where the truth is known, and its reports."""

import contextlib
import csv
import itertools
import json
import math
import random
import signal
from fractions import Fraction

import numpy as np
import pytest
from brute import KINDS, Brute, contested_instance, inner_point, random_instance, sparse_instance
from damage.models import PURCHASES, BruteBasis, BruteDemand, basis_instance, demand_instance
from gmpy2 import mpq
from processes import PIPES, VITALMAP, catalogue, process

import vitalmap
from vitalmap._cli.main import main
from vitalmap._damage.basis.estimators import network
from vitalmap._damage.estimates import Appraisal, Estimate, Improvement, Site
from vitalmap._damage.known import prepare
from vitalmap._damage.outcomes import Best
from vitalmap._damage.pointwise import Pointwise
from vitalmap._io.options import ModelOptions
from vitalmap._io.read import read_problem
from vitalmap._model.accuracy import Accuracy
from vitalmap._model.space import Space
from vitalmap._oracles.oracle import Goal
from vitalmap._oracles.sorting import rising
from vitalmap._questions.cover import proving
from vitalmap._questions.cover.drawing import Grid
from vitalmap._questions.cover.sampling import Prober, Sampling
from vitalmap._solver.executors.tasks import WorkerLost
from vitalmap._solver.workers import Workers
from vitalmap._stop import Stop, Stopped

QUICK = {"miss": 0.2, "confidence": 0.5}
OFFERS = {"id": list("abcd"), "fixed": [1, 2, 5, 9], "rate": [4, 0, 0, 0]}
MODEL = {"weight": "fixed + t*rate", "params": {"t": (0, 1)}, "take": 1, "budget": 1}


def zoned_network(seed):
    """Each weight is scaled by the parameter of its zone, and many removals are worst somewhere."""
    draw = random.Random(f"{seed} zones")
    nodes, count, top = draw.randint(4, 8), draw.randint(1, 4), draw.choice([4, 30, 30, 1000])
    pairs = [(draw.randrange(node), node) for node in range(1, nodes)]
    pairs += [draw.choices(range(nodes), k=2) for _ in range(draw.randint(3, 7))]
    prices, shift = draw.choice([[1], [1], [0, 1, 1, 1, 2]]), draw.choice([0, 0, -top, 10**6])
    elements = []
    for i, pair in enumerate(pairs):
        weight = [shift + draw.choice([0, 0, draw.randint(0, top)])] + [0] * count
        for _ in range(draw.choice([1, 1, 2])):
            weight[draw.randint(1, count)] = draw.randint(1, top)
        terms = {"cost": draw.choice(prices), "protected": draw.random() < 0.08}
        elements.append({"id": f"e{i}", "ends": list(pair), "weight": weight, **terms})
    spans = [["0.7", "1.3"], ["0.7", "1.3"], ["0.2", "2"], ["1/3", "1/2"]]
    return {
        "matroid": {"type": "graphic"},
        "parameters": {f"z{i}": draw.choice(spans + [["1", "1"]] * bool(i)) for i in range(count)},
        "budget": draw.randint(1, 3),
        "elements": elements,
        **draw.choice([{"keep_rank": True}, {"keep_rank": True}, {"penalty": shift + 2 * top}]),
    }


def any_case(seed, space):
    """An instance of any kind, and brute force for it."""
    draw = random.Random(f"{seed} case")
    kind, purchases = draw.choice([*KINDS, "graphic", "partition"]), draw.choice(PURCHASES)
    match seed % 6:
        case 0:
            return BruteDemand(demand_instance(seed, purchases, space))
        case 1:
            return BruteBasis(
                basis_instance(seed, "graphic" if purchases == "nodes" else kind, purchases, space)
            )
        case 2:
            return Brute(sparse_instance(seed, space))
    return Brute((random_instance if seed % 6 == 3 else contested_instance)(seed, kind, space))


def damages(brute, point):
    values = brute.at(tuple(Fraction(int(x.numerator), int(x.denominator)) for x in point))
    return {removal: value - values[frozenset()] for removal, value in values.items()}


def some_points(problem, draw, count):
    corners = [tuple(Fraction(str(x)) for x in vertex) for vertex in problem.space.polytope.vertices]
    parts = (draw.sample(corners, draw.randint(1, len(corners))) for _ in range(count))
    return [*corners, *(inner_point(draw, part) for part in parts)]


def problem_of(brute):
    return read_problem(brute.instance, ModelOptions(), lambda _: None)


def removals_of(problem, names):
    return tuple(tuple(sorted(map(problem.risks.names.index, removal))) for removal in names)


def check_appraisal(seed):
    """Returns at how many points floating point was enough."""
    brute, draw = any_case(seed, "cube") if seed % 7 else Brute(zoned_network(seed)), random.Random(seed)
    if brute.cuts:
        return 0
    problem, quick = problem_of(brute), 0
    pointwise, goal = Pointwise(prepare(problem)), Goal(draw.choice([mpq(1), mpq(799, 800), mpq(9, 10)]))
    for point in draw.sample(some_points(problem, draw, 3), 3):
        truth, names = damages(brute, point), draw.choices(brute.removals, k=draw.randint(0, 6))
        asked = Site.of(tuple(map(mpq, point))), removals_of(problem, names), goal, Stop()
        estimate, reached, (removal, damage, bound) = pointwise.appraise(*asked)
        assert damage <= truth[frozenset(problem.risks.named(removal))] <= max(truth.values()) <= bound
        assert damage >= goal.ratio * bound
        assert reached <= max(map(truth.get, names)) if names else reached is None
        if estimate.damage:
            expected = [float(max(truth[name], 0) / estimate.damage) for name in names]
            assert estimate.ratios == pytest.approx(expected, abs=1e-3)
        quick += bool(pointwise.estimator and pointwise.estimator.appraise(*asked))
    return quick


def check_network(seed):
    """Lists that are nearly good enough test the loads. Returns how often the local search beats them."""
    brute, draw, improved = Brute(zoned_network(seed)), random.Random(seed), 0
    problem, goal = problem_of(brute), Goal(mpq(799, 800))
    estimator = prepare(problem).estimator()
    for point in draw.sample(some_points(problem, draw, 3), 3):
        truth, site = damages(brute, point), Site.of(tuple(map(mpq, point)))
        lesser = sorted((name for name in truth if truth[name] < max(truth.values())), key=truth.get)
        listed = removals_of(problem, [*lesser[-1:], *draw.sample(lesser, min(len(lesser), 4))])
        if appraisal := estimator.appraise(site, listed, goal, Stop()):
            removal, damage, bound = appraisal.best
            assert damage <= truth[frozenset(problem.risks.named(removal))] <= max(truth.values()) <= bound
        if (found := estimator.improve(site, listed[1:])) and found.removal is not None:
            name, improved = frozenset(problem.risks.named(found.removal)), improved + 1
            assert float(truth[name]) == pytest.approx(float(found.estimate.damage), rel=1e-3)
            assert all(truth[name - {risk}] < truth[name] for risk in name)
            assert found.estimate.ratios.max() < 1
    return improved


def check_boxes(seed):
    """From a poor list, every round's guarantee must hold. Returns whether the boxes finish the proof."""
    brute, draw, claims = Brute(zoned_network(seed)), random.Random(seed), []
    problem, ratio = (
        problem_of(brute),
        draw.choice([mpq(99, 100), mpq(99, 100), mpq(9, 10), mpq(9999, 10000)]),
    )
    truths = [damages(brute, point) for point in some_points(problem, draw, 8)]
    first = [max(truth, key=truth.get) for truth in draw.sample(truths, 2)]
    pointwise, proof = Pointwise(prepare(problem)), proving.Proof(removals_of(problem, first), ratio)
    method, stop = pointwise.box_method(ratio), Stop()
    with stop.meanwhile(lambda: claims.append((tuple(proof.strategies), proof.guarantee))):
        proof.on_boxes(method, pointwise, Workers(method, 1, None, stop, print), stop)
        stop.due()
    for strategies, guarantee in set(claims):
        names = [frozenset(problem.risks.named(removal)) for removal in strategies]
        assert all(max(map(truth.__getitem__, names)) >= guarantee * max(truth.values()) for truth in truths)
    return proof.guarantee == ratio


def check_answer(seed):
    draw = random.Random(seed)
    brute = any_case(seed, draw.choice(["point", "line", "line", "polygon", "flat", "pinned"]))
    eps = draw.choice([0, Fraction(1, 100), Fraction(1, 10)])
    brute = Brute(zoned_network(seed)) if eps and seed % 5 == 0 else brute
    found = vitalmap.cover(brute.instance, eps=eps, prove=True, seed=seed, **QUICK)
    names = [frozenset(strategy.remove) for strategy in found.strategies]
    assert str(found)
    assert len(found.to_frame()) == len(set(names)) == len(names)
    if brute.cuts:
        assert (found.status, names[0] in brute.cuts) == ("cut", True)
        return
    assert (found.status, found.guarantee >= 1 - eps) == ("complete", True)
    for point in some_points(problem_of(brute), draw, 4):
        truth = damages(brute, point)
        assert found.at(point).damage == max(map(truth.get, names)) >= found.guarantee * max(truth.values())


def test_bounds_at_a_point_hold():
    assert sum(map(check_appraisal, range(90))) > 25


@pytest.mark.parametrize("rounds", [network._ROUNDS, [(1, 0, 0), (2, 100, 1), (3, 100, 1_000)]])
def test_a_network_finds_what_beats_a_list(rounds, monkeypatch):
    monkeypatch.setattr(network, "_ROUNDS", rounds)
    assert sum(map(check_network, range(40))) > 10


def test_the_quick_sort_is_the_stable_one():
    values = [0.0, -0.0, 1e-300, -1e300, *(sign * (1 + k * 2.0**-52) for sign in (1, -1) for k in range(4))]
    values = np.random.default_rng(0).choice(values, 300)
    assert rising(values).tolist() == values.argsort(kind="stable").tolist()


def test_bounds_on_boxes_hold():
    assert sum(map(check_boxes, range(25))) > 15


@pytest.mark.parametrize("seed", range(24))
def test_a_proven_cover_of_any_kind_holds_everywhere(seed):
    check_answer(seed)


def test_boxes_are_halved_until_their_rivals_are_few(monkeypatch):
    monkeypatch.setattr("vitalmap._damage.basis.estimators.boxes._ROOM", 3)
    monkeypatch.setattr(proving, "_STUBBORN", 2)
    assert sum(map(check_boxes, range(4))) > 0


class Stripes:
    """Strategy i is the only one with any damage between the borders i and i + 1, so shares are known."""

    has_local_search = False

    def __init__(self, widths):
        self.widths, self.borders = widths, widths.cumsum()

    def worst(self, site):
        return (min(int(self.borders.searchsorted(site.floats()[0])), len(self.widths) - 1),)

    def estimate(self, site, removals, stop):
        worst = self.worst(site)
        return Estimate(np.array([float(r == worst) for r in removals]), mpq(worst in removals), mpq(1))

    def improve(self, site, removals):
        """It finds the odd stripes only, so it takes the pool for better than it is."""
        estimate, worst = self.estimate(site, removals, None), self.worst(site)
        if worst[0] % 2 and not estimate.damage:
            found = Improvement(estimate.against(mpq(1)), worst)
        else:
            found = Improvement(estimate, None)
        return found if self.has_local_search else None

    def appraise(self, site, removals, goal, stop):
        estimate = self.estimate(site, removals, stop)
        return Appraisal(estimate.against(mpq(1)), estimate.damage, Best(self.worst(site), mpq(1), mpq(1)))


@pytest.mark.parametrize("points", [math.inf, 150])
def test_the_promise_fails_no_more_often_than_it_says(points):
    """A fifth of the line is in stripes too thin to learn, so every promise of less than that is false."""
    stripes, false = Stripes(np.append([0.5, 0.295], np.full(20_000, 0.205 / 20_000))), 0
    accuracy, space = Accuracy(mpq(1, 100), "damage"), Space.build({"t": (0, 1)})
    for seed in range(40):
        stripes.has_local_search = seed % 2 == 1
        miss, calls = mpq(1, 5 if points > 150 else 20), itertools.count()
        sampling = Sampling(accuracy, miss, mpq(7, 10), lambda _: ())
        stop = Stop(poll=lambda calls=calls: next(calls) > min(points, 300))
        with contextlib.suppress(Stopped):
            sampling.run(
                Workers(Prober(stripes, Grid(space, [], seed, miss), accuracy), 1, None, stop, print)
            )
        false += (
            1 - sum(stripes.widths[stripe] for (stripe,), _ in sampling.ranked()) > sampling.promise().miss
        )
    assert false <= 0.3 * 40


def test_a_local_search_spares_most_searches():
    widths = np.ravel([(0, width) for width in 0.97 ** np.arange(300)])
    stripes, miss, accuracy = Stripes(widths / widths.sum()), mpq(1, 10), Accuracy(mpq(1, 100), "damage")
    prober = Prober(stripes, Grid(Space.build({"t": (0, 1)}), [], 0, miss), accuracy)
    searches = []
    for has_local_search in False, True:
        stripes.has_local_search = has_local_search
        sampling = Sampling(accuracy, miss, mpq(95, 100), lambda _: ())
        sampling.run(Workers(prober, 1, None, Stop(), print))
        assert sum(stripes.widths[stripe] for (stripe,), _ in sampling.ranked()) > 1 - miss
        searches.append(len(sampling._is_missed))
    assert searches[1] < searches[0] / 2


def test_shares_are_those_of_the_map():
    exact = {s.remove: s.share for s in vitalmap.solve(OFFERS, eps=0, **MODEL).strategies}
    found = vitalmap.cover(OFFERS, eps=0, **MODEL)
    assert {s.remove: s.share for s in found.strategies} == pytest.approx(exact, abs=0.05)
    assert (found.guarantee, found.sampled.miss, found.sampled.uniform) == (0, Fraction(1, 100), True)
    assert "no proof" in str(found)
    assert "Proven" not in str(found)
    assert "S1 is worst mostly where t is above 0." in str(found)


def test_the_answer_is_the_same_for_any_number_of_workers(tmp_path):
    for jobs in 1, 2:
        found = vitalmap.cover(zoned_network(5), miss=0.1, prove=True, jobs=jobs)
        found.save(tmp_path / f"{jobs}.json")
    assert len(found.strategies) > 1
    assert (tmp_path / "1.json").read_bytes() == (tmp_path / "2.json").read_bytes()


def test_nothing_to_buy_is_exact():
    found = vitalmap.cover(OFFERS, **MODEL | {"budget": 0})
    assert (found.status, found.guarantee, found.strategies[0].remove) == ("complete", 1, ())


def test_reports_take_any_number_of_parameters_and_keep_text_as_text(tmp_path, caplog):
    ids = ["=</script><b>$x$", *(f"o{i}" for i in range(29))]
    table = {"id": ids, "price": [10, 11, *range(30, 58)]}
    found = vitalmap.cover(
        table, weight="price", vary={"id": (0.7, 1.3)}, take=1, budget=2, miss=0.05, prove=True
    )
    assert (found.status, found.guarantee) == ("partial", 0)
    assert "nothing can be proven" in caplog.text
    assert "Stopped early" not in str(found)
    for suffix in "html", "csv", "svg":
        found.save(tmp_path / f"cover.{suffix}")
    assert "</script><b>" not in (tmp_path / "cover.html").read_text(encoding="utf-8")
    with open(tmp_path / "cover.csv", encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["removed"].startswith("'=")
    assert found.at([1] * 30).damage == 20


def test_a_run_without_time_promises_nothing():
    found = vitalmap.cover(OFFERS, time_limit=0, **MODEL)
    assert (found.status, found.guarantee, found.sampled.miss) == ("partial", 0, 1)
    assert "Nothing is proven" in str(found)


def test_lost_workers_leave_a_partial_answer_and_exit_3(tmp_path, monkeypatch, capsys):
    def appraise(prober, number, *rest, real=Prober.appraise):
        if number > 20:
            raise WorkerLost("gone")
        return real(prober, number, *rest)

    monkeypatch.setattr(Prober, "appraise", appraise)
    (source := tmp_path / "instance.json").write_text(json.dumps(catalogue(12, 2)))
    assert main(["cover", str(source), "--json"]) == 3
    out, err = capsys.readouterr()
    assert json.loads(out)["status"] == "partial"
    assert "workers were lost" in err


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_delivers_what_was_found(ending, tmp_path):
    (source := tmp_path / "instance.json").write_text(json.dumps(catalogue(12, 2)))
    program = (
        "import os; from vitalmap._questions.cover.sampling import Prober as P; real = P.appraise\n"
        f"P.appraise = lambda p, n, *a: (n == 50 and os.kill(os.getpid(), {int(ending)})) or real(p, n, *a)\n"
    )
    with process("-c", program + VITALMAP[1], "cover", source, "-o", tmp_path / "out.json", **PIPES) as child:
        child.communicate(timeout=120)
    answer = json.loads((tmp_path / "out.json").read_text())
    assert (child.returncode, answer["status"]) == (128 + ending, "partial")
    assert answer["sampled"]["points"] in (50, 51)


@pytest.mark.parametrize(("function", "most"), [(vitalmap.solve, 5), (vitalmap.worst, 10)])
def test_too_many_parameters_get_a_note_that_names_cover(function, most, caplog):
    for count in most, most + 1:
        function(catalogue(6, count), time_limit=0)
        assert ("`cover`" in caplog.text) == (count > most)
