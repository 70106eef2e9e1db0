import random

import networkx as nx
import numpy as np
import pytest

from vitalmap._model.connectivity import Connectivity
from vitalmap._model.matroids import Graphic


@pytest.mark.parametrize("seed", range(40))
def test_connectivity_matches_networkx(seed):
    draw = random.Random(seed)
    pairs = [(draw.randrange(9), draw.randrange(9)) for _ in range(draw.randint(6, 45))]
    graph = nx.Graph()
    graph.add_nodes_from(range(9))
    for u, v in pairs:
        if u != v:
            graph.add_edge(u, v, weight=graph.get_edge_data(u, v, {"weight": 0})["weight"] + 1)
    parts = [graph.subgraph(nodes) for nodes in nx.connected_components(graph)]
    found = Connectivity(Graphic(list("abcdefghi"), np.array(pairs)))
    assert found.components == len(parts)
    assert {frozenset(pairs[edge]) for edge in found.bridges} == {
        frozenset(pair) for pair in nx.bridges(graph) if graph.edges[pair]["weight"] == 1
    }
    assert found.edge_connectivity == min(nx.stoer_wagner(part)[0] for part in parts if len(part) > 1)
