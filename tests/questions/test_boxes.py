"""The searches on boxes of any dimension, forced on small instances and held against the exact ones.

`BOXES_ROUND=1`, `2`, ... gives fresh seeds.
"""

import contextlib
import itertools
import os
import random
from fractions import Fraction

import pytest
from brute import KINDS, Brute
from damage.models import PURCHASES, BruteBasis, BruteDemand, basis_instance, demand_instance
from damage.offers import BruteOffers, offers_instance
from damage.routes import BruteRoutes, routes_instance
from questions import exhaustive

import vitalmap
from vitalmap import _limits
from vitalmap._damage.boxes import search, whole
from vitalmap._stop import Stop

FIRST = 1000 * int(os.environ.get("BOXES_ROUND", 0))
MODELS = [
    *((kind, purchases) for kind in (*KINDS, "sparse", "rooted") for purchases in PURCHASES[:2]),
    *((kind, "nodes") for kind in ("graphic", "sparse", "rooted")),
    *((kind, purchases) for kind in ("groups", "caps", "posts") for purchases in PURCHASES[:2]),
    *((kind, purchases) for kind in ("demand", "trips", "access") for purchases in PURCHASES),
]
TERMS = ("weight", "reverse_weight", "capacity", "reverse_capacity", "demand", "supply")
SQUARE = [(0, 1, 0), (1, -1, 0), (0, 0, 1), (2, 0, -1)]


def model(seed, kind, purchases, space):
    """An instance, and the class of its brute force."""
    if kind == "demand":
        instance = demand_instance(seed, purchases, space)
        for element in instance["elements"] if seed % 4 == 3 else ():
            element["one_way"] = random.Random(f"{seed} {element['id']}").random() < 0.3
        return instance, BruteDemand
    if kind in ("trips", "access"):
        return routes_instance(seed, kind, purchases, space), BruteRoutes
    if kind in ("groups", "caps", "posts"):
        return offers_instance(seed, kind, purchases, space), BruteOffers
    brute = Brute if kind in KINDS and purchases == "elements" else BruteBasis
    return basis_instance(seed, kind, purchases, space), brute


def with_factors(instance, draw):
    """Most amounts of an instance at a point get one of a few factors, as `--vary` gives them."""
    count = draw.randint(2, 4)
    ranges = draw.choices([["1/2", "3/2"], [0, 1], [1, 3], ["9/10", "11/10"]], k=count)
    varied = draw.choice([TERMS, TERMS, ("weight", "demand")])
    records = instance["elements"] + (instance.get("nodes", []) if instance.get("damage") == "demand" else [])
    for record, key in itertools.product(records, TERMS):
        if key in record:
            (amount,), record[key] = record[key], [0] * (count + 1)
            record[key][draw.randint(draw.random() < 0.8, count) if key in varied else 0] = amount
    return instance | {"parameters": {f"x{axis}": ends for axis, ends in enumerate(ranges)}}


@contextlib.contextmanager
def on_boxes(face_axes=8, looks=None, has_start=True):
    """No space has vertices. Every stop is due from the given look on.

    Without a start, the bounds alone have to lead to the worst removal.
    """
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_limits, "PARAMETERS", 0)
        patch.setattr(search, "_FACE_AXES", face_axes)
        patch.setattr(search, "_HALVINGS", 4_000)
        patch.setattr(whole, "_SHORT_LIST", 1 if has_start else -1)
        if not has_start:
            patch.setattr(whole._BoxPeak, "_try", lambda *_: None)
            patch.setattr(whole, "_ALTERNATIONS", 0)
        if looks is not None:
            counter = itertools.count()
            patch.setattr(Stop, "due", lambda _: next(counter) >= looks)
        yield


def check_factors(seed, kind, purchases):
    draw = random.Random(f"{seed} {kind} {purchases}")
    instance = with_factors(model(seed, kind, purchases, "point")[0], draw)
    truth = vitalmap.worst(instance)
    others = [each["id"] for each in instance["nodes" if purchases == "nodes" else "elements"]]
    if purchases == "risks":
        others = [risk["id"] for risk in instance["risks"]]
    removal = draw.choice([truth.remove, draw.sample(others, 2)])
    span = vitalmap.evaluate(instance, remove=removal)
    hindrances = [{"face_axes": 0}, {"face_axes": 1}, {"looks": draw.randrange(30)}]
    for settings, eps in (
        ({"has_start": False}, 0),
        (draw.choice(hindrances), draw.choice([0, Fraction(1, 5)])),
    ):
        with on_boxes(**settings):
            found, ends = (
                vitalmap.worst(instance, eps=eps),
                vitalmap.evaluate(instance, remove=removal, eps=eps),
            )
        assert found.damage <= truth.damage <= found.upper_bound
        assert ends.least.bound <= span.least.damage <= ends.least.damage
        assert ends.greatest.damage <= span.greatest.damage <= ends.greatest.bound
        assert found.status == "partial" or found.damage >= (1 - eps) * found.upper_bound
        for witness in found, ends.least, ends.greatest:
            there = vitalmap.evaluate(instance, remove=witness.remove, at=witness.at)
            assert there.greatest.damage == witness.damage
        if "has_start" in settings:
            assert (found.status, ends.status) == (truth.status, span.status)
            assert (ends.least.bound, ends.greatest.bound) == (span.least.damage, span.greatest.damage)


