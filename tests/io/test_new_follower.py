"""A follower that the package does not know is read and stored, given its classes and its table lines."""

from dataclasses import dataclass, replace

import pytest

from vitalmap import InputError
from vitalmap._io import options
from vitalmap._io.building.followers.follower import BuiltFollower, FollowerBuilder
from vitalmap._io.building.followers.known import BUILDERS
from vitalmap._io.building.formula import Formula
from vitalmap._io.follower_choice import FollowerChoice
from vitalmap._io.inspection.overview import survey
from vitalmap._io.stored.convert import write_problem
from vitalmap._io.stored.followers.follower import StoredFollower
from vitalmap._io.stored.followers.known import STORED_FOLLOWERS
from vitalmap._io.stored.instance import instance_document
from vitalmap._io.stored.matroids import read_network
from vitalmap._io.stored.members import RowReader
from vitalmap._model.followers.follower import Follower
from vitalmap._model.matroids import Graphic
from vitalmap._model.sparse import values_at

LINKS = {"from": ["a", "b", "c"], "to": ["b", "c", "a"], "km": [3, 4, 5], "duct": ["x", "x", "y"]}
MODEL = {"weight": "t*km", "params": {"t": (1, 2)}, "title": "a"}


@dataclass(frozen=True, eq=False)
class Trip(Follower):
    graph: Graphic
    lengths: list
    start: str

    def fixed(self, point):
        return replace(self, lengths=values_at(self.lengths, point))

    @property
    def element_quantities(self):
        return {"length": self.lengths}

    @property
    def network(self):
        return self.graph


class TripBuilder(FollowerBuilder):
    """The title stands in for an option of its own, and names the start."""

    follower_type = Trip

    def __init__(self, roles):
        super().__init__(roles)
        self.formula = Formula.parse(
            "", roles.table.columns, self.options.weight, self.options, is_alone=True
        )
        self.columns = list(self.formula.columns.values())

    def build(self, elements):
        table = elements.table
        lengths = self.formula.rows(len(table), elements.numbers, table.place)
        trip = Trip(Graphic(table.network.nodes, table.network.ends), lengths, self.options.title)
        return BuiltFollower(trip, self.formula.space(self.options, self.note), self.formula.text)

    @staticmethod
    def with_sources(problem, sources):
        return replace(problem.follower, start=problem.network.nodes[sources[0]])

    @staticmethod
    def shortcomings(problem):
        if problem.follower.start not in problem.network.nodes:
            yield "the trip starts nowhere"


class StoredTrip(StoredFollower):
    damage = "trip"
    quantity_noun = "a length"
    needs_network = True
    top_keys = ("start",)
    required_keys = ("length",)

    def read(self, document):
        lengths = RowReader(document.space.names).rows(document.elements, "length")
        return Trip(read_network(document), lengths, document.top["start"])

    def version(self, problem):
        return 2

    def matroid(self, problem):
        return problem.network

    def members(self, problem):
        return super().members(problem) | {"start": problem.follower.start}


@pytest.fixture(autouse=True)
def _known(monkeypatch):
    choice = FollowerChoice("trip", ("title",), {("capacity",): "a trip fits any link"})
    monkeypatch.setattr(options, "OTHER_CHOICES", [choice, *options.OTHER_CHOICES])
    monkeypatch.setitem(BUILDERS, "trip", TripBuilder)
    monkeypatch.setitem(STORED_FOLLOWERS, Trip, StoredTrip())


@pytest.mark.parametrize("risks", [{}, {"lose_by": "duct"}, {"lose_nodes": True}])
def test_it_survives_the_instance_file(load, tmp_path, risks):
    problem, path = load(LINKS, **MODEL, **risks), tmp_path / "trip.json"
    write_problem(problem, path, (2,), print)
    again = load(path)
    assert (again.follower.lengths, again.follower.start) == ([(6,), (8,), (10,)], "a")
    assert (type(again.risks), again.risks.names) == (type(problem.risks), problem.risks.names)
    assert load(path, sources="b").follower.start == "b"
    assert [column.name for column in survey(path, options.ModelOptions(), print).columns] == [
        "length",
        "cost",
    ]


def test_its_notes_and_refusals(load, notes, tmp_path):
    problem = load(LINKS, **MODEL | {"title": "z"})
    assert "the trip starts nowhere" in problem.description.caveats
    with pytest.raises(InputError, match="--capacity does not apply: a trip fits any link"):
        load(LINKS, **MODEL, capacity=1)
    for name in ("trip.csv", "trip.msti"):
        with pytest.raises(InputError, match="cannot hold trip"):
            write_problem(problem, tmp_path / name, None, print)
    with pytest.raises(InputError, match="start has no meaning if the damage is 'weight'"):
        load(instance_document(load(LINKS)) | {"start": "a"})
