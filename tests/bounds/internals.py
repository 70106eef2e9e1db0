"""All that the tests of bounds know of the package's private names. Claims come out in plain types."""

import contextlib
import itertools
from collections import deque
from fractions import Fraction
from typing import NamedTuple
from unittest import mock

import numpy as np
from gmpy2 import mpq

from vitalmap._damage.known import prepare
from vitalmap._io.options import ModelOptions
from vitalmap._io.read import read_problem
from vitalmap._methods.cell import Cell
from vitalmap._methods.settings import Settings
from vitalmap._oracles.risks.relaxation import Extensions
from vitalmap._stop import Stop, Stopped

_NO_CLUSTERS = {
    "_oracles.graph.clustering._MOST_EDGES": 0,
    # This would find small peaks at once.
    "_damage.basis.elements.peak.ElementPeak._find_start": lambda _: None,
}
_NO_LOADS = _NO_CLUSTERS | {"_oracles.graph.screening.GraphScreening.has_loads": False}
_COMPILED_VECTORS = {"_damage.basis.kinds.benefits_from_compiling": lambda _: True}
_CASES = {
    "_oracles.risks.search._FEW_PROMISING": 0,
    "_oracles.risks.search._PROMISING_SHARE": 0,
    "_oracles.risks.network._LINKS_PER_CASE": 2,
}
_SLOW = {
    "_oracles.graph.bound.STEPS_PER_CALL": 3,
    "_oracles.graph.search.GraphSearch.guess": lambda *_: [],
    "_oracles.general._STEPS_PER_CALL": 1,
    "_oracles.general.GeneralSearch.guess": lambda *_: [],
    "_oracles.linear.search._STEPS_PER_CALL": 1,
    "_oracles.linear.search.LinearSearch.guess": lambda *_: [],
    "_oracles.risks.search.RiskSearch.greedy": lambda _: (),
    "_damage.engine.points._EXACT_STEPS": 0,
    "_oracles.demand.search.LEAST_WORK": 0,
    "_oracles.demand.search.FIRST_SLICE": 1,
}
"""These searches start badly and often look at the time. A false bound shows only while they are behind."""
PATHS = {
    "usual": {},
    "clusters in doubt": {
        "_methods.certificates.clustered._is_within": lambda *_: False,
        "_oracles.graph.clustering.ClusteredNetwork.plane": lambda *_: None,
    },
    "loads": _NO_CLUSTERS,
    "loads without lists": _NO_CLUSTERS | {"_oracles.graph.screening._MOST_CANDIDATES": 0},
    "branching on loads": _NO_CLUSTERS
    | {
        "_oracles.graph.screening.GraphScreening.rivals": lambda *_: None,
        "_oracles.graph.screening._EASY_SIZE": 0,
        "_oracles.graph.screening._FEW_REMOVALS": 0,
        "_oracles.graph.cell_branching._LOCAL_WORK": 0,
        "_oracles.graph.cell_branching._CLEAR_LEAD": 0.2,
        "_oracles.graph.cell_branching._WIDEST_GAP": 10,
    },
    "walks": _NO_LOADS,
    "short lists": _NO_LOADS
    | {
        "_methods.certificates.listing.MAX_RIVALS": 1,
        "_damage.basis.elements.peak.MAX_RIVALS": 1,
        "_damage.engine.rivals._ROOM": 1,
    },
    "no walks": _NO_LOADS
    | {
        "_damage.basis.elements.peak.ElementPeak._loaded": lambda search, node, _: search._certified(node),
    },
    "portfolio": _NO_LOADS | {"_oracles.graph.search._HUGE": -1, "_oracles.graph.portfolio._HEAD_START": 0},
    "compiled vectors": _COMPILED_VECTORS,
    "cases": _CASES,
    "slow, by cases": _SLOW | _CASES,
    "slow": _SLOW,
    "slow, with a coarse table": _SLOW | {"_oracles.graph.bound._FINENESS": 1},
    "slow, with compiled vectors": _SLOW | _COMPILED_VECTORS,
    "boxes without lists": {"_damage.basis.estimators.boxes._ROOM": 1},
}
"""Settings that send small instances down the paths of large ones. None of them may make a claim false."""


@contextlib.contextmanager
def forced(path):
    with contextlib.ExitStack() as stack:
        for name, value in PATHS[path].items():
            stack.enter_context(mock.patch(f"vitalmap.{name}", value))
        yield


