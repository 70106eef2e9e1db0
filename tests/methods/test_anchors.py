"""A rival that is dropped for a near champion must still count against the champions after it."""

from fractions import Fraction

import numpy as np
from gmpy2 import mpq

from vitalmap._damage.known import prepare
from vitalmap._io.stored.instance import parse_instance
from vitalmap._methods.cell import Shortlist
from vitalmap._methods.cell_bounds import CellBounds
from vitalmap._methods.certificates import local as local_certificate
from vitalmap._model.accuracy import Accuracy
from vitalmap._model.polytope import Polytope
from vitalmap._stop import Stop

TENTH = Accuracy(mpq(1, 10), "damage")


def certify(damages, low, high, shortlist):
    """Each group has a free offer and a spare; removing free offer i does `damages[i]`."""
    elements = [{"group": f"g{i}", "weight": [0, 0]} for i in range(len(damages))]
    elements += [{"group": f"g{i}", "weight": damage} for i, damage in enumerate(damages)]
    matroid = {"type": "partition", "take": {element["group"]: 1 for element in elements}}
    instance = {"matroid": matroid, "parameters": {"t": [0, 1]}, "budget": 1, "elements": elements}
    prepared = prepare(parse_instance(instance, "test"))
    interdiction = prepared.under(prepared.rules)
    bounds = CellBounds(interdiction, interdiction.elements, Polytope.box([(mpq(low), mpq(high))]))
    return local_certificate.certify(bounds, shortlist, None, TENTH, Stop())


def listed(rivals, anchors, loss):
    return Shortlist(np.array(rivals, np.int32)[:, None], np.isin(rivals, anchors), loss)


def test_champion_becomes_the_anchor_of_the_rival_that_it_drops():
    """Rival 1 gains at most 8% on champion 0 and goes; rival 2 gains 30% and forces a split."""
    verdict = certify([[100, 0], [108, -20], [60, 70]], 0, 1, listed([0, 1, 2], [], 0.0))
    assert verdict.plane is not None
    assert verdict.shortlist.rivals.tolist() == [[0], [2]]
    assert verdict.shortlist.anchors.tolist() == [True, False]
    assert 0.08 <= verdict.shortlist.loss < 0.0801


def test_later_champion_answers_for_what_the_anchor_dropped():
    """At t=0 the anchor is 8% ahead of the champion, and a dropped rival 8% ahead of it: over 10% in all."""
    damages = [[108, -20], [100, 0]]
    assert certify(damages, 0, 1, listed([0, 1], [], 0.08)).plane is None
    verdict = certify(damages, 0, 1, listed([0, 1], [0], 0.08))
    assert verdict.strategy == (1,)
    assert verdict.plane is not None
    assert verdict.ratio <= 1 / Fraction(108, 100) ** 2
    assert verdict.shortlist.anchors.tolist() == [True, False]
