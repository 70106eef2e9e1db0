"""What the adversary can remove, and where its costs and its protection come from."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..._errors import InputError
from ..._model.matroids import Mask
from ..._model.problem import Problem
from ..._model.wording import listed, shown, unknown
from ..options import ModelOptions, Note, flag, is_file
from ..tables.cells import label
from ..tables.matching import find
from ..tables.table import Table, column_names
from .elements import Elements
from .lists import with_lists
from .node_columns import NodeColumns
from .protection import marked_rows
from .risk_tables.members import SourceRows
from .risk_tables.reading import of_node_column, read_risks
from .risks import NamedRisks, column_members, noun, with_lost_nodes, with_node_terms, with_shared_risks
from .rules import RowRule, is_rule


class RiskSources:
    """What `--lose-by` names. The elements' columns go before the nodes', and those before files."""

    def __init__(self, table: Table, nodes: NodeColumns | None, options: ModelOptions) -> None:
        self._nodes = nodes
        self._options = options
        self.columns: list[str] = []
        self.of_nodes: list[str] = []
        self.tables: list[Any] = []
        for given in options.risk_sources:
            if isinstance(given, os.PathLike) or _holds_table(given):
                self.tables.append(given)
            else:
                for name in [given] if is_file(given) else column_names(given, table):
                    self._add(name, table)

    def _add(self, name: str, table: Table) -> None:
        if found := find(name, table.columns):
            self.columns = list(dict.fromkeys([*self.columns, found]))
        elif self._nodes and (found := find(name, self._nodes.names)):
            self.of_nodes = list(dict.fromkeys([*self.of_nodes, found]))
        elif is_file(name):
            self.tables.append(name)
        else:
            known = [*table.columns, *(self._nodes.names if self._nodes else ())]
            raise InputError(f"{table.origin}: --lose-by: {unknown('column', name, known)}")

    @property
    def has_others(self) -> bool:
        """Whether anything but the elements' own columns names risks."""
        return bool(self.of_nodes or self.tables)

    def others(
        self, problem: Problem, source: Callable[[], SourceRows | None], note: Note
    ) -> list[NamedRisks]:
        nodes, options = self._nodes, self._options
        found = [of_node_column(column, nodes, options) for column in self.of_nodes if nodes]
        return (
            found + read_risks(self.tables, problem, nodes, source(), options, note) if self.tables else found
        )


def _holds_table(given: Any) -> bool:
    """Whether a Python object is more than the name of a column, or a list of such."""
    if isinstance(given, list | tuple):
        return any(hasattr(item, "items") for item in given)
    return hasattr(given, "items") or hasattr(given, "schema")


def _as_rule(text: str, columns: list[str]) -> RowRule | None:
    """Words such as `is in use` are rather the mistyped name of a column."""
    in_words = RowRule.in_words(text, "")
    if is_rule(text) or (in_words and find(in_words.column, columns)):
        return RowRule.parse(text, "--protected", "give one rule")
    return None


class Removals:
    """`nodes` are given if there is a network. `mask` holds a Python caller's own marks of protection."""

    def __init__(
        self, table: Table, nodes: NodeColumns | None, options: ModelOptions, mask: Mask | None
    ) -> None:
        self._table = table
        self._nodes = nodes
        self._options = options
        self._mask = mask
        self._lists: dict[str, object] = {}
        """By option, the file or the mapping that gives its values by name."""
        self._of_nodes: dict[str, Any] = {}
        """By option, the column of the nodes that gives them, or the rule over one."""
        self.protecting: RowRule | None = None
        """The rule of `--protected`, if it is one over the elements' columns."""
        self.sources = RiskSources(table, nodes, options)
        self.risks = self.sources.columns
        self.cost = table.cost if options.cost is None else self._column("cost")
        self.protected = None if options.protected is None or mask is not None else self._column("protected")

    def _column(self, option: str) -> str | None:
        """The elements' column, unless the option gives one of the nodes', a rule, a file or a mapping."""
        table, given = self._table, getattr(self._options, option)
        if hasattr(given, "items") or isinstance(given, os.PathLike):
            self._lists[option] = given
            return None
        name, of_nodes = label(given).strip("`"), self._node_columns()
        if found := find(name, of_nodes):
            self._of_nodes[option] = found
        elif found := find(label(given), table.columns) or find(name, table.columns):
            return found
        elif is_file(given):
            self._lists[option] = given
        elif option == "protected" and (rule := _as_rule(label(given), [*of_nodes, *table.columns])):
            if find(rule.column, of_nodes):
                self._of_nodes[option] = rule
            else:
                self.protecting = rule
        else:
            cause = unknown("column", label(given), [*of_nodes, *table.columns])
            raise InputError(f"{table.origin}: {flag(option)}: {cause}")
        return None

    def _node_columns(self) -> list[str]:
        """Those that may give costs or protection. They go before the links' only if nodes are lost."""
        if not self._nodes or not (self._options.lose_nodes or self.sources.of_nodes):
            return []
        return [
            name
            for name in self._nodes.names
            if self._options.lose_nodes or not find(name, self._table.columns)
        ]

    def protected_rows(self, table: Table, note: Note) -> Mask:
        if self._options.protected is None and (unused := find("protected", table.columns)):
            note(f"column {shown(unused)} protects nothing unless --protected names it")
        if self.protecting:
            for doubt in self.protecting.doubts([table]):
                note(doubt)
            return self.protecting.met(table)
        return marked_rows(table, self.protected) if self._mask is None else self._mask[table.rows]

    def added_to(
        self, problem: Problem, elements: Elements, source: Callable[[], SourceRows], note: Note
    ) -> Problem:
        """The problem comes with single elements, at the costs and with the protection of their columns."""
        if self.risks or self.sources.has_others:
            problem = self._with_shared_risks(problem, elements, source, note)
        elif self._options.lose_nodes:
            problem = with_lost_nodes(problem, elements.table.place, self.cost, self.protected)
        if self._nodes and (columns := self._of_nodes):
            problem = with_node_terms(problem, self._nodes, columns.get("cost"), columns.get("protected"))
        if not self._lists:
            return problem
        return with_lists(problem, self._lists.get("cost"), self._lists.get("protected"), self._options, note)

    def _with_shared_risks(
        self, problem: Problem, elements: Elements, source: Callable[[], SourceRows], note: Note
    ) -> Problem:
        columns = [NamedRisks(name, column_members(elements, name, note), {}) for name in self.risks]
        others = self.sources.others(problem, source, note)
        if not others and not any(column.elements for column in columns):
            raise InputError(f"{elements.table.origin}: --lose-by: column {listed(self.risks)} names no risk")
        of_nodes = self._nodes.names if self._nodes and self._options.nodes is not None and not others else []
        for name in self.risks:
            if find(name, of_nodes):
                note(
                    f"--lose-by takes column {shown(name)} of the links, not that of the nodes; give it the "
                    "file of the nodes as well to lose both"
                )
        shared = with_shared_risks(problem, columns, others, elements.table.place, self.cost, note)
        if shared is problem or not self._options.is_catalogue:
            return shared
        named = [column for column in elements.id_columns if column not in elements.group_columns]
        description = replace(
            shared.description, element_noun=noun(named), group_noun=noun(elements.group_columns)
        )
        return replace(shared, description=description)
