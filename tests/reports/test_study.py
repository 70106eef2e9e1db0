"""What reports work out from a solution, held against direct evaluation."""

import itertools
import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from gmpy2 import mpq
from reports.mosaics import (
    blend,
    box,
    catalogue,
    complete,
    effect_of,
    graph,
    lattice,
    mosaic,
    problem_on,
    random_point,
    uniform_map,
    vectors,
)

from vitalmap._analysis import bridges, spans
from vitalmap._damage.basis.elements.padding import padding
from vitalmap._damage.known import prepare
from vitalmap._model.exact import evaluate, subtract
from vitalmap._model.space import Space
from vitalmap._reports.captions import percent, rounded
from vitalmap._reports.chart import Chart
from vitalmap._reports.colours import UNIQUE, strategy_colours
from vitalmap._reports.curve import damage_curve
from vitalmap._reports.layout import node_layout
from vitalmap._reports.study import Study
from vitalmap._reports.subjects.known import subject_of


@pytest.mark.parametrize("matroid", [complete(45), catalogue(900, 5, 3), vectors(600, 3)], ids=type)
@pytest.mark.parametrize(("space", "top"), [(box(""), 1), (box("t"), 3), (blend("abc"), 100)])
def test_narrowing_changes_no_effect(matroid, space, top):
    whole = mosaic(problem_on(matroid, space, top=top))
    narrow, draw = subject_of(whole.problem).narrowed(whole, tuple, ()), random.Random(0)
    assert len(narrow.problem.ids) < matroid.size * 0.6
    points = [*space.polytope.vertices, *(random_point(space.polytope, draw) for _ in range(6))]
    for point, strategy in zip(points, itertools.cycle(range(len(whole.strategies)))):
        expected, found = effect_of(whole, point, strategy), effect_of(narrow, point, strategy)
        for mine, theirs in (found.before, expected.before), (found.after, expected.after):
            assert [narrow.problem.ids[e] for e in mine.chosen] == [
                whole.problem.ids[e] for e in theirs.chosen
            ]


def test_padding_is_exactly_what_adds_no_damage_anywhere():
    outcomes = set()
    for seed in range(60):
        draw = random.Random(seed)
        matroid = draw.choice([complete(5), catalogue(10, 2, 2), vectors(10, 2)])
        weights = [(draw.randint(0, 3), draw.randint(-2, 2)) for _ in range(10)]
        problem = problem_on(matroid, box("t"), weights, penalty=mpq(draw.choice([1, 2, 50])))
        removal = tuple(sorted(draw.sample(range(10), 3)))
        # Weights and the penalty meet only at multiples of 1/12, so between those all is linear.
        damage, points = prepare(problem).damage, [(mpq(k, 12),) for k in range(13)]
        idle = {e for e in removal if all(damage(removal, x) == damage({*removal} - {e}, x) for x in points)}
        cells = problem.space.polytope.split((mpq(-2), mpq(5)))
        assert padding(problem, removal, cells) == idle
        outcomes.add(len(idle))
    assert outcomes >= {0, 1, 2}


def test_the_curve_has_every_kink():
    solution = mosaic(problem_on(lattice(3, 4), box("t"), top=9), strategies=3)
    for stretch in damage_curve(Study(solution)).stretches:
        for (start, low), (end, high) in itertools.pairwise(stretch.points):
            assert (
                effect_of(solution, ((2 * start + end) / 3,), stretch.strategy).damage == (2 * low + high) / 3
            )


def test_the_curve_of_a_large_problem_is_exact_at_its_points():
    solution = mosaic(problem_on(lattice(25, 30), box("t"), top=1000), strategies=2)
    points = [(s.strategy, *point) for s in damage_curve(Study(solution)).stretches for point in s.points]
    assert len(points) > 100
    for strategy, position, height in points[::12]:
        assert effect_of(solution, (position,), strategy).damage == height


@pytest.mark.parametrize("seed", range(12))
def test_a_span_has_the_extremes_of_a_strategy_on_its_regions(seed):
    draw = random.Random(seed)
    weights = [(draw.randint(0, 4), draw.randint(-2, 2)) for _ in range(10)]
    problem = problem_on(draw.choice([complete(5), catalogue(10, 2, 2)]), box("t"), weights)
    solution = mosaic(problem, strategies=2, regions=3)
    study = Study(solution, ranked=False)
    for strategy, (span, cells) in enumerate(zip(study.spans, study.cells, strict=True)):
        # Weights meet only at multiples of 1/12.
        points = [(mpq(k, 12),) for k in range(13)] + [vertex for cell in cells for vertex in cell.vertices]
        inside = [point for point in points if any(cell.contains(point) for cell in cells)]
        damages = [effect_of(solution, point, strategy).damage for point in inside]
        assert (span.least.damage, span.greatest.damage, span.exact) == (min(damages), max(damages), True)


