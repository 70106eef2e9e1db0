import subprocess
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

from vitalmap._errors import InputError


def test_a_graph_names_edges_by_its_own_nodes(load, weights):
    graph = nx.DiGraph([(1, (0, 1), {"weight": Fraction(1, 3)}), ((0, 1), 1, {"weight": 1})])
    graph.add_node(1, label="ignored", pos=np.array([2.0, 3.0]))
    assert weights(graph) == {"1-(0, 1)": "2/3"}
    assert load(graph).coordinates == {"1": (2, 3)}
    graph.add_edge(1, 5)
    with pytest.raises(InputError, match=r"edge \(1, 5\): column 'weight' has no value"):
        load(graph)


def test_a_frame_uses_its_id_column_or_else_its_index(weights):
    frame = pd.DataFrame({"u": [1, 2], "v": [2.0, 3.0], "w": np.float32([0.1, 2])}, index=[10, 20])
    assert weights(frame) == {"10": "1/10", "20": "2"}
    assert list(weights(frame.assign(id=["a", "b"]))) == ["a", "b"]


@pytest.mark.parametrize("dtype", ["float64", "Int64", "object", "string"])
def test_missing_values_in_a_frame(dtype, weights):
    frame = pd.DataFrame({"price": pd.array([1, None, 3], dtype=dtype)}, index=list("abc"))
    with pytest.raises(InputError, match="row 'b': column 'price' has no value"):
        weights(frame, take=1)
    assert weights(frame, take=1, skip_incomplete=True) == {"a": "1", "c": "3"}


def test_arrays_give_ends_and_vectors(load):
    pairs, price = np.array([[0, 1], [1, 2], [0, 2]]), np.array([3, 4, 5])
    graph = load({"ends": pairs, "price": price})
    assert (graph.ids, graph.follower.matroid.ends.tolist()) == (["0-1", "1-2", "0-2"], pairs.tolist())
    linear = load({"sensor": pairs / 2, "price": price}, vector="sensor")
    assert linear.follower.matroid.vectors == [(0, 0.5), (0.5, 1), (0, 1)]
    assert linear.follower.weights == graph.follower.weights == [(3,), (4,), (5,)]


EDGES = [(0, 1, 0.1), (0, 2, 9), (1, 2, 2)]
COLUMNS = {"u": [0, 0, 1], "v": [1, 2, 2], "km": [0.1, 9.0, 2.0]}
SQUARE = np.array([[0, 0.1, 9], [0.1, 0, 2], [9, 2, 0]])
GRAPH = nx.MultiGraph([(u, v, {"km": km}) for u, v, km in EDGES])
SOURCES = {
    "polars": pl.DataFrame(COLUMNS, schema_overrides={"km": pl.Float32}),
    "lazy polars": pl.LazyFrame(COLUMNS),
    "Arrow": pa.table(COLUMNS),
    "Arrow batch": pa.record_batch(COLUMNS),
    "compound index": pd.DataFrame(COLUMNS).set_index(["u", "v"]),
    "distances": SQUARE,
    "upper triangle": np.triu(SQUARE),
    "labelled distances": pd.DataFrame(SQUARE),
    "nested lists": SQUARE.tolist(),
    "sparse": scipy.sparse.csr_array(SQUARE),
    "sparse triangle": scipy.sparse.dok_matrix(np.triu(SQUARE)),
    "tuples": EDGES,
    "array of edges": np.array(EDGES),
    "records": pd.DataFrame(COLUMNS).to_dict("records"),
    "named tuples": list(pd.DataFrame(COLUMNS).itertuples(index=False)),
    "edge view": GRAPH.edges(data=True),
    "edge view with keys": GRAPH.edges(keys=True, data=True),
}


@pytest.mark.parametrize("kind", SOURCES)
def test_a_triangle_as_every_kind_of_object(kind, weights):
    assert weights(SOURCES[kind]) == {"0-1": "1/10", "0-2": "9", "1-2": "2"}


@pytest.mark.parametrize("make", [pl.DataFrame, pa.table])
def test_long_ids_beside_blanks_stay_exact(make, weights):
    columns = {"u": [2**60 + 1, None], "v": [2**60 + 2, 5], "weight": [1, 2]}
    assert weights(make(columns), skip_incomplete=True) == {f"{2**60 + 1}-{2**60 + 2}": "1"}


def test_an_independence_function_sees_the_ids(load):
    problem = load({"id": list("abc"), "weight": [1, 2, 3]}, independent=lambda ids: not {"a", "b"} <= ids)
    assert problem.follower.matroid.basis(np.arange(3)).tolist() == [0, 2]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"a": [1, 2], "b": [1]}, "'b' has 1 row, not 2"),
        ({"a": 3}, "must be a sequence"),
        ({"weight": [1, True]}, "row 1.*True is not a number"),
        ({"weight": np.array([1, np.inf])}, "row 1.*not a number"),
        ({}, "no elements"),
        (42, "expected a path"),
        ([(1, 2), "a"], "row 1: expected a path or an edge"),
        (np.ones((2, 5)), "must be square"),
        (scipy.sparse.eye_array(2, 3), "square"),
        ("no such file.csv", "cannot be read"),
    ],
)
def test_unusable_sources(source, message, load):
    with pytest.raises(InputError, match=message):
        load(source, take=1)


def test_reading_loads_no_heavy_library():
    script = (
        "import sys, vitalmap._io.options; assert 'numpy' not in sys.modules;"
        "import vitalmap._io.inspection.overview, vitalmap._io.stored.convert;"
        "assert not {'numba', 'pandas', 'networkx', 'openpyxl', 'scipy', 'pyarrow', 'pyogrio'} & "
        "set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
