import random

import numpy as np
from reports.mosaics import graph

from vitalmap._analysis import shared_cuts
from vitalmap._analysis.shared_cuts import SharedCuts
from vitalmap._model.matroids import Rooted


def test_all_losses_at_once_cut_off_what_each_does_alone():
    for seed in range(300):
        draw = random.Random(seed)
        network = graph([(0, 15), *(draw.choices(range(16), k=2) for _ in range(draw.randint(5, 28)))])
        sources = draw.sample(range(16), seed % 3)
        losses = [draw.sample(range(network.size), draw.randint(0, 5)) for _ in range(draw.randint(0, 20))]
        alone = Rooted.of(network, sources) if sources else network
        expected = [{name for part in alone.cut_off(links) for name in part} for links in losses]
        found = list(SharedCuts(network, sources, only_supplied=False).of(losses, 4))
        assert sorted(loss for loss, *_ in found) == [loss for loss, names in enumerate(expected) if names]
        for loss, count, some in found:
            assert (count, len(set(some))) == (len(expected[loss]), min(count, 4))
            assert {network.nodes[node] for node in some} <= expected[loss]


def test_the_work_is_a_few_passes_however_many_losses_cut(monkeypatch):
    ring, looked_at, components = graph((n, (n + 1) % 4096) for n in range(4096)), [], shared_cuts._components

    def counting(nodes, ends):
        looked_at.append(nodes + len(ends))
        return components(nodes, ends)

    monkeypatch.setattr(shared_cuts, "_components", counting)
    pairs = np.arange(ring.size).reshape(-1, 2).tolist()
    assert sorted(SharedCuts(ring, [], False).of(pairs, 6)) == [(n, 1, [2 * n + 1]) for n in range(2048)]
    assert sum(looked_at) < 50 * ring.size