def test_a_span_that_had_no_time_says_so(monkeypatch):
    monkeypatch.setattr(spans, "_EFFORT", -1)
    assert not any(span.exact for span in Study(mosaic(problem_on(complete(5), box("st")))).spans)


@pytest.mark.parametrize("compiled_from", [0, 10**9])
def test_bridges_strand_their_smaller_side(compiled_from, monkeypatch):
    monkeypatch.setattr(bridges, "_LARGE", compiled_from)
    for seed in range(150):
        draw = random.Random(seed)
        network = graph((draw.randrange(20), draw.randrange(20)) for _ in range(draw.randint(5, 24)))
        problem = problem_on(network, box(""), protected=[draw.random() < 0.2 for _ in range(network.size)])
        expected = {}
        for edge, (u, v) in enumerate(network.ends.tolist()):
            rest = nx.MultiGraph(np.delete(network.ends, edge, axis=0).tolist())
            rest.add_nodes_from([u, v])
            if not problem.risks.protected[edge] and not nx.has_path(rest, u, v):
                expected[edge] = [nx.node_connected_component(rest, end) for end in (u, v)]
        found = subject_of(problem).bridges()
        assert {bridge.risk for bridge in found} == expected.keys()
        for edge, stranded, some, _ in found:
            assert stranded == min(map(len, expected[edge]))
            assert len({*some}) == min(stranded, 6)
            assert any({*some} <= side for side in expected[edge] if len(side) == stranded)


def test_without_removals_the_curve_is_the_cheapest_weight():
    curve = damage_curve(Study(uniform_map(problem_on(catalogue(2, 1, 1), box("t"), [(1, 2), (2, -1)]), ())))
    assert curve.stretches[0].points == [(0, 1), (mpq(1, 3), mpq(5, 3)), (1, 1)]


def test_neighbours_differ_in_colour():
    solution = mosaic(problem_on(complete(8), box("st")), strategies=60, regions=0)
    colours = strategy_colours(Study(solution))
    assert len({*colours[:UNIQUE]} - {*colours[UNIQUE:]}) == UNIQUE
    for first, second in itertools.combinations(solution.tiles, 2):
        if len({*first.cell.vertices} & {*second.cell.vertices}) > 1:
            assert colours[first.strategy] != colours[second.strategy]


@pytest.mark.parametrize(
    ("space", "corners"),
    [
        (blend("abc", t=(2, 5)), (1, 2, 3)),
        (blend("abcd"), (0, 1, 3)),
        (Space.build({"p": (1, 1), "q": (0, 3), "r": (-4, 4), "s": (0, 9)}, ["q + 2*r - 3*s = 1"]), ()),
    ],
)
def test_positions_and_points_correspond(space, corners):
    chart, function = Chart(space), tuple(map(mpq, (3, 1, -4, 1, 5)))
    assert chart.corners == corners
    for vertex in space.polytope.vertices:
        positions = chart.positions(vertex)
        assert not any(subtract(chart.point(positions), vertex))
        assert evaluate(chart.restrict(function), positions) == evaluate(function, vertex)


@pytest.mark.parametrize("given", [0, 1, 3, 9])
def test_nodes_get_distinct_places_and_keep_their_own(given):
    pairs = [(0, 1), (1, 2), (2, 0), (2, 3), (2, 4), (2, 5), (6, 7), (8, 8)]
    positions = {f"n{node}": (1000.0 * node, 1000.0 * (node % 2)) for node in range(given)}
    problem = replace(problem_on(graph(pairs), box("")), coordinates=positions)
    drawn = node_layout(Study(uniform_map(problem, ())), problem.network)
    places = drawn.places
    assert drawn.invented.tolist() == list(range(given if given > 1 else 0, 9))
    assert min(np.hypot(*(a - b)) for a, b in itertools.combinations(places, 2)) > 0.01
    if given > 2:
        (x, y), (next_x, next_y) = places[1:3] - places[0]
        assert (y, next_x, next_y) == pytest.approx((x, 2 * x, 0))


def test_rounding_never_claims_all_or_nothing():
    shares = [mpq(0), mpq(1, 10**9), mpq(1, 8), 1 - mpq(1, 10**9), mpq(1)]
    assert list(map(percent, shares)) == ["0%", "<0.1%", "12.5%", ">99.9%", "100%"]
    assert [rounded(mpq(x)) for x in ("1200", "-2/3", 3 * 10**500)] == ["1200", "-0.666667", "3e+500"]