def stopped_after(looks):
    """Within this, the time is up once the searches have looked at it so often."""
    counter = itertools.count()
    return mock.patch.object(Stop, "due", side_effect=lambda: next(counter) >= looks)


class Claim(NamedTuple):
    """Throughout the hull of the vertices, the best of the removals has the ratio to all legal ones.

    Points at which one of the `rivals` is the worst removal are exempt.
    """

    vertices: list[tuple[Fraction, ...]]
    removals: list[frozenset[str]]
    ratio: Fraction
    rivals: list[frozenset[str]]


def cell_claims(instance, steps, **settings):
    """What the first steps of a map claim, for open cells as for finished ones."""
    prepared, settings = _prepared(instance), Settings(**settings)
    mapper = prepared.mapper(settings, settings.accuracy(None))
    cells = deque([Cell(prepared.problem.space.polytope, (0,))])

    def named(strategy):
        return frozenset(prepared.problem.risks.named(mapper.export(tuple(sorted(strategy)))))

    with contextlib.suppress(Stopped):
        for _ in range(steps):
            for cell in mapper.method.step(cells.popleft(), Stop()) if cells else ():
                vertices = [tuple(map(_fraction, vertex)) for vertex in cell.polytope.vertices]
                yield Claim(vertices, [named(cell.strategy)], _fraction(cell.ratio), [])
                if cell.shortlist is not None and cell.shortlist.anchors.any():
                    rivals = [named(e for e in row if e >= 0) for row in cell.shortlist.rivals.tolist()]
                    anchors = list(itertools.compress(rivals, cell.shortlist.anchors))
                    yield Claim(vertices, anchors, 1 / (1 + Fraction(cell.shortlist.loss)), rivals)
                if not cell.done:
                    cells.append(cell)


def box_claims(instance, steps, listed, ratio):
    """What the first steps of a cover's proof claim for a list of removals, which stays as it is."""
    prepared = _prepared(instance)
    method, risks = prepared.estimator().box_method(mpq(ratio)), prepared.problem.risks
    positions = [tuple(sorted(map(risks.names.index, removal))) for removal in listed]
    boxes = deque([(method.whole, None)] if method else [])
    for _ in range(steps):
        if not boxes:
            return
        box, rivals = boxes.popleft()
        if (left := method.step(box, rivals, positions, Stop())) is None:
            continue
        sides = [
            [low + (high - low) * (1 + Fraction(centre + sign * radius)) / 2 for sign in (-1, 1)]
            for (low, high), centre, radius in zip(instance["parameters"].values(), *box, strict=True)
        ]
        vertices = list(itertools.product(*sides))
        yield Claim(vertices, listed, min(Fraction(left.ratio), ratio), [])
        if left.rivals is not None:
            rows = [frozenset(risks.named(e for e in row if e >= 0)) for row in left.rivals.tolist()]
            yield Claim(vertices, listed, ratio, rows)
        if len(left.axes):
            boxes.extend((half, left.rivals) for half in box.halves(int(left.axes[0])))


def _prepared(instance):
    return prepare(read_problem(instance, ModelOptions(), lambda _: None))


def _fraction(number):
    return Fraction(int(number.numerator), int(number.denominator))


def extension_bounds(instance):
    """The risks that can be bought, and the bound on what up to `most` available ones add to those bought."""
    prepared = _prepared(instance)
    names, (costs, budget) = list(prepared.problem.risks.names), prepared.rules.in_integers()

    def bound(bought, available, most):
        relaxation = prepared.relaxation((), prepared.rules, Stop())
        masks = np.isin(names, bought), np.isin(names, available)
        gain, _ = relaxation.best_extension(Extensions(*masks, 4 * budget, most, 0))
        return float(relaxation.scale.bound(gain))

    return list(itertools.compress(names, costs <= budget)), bound


def bounds_on_the_space(instance):
    """For any removal, the bound on its damage that a search over all parameters at once would go by."""
    prepared = _prepared(instance)
    names, rules = prepared.problem.risks.names, prepared.rules
    relaxation = prepared.on_cell(prepared.problem.space.polytope, None, rules, Stop()).relaxation(0)

    def bound(removal):
        bought = np.isin(names, list(removal))
        return _fraction(relaxation.scale.bound(relaxation.assess(bought, ~bought, 0)[0]))

    return bound
