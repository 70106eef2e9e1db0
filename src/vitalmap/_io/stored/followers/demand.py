"""The demand, supply and capacity of a follower that serves a network's demand."""

from collections.abc import Iterable
from typing import Any

from ...._errors import InputError
from ...._model.followers.demand import DemandProblem, UnservedDemand
from ...._model.space import Space
from ...._model.sparse import Sparse, packed
from ...tables.validation import check_amount
from ..directions import read_reverse, texts_each_way
from ..document import InstanceDocument
from ..matroids import read_network
from ..members import Records, RowReader
from ..table_draft import TableDraft
from .follower import StoredFollower


class StoredDemand(StoredFollower[UnservedDemand]):
    damage = "demand"
    quantity_noun = "an amount"
    needs_network = True
    optional_keys = ("capacity", "reverse_capacity", "one_way")
    node_keys = ("demand", "supply")

    def read(self, document: InstanceDocument) -> UnservedDemand:
        where, space = document.where, document.space
        network = read_network(document)
        sources = document.sources()
        if document.penalty is not None or document.keep_rank:
            raise InputError(
                f"{where}: penalty and keep_rank have no meaning if the damage is unserved demand"
            )
        unlisted_count = len(network.nodes) - len(document.nodes.records)
        demands = _amounts(document.nodes, "demand", (), space) + [()] * unlisted_count
        supplies = _amounts(document.nodes, "supply", (), space) + [()] * unlisted_count
        for node in sources:
            supplies[node] = None
        capacities = _amounts(document.elements, "capacity", None, space)
        count = len(space.names)
        reverse = read_reverse(document, "reverse_capacity", capacities, (), check_amount)
        follower = UnservedDemand(
            network, packed(demands, count), packed(supplies, count), packed(capacities, count), reverse
        )
        if not follower.suppliers:
            raise InputError(f"{where}: no node is a source or has a supply")
        return follower

    def version(self, problem: DemandProblem) -> int:
        return 2 if problem.follower.reverse_capacities is None else 3

    def element_texts(self, problem: DemandProblem) -> list[Iterable[str]]:
        follower = problem.follower
        return texts_each_way("capacity", follower.capacities, follower.reverse_capacities, (), problem.space)

    def add_columns(self, problem: DemandProblem, table: TableDraft) -> dict[str, Any]:
        table.refuse("the nodes' demand and supply")


def _amounts(records: Records, key: str, default: Sparse | None, space: Space) -> list[Sparse | None]:
    reader = RowReader(space.names)
    return records.values(
        key, lambda row: default if row is None else check_amount(reader.sparse(row, key), space, key)
    )
