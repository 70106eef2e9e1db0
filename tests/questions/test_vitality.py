"""The element ranking of a map: against brute force, and under any order of the rows."""

import itertools
import math
import os
import time

import pytest
from brute import KINDS, complete_graph
from damage.models import PURCHASES, BruteDemand, demand_instance, one_way_instance
from gmpy2 import mpq
from questions.exhaustive import Case

import vitalmap
from vitalmap._analysis import spans, vitality
from vitalmap._analysis.samples import sample_points
from vitalmap._damage import leaders
from vitalmap._damage.demand.prepared import PreparedDemand
from vitalmap._model.exact import to_fractions
from vitalmap._model.space import Space


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    monkeypatch.setattr(vitality, "_EFFORT", math.inf)
    monkeypatch.setattr(vitality, "_FINER_EFFORT", math.inf)
    monkeypatch.setattr(vitality, "_POINTS", {})


def ranking(instance, **options):
    return (
        vitalmap.solve(instance, **options)
        .to_frame("elements")[["element", "share", "counted"]]
        .values.tolist()
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("seed", "space"), list(enumerate(["point", "line", "polygon"] * 2)))
def test_an_element_counts_wherever_it_adds_damage_to_some_worst_removal(seed, kind, space):
    case = Case(seed, kind, space)
    solution = vitalmap.solve(case.instance, eps=0.3)._solution
    samples = vitality.survey(solution).even
    assert samples
    for point, strategy, vital, _ in samples:
        lean = case.lean_removals(to_fractions(point))
        worst = [removal for removal, damage in lean.items() if damage == max(lean.values())]
        assert {solution.problem.ids[e] for e in vital} == set().union(*worst)
        assert strategy == solution.strategy_at(point)
    backwards = case.instance | {"elements": case.instance["elements"][::-1]}
    assert [row for row in ranking(backwards, eps=0.3) if row[1]] == [
        row for row in ranking(case.instance, eps=0.2) if row[1]
    ]


@pytest.mark.parametrize("purchases", PURCHASES)
@pytest.mark.parametrize("space", ["line", "polygon"])
def test_points_that_share_a_search_have_the_ties_of_brute_force(purchases, space):
    for seed in range(int(os.environ.get("TIES_SEEDS", "6"))):
        instance = (one_way_instance if seed % 3 == 2 else demand_instance)(seed, purchases, space)
        brute, solution = BruteDemand(instance), vitalmap.solve(instance, eps=0.3)._solution
        for point, _, vital, _ in vitality.survey(solution).even:
            values = brute.at(to_fractions(point))
            worst = [removal for removal, value in values.items() if value == max(values.values())]
            lean = [removal for removal in worst if not any(other < removal for other in worst)]
            assert set(solution.problem.risks.named(vital)) == set().union(*lean)


def two_spurs(kink):
    """Losing `fixed` is worst below the kink, losing `rising` is worst above it, and there they tie."""
    nodes = [{"id": "hub", "supply": 9}, {"id": "a", "demand": [kink, 0]}, {"id": "b", "demand": [0, 1]}]
    elements = [{"id": "fixed", "ends": ["hub", "a"]}, {"id": "rising", "ends": ["hub", "b"]}]
    return demand_instance(0, "elements", "line") | {"nodes": nodes, "elements": elements, "budget": 1}


def test_demand_takes_a_search_for_each_linear_part_and_for_a_point_between_two(monkeypatch):
    monkeypatch.setattr(vitality, "_POINTS", {100: 256})
    kink = sample_points(Space.build({"t": (0, 1)}).polytope, 2)[1]
    solution, searched, search = vitalmap.solve(two_spurs(str(kink[0])))._solution, [], PreparedDemand.leaders
    monkeypatch.setattr(PreparedDemand, "leaders", lambda *given: searched.append(given) or search(*given))
    samples = vitality.survey(solution).even
    assert (len(samples), len(searched)) == (256, 3)
    for point, _, vital, _ in samples:
        assert vital == ({0, 1} if point == kink else {int(point > kink)})


def test_an_exact_map_gives_exact_shares_even_to_a_thin_region():
    offers = {"id": list("AaBbCcDd"), "g": list("11223344"), "b": [0, -1000, 0, 1000, 0, 0, 0, 0]}
    offers["a"] = [0, 1000, 0, 0, 0, 500.5, 0, 500.5]
    rows = ranking(offers, group="g", take=1, weight="a + t*b", params={"t": (0, 1)}, budget=1, eps=0)
    assert [row[:2] for row in rows] == [["A", 0.4995], ["B", 0.4995], ["C", 0.001], ["D", 0.001]]
    assert all("exact share" in row[2] for row in rows)


def test_a_page_does_not_depend_on_the_clock(monkeypatch):
    monkeypatch.setattr(vitality, "_POINTS", {100: 256})
    monkeypatch.setattr(vitality, "_FINER_EFFORT", 0.1)
    monkeypatch.setattr(spans, "_EFFORT", 0.002)
    page = vitalmap.solve(complete_graph(8, 3, 3))._repr_html_()
    assert "evenly spread" in page
    assert "at 256 evenly" not in page
    assert "that were found there" in page
    for clock in "monotonic", "process_time":
        monkeypatch.setattr(time, clock, itertools.count(10**9, 100).__next__)
    assert vitalmap.solve(complete_graph(8, 3, 3))._repr_html_() == page


def test_hundreds_of_equal_bridges_all_count():
    star = {"source": ["hub"] * 300, "target": list(range(300)), "weight": [1] * 299 + [2]}
    rows = ranking(star, budget=3, penalty=9)
    assert (len(rows), {tuple(row[1:]) for row in rows}) == (299, {(1, "exact")})


def test_a_twin_counts_although_the_report_leaves_out_most_elements():
    offers = {"group": ["a", "b"] * 300, "weight": sorted([1, *range(9, 308)] * 2)}
    assert len(ranking(offers, group="group", take=1, budget=1)) == 2


def test_ties_that_are_too_many_are_owned_up_to(monkeypatch):
    monkeypatch.setattr(leaders, "MOST_TIES", 3)
    assert "too many" in ranking({"weight": [1] * 6 + [5] * 6}, take=6, budget=2)[0][2]


@pytest.mark.parametrize(
    "space",
    [
        Space.build({"s": (2, 3)}),
        Space.build({"s": (0, 1), "t": (0, 2)}, ["s + t <= 5/2"]),
        Space.build(dict.fromkeys("stu", (0, 1)), ["s + t + u = 1"]),
        Space.build({"r": (4, 4), **dict.fromkeys("stu", (0, "0.7"))}, ["s + t + u = 1"]),
    ],
)
def test_samples_lie_in_the_polytope_and_measure_volume(space):
    polytope, points = space.polytope, sample_points(space.polytope, 256)
    assert len(points) == 256
    assert all(map(polytope.contains, points))
    axis = polytope.axes[0]
    part, _ = polytope.split((-polytope.centre()[axis], *(mpq(i == axis) for i in range(len(space.names)))))
    assert abs(mpq(sum(map(part.contains, points)), 256) - part.volume() / polytope.volume()) < 0.02
