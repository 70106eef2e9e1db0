"""The files that give costs, needs or protection by name: which cells are names, and which are values."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._model.problem import Problem
from ..._model.wording import listed, shown
from ..files.csv_writer import original_cell
from ..files.reading import File
from ..options import ModelOptions, Note
from ..sources import read_list
from ..tables.cells import cells_of, is_missing, label, truth
from ..tables.table import Table, by_line, looks_numeric
from .caveats import is_price
from .ids import name_test

_MARKS = re.compile(r"protect|secur|harden|^status$", re.IGNORECASE)
"""A heading or a cell that speaks of protection, and so is no mere remark."""
_INDEX = re.compile(r"column 1|unnamed: 0|index|fid|objectid|row|#", re.IGNORECASE)
_NUMBERED = re.compile(r"#2$| \(column [0-9]+\)$")
"""What a heading has gained if it repeats another."""


class ListSubject(NamedTuple):
    """What the names and the amounts of a list are."""

    noun: str
    is_known: Callable[[str], bool]
    heading: str
    names_amounts: Callable[[str], bool]
    """Whether a column is called as one of such amounts would be. That holds for `heading`."""

    @classmethod
    def of_risks(cls, problem: Problem) -> "ListSubject":
        return cls(problem.risks.noun, name_test(problem), "cost", is_price)


class ListFile:
    def __init__(
        self, path: Any, option: str, subject: ListSubject, options: ModelOptions, note: Note
    ) -> None:
        self._path = path
        self._option = option
        self._options = options
        self._note = note
        self._subject = subject
        self._is_known = subject.is_known
        self._has_marks = option == "--protected"

    def table(self) -> Table:
        """The names in the first column and their values in the second, which a plain list lacks."""
        if self._has_marks and (lines := self._lines()):
            return self._without_heading(lines)
        table = read_list(self._path, self._options, self._note)
        if not isinstance(table, Table) or table.network:
            raise self._no_list(os.fspath(self._path))
        return self.names_and_values(table)

    def _no_list(self, origin: str) -> InputError:
        return InputError(
            f"{origin}: {self._option} needs a table of two columns: the ids, then their values"
        )

    def names_and_values(self, table: Table) -> Table:
        """As `table`, for one that has been read already."""
        if len(table.columns) < (1 if self._has_marks else 2):
            raise self._no_list(table.origin)
        names = self._name_column(table)
        others = [column for column in table.columns if column != names]
        if len(others) > 1:
            others = [column for column in others if not _INDEX.fullmatch(column)]
        values = self._mark_column(table, others) if self._has_marks else self._amount_column(table, others)
        if values is None:
            if others:
                self._note(f"{table.origin}: no column says yes or no, so all that it lists is protected")
            return self._without_heading(_with_first_row(table, [names]))
        heading = _NUMBERED.sub("", values)
        if looks_numeric(heading) or truth(heading) is not None:
            if self._is_known(_NUMBERED.sub("", names)):
                return _with_first_row(table, [names, values])
            self._note_header(table, names)
        elif len(others) > 1:
            self._note(
                f"{table.origin}: {self._option} takes the names from column {shown(names)} and the values "
                f"from column {shown(values)}"
            )
        return replace(table, columns={name: table.columns[name] for name in (names, values)})

    def _lines(self) -> Table | None:
        """A text with a name on each line. As a table, it would be split at the names' spaces and commas."""
        if not os.path.isfile(self._path):  # A pipe can be read only once.
            return None
        file = File.read(self._path)
        notes: list[str] = []
        try:
            text = file.text(self._options.encoding, notes.append)
        except InputError:  # It may be a workbook.
            return None
        lines = {
            number: line for number, line in enumerate(map(label, text.split("\n")), 1) if line.strip(",;")
        }
        if all(line.endswith((",", ";")) for line in lines.values()):
            lines = {number: line.rstrip(",;") for number, line in lines.items()}
        names = {number: _unquoted(line) for number, line in lines.items()}
        names = {number: name for number, name in names.items() if name[:1] != "#" or self._is_known(name)}
        unknown = [name for name in names.values() if not self._is_known(name)]
        if len(unknown) == len(names) or any(re.search(r"[,;\t|]", name) for name in unknown):
            return None
        if any(map(self._ends_in_mark, names.values())):
            return None
        for message in notes:
            self._note(message)
        columns = {"name": cells_of(names.values())}
        return Table(file.name, "", columns, np.arange(len(names)), by_line(file.name, list(names)))

    def _ends_in_mark(self, line: str) -> bool:
        """Names match whatever their spaces, so a table's row "2 1" could pass for the name 21."""
        *name, mark = line.rsplit(maxsplit=1) or [""]
        return "\t" in line or (truth(mark) is not None and any(map(self._is_known, name)))

    def _without_heading(self, names: Table) -> Table:
        first = label(names.columns["name"][0])
        if self._is_known(first):
            return names
        self._note_header(names, first)
        return names.select(np.arange(1, len(names)))

    def _note_header(self, table: Table, first: str) -> None:
        self._note(
            f"{table.origin}: the first row is read as a header, as {shown(first)} is no {self._subject.noun}"
        )

    def _name_column(self, table: Table) -> str:
        """The first, unless it numbers the rows or holds the values."""
        first, *others = table.columns
        if len(others) == 1:
            has_words = not table.is_numeric(others[0], mostly=True) and any(table.labels(others[0]))
            return others[0] if not self._has_marks and table.is_numeric(first) and has_words else first

        def fit(column: str) -> tuple[bool, bool, bool]:
            names = set(table.labels(column)) - {""}
            is_index = _INDEX.fullmatch(column)
            return (
                2 * sum(map(self._is_known, names)) > len(names),
                not self._subject.names_amounts(column),
                not is_index,
            )

        return max(table.columns, key=fit)

    def _amount_column(self, table: Table, others: list[str]) -> str:
        if len(others) == 1:
            return others[0]
        numeric = [column for column in others if table.is_numeric(column, mostly=True)]
        return self._only(table, numeric, self._subject.names_amounts)

    def _mark_column(self, table: Table, others: list[str]) -> str | None:
        """None if the other columns hold only remarks."""

        def has_marks(column: str) -> bool:
            cells = [label(cell) for cell in table.distinct(column)[0] if not is_missing(cell)]
            if _MARKS.search(column) or truth(_NUMBERED.sub("", column)) is not None:
                return True
            if not cells:
                return len(others) == 1 and not re.match(r"remark|comment|note|reason", column.casefold())
            return any(
                truth(cell) is not None or re.fullmatch(r"(?i)(un|not )?protected", cell) for cell in cells
            )

        marked = list(filter(has_marks, others))
        return self._only(table, marked, _MARKS.search) if marked else None

    def _only(self, table: Table, candidates: list[str], is_named_so: Callable[[str], object]) -> str:
        found = list(filter(is_named_so, candidates)) or candidates
        if len(found) != 1:
            heading = "protected" if self._has_marks else self._subject.heading
            cause = f"any of {listed(found)} could hold them" if found else "no column holds numbers"
            raise InputError(
                f"{table.origin}: {self._option} needs one column of values, but {cause}; keep one, or call "
                f"only that one {shown(heading)}"
            )
        return found[0]


def _unquoted(line: str) -> str:
    is_quoted = re.fullmatch(r'"(?:[^"]|"")*"', line)
    return label(original_cell(line[1:-1].replace('""', '"') if is_quoted else line))


def _with_first_row(table: Table, columns: list[str]) -> Table:
    """These columns as `name` and `value`, with their headings as a row of data."""
    return replace(
        table,
        columns={
            role: cells_of([_NUMBERED.sub("", column), *table.columns[column]])
            for role, column in zip(("name", "value"), columns, strict=False)
        },
        rows=np.arange(len(table) + 1),
        locate=lambda row: table.place(row - 1) if row else f"{table.origin}, first row",
    )
