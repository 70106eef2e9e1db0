"""Checks that suit any follower. Each takes the brute force of an instance."""

import itertools
import math
import pickle
import random
from fractions import Fraction

import pytest
from brute import affine, check_map, inner_point
from questions.exhaustive import CHECKS

import vitalmap
from vitalmap._damage.known import prepare
from vitalmap._methods.cell import Cell
from vitalmap._methods.settings import Settings
from vitalmap._solver.executors.tasks import pickled
from vitalmap._stop import Stop


def check_pieces(brute, result):
    for piece in (result.pieces or [])[:5]:
        point, removal = inner_point(random.Random(0), piece.vertices), frozenset(piece.strategy.remove)
        assert affine(piece.value, point) == brute.at(point)[removal] == result.at(point).value


def check_blocking(brute, seed):
    """The instance has no parameters."""
    values = (unlimited := type(brute)(brute.instance | {"budget": 99})).at(())
    finite = [value for value in values.values() if value < math.inf]
    for target in {*random.Random(seed).choices(finite, k=2), max(finite), max(finite) + 1}:
        found = vitalmap.block(brute.instance, target=target)
        assert found.cost == min((unlimited.cost(f) for f in values if values[f] >= target), default=None)
        assert found.remove is None or values[frozenset(found.remove)] == found.value >= target


def check_stops(case, looks):
    """Every stop is due from the given look on. Returns the statuses."""
    instance, brute, statuses = case.instance, case.brute, set()

    def stopped(run):
        with pytest.MonkeyPatch.context() as patch:
            counter = itertools.count()
            patch.setattr(Stop, "due", lambda _: next(counter) >= looks)
            return run()

    for name in CHECKS:
        statuses.add(getattr(stopped(getattr(case, name)), "status", None))
    partial = stopped(lambda: vitalmap.solve(instance, eps=0))
    if not brute.cuts:
        check_map(instance, partial, 0, brute)
    check_map(instance, vitalmap.solve(instance, resume=partial), 1, brute)
    return statuses | {f"map {partial.status}"}


def check_cover(brute):
    """A proven cover has a good removal at every point. Returns its length."""
    found = vitalmap.cover(brute.instance, eps=Fraction(1, 10), miss="0.3", confidence="0.5", prove=True)
    assert (found.status == "cut") == bool(brute.cuts)
    if brute.cuts:
        return 0
    assert found.guarantee >= Fraction(9, 10)
    draw, corners = random.Random(0), list(itertools.product(*brute.instance["parameters"].values()))
    for point in (*corners, *(inner_point(draw, corners) for _ in range(5))):
        values = brute.at(point)
        reached = max(values[frozenset(each.remove)] for each in found.strategies)
        baseline = values[frozenset()]
        assert reached - baseline >= found.guarantee * (max(values.values()) - baseline)
    return len(found.strategies)


def check_used_method_can_be_sent(problem):
    """Workers may join a run in which the method has already filled its caches."""
    settings = Settings(eps=0)
    method = prepare(problem).mapper(settings, settings.accuracy(None)).method
    whole = Cell(problem.space.polytope, (0,))
    parts = [(part.path, part.strategy, part.ratio) for part in method.step(whole, Stop())]
    copy = pickle.loads(pickled(method))
    assert [(part.path, part.strategy, part.ratio) for part in copy.step(whole, Stop())] == parts


def check_workers(instances, folder):
    """The first instance with several strategies gives the same file with workers, and loads again."""
    instance = next(each for each in instances if len(vitalmap.solve(each, eps=0).strategies) > 1)
    one, two = folder / "one.json", folder / "two.json"
    result = vitalmap.solve(instance, eps=0, output=one)
    vitalmap.solve(instance, eps=0, output=two, jobs=2)
    assert one.read_text() == two.read_text()
    check_used_method_can_be_sent(result._problem)
    assert vitalmap.load(one).strategies == result.strategies
    return result, one
