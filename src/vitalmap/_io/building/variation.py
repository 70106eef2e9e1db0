"""`--vary`: a factor for each value of a column, and the space of all parameters."""

import re
from collections.abc import Callable, Collection, Sequence

import numpy as np

from ..._errors import InputError
from ..._model.description import VARIED_BY
from ..._model.exact import ZERO, Affine
from ..._model.numbers import to_number
from ..._model.space import Space
from ..._model.sparse import Sparse, entries_of
from ..._model.wording import counted, listed, shown, unknown
from ..options import ModelOptions, Note
from ..tables.cells import is_nameless, label
from ..tables.matching import find, folded
from .classes import factor_names
from .elements import Elements
from .formula import Formula, given_ranges


class _Ids(list[str]):
    """Names that stand for one element each, however alike they are."""


class Variation:
    """The parameters of some formulas, followed by the factors. Without `--vary` there are no factors."""

    def __init__(
        self,
        options: ModelOptions,
        formulas: Collection[Formula],
        classes: Callable[[str], Sequence[str | None]],
        place: Callable[[int], str],
        note: Note,
        earlier: Space | None = None,
    ) -> None:
        """`classes` gives each row's value in a column, and `place` names a row.

        If the rows are added to a problem, `earlier` is its space, which gains only their new factors.
        """
        self._place = place
        used = {name for formula in formulas for name in formula.parameters}
        known = [name for name in earlier.names if name not in used] if earlier else []
        self._factors: dict[int, str] = {}
        ranges: dict[str, object] = {}
        for column, ends in (options.vary or {}).items():
            names = classes(label(column))
            span = _range(label(column), ends)
            if not isinstance(names, _Ids) and folded(label(column)) != "id":
                fixed = named_parameters(options).union(known)
                meanings = factor_names([*known, *names], label(column), fixed, note)
                names = [meanings.get(name or "") for name in names]
            values = [name for name in dict.fromkeys(names) if name and not is_nameless(name)]
            if not values and earlier is None:
                raise InputError(f"--vary: column {shown(column)} has no values")
            if shared := [name for name in values if name in ranges]:
                raise InputError(f"--vary: two columns would both name a parameter {listed(shared)}")
            if all(name.isdigit() for name in values):
                values.sort(key=lambda name: (len(name), name))
            ranges |= dict.fromkeys(values, span)
            self._assign(names, set(values))
        if options.vary and (blanks := len(names) - len(self._factors)):
            note(f"--vary: there is no factor for {counted(blanks, 'row')} with a blank")
        self.space = _widened(earlier, ranges, note) if earlier else _space(options, used, ranges, note)
        self._indices = {name: index for index, name in enumerate(self.space.names, 1)}
        self.text = "".join(VARIED_BY + label(column) for column in options.vary or ())

    def _assign(self, names: Sequence[str | None], values: Collection[str]) -> None:
        for row, name in enumerate(names):
            if name and name in values and self._factors.setdefault(row, name) != name:
                raise InputError(
                    f"{self._place(row)}: --vary gives the factors {listed([self._factors[row], name])}, "
                    "whose product is not affine in the parameters; vary by one column that joins the two"
                )

    def rows(self, formula: Formula, rows: Sequence[Affine]) -> list[Sparse]:
        """A formula's rows as functions of all parameters."""
        indices = [0, *(self._indices[name] for name in formula.parameters)]
        if indices == list(range(len(indices))):
            return list(entries_of(rows))
        return [tuple(sorted((indices[i], entry) for i, entry in row)) for row in entries_of(rows)]

    def multiplied(self, formula: Formula, rows: Sequence[Affine]) -> list[Sparse]:
        """The same, each times its factor. The product is affine only if one side cannot change."""
        sparse = self.rows(formula, rows)
        ranges = self.space.ranges
        for number, name in self._factors.items():
            row, index = sparse[number], self._indices[name]
            free = [i for i, _ in row if i and ranges[i - 1][0] != ranges[i - 1][1]]
            if not free:
                value = sum([entry * ranges[i - 1][0] if i else entry for i, entry in row], ZERO)
                sparse[number] = ((index, value),) if value else ()
            elif (factor := ranges[index - 1][0]) == ranges[index - 1][1]:
                sparse[number] = tuple((i, entry * factor) for i, entry in row if factor)
            else:
                other = self.space.names[free[0] - 1]
                raise InputError(
                    f"{self._place(number)}: with --vary, {formula.noun} is not affine in the parameters: it "
                    f"multiplies {shown(other)} by {shown(name)}; fix one of them with --param"
                )
        return sparse


def _space(options: ModelOptions, used: Collection[str], factors: dict[str, object], note: Note) -> Space:
    """`used` are the formulas' parameters, and `factors` has the range of each factor."""
    given = given_ranges(options)
    if idle := [name for name in given if name not in used and name not in factors]:
        if factors and not options.constraints:
            raise InputError(f"--param: {unknown('parameter', idle[0], [*used, *factors])}")
        note(f"nothing depends on parameter {listed(idle)}")
    own = {name: ends for name, ends in given.items() if name not in factors}
    return Space.build(own | factors | given, options.constraints)


def _widened(space: Space, factors: dict[str, object], note: Note) -> Space:
    ranges = dict(zip(space.names, space.ranges, strict=True))
    if not (new := {name: ends for name, ends in factors.items() if name not in ranges}):
        return space
    note(
        f"--vary: the source lacks {counted(len(new), 'factor')}, and each is a new parameter: {listed(new)}"
    )
    return Space.build(ranges | new, space.constraints)


def named_parameters(options: ModelOptions) -> set[str]:
    """The names that `--param` and `--where` use."""
    words = re.findall(r"`([^`]*)`|([^\W\d]\w*)", " ".join(options.constraints))
    return {*given_ranges(options), *(label(quoted or bare) for quoted, bare in words)}


def is_id(column: str, columns: Collection[str]) -> bool:
    """`id` stands for the ids even where no column is called so."""
    return folded(column) == "id" and not find(column, columns)


def element_classes(elements: Elements, column: str, note: Note) -> Sequence[str]:
    table = elements.table
    if is_id(column, table.columns):
        return _Ids(elements.ids)
    name = table.column(column, "--vary")
    if [name] == elements.id_columns:
        return _Ids(elements.ids)
    codes = elements.arcs.distinct(name)[1]
    if differing := np.count_nonzero(codes[elements.sides[0]] != codes[elements.sides[-1]]):
        note(
            f"--vary: the two arcs of {counted(int(differing), 'link')} differ in column {shown(name)}; "
            "the first one's value counts"
        )
    return table.labels(name)


def _range(column: str, ends: object) -> tuple[object, object]:
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"--vary: column {shown(column)} needs a lower and an upper end, not {shown(ends)}")
    low, high = (to_number(end, f"--vary: the range of column {shown(column)}") for end in ends)
    if low > high:
        raise InputError(f"--vary: the range of column {shown(column)} runs downwards")
    return low, high
