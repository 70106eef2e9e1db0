"""The loads, minors and mixed bounds of a network on a cell, against brute force."""

import collections
import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from brute import SPACES, Brute, check_map, inner_point, sparse_instance

import vitalmap
from vitalmap._damage.known import prepare
from vitalmap._io.stored.instance import parse_instance
from vitalmap._methods.cell_bounds import CellBounds
from vitalmap._methods.certificates import listing, loaded, shortlist
from vitalmap._oracles.graph import clustering, screening
from vitalmap._oracles.graph.knapsack import LoadKnapsack
from vitalmap._oracles.interdiction import Interdiction
from vitalmap._stop import Stop


def network(seed, space):
    """Every other one has weights that cross often. None has a cut."""
    instance, draw = sparse_instance(seed, space), random.Random(seed)
    for element in instance["elements"] if seed % 2 else ():
        slopes = [draw.randint(-8, 8) for _ in SPACES[space][0]]
        element["weight"] = [draw.randint(40, 70), *slopes]
    return instance | ({"penalty": 66} if seed % 2 and "penalty" in instance else {})


class OnCell:
    """The whole polytope as a cell, with the damage of each legal removal at some points in it."""

    def __init__(self, seed, space):
        instance = network(seed, space) | {"keep_rank": True, "penalty": None}
        prepared, self.brute = prepare(parse_instance(instance, "test")), Brute(instance)
        self.interdiction = Interdiction(prepared.ground, prepared.rules)
        self.bounds = bounds = CellBounds(
            self.interdiction, self.interdiction.elements, prepared.ground.polytope
        )
        self.floats = screening.GraphScreening(bounds.centre, bounds.values, bounds.error)
        self.draw = random.Random(seed)
        self.vertices = [tuple(Fraction(str(x)) for x in vertex) for vertex in bounds.cell.vertices]

    def samples(self):
        """Pairs of the vertices' shares in a point and the damages there."""
        for _ in range(4):
            shares = [Fraction(self.draw.randint(0, 9) ** 3 + 1) for _ in self.vertices]
            shares = np.array([share / sum(shares) for share in shares])
            values = self.brute.at(tuple(shares @ np.array(self.vertices)))
            yield shares.astype(float), {r: float(v - values[frozenset()]) for r, v in values.items()}

    def places(self, removal):
        return self.bounds.centre.find(int(name[1:]) for name in removal)


@pytest.mark.parametrize("seed", range(40))
def test_loads_bound_a_worst_removal_throughout_the_cell(seed):
    cell = OnCell(seed, "polygon")
    loads = cell.floats.loads(cell.bounds.ranks, Stop())
    for shares, damages in cell.samples():
        own = dict(zip(loads.places.tolist(), loads._loads @ shares, strict=True))
        allowed = {r: damage for r, damage in damages.items() if own.keys() >= set(cell.places(r))}
        assert max(allowed.values()) == max(damages.values()) <= loads.upper @ shares + 1e-9
        for removal, damage in allowed.items():
            assert damage <= sum(own[place] for place in cell.places(removal)) + 1e-9


@pytest.mark.parametrize("seed", range(40))
def test_knapsack_lists_each_set_above_a_threshold_once(seed):
    draw = np.random.default_rng(seed)
    loads, costs = draw.integers(0, 9, (8, 3)) * 1.0, draw.integers(0, 3, 8) if seed % 2 else np.ones(8, int)
    thresholds, knapsack = draw.integers(8, 22, 3) + 0.5, LoadKnapsack(np.arange(8), loads, costs, 3)
    sets = [list(s) for size in range(9) for s in itertools.combinations(range(8), size)]
    above = [s for s in sets if costs[s].sum() <= 3 and (loads[s].sum(axis=0) > thresholds).any()]
    assert sorted(sorted(row[row >= 0]) for row in knapsack.above(thresholds, 8, 300)) == sorted(above)
    assert set(itertools.chain(*above)) <= set(np.flatnonzero(knapsack.reaching(thresholds)))
    assert not above or knapsack.above(thresholds, 8, len(above) - 1) is None


def test_a_minor_keeps_the_value_of_each_removal_that_it_allows():
    shrunk = collections.Counter()
    for seed in range(40):
        cell = OnCell(seed, "polygon")
        centre, removals = cell.bounds.centre, cell.draw.choices(cell.brute.removals, k=2)
        removable = np.isin(centre.everything, cell.places(removals[0] | removals[1]))
        elements, minor = cell.floats.minor(removable)
        part, point = cell.interdiction.within(minor), inner_point(cell.draw, cell.vertices)
        for removal, value in cell.brute.at(point, removals).items():
            left = elements[~np.isin(elements, [int(name[1:]) for name in removal])]
            constant, *slopes = part.ground.total(part.matroid.basis(part.weights.order(left, point)))
            assert constant + sum(slope * x for slope, x in zip(slopes, point, strict=True)) == value
        contracted = len(centre.base) - len(part.matroid.basis(elements))
        shrunk.update(contracted=contracted, deleted=len(centre.elements) - len(elements) - contracted)
    assert min(shrunk["contracted"], shrunk["deleted"]) > 40


