"""What the adversary can remove, and where its costs and its protection come from."""

import os

from ..._errors import InputError
from ..._model.matroids import Mask
from ..._model.problem import Problem
from ..._model.wording import shown, unknown
from ..options import ModelOptions, Note, flag, is_file
from ..tables.cells import label
from ..tables.matching import find
from ..tables.table import Table, column_names
from .elements import Elements
from .lists import with_lists
from .node_columns import NodeColumns
from .protection import marked_rows
from .risks import with_lost_nodes, with_node_terms, with_shared_risks


class Removals:
    """`nodes` are given if nodes are lost. `mask` holds a Python caller's own marks of protection."""

    def __init__(
        self, table: Table, nodes: NodeColumns | None, options: ModelOptions, mask: Mask | None
    ) -> None:
        self._table = table
        self._nodes = nodes
        self._options = options
        self._mask = mask
        self._lists: dict[str, object] = {}
        """By option, the file or the mapping that gives its values by name."""
        self._of_nodes: dict[str, str] = {}
        """By option, the column of the nodes that gives them."""
        self.cost = table.cost if options.cost is None else self._column("cost")
        self.protected = None if options.protected is None or mask is not None else self._column("protected")
        given = [options.lose_by] if isinstance(options.lose_by, str) else options.lose_by or ()
        names = [name for each in given for name in column_names(each, table)]
        self.risks = list(dict.fromkeys(table.column(name, "--lose-by") for name in names))

    def _column(self, option: str) -> str | None:
        """The elements' column, unless the option stands for one of the nodes', a file or a mapping."""
        table, given = self._table, getattr(self._options, option)
        of_nodes = self._nodes.names if self._nodes else []
        if not hasattr(given, "items") and not isinstance(given, os.PathLike):
            name = label(given).strip("`")
            if found := find(name, of_nodes):
                self._of_nodes[option] = found
                return None
            if found := find(label(given), table.columns) or find(name, table.columns):
                return found
            if not is_file(given):
                cause = unknown("column", label(given), [*of_nodes, *table.columns])
                raise InputError(f"{table.origin}: {flag(option)}: {cause}")
        self._lists[option] = given
        return None

    def protected_rows(self, table: Table, note: Note) -> Mask:
        if self._options.protected is None and (unused := find("protected", table.columns)):
            note(f"column {shown(unused)} protects nothing unless --protected names it")
        return marked_rows(table, self.protected) if self._mask is None else self._mask[table.rows]

    def added_to(self, problem: Problem, elements: Elements, note: Note) -> Problem:
        """The problem comes with single elements, at the costs and with the protection of their columns."""
        if self.risks:
            problem = with_shared_risks(
                problem, elements, self.risks, self.cost, note, is_catalogue=self._options.is_catalogue
            )
        elif self._nodes:
            problem = with_lost_nodes(problem, elements.table.place, self.cost, self.protected)
            columns = self._of_nodes
            problem = with_node_terms(problem, self._nodes, columns.get("cost"), columns.get("protected"))
        if not self._lists:
            return problem
        return with_lists(problem, self._lists.get("cost"), self._lists.get("protected"), self._options, note)
