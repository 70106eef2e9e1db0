"""The search for the rivals on a whole cell, against brute force."""

import random
from fractions import Fraction

import numpy as np
import pytest
from bounds.internals import forced
from bounds.truth import NOTHING, seeds
from brute import Brute, check_map, sparse_instance

import vitalmap
from vitalmap._damage.known import prepare
from vitalmap._io.stored.instance import parse_instance
from vitalmap._methods.cell_bounds import CellBounds
from vitalmap._oracles.graph.screening import GraphScreening
from vitalmap._stop import Stop


def searched(instance, thresholds_at):
    """The vertices, the rivals by their ids, and whether the list is whole; or None if there are no loads."""
    prepared = prepare(parse_instance(instance, "test"))
    interdiction = prepared.under(prepared.rules)
    bounds = CellBounds(interdiction, interdiction.elements, interdiction.polytope)
    screening = GraphScreening(bounds.centre, bounds.values, bounds.error)
    if not screening.has_loads or not interdiction.max_removals:
        return None
    vertices = [tuple(Fraction(str(x)) for x in vertex) for vertex in bounds.cell.vertices]
    thresholds = np.array([float(thresholds_at(vertex)) for vertex in vertices]) - screening.margin
    rows, is_whole = screening.searched_rivals(np.zeros(0, np.int64), bounds.ranks, thresholds, Stop())
    removals = (interdiction.export(bounds.centre.name(row[row >= 0])) for row in rows)
    return vertices, [frozenset(prepared.problem.risks.named(removal)) for removal in removals], is_whole


def damages(brute, point):
    values = brute.at(point)
    return {removal: value - values[NOTHING] for removal, value in values.items()}


def count_needed_rivals(seed):
    """Check one list, and count the points at which the worst damage exceeds the thresholds' mixture."""
    draw, instance = random.Random(seed), sparse_instance(seed, "polygon" if seed % 3 == 0 else "line")
    brute, share = Brute(instance), Fraction(draw.choice([85, 95, 99]), 100)

    def threshold(vertex):
        return share * max(damages(brute, vertex).values())

    vertices, rivals, is_whole = searched(instance, threshold) or ([], [], False)
    assert set(rivals) <= set(brute.removals)
    if not is_whole:
        return 0
    thresholds, needed = np.array([threshold(vertex) for vertex in vertices]), 0
    inner = [np.array([Fraction(draw.randint(1, 9) ** 2) for _ in vertices]) for _ in range(3)]
    for mixture in *np.eye(len(vertices), dtype=object), *(shares / shares.sum() for shares in inner):
        there = damages(brute, tuple(mixture @ np.array(vertices)))
        if max(there.values()) > mixture @ thresholds:
            assert max(map(there.get, rivals), default=0) == max(there.values()), instance
            needed += 1
    return needed


def test_a_whole_list_has_a_worst_removal_wherever_one_exceeds_the_thresholds():
    with forced("branching on loads"):
        assert sum(map(count_needed_rivals, seeds(40))) > 30


@pytest.mark.parametrize("most_rivals", [1, 30])
def test_maps_keep_eps_whether_or_not_the_lists_overflow(most_rivals, monkeypatch):
    monkeypatch.setattr("vitalmap._oracles.graph.cell_branching._MOST_RIVALS", most_rivals)
    with forced("branching on loads"):
        for seed in seeds(12):
            instance, eps = sparse_instance(seed, "line"), Fraction(seed % 2, 10)
            check_map(instance, vitalmap.solve(instance, eps=eps), 1 - eps)
