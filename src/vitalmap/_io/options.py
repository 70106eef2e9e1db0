"""What turns a file or a table into a problem. The command line imports this, so it stays light."""

import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, fields
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias, TypedDict

from .._errors import InputError
from .._model.wording import listed, shown
from .follower_choice import DEFAULT_CHOICE, OTHER_CHOICES, FollowerChoice

Number: TypeAlias = int | float | str | Fraction | Decimal
Columns: TypeAlias = str | Sequence[str]
"""Column names, as a sequence or separated by commas."""
Range: TypeAlias = Sequence[Number | None] | Number
"""A lower and an upper end, or one fixed value."""
Where: TypeAlias = Mapping[str, Number] | Sequence[Number] | Number | None
"""A point, by the names of the parameters or in their order."""
Prices: TypeAlias = str | os.PathLike[str] | Mapping[Any, Number]
"""A column, a table of names and values, or a mapping of them."""
Note: TypeAlias = Callable[[str], None]


def silent(message: str) -> None:
    """The `Note` of a trial reading, whose notes would repeat those of the real one or mislead."""


class Aside(str):
    """A note that has no bearing on the answer, and so is no caveat of the result."""


CHOICES = {
    "opposite": ("mean", "min", "max", "keep"),
    "repeated": ("sum", "keep"),
    "coordinates": ("degrees", "plane"),
    "decimal": (".", ","),
    "small_groups": ("drop", "all"),
}


class UnbudgetedKeywords(TypedDict, total=False):
    """`ModelOptions` as keywords for editors and type checkers, which cannot derive them from it."""

    weight: Number | None
    params: Mapping[str, Range] | None
    where: str | Sequence[str] | None
    blend: Columns | None
    vary: Mapping[str, Sequence[Number]] | None
    demand: Number | None
    sources: str | int | Collection[object] | None
    supply: Number | None
    capacity: Number | None
    trips: object
    route: str | Sequence[object] | None
    directed: bool
    one_way: str | None
    lose_by: object
    lose_nodes: bool
    cost: Prices | None
    protected: str | os.PathLike[str] | Collection[object] | None
    protected_ids: str | Collection[str] | None
    keep_rank: bool | None
    penalty: Number | None
    id: Columns | None
    ends: Columns | None
    group: Columns | None
    take: Number | Mapping[Any, Number] | None
    quantity: Number | None
    at_most: Mapping[Any, Number] | None
    fills: Columns | None
    needs: object
    small_groups: str | None
    vector: Columns | None
    independent: Callable[[frozenset[str]], bool] | None
    opposite: str | None
    repeated: str | None
    rows: str | Sequence[str] | None
    fill: Mapping[str, Number] | None
    skip_incomplete: bool
    drop_zones: bool
    nodes: object
    node_key: str | Sequence[str] | None
    node_sheet: str | Sequence[str] | None
    node_rows: str | Sequence[str] | None
    coordinates: str | None
    snap: Number | None
    encoding: str | None
    decimal: str | None
    sheet: str | None
    layer: str | None
    title: str | None
    unit: str | None