def test_excesses_bound_what_rivals_gain_and_mixing_tightens_some():
    mixed = 0
    for seed in range(1, 80, 2):
        cell = OnCell(seed, "polygon")
        removals, width = cell.brute.removals[:60], cell.interdiction.max_removals
        rivals = np.array([(cell.places(r) + [-1] * width)[:width] for r in removals], np.int64)
        compared, zeros = cell.floats.compare(rivals), np.zeros(len(cell.vertices))
        champion = int(compared.damages().argmax())
        excess, lower, _ = compared.excesses(champion, np.full(len(rivals), 0.3), zeros)
        for shares, damages in cell.samples():
            own = np.array([damages[removal] for removal in removals])
            assert (own <= compared.highs @ shares + 1e-9).all()
            assert (own - own[champion] <= excess @ shares + 1e-9).all()
            assert own[champion] >= lower @ shares - 1e-9
        for removal, row in zip(removals, excess, strict=True):
            pair = cell.places(removal), cell.places(removals[champion])
            mixed += any(bound < cell.bounds.excess(*pair, v) - 1e-6 for v, bound in enumerate(row))
    assert mixed


def force(patch, seed):
    """Shortens the lists, so that small networks take the paths of large ones. Returns what has run."""
    ran = collections.Counter()

    def record(owner, method):
        original = getattr(owner, method)

        def recording(*arguments):
            result = original(*arguments)
            ran[method] += result is not None
            return result

        patch.setattr(owner, method, recording)

    patch.setattr(screening, "_MOST_CANDIDATES", [0, 3, 10_000][seed % 3])
    patch.setattr(listing, "MAX_RIVALS", [4, 300][seed // 3 % 2])
    patch.setattr(clustering, "_MOST_EDGES", 0)
    patch.setattr(shortlist, "_SHRINK_EVERY", 1)
    record(loaded.LoadedCell, "rivals")
    record(loaded.LoadedCell, "border")
    record(screening.GraphScreening, "minor")
    return ran


def check_seed(seed, space):
    instance, eps = network(seed, space), Fraction(seed % 5 // 3, 10)
    measure = "total" if seed % 7 == 0 else "damage"
    brute = Brute(instance)
    check_map(instance, vitalmap.solve(instance, eps=eps, measure=measure), 1 - eps, brute)


@pytest.mark.parametrize("space", ["line", "polygon", "cube"])
def test_maps_hold_on_every_path(space):
    ran = collections.Counter()
    for seed in range(36):
        with pytest.MonkeyPatch.context() as patch:
            counts = force(patch, seed)
            check_seed(seed, space)
        ran += counts
    assert ran.keys() == {"rivals", "border", "minor"}


def coarse_network(seed):
    """Small whole weights, so that a peak inside the box is less than one grain above a vertex's damage."""
    draw = random.Random(seed)
    nodes = draw.randint(5, 7)
    pairs = list(itertools.combinations(range(nodes), 2))
    if seed % 2:
        pairs = [(draw.randrange(v), v) for v in range(1, nodes)] + draw.sample(pairs, nodes + 1)
    count, top = draw.choice([1, 2, 2, 3]), draw.choice([3, 6, 12])
    instance = {
        "matroid": {"type": "graphic"},
        "budget": draw.randint(1, 3),
        "keep_rank": True,
        "elements": [],
    }
    for pair in pairs:
        weight = [draw.randint(3 * top, 4 * top), *(draw.randint(-top, top) for _ in range(count))]
        instance["elements"].append({"ends": list(pair), "weight": weight, "protected": draw.random() < 0.2})
    return instance | {"parameters": {f"t{i}": [0, 1] for i in range(count)}}


@pytest.mark.parametrize("seed", [32, 59, 103, 197, 228, 536, 564, 643])
@pytest.mark.parametrize("clustered", [0, 8])
def test_the_worst_case_is_the_peak_of_the_exact_map(seed, clustered, monkeypatch):
    monkeypatch.setattr(clustering, "_MOST_EDGES", clustered)
    instance = coarse_network(seed)
    removals = [strategy.remove for strategy in vitalmap.solve(instance, eps=0).strategies]
    peak = max(vitalmap.evaluate(instance, remove=removal).greatest.damage for removal in removals)
    assert vitalmap.worst(instance).upper_bound == peak