@pytest.mark.parametrize(("kind", "purchases"), MODELS)
def test_factors_agree_with_the_search_on_vertices(kind, purchases):
    for seed in range(FIRST, FIRST + 5):
        check_factors(seed, kind, purchases)


def check_square(seed, kind, purchases):
    instance, brute = model(4 * seed + seed % 3, kind, purchases, "polygon")
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(exhaustive.SIDES, "square", SQUARE)
        case = exhaustive.Case(seed, kind, "square", brute(instance | {"constraints": []}))
    with on_boxes():
        for check in case.check_worst, case.check_evaluate, case.check_curve, case.check_protect:
            assert check().status != "partial"
    with on_boxes(face_axes=seed % 2):
        for check in case.check_worst, case.check_curve, case.check_protect:
            check()


@pytest.mark.parametrize(("kind", "purchases"), MODELS[::3])
def test_all_questions_agree_with_brute_force_where_amounts_have_several_parameters(kind, purchases):
    check_square(FIRST + len(kind), kind, purchases)


def ring(size=30, **columns):
    """Each link of a ring has a dearer one beside it."""
    links = [(i, (i + 1) % size, weight) for i in range(size) for weight in (10 + i, 100 + 2 * i)]
    source, target, weight = map(list, zip(*links, strict=True))
    table = {"id": [f"e{i}" for i in range(len(links))], "source": source, "target": target}
    return table | {"weight": weight} | columns


def test_a_factor_for_each_link_puts_the_lost_links_low_and_the_rest_high():
    found = vitalmap.worst(ring(), weight="weight", vary={"id": ("0.5", "1.5")}, budget=2, keep_rank=True)
    assert (found.status, found.remove) == ("complete", ("e54", "e56"))
    assert found.damage == found.upper_bound == Fraction(3, 2) * (39 + 154) - Fraction(1, 2) * (37 + 38)
    assert {name for name, factor in found.at.items() if factor < 1} == {"e54", "e56"}


@pytest.mark.parametrize("low", [Fraction(1, 2), -(10**30)], ids=["one grain", "too large for a bonus"])
def test_the_list_holds_a_removal_whose_damage_is_all_discount(low):
    offers = {"id": ["a", "b"], "weight": [2, 2]}
    with on_boxes(has_start=False):
        found = vitalmap.worst(offers, weight="weight", take=1, vary={"id": (low, 1)}, budget=1)
    assert found.damage == found.upper_bound == 2 - 2 * low


def test_a_list_that_is_too_long_is_given_up_unless_there_is_a_time_limit(monkeypatch):
    monkeypatch.setattr(whole, "_LISTING_WORK", 1)
    offers = {"id": [f"e{i}" for i in range(14)], "weight": list(range(100, 114))}
    model = {"weight": "weight", "take": 1, "vary": {"id": ("0.5", "1.5")}, "budget": 2}
    hasty, patient = vitalmap.worst(offers, **model), vitalmap.worst(offers, time_limit=1000, **model)
    assert (hasty.status, patient.status) == ("partial", "complete")
    assert hasty.damage <= patient.damage == Fraction(3, 2) * 102 - 50 < hasty.upper_bound


def test_a_single_route_that_stays_the_shortest_is_proven():
    model = {"weight": "weight", "route": [(0, 3)], "vary": {"id": ("0.9", "1.1")}}
    found = vitalmap.worst(ring(), budget=1, **model)
    assert (found.status, found.remove) == ("complete", ("e4",))
    assert found.damage == Fraction(11, 10) * 104 - Fraction(9, 10) * 12


def test_a_search_that_cannot_end_gives_up_and_says_so(monkeypatch):
    monkeypatch.setattr(search, "_HALVINGS", 2_000)
    model = {"weight": "weight", "route": [(0, 3), (2, 9)], "vary": {"id": ("0.9", "1.1")}}
    found = vitalmap.curve(ring(), budget=2, **model)
    assert found.status == "partial"
    assert "No proof is within reach." in str(found)
    assert 0 < found.steps[1].damage < found.steps[2].damage < found.steps[2].upper_bound


@pytest.mark.parametrize(
    ("options", "cause"), [({"relative": True}, "--relative"), ({"where": ["e0 + e1 <= 2"]}, "--where")]
)
def test_what_needs_vertices_is_refused(options, cause):
    with pytest.raises(
        vitalmap.InputError, match=f"60 parameters, and the limit is 12 with {cause[2:]}|{cause}"
    ):
        vitalmap.worst(ring(), weight="weight", vary={"id": (1, 2)}, budget=1, **options)
