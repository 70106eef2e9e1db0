"""A table of elements while its columns are being collected."""

import itertools
from collections.abc import Iterable
from pathlib import Path
from typing import NoReturn

import numpy as np

from ..._errors import InputError
from ..._model.matroids import Graphic
from ..._model.numbers import exact_text
from ..._model.space import Space


class TableDraft:
    def __init__(self, path: Path, space: Space) -> None:
        self.path = path
        self.columns: dict[str, Iterable[object]] = {}
        pairs = zip(space.names, space.ranges, strict=True)
        self.ranges = {name: tuple(map(exact_text, ends)) for name, ends in pairs}
        """The parameters, as `--param` gives them."""

    def add(self, wanted: str, cells: Iterable[object]) -> str:
        """Return the column's name, which no parameter and no other column has."""
        name = stem = "_".join(wanted.split())
        numbers = itertools.count(2)
        while name in self.ranges or name in self.columns:
            name = f"{stem}#{next(numbers)}"
        self.columns[name] = cells
        return name

    def require_links(self, network: Graphic) -> None:
        """A table of edges names only the nodes that have one. That matters to sources and to lost nodes."""
        if len(np.unique(network.ends)) < len(network.nodes):
            self.refuse("nodes without links")

    def refuse(self, what: str) -> NoReturn:
        raise InputError(f"{self.path}: a table of elements cannot hold {what}; write .json instead")
