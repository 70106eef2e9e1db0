import itertools
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from brute import affine, inner_point
from scipy.optimize import Bounds, LinearConstraint

from vitalmap import InputError, OracleError, parametric

SQUARE = {"s": (0, 1), "t": (0, 2)}


def rows(draw, count, parameters=2):
    return [[draw.randint(0, 20) for _ in range(parameters + 1)] for _ in range(count)]


def total(functions):
    return [sum(column) for column in zip([0, 0, 0], *functions, strict=True)]


def assert_within(found, functions, sense):
    """The guarantee, against every solution, at each region's vertices and inside."""
    for region in found.regions:
        for point in (inner_point(random.Random(0), region.vertices), *region.vertices):
            value, values = affine(region.value, point), [affine(f, point) for f in functions]
            assert found.at(point)[1] == value
            if sense == "max":
                assert max(values) >= value >= found.guarantee * max(values)
            else:
                assert found.guarantee * value <= min(values) <= value


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize(("eps", "beta"), [(0, 1), (Fraction(1, 5), 1), (Fraction(1, 10), Fraction(2, 3))])
def test_guarantee_holds_with_a_deliberately_poor_oracle(sense, eps, beta, seed):
    parameters = seed % 4
    functions, asked = rows(random.Random(seed), 25, parameters), []

    def oracle(point):
        asked.append(place := tuple(point.values()))
        ranked = sorted(functions, key=lambda f: affine(f, place), reverse=sense == "max")
        best = affine(ranked[0], place)
        allowed = [f for f in ranked if min(best, affine(f, place)) >= beta * max(best, affine(f, place))]
        return "any label", allowed[-1]

    where = "a + b + c = 1" if seed == 7 else ()
    ranges = dict.fromkeys("abc"[:parameters], (0, 1))
    found = parametric.solve(oracle, ranges, sense=sense, where=where, eps=eps, beta=beta)
    assert found.guarantee >= (1 - eps) * beta
    assert len(asked) == len(set(asked))
    assert_within(found, functions, sense)


def test_shortest_path():
    graph, draw = nx.grid_2d_graph(3, 4), random.Random(5)
    nx.set_edge_attributes(graph, dict(zip(graph.edges, rows(draw, 17), strict=True)), "cost")

    def cost(path):
        return total(graph.edges[edge]["cost"] for edge in itertools.pairwise(path))

    def oracle(point):
        path = nx.dijkstra_path(
            graph, (0, 0), (2, 3), lambda u, v, edge: affine(edge["cost"], point.values())
        )
        return path, cost(path)

    found = parametric.solve(oracle, SQUARE, sense="min")
    assert len(found.solutions) > 1
    assert_within(found, list(map(cost, nx.all_simple_paths(graph, (0, 0), (2, 3)))), "min")


def test_assignment_as_an_integer_program():
    costs = rows(random.Random(5), 16)
    once = np.vstack([np.kron(np.eye(4), np.ones(4)), np.kron(np.ones(4), np.eye(4))])
    found = parametric.milp(
        np.transpose(costs), SQUARE, sense="min", constraints=LinearConstraint(once, 1, 1), integrality=1
    )
    every = [total(costs[4 * i + j] for i, j in enumerate(jobs)) for jobs in itertools.permutations(range(4))]
    assert len(found.solutions) > 1
    assert_within(found, every, "min")


def test_linear_program_with_fractional_vertices():
    limits = LinearConstraint([[3, 1], [1, 3]], ub=1)
    found = parametric.milp([[1, 0], [-1, 1]], {"t": (0, 1)}, sense="max", constraints=limits)
    assert [region.vertices[1][0] for region in found.regions] == [Fraction(1, 4), Fraction(3, 4), 1]


def test_knapsack_with_the_greedy_half_oracle():
    draw = random.Random(3)
    profits, sizes, room = rows(draw, 9), [draw.randint(2, 9) for _ in range(9)], 17

    def greedy(point):
        worth, packed = [affine(profit, point.values()) for profit in profits], []
        for item in sorted(range(9), key=lambda i: -worth[i] / sizes[i]):
            if sum(sizes[i] for i in [*packed, item]) <= room:
                packed.append(item)
        best = max(packed, [worth.index(max(worth))], key=lambda items: sum(worth[i] for i in items))
        return best, total(profits[i] for i in best)

    found = parametric.solve(greedy, SQUARE, sense="max", beta=0.5, eps=0.1)
    subsets = itertools.chain.from_iterable(itertools.combinations(range(9), size) for size in range(10))
    every = [total(profits[i] for i in items) for items in subsets if sum(sizes[i] for i in items) <= room]
    assert found.guarantee == Fraction(9, 20)
    assert_within(found, every, "max")


@pytest.mark.parametrize(
    ("oracle", "message"),
    [
        (lambda point: point["x"], r"raised KeyError\('x'\) at s=0.5, t=1"),
        (lambda point: 3, "not a pair"),
        (lambda point: ("a", [1, 2]), "not 3 numbers"),
        (lambda point: ("a", [1, 2, float("nan")]), "not a number"),
        (lambda point: ("a", [-9, 1, 1]), "negative value"),
    ],
)
def test_faulty_oracles_get_a_clear_error(oracle, message):
    with pytest.raises(OracleError, match=message):
        parametric.solve(oracle, SQUARE, sense="max", eps=0.1)


def test_negative_values_are_fine_when_exact():
    assert parametric.solve(lambda point: ("a", [-9, 1, 1]), SQUARE, sense="min").at(s=1, t=1) == ("a", -7)


def test_infeasible_program_and_bad_options():
    with pytest.raises(OracleError, match="HiGHS found no optimum"):
        parametric.milp([[1]], {}, sense="min", bounds=Bounds(0, 1), constraints=LinearConstraint([[1]], 2))
    with pytest.raises(InputError, match="3 rows"):
        parametric.milp([[1, 2]], SQUARE, sense="min")
    with pytest.raises(InputError, match="at most 1 when maximising"):
        parametric.solve(min, SQUARE, sense="max", beta=2)


@pytest.mark.parametrize("scale", [Fraction(1, 10**9), Fraction(1, 10**400), 10**25])
def test_milp_is_blind_to_the_unit_of_its_costs(scale):
    values, sizes = [60, 100, 120, 75, 180], [10, 20, 30, 15, 45]
    packings = [picks for picks in itertools.product([0, 1], repeat=5) if np.dot(picks, sizes) <= 65]
    found = parametric.milp(
        [[value * scale for value in values], [0] * 5],
        {"t": (0, 1)},
        sense="max",
        constraints=LinearConstraint([sizes], ub=65),
        integrality=1,
        bounds=Bounds(0, 1),
    )
    assert found.at(0)[1] == int(max(np.dot(packings, values))) * scale
