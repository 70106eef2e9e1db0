"""Entries that a sparse matrix stores twice."""

import pytest
import scipy.sparse

import vitalmap
from vitalmap import InputError
from vitalmap._cli.arguments import parser
from vitalmap._cli.model_arguments import model_options

ENTRIES = "%%MatrixMarket matrix coordinate real general\n3 3 4\n1 2 1\n1 2 2\n2 3 3\n1 3 4\n"
COO = scipy.sparse.coo_array(([1, 2, 3, 4], ([0, 0, 1, 0], [1, 1, 2, 2])), shape=(3, 3))
CSR = scipy.sparse.csr_array(([1, 2, 4, 3], [1, 1, 2, 2], [0, 3, 4, 4]), shape=(3, 3))


@pytest.fixture(params=["file", "coo", "csr"])
def matrix(request, save):
    return {"file": save("a.mtx", ENTRIES), "coo": COO, "csr": CSR}[request.param]


@pytest.mark.parametrize("repeated", [None, "sum"])
def test_repeats_add_up_and_the_note_names_the_option(matrix, weights, notes, repeated):
    assert sorted(weights(matrix, repeated=repeated).values()) == ["3", "3", "4"]
    assert "1 repeated value summed" in notes[0]
    assert "--repeated keep" in notes[0]


def test_repeats_may_be_parallel_edges(matrix, weights, notes):
    assert sorted(weights(matrix, repeated="keep").values()) == ["1", "2", "3", "4"]
    assert not notes
    assert vitalmap.solve(matrix, budget=1, repeated="keep").at().baseline == 4
    assert COO.nnz == CSR.nnz == 4


def test_a_pattern_keeps_its_repeats(save, weights):
    path = save("a.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n2 1\n2 1\n")
    assert weights(path) == {"2-1": "1"}
    assert weights(path, repeated="keep") == {"2-1": "1", "2-1#2": "1"}


def test_the_flag():
    assert model_options(parser().parse_args(["solve", "a.mtx", "--repeated", "keep"])).repeated == "keep"


def test_other_sources_refuse_the_option(save, load):
    for source in (
        save("a.mtx", "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n"),
        save("a.csv", "source,target,weight\na,b,1\na,b,2\n"),
        COO.toarray(),
        {"matroid": {"type": "uniform", "rank": 1}, "elements": [{"weight": 1}]},
    ):
        with pytest.raises(InputError, match=r"--repeated does not apply: .* is not a sparse matrix"):
            load(source, repeated="keep")
