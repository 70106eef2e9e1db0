"""Each question on seeded instances with ties, costs, penalties and cuts, by each way to its answer."""

import itertools
from dataclasses import replace

import pytest
from brute import KINDS, Brute, random_instance
from questions.exhaustive import CHECKS, SIDES, Case, statuses_of

from vitalmap._damage.basis import kinds, prepared
from vitalmap._damage.basis.elements import peak
from vitalmap._oracles.graph import clustering, portfolio, search, splitting
from vitalmap._stop import Stop

CASES = [(seed, *pair) for seed, pair in enumerate(itertools.product(KINDS, SIDES))]
SHORT = [(seed + 50, kind, space) for seed, kind, space in CASES if space != "polygon"]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_exact_answers(case):
    assert "partial" not in statuses_of(Case(*case))


@pytest.mark.parametrize("case", SHORT, ids=str)
def test_answers_within_eps(case):
    assert "partial" not in statuses_of(Case(*case, eps="1/3"))


@pytest.mark.parametrize("changes", ["no search", "no allowance"])
@pytest.mark.parametrize(
    "case", [(3, "graphic", "line"), (6, "graphic", "polygon"), (9, "linear", "line")], ids=str
)
def test_the_oracle_takes_over_from_walks(case, changes, monkeypatch):
    monkeypatch.setattr(clustering, "_MOST_EDGES", 0)
    if changes == "no search":
        monkeypatch.setattr(prepared, "kind_of", lambda matroid: replace(kinds.kind_of(matroid), search=None))
    else:
        monkeypatch.setattr(kinds.Kind, "allowance", 0)
    assert "partial" not in statuses_of(Case(*case))


@pytest.mark.parametrize("seed", range(4))
def test_the_searches_of_sparse_graphs_serve_too(seed, monkeypatch):
    monkeypatch.setattr(clustering, "_MOST_EDGES", 0)
    monkeypatch.setattr(search, "_HUGE", 0)
    monkeypatch.setattr(search, "_HARD_WORK", [10**9, 1][seed % 2])
    monkeypatch.setattr(portfolio, "_HEAD_START", 0)
    monkeypatch.setattr(splitting, "_STEPS_PER_WORK", 0.0001)
    assert "partial" not in statuses_of(Case(seed, "graphic", "line"))


@pytest.mark.parametrize("clustered", [0, 8])
@pytest.mark.parametrize("seed", [0, 3, 4])
def test_cells_with_too_many_rivals_are_split(seed, clustered, monkeypatch):
    monkeypatch.setattr(clustering, "_MOST_EDGES", clustered)
    monkeypatch.setattr(peak, "MAX_RIVALS", 1)
    assert "partial" not in statuses_of(Case(seed, "graphic", "line"))


@pytest.mark.parametrize("kind", KINDS)
def test_bounds_are_true_wherever_a_run_stops(kind, monkeypatch):
    case, seen = Case(3, kind, "line"), set()
    for name, looks in itertools.product(CHECKS, [0, 2, 7, 25]):
        counter = itertools.count()
        monkeypatch.setattr(Stop, "due", lambda _, counter=counter, looks=looks: next(counter) >= looks)
        seen.add(getattr(getattr(case, name)(), "status", None))
    assert "partial" in seen


def test_protection_goes_on_after_a_first_search_that_ran_out_of_its_half(monkeypatch):
    monkeypatch.setattr(Stop, "within", lambda *_: Stop(0))
    assert all(Case(seed, "graphic", "line").check_protect().status != "partial" for seed in range(6))


@pytest.mark.parametrize("kind", KINDS)
def test_cuts(kind):
    seeds = (s for s in itertools.count() if s % 3 and Brute(random_instance(s, kind, "line")).cuts)
    for seed in itertools.islice(seeds, 2):
        assert "cut" in statuses_of(Case(seed, kind, "line"))
