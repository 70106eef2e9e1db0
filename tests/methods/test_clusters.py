"""The bounds of all short removals on a cell, and the maps and peaks that they prove, against brute force."""

import collections
import itertools
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from brute import SPACES, Brute, check_map, sparse_instance

import vitalmap
from vitalmap._damage.basis import prepared
from vitalmap._damage.basis.kinds import kind_of
from vitalmap._damage.known import prepare
from vitalmap._io.stored.instance import parse_instance
from vitalmap._methods.certificates import clustered
from vitalmap._oracles.graph import clustering, clusters
from vitalmap._oracles.interdiction import Interdiction


def network(seed, space):
    """A third are sparse. The others are nearly complete, with weights that tie or cross often."""
    if seed % 3 == 0:
        return sparse_instance(seed, space) | {"keep_rank": True, "penalty": None}
    draw, (parameters, constraints) = random.Random(f"{seed} dense"), SPACES[space]
    pairs, top = list(itertools.combinations(range(draw.randint(5, 6)), 2)), draw.choice([2, 6, 60])
    prices = draw.choice([[1], [1], [1, 1, 2]])
    elements = [
        {
            "id": f"e{i}",
            "ends": list(pair),
            "weight": [
                draw.randint(6 * top, 8 * top),
                *(draw.randint(-top // 2, top // 2) for _ in parameters),
            ],
            "cost": draw.choice(prices),
            "protected": draw.random() < 0.1,
        }
        for i, pair in enumerate(draw.sample(pairs, len(pairs) - draw.randint(0, 2)))
    ]
    rules = {"budget": draw.randint(1, 4), "keep_rank": True, "constraints": constraints}
    return {"matroid": {"type": "graphic"}, "parameters": parameters, "elements": elements, **rules}


def check_bounds(seed):
    instance, draw = network(seed, "polygon"), random.Random(seed)
    ready, brute = prepare(parse_instance(instance, "test")), Brute(instance)
    whole, vertices = Interdiction(ready.ground, ready.rules), ready.ground.polytope.vertices
    if not 0 < whole.max_removals <= clustering._MOST_EDGES:
        return
    _, upper = clustering.ClusteredNetwork(whole, None, whole.elements, whole.polytope).lead()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clusters, "protect_dominated", lambda *_: None)
        cell = clustering.ClusteredNetwork(whole, None, whole.elements, whole.polytope)
    leaders, _ = cell.lead()
    removals, is_whole = cell.above(np.full(len(vertices), -1.0), len(brute.removals))
    names = [frozenset(f"e{e}" for e in cell.name(removal)) for removal in removals]
    assert is_whole
    assert collections.Counter(filter(None, names)) == collections.Counter(filter(None, brute.removals))

    excess, lower = (
        cell.compare(removals, 1e9, np.full(len(vertices), 1e9)).excess,
        cell.least_damages(leaders[-1]),
    )
    corners = np.array([[Fraction(str(x)) for x in vertex] for vertex in vertices])
    for power in 0, 3, 3, 3:
        shares = np.array([Fraction(draw.randint(1, 9) ** power) for _ in vertices])
        values, shares = (
            brute.at(tuple(shares @ corners / shares.sum())),
            (shares / shares.sum()).astype(float),
        )
        damages = np.array([float(values[name] - values[frozenset()]) for name in names])
        assert damages.max() <= upper @ shares + 1e-9
        assert lower @ shares <= damages[0] + 1e-9
        assert (damages - damages[0] <= excess @ shares + 1e-9).all()
        assert cell.least_baselines() @ shares <= values[frozenset()]
        assert power or damages[0] == pytest.approx(damages.max())


@pytest.mark.parametrize("seed", range(30))
def test_clusters_make_each_legal_removal_once_and_bound_it(seed):
    check_bounds(seed)


def check_solves(seed, patch):
    """Returns the kinds of the certificate's answers. Short lists make a cell overflow as large ones do."""
    answers = collections.Counter()

    def recording(*given):
        answers[type(answer := clustered.certify(*given)).__name__] += 1
        return answer

    patch.setattr(prepared, "kind_of", lambda matroid: replace(kind_of(matroid), shortcut=recording))
    patch.setattr(clustered, "_ROOMS", [(1, 2), clustered._ROOMS][seed // 3 % 2])
    instance, eps = network(seed, ["line", "polygon", "flat", "cube"][seed % 4]), Fraction(seed % 5 // 2, 20)
    result = vitalmap.solve(instance, eps=eps, measure="total" if seed % 7 == 0 else "damage")
    check_map(instance, result, 1 - eps, Brute(instance))
    if not eps:
        peak = max(vitalmap.evaluate(instance, remove=s.remove).greatest.damage for s in result.strategies)
        assert vitalmap.worst(instance).upper_bound == peak
    return answers


def test_maps_and_peaks_hold_whatever_the_certificate_answers():
    answers = collections.Counter()
    for seed in range(30):
        with pytest.MonkeyPatch.context() as patch:
            answers += check_solves(seed, patch)
    assert answers.keys() == {"Verdict", "Shortlist", "NoneType"}
