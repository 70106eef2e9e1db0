"""The bounds that searches report when they stop short, for lack of time or within their eps."""

import functools
import itertools
from fractions import Fraction

import pytest
from bounds.internals import forced, stopped_after
from bounds.truth import NOTHING, case, check_bound, check_sensitive, seeds
from questions.exhaustive import SIDES, corners

import vitalmap

LOOKS = 0, 1, 2, 4, 8, 16, 32, 64


def short_runs(question, path, instance, **options):
    """The answers after ever more looks at the time until one is complete, and then those within an eps."""
    with forced(path):
        for looks in LOOKS:
            with stopped_after(looks):
                answer = question(instance, **options)
            yield answer
            if answer.status != "partial":
                break
        for eps in Fraction(1, 20), Fraction(1, 4):
            yield question(instance, eps=eps, **options)


@functools.cache
def kinks(brute, removal=NOTHING):
    """The points of a line among which the damages have their extremes."""
    return corners(brute, SIDES["line"], removal)


@functools.cache
def lines(kind, purchases):
    """Instances on a line. Up to half are picked for a peak between its ends, which takes a search."""

    def has_inner_peak(brute):
        values = [brute.everything_at((Fraction(thirds, 3),)) for thirds in range(4)]
        first, *inner, last = (max(at.values()) - at[NOTHING] for at in values)
        return max(inner) > max(first, last)

    cases = (case(seed, kind, "line", purchases) for seed in seeds(300))
    return [*itertools.islice(cases, 12), *itertools.islice(filter(has_inner_peak, cases), 12)]


PEAKS = [
    *(("sparse", "elements", path) for path in ("usual", "loads", "walks", "short lists", "no walks")),
    ("graphic", "elements", "usual"),
    ("partition", "elements", "usual"),
    ("linear", "elements", "usual"),
    ("sparse", "risks", "usual"),
    ("sparse", "risks", "short lists"),
    ("graphic", "nodes", "usual"),
    ("caps", "elements", "usual"),
    ("trips", "elements", "usual"),
    ("demand", "elements", "slow"),
    ("demand", "nodes", "usual"),
]


@pytest.mark.parametrize(("kind", "purchases", "path"), PEAKS)
def test_peaks(kind, purchases, path):
    tight = 0
    for number, brute in enumerate(lines(kind, purchases)):
        relative = number % 3 == 0 and all(map(brute.reference, kinks(brute)))

        def objective(damage, point, brute=brute, relative=relative):
            return damage / brute.reference(point) if relative else damage

        values = {point: brute.everything_at(point) for point in kinks(brute)}
        truth = max(objective(max(at.values()) - at[NOTHING], point) for point, at in values.items())
        for found in short_runs(vitalmap.worst, path, brute.instance, relative=relative):
            tight += check_bound(objective(found.damage, tuple(found.at.values())), truth, found.upper_bound)
    check_sensitive(tight)


@pytest.mark.parametrize(
    ("kind", "purchases"),
    [("sparse", "elements"), ("partition", "elements"), ("graphic", "nodes"), ("demand", "elements")],
)
def test_extremes(kind, purchases):
    tight = 0
    for brute in lines(kind, purchases):
        centre = brute.everything_at((Fraction(1, 2),))
        removal = max(centre, key=centre.get)
        values = [brute.everything_at(point) for point in kinks(brute, removal)]
        damages = [at[removal] - at[NOTHING] for at in values]
        for found in short_runs(vitalmap.evaluate, "usual", brute.instance, remove=sorted(removal)):
            tight += check_bound(found.greatest.damage, max(damages), found.greatest.bound)
            tight += check_bound(-found.least.damage, -min(damages), -found.least.bound)
    if kind != "demand":  # That search knows only all demand as a bound until it is exact.
        check_sensitive(tight)


POINTS = [
    *((kind, "elements", path) for kind in ("sparse", "graphic") for path in ("slow", "portfolio")),
    ("sparse", "elements", "slow, with a coarse table"),
    ("partition", "elements", "usual"),
    ("uniform", "elements", "usual"),
    ("linear", "elements", "slow"),
    ("linear", "elements", "slow, with compiled vectors"),
    ("sparse", "risks", "slow"),
    ("uniform", "risks", "slow"),
    ("graphic", "nodes", "slow"),
    ("graphic", "risks", "slow, by cases"),
    *((kind, purchases, "slow") for kind in ("caps", "posts") for purchases in ("elements", "risks")),
    ("trips", "elements", "slow"),
    ("access", "nodes", "slow"),
    ("demand", "elements", "slow"),
    ("demand", "risks", "slow"),
]


@pytest.mark.parametrize(("kind", "purchases", "path"), POINTS)
def test_points(kind, purchases, path):
    tight = 0
    for seed in seeds(30):
        brute = case(seed, kind, "point", purchases)
        values = brute.everything_at(())
        greatest = max(values.values()) - values[NOTHING]
        for found in short_runs(vitalmap.solve, path, brute.instance):
            reached = values[frozenset(found.strategies[0].remove)] - values[NOTHING]
            assert reached >= found.guarantee * greatest
            if found.upper_bound is not None:
                tight += check_bound(reached, greatest, found.upper_bound - values[NOTHING])
    check_sensitive(tight)