class ModelKeywords(UnbudgetedKeywords, total=False):
    budget: Number | None


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    """None means "not given": the file's own value, or a default, applies."""

    weight: Number | None = None
    """An expression over columns and parameters. A rule such as [kv >= 220] in it is 1 or 0."""
    params: Mapping[str, Range] | None = None
    """Each parameter's lower and upper end."""
    where: str | Sequence[str] | None = None
    """Further linear constraints on the parameters."""
    blend: Columns | None = None
    """Columns whose convex combination is the weight."""
    vary: Mapping[str, Sequence[Number]] | None = None
    """By column, the range of the factor that each of its values puts on the weight or the demand."""
    demand: Number | None = None
    """An expression over the nodes' columns. The damage is the demand that goes unserved; or with a weight,
    the added weight of each node's route from its nearest source, times its demand."""
    sources: str | int | Collection[object] | None = None
    """The nodes with unlimited supply: their ids or names, points near them, or a rule over their columns."""
    supply: Number | None = None
    capacity: Number | None = None
    trips: object = None
    """The amounts that travel between pairs of nodes: a file, a table, a mapping or a matrix."""
    route: str | Sequence[object] | None = None
    """The origin and the destination of one trip, or a list of such pairs."""
    directed: bool = False
    """Whether links carry only in the directions that the source gives them."""
    one_way: str | None = None
    """A rule for the rows that carry only from their first end to their second."""
    budget: Number | None = None
    lose_by: object = None
    """What names the risks: a column of the elements or the nodes, a file, a table, a mapping, or several."""
    lose_nodes: bool = False
    cost: Prices | None = None
    """The costs of removal."""
    protected: str | os.PathLike[str] | Collection[object] | None = None
    """What cannot be removed: a column of marks, a rule, a table of names and marks, or a mark per row."""
    protected_ids: str | Collection[str] | None = None
    """More elements that cannot be removed."""
    keep_rank: bool | None = None
    """False, unlike None, overrides an instance file."""
    penalty: Number | None = None
    id: Columns | None = None
    ends: Columns | None = None
    group: Columns | None = None
    take: Number | Mapping[Any, Number] | None = None
    """How much to take from each group, for each post, or overall. In a plain catalogue it is a count."""
    quantity: Number | None = None
    """An expression over columns: the most that each offer supplies."""
    at_most: Mapping[Any, Number] | None = None
    """By column, the most that a group's offers with one value of it supply: a number, or another column."""
    fills: Columns | None = None
    """The column that lists each offer's posts; or a column of marks for each post, such as "Mon..Fri"."""
    needs: object = None
    """The amount for each group or post: a file, a table, a mapping, or a column of the offers."""
    small_groups: str | None = None
    """Whether a group that cannot meet its need is dropped, or all of it is taken."""
    vector: Columns | None = None
    """The columns that make each row a vector of a linear matroid."""
    independent: Callable[[frozenset[str]], bool] | None = None
    """The caller's own matroid: whether a set of ids is independent."""
    opposite: str | None = None
    """How the two directions of a link are merged."""
    repeated: str | None = None
    """Whether the entries that a sparse matrix stores at one place add up, or are parallel edges."""
    rows: str | Sequence[str] | None = None
    """Rules such as "kv >= 220", all of which a row must meet."""
    fill: Mapping[str, Number] | None = None
    """By column, the value of its blanks."""
    skip_incomplete: bool = False
    drop_zones: bool = False
    """Whether to leave out the zone centroids of a TNTP network."""
    nodes: object = None
    """A file or a table with the nodes' coordinates, names or columns, or a list of such."""
    node_key: str | Sequence[str] | None = None
    """The column that names the node of each row: one for all the tables of nodes, or one for each."""
    node_sheet: str | Sequence[str] | None = None
    """The sheets or layers that hold the nodes."""
    node_rows: str | Sequence[str] | None = None
    """Rules that a row of the nodes must meet to count as a demand, a supply or a source."""
    coordinates: str | None = None
    """Whether coordinates are degrees of longitude and latitude, or lie in a plane."""
    snap: Number | None = None
    """Line ends within this distance are one node: in the coordinates' units, or in metres for degrees."""
    encoding: str | None = None
    decimal: str | None = None
    """The decimal mark of a table."""
    sheet: str | None = None
    layer: str | None = None
    title: str | None = None
    unit: str | None = None
    """Of the weight or the demand. This and the title only appear in reports."""

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{flag(name)} is one of {listed(choices)}, not {shown(value)}")
        for name, (kind, wanted) in _KINDS.items():
            if (value := getattr(self, name)) is not None and not isinstance(value, kind):
                raise InputError(f"{name} must be {wanted}, not {shown(value)}")

        for names, reason in self.follower.refusals.items():
            self.refuse(names, reason)
        if self.nodes is None:
            self.refuse(["node_key", "node_sheet"], "--nodes is not given")
        if self.lose_nodes:
            self.refuse(["lose_by"], "with --lose-nodes the budget counts nodes")
        if self.trips is not None:
            self.refuse(["route"], "--trips already gives the trips; add this one to them")
        if self.directed:
            self.refuse(["one_way"], "--directed already gives each row its direction; give only one")
        if self.fills is not None:
            self.refuse(["group"], "with --fills the posts take the place of groups")
            self.refuse(
                ["at_most"], "with --fills there can be no caps, which need groups that do not overlap"
            )
        if self.vary:
            self.refuse(["blend"], "a share times a factor of --vary is not affine in the parameters")

    @property
    def follower(self) -> FollowerChoice:
        given = set(self.given())
        possible = (choice for choice in OTHER_CHOICES if given.issuperset(choice.requires))
        return next((choice for choice in possible if given.intersection(choice.chosen_by)), DEFAULT_CHOICE)

    @property
    def has_directions(self) -> bool:
        return bool(self.directed) or self.one_way is not None

    @property
    def uses_nodes(self) -> bool:
        """Whether the nodes' columns may be asked for."""
        return self.demand is not None or self.sources is not None or bool(self.lose_nodes)

    @property
    def files(self) -> list[Any]:
        """The files that these options name."""
        paths = [given for given in (*self.node_sources, self.trips) if isinstance(given, str | os.PathLike)]
        return paths + list(filter(is_file, (self.cost, self.protected, self.needs, *self.risk_sources)))

    @property
    def risk_sources(self) -> list[Any]:
        """Each column, file or table of `lose_by`. A list of records with the same keys is one table."""
        given = self.lose_by
        if not isinstance(given, list | tuple):
            return [] if given is None else [given]
        are_records = all(is_record(item) and item.keys() == given[0].keys() for item in given)
        return [given] if len(given) > 1 and are_records else list(given)

    @property
    def node_sources(self) -> list[Any]:
        """Each file or table of `nodes`. A list of records is one table."""
        if isinstance(self.nodes, list | tuple) and not any(map(is_record, self.nodes)):
            return list(self.nodes)
        return [] if self.nodes is None else [self.nodes]

    @property
    def node_keys(self) -> list[str]:
        return [str(name or "") for name in _as_list(self.node_key)]

    @property
    def node_sheets(self) -> list[str]:
        return [str(name or "") for name in _as_list(self.node_sheet)]

    @property
    def node_rules(self) -> list[str]:
        return _as_list(self.node_rows)

    @property
    def constraints(self) -> list[str]:
        return _as_list(self.where)

    @property
    def row_rules(self) -> list[str]:
        return _as_list(self.rows)

    @property
    def names_matroid(self) -> bool:
        """Whether the options say what the rows of a table are, so that nothing need be guessed."""
        return self.is_catalogue or not set(MATROID_OPTIONS).isdisjoint(self.given())

    @property
    def is_catalogue(self) -> bool:
        """Whether the options say that the rows are offers."""
        return any(given is not None for given in (self.take, self.needs, self.fills))

    def given(self) -> list[str]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return [
            name
            for name, value in values.items()
            if value is not None and value is not False and (name not in _REPEATABLE or not _is_empty(value))
        ]

    def refuse(self, names: Collection[str], reason: str) -> None:
        """Stop if any of these options was given, since it would have no effect."""
        for name in self.given():
            if name in names:
                raise InputError(f"{flag(name)} does not apply: {reason}")

    def arguments(self) -> list[str]:
        """The same options as words of a command line."""
        words = []
        for name in self.given():
            value = getattr(self, name)
            if value is True:
                words.append(flag(name))
                continue
            for text in self._texts(name, value):
                words += [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]
        return words

    def _texts(self, name: str, value: Any) -> list[str]:
        if name in ("params", "vary"):
            return [f"{key}={_range_text(ends)}" for key, ends in value.items()]
        if name in ("fill", "at_most"):
            return [f"{key}={cell}" for key, cell in value.items()]
        if name in ("nodes", "lose_by"):
            return list(map(str, self.node_sources if name == "nodes" else self.risk_sources))
        if name in _REPEATABLE:
            return _as_list(value)
        return [",".join(value) if isinstance(value, list | tuple) else str(value)]


