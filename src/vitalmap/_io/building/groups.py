"""The groups of a catalogue, and what becomes of those with fewer elements than are to be taken."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from ..._errors import InputError
from ..._model.matroids import Partition
from ..._model.wording import counted, listed, shown, unknown
from ..options import Aside, ModelOptions, Note
from ..tables.cells import node_key
from ..tables.edges import note_lookalikes
from ..tables.matching import find
from ..tables.table import Table
from ..tables.validation import partition, wanted_counts
from .naming import joined
from .selection import only


class _GroupSizes:
    def __init__(self, table: Table, columns: list[str], take: object) -> None:
        self.what = f"{table.origin}: --take"
        self.names = joined(table, columns)
        """The group of each row."""
        self.sizes = Counter(self.names)
        self.counts = wanted_counts(list(self.sizes), take, self.what)
        self.small = {name: size for name, size in self.sizes.items() if size < self.counts[name]}


def without_small_groups(table: Table, columns: list[str], take: object, note: Note) -> Table:
    groups = _GroupSizes(table, columns, take)
    if len(groups.small) == len(groups.sizes):
        raise InputError(f"{table.origin}: every group is smaller than --take")
    if groups.small:
        note(f"left out {counted(len(groups.small), 'group')} smaller than --take: {listed(groups.small)}")
    return only(table, np.array([name not in groups.small for name in groups.names]))


def grouped(table: Table, columns: list[str], options: ModelOptions, note: Note) -> Partition:
    groups = _GroupSizes(table, columns, options.take)
    note_lookalikes(list(groups.sizes), "groups", note)
    counts = groups.counts
    if options.small_groups == "drop":
        counts = {name: counts[name] for name in groups.sizes}
    elif options.small_groups == "all" and groups.small:
        note(
            f"all is taken of {counted(len(groups.small), 'group')} smaller than --take: "
            f"{listed(groups.small)}"
        )
        counts |= groups.small
    way_out = "; to go on, pass --small-groups drop or --small-groups all; to buy an amount, see --quantity"
    return partition(groups.names, counts, groups.what, way_out)


def served_numbers(
    served: Sequence[tuple[str, ...]],
    known: Sequence[str],
    noun: str,
    place: Callable[[int], str],
    note: Note,
) -> list[tuple[int, ...]]:
    """From the names of each candidate's group or posts, their numbers among those that are `known`."""
    numbers = {name: number for number, name in enumerate(known)}
    for row, names in enumerate(served):
        for name in (name for name in names if name not in numbers):
            if (meant := find(node_key(name), known)) is None:
                raise InputError(f"{place(row)}: {unknown(noun, name, known)}")
            note(Aside(f"{shown(name)} is read as {noun} {shown(meant)}"))
            numbers[name] = numbers[meant]
    return [tuple(sorted({numbers[name] for name in names})) for names in served]
