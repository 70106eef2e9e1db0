"""Numbers from HiGHS that are not finite, or that would overflow, prove nothing."""

import math

import highspy
import numpy as np
import pytest
from brute import check_map, sparse_instance

import vitalmap
from vitalmap._oracles.graph import moves, portfolio, search
from vitalmap._oracles.graph.minor import Minor
from vitalmap._oracles.graph.program.lagrangian import PASSED, REMOVED, TAKEN, Coefficients, Lagrangian
from vitalmap._oracles.graph.program.rows import Rows

BROKEN = [math.nan, math.inf, -math.inf, 1.7e308, -1.7e308]


def on_parallel_edges(weight=5.0, dual=1.0, budget_dual=1.0):
    """The lighter of two edges can be removed, which gains `weight`. The one row is x_1 <= z_0."""
    graph = Minor(
        2, np.array([[0, 1], [0, 1]]), np.array([2, 3]), 2, 1, np.array([True, False]), np.arange(2)
    )
    rows = Rows(np.array([0, 0]), np.array([1, 2]), np.array([1.0, -1.0]), np.zeros(1), np.array([False]))
    states = np.array([TAKEN | REMOVED, TAKEN | PASSED], np.int8)
    coefficients = Coefficients(np.array([0.0, weight]), np.zeros(2))
    return Lagrangian(graph, coefficients, states, rows, np.array([dual]), budget_dual)


def test_finite_multipliers_give_a_bound():
    assert 5 <= on_parallel_edges().bound < 5.001


@pytest.mark.parametrize("number", BROKEN)
@pytest.mark.parametrize("name", ["weight", "dual", "budget_dual"])
def test_broken_number_gives_no_bound_and_fixes_no_edge(name, number):
    proof = on_parallel_edges(**{name: number})
    assert proof.bound == math.inf
    assert proof.fixable(100.0).tolist() == [False, True]


@pytest.mark.parametrize("number", BROKEN)
@pytest.mark.parametrize("field", ["col_value", "row_dual"])
def test_solve_is_exact_whatever_highs_returns(field, number, monkeypatch):
    monkeypatch.setattr(search, "_HUGE", 0)
    monkeypatch.setattr(moves.LocalSearch, "_filled", lambda self, *_: np.zeros(self._graph.size, bool))
    for name, value in {"_HEAD_START": math.inf, "_LARGE": 0, "_MESH": 100}.items():
        monkeypatch.setattr(portfolio, name, value)
    get_solution, calls, draw = highspy.Highs.getSolution, [], np.random.default_rng(0)

    def broken(self):
        solution = get_solution(self)
        numbers = np.array(getattr(solution, field))
        setattr(solution, field, np.where(draw.random(len(numbers)) < 0.4, number, numbers))
        calls.append(solution)
        return solution

    monkeypatch.setattr(highspy.Highs, "getSolution", broken)
    for seed in range(6):
        instance = sparse_instance(seed, "point")
        check_map(instance, vitalmap.solve(instance, eps=0), 1)
    assert calls