def is_file(given: object) -> bool:
    """Whether a value that is no column's name stands for a file, which may have been mistyped."""
    if isinstance(given, str):
        return given.lower().endswith((".csv", ".tsv", ".xlsx")) or (
            os.path.exists(given) and not os.path.isdir(given)
        )
    return isinstance(given, os.PathLike)


def is_record(given: object) -> bool:
    """Whether this is one row of a table, and not a mapping of whole columns."""
    return isinstance(given, Mapping) and any(
        isinstance(value, str) or not isinstance(value, Iterable) for value in given.values()
    )


def _is_empty(value: object) -> bool:
    """A data frame has no truth value."""
    return isinstance(value, Sized) and not len(value)


def _as_list(texts: str | Sequence[str] | None) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts or ())


def _range_text(ends: Range) -> str:
    if isinstance(ends, list | tuple):
        return ":".join("" if end is None else str(end) for end in ends)
    return str(ends)


MATROID_OPTIONS = ("ends", "take", "vector", "independent")
_REPEATABLE = (
    "params",
    "where",
    "rows",
    "fill",
    "vary",
    "at_most",
    "lose_by",
    "route",
    "node_key",
    "node_sheet",
    "node_rows",
)
_KINDS: dict[str, tuple[Any, str]] = {
    "params": (Mapping, "a mapping from names to ranges"),
    "vary": (Mapping, "a mapping from columns to ranges"),
    "lose_by": (Sized | os.PathLike, "a column, a path, a table, a mapping or a list of them"),
    "route": (Sequence, "a pair of nodes or a list of pairs"),
    "one_way": (str, "a rule"),
    "where": (Sequence, "a constraint or a list of them"),
    "independent": (Callable, "a function of a set of ids"),
    "rows": (Sequence, "a rule or a list of them"),
    "node_key": (Sequence, "a column or a list of them"),
    "node_sheet": (Sequence, "the name of a sheet or a layer, or a list of them"),
    "node_rows": (Sequence, "a rule or a list of them"),
    "fill": (Mapping, "a mapping from columns to values"),
    "at_most": (Mapping, "a mapping from columns to caps"),
    "protected_ids": (Collection, "a list of ids"),
    "title": (str, "text"),
    "unit": (str, "text"),
    "encoding": (str, "the name of an encoding"),
}


def flag(name: str) -> str:
    """An option's name as a message spells it."""
    return {"params": "--param", "independent": "independent="}.get(name, "--" + name.replace("_", "-"))
