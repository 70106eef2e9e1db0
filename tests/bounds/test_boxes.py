"""What the proof of a cover claims on its boxes, for lists that are good but not complete."""

import random
from fractions import Fraction

import pytest
from bounds.internals import box_claims, forced
from bounds.truth import case, check_claim, check_sensitive, seeds


@pytest.mark.parametrize("path", ["usual", "boxes without lists"])
@pytest.mark.parametrize("kind", ["sparse", "graphic"])
def test_boxes(kind, path):
    tight = 0
    for seed in seeds(40):
        brute, draw = case(seed, kind, "cube" if seed % 4 == 0 else "line"), random.Random(seed)
        dimension = len(brute.instance["parameters"])
        listed = []
        for point in (Fraction(1, 2),) * dimension, [Fraction(draw.randint(0, 1))] * dimension:
            values = brute.everything_at(tuple(point))
            listed.append(max(values, key=values.get))
            for ratio in Fraction(99, 100), Fraction(9, 10), Fraction(3, 4):
                with forced(path):
                    tight += sum(check_claim(brute, c) for c in box_claims(brute.instance, 5, listed, ratio))
    check_sensitive(tight)
