import math

import pytest
from brute import KINDS, Brute, complete_graph, random_instance

import vitalmap


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", KINDS)
def test_block_is_the_cheapest_removal_that_reaches_the_target(kind, seed):
    instance = random_instance(seed, kind, "line", size=7)
    brute = Brute(instance | {"budget": math.inf})
    values = brute.at((1,))
    finite = sorted({value for value in values.values() if value < math.inf})
    for target in finite[0], finite[len(finite) // 2], finite[-1], finite[-1] + 1:
        found = vitalmap.block(instance, target=target, at={"s": 1})
        costs = [brute.cost(removal) for removal, value in values.items() if value >= target]
        if not costs:
            assert (found.status, found.remove) == ("unreachable", None)
            continue
        assert found.cost == found.lower_bound == min(costs) == brute.cost(found.remove)
        assert found.value == values[frozenset(found.remove)] >= target
        assert found.status == ("cut" if found.value == math.inf else "complete")


def test_stopped_block_claims_no_optimum():
    found = vitalmap.block(complete_graph(8, 1, 0), target=10**6, time_limit=0)
    assert (found.status, found.remove, found.lower_bound) == ("partial", None, 0)


def test_block_needs_a_target():
    with pytest.raises(vitalmap.InputError, match=r"with target=$"):
        vitalmap.block(complete_graph(4, 1, 0))
