"""Rules that hold for a problem whatever it was read from."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._model.matroids import Partition
from ..._model.numbers import exact_text, to_number
from ..._model.programs import minimiser
from ..._model.space import Space
from ..._model.sparse import Sparse, deficit, is_constant, to_dense
from ..._model.wording import counted, listed, shown, unknown
from .cells import label
from .table import Coded, Table, encode

FIXED_AMOUNTS = (
    "the amount of a trip cannot depend on a parameter, since its product with a weight would not be affine"
)


def not_negative(value: object, what: str) -> mpq:
    number = to_number(value, what)
    if number < 0:
        raise InputError(f"{what}: {exact_text(number)} is negative")
    return number


def check_column(table: Table, numbers: Coded, what: str) -> None:
    """Stop at the first negative number of a column, which may have blanks."""
    is_negative = np.array([value is not None and value < 0 for value in numbers.values])[numbers.codes]
    if is_negative.any():
        row = int(is_negative.argmax())
        not_negative(numbers.values[numbers.codes[row]], f"{table.place(row)}, {what}")


def agreed(
    values: Sequence[Any],
    rows: Sequence[int],
    place: Callable[[int], str],
    whose: str,
    what: str,
    way_out: str = "",
) -> Any:
    """The one value that these rows must have. `whose` names the rows, and `what` the values."""
    first = values[rows[0]]
    for row in rows:
        if values[row] != first:
            raise InputError(
                f"{place(row)}: {whose} disagree in {what}: {_value_text(values[row])} here, but "
                f"{_value_text(first)} at {place(rows[0])}{way_out}"
            )
    return first


def _value_text(value: object) -> str:
    if isinstance(value, str):
        return shown(value)
    return exact_text(value) if isinstance(value, mpq) else label(value)


def check_amount(amount: Sparse, space: Space, what: str) -> Sparse:
    """A demand, a supply or a capacity must not be negative anywhere."""
    if below := deficit(amount, space):
        falls = "is" if is_constant(amount) else "falls to"
        raise InputError(f"{what} must not be negative, but {falls} {exact_text(-below)}")
    return amount


def check_weight(weight: Sparse, space: Space, what: str) -> Sparse:
    """The weight of a link on a route must not be negative anywhere. The error names the point."""
    if below := deficit(weight, space):
        point = minimiser(to_dense(weight, len(space.names)), space.ranges, space.sides) or ()
        values = ", ".join(f"{space.names[i - 1]}={exact_text(point[i - 1])}" for i, _ in weight if i)
        place = f" at {values}" if values else ""
        raise InputError(f"{what} is {exact_text(-below)}{place}, but routes need 0 or more")
    return weight


def check_weights(rows: Sequence[Sparse], space: Space, what: Callable[[int], str]) -> None:
    """`what` names the weight of a row. Equal weights are mostly one object, which is checked once."""
    for row in {id(row): row for row in rows}.values():
        if deficit(row, space):
            check_weight(row, space, what(rows.index(row)))


def to_count(value: object, what: str, way_out: str = "") -> int:
    number = not_negative(value, what)
    if number.denominator != 1:
        raise InputError(f"{what}: {exact_text(number)} is not a whole number{way_out}")
    return int(number)


def check_unique(ids: Sequence[str], place: Callable[[int], str]) -> None:
    if len(set(ids)) == len(ids):
        return
    first: dict[str, int] = {}
    for row, name in enumerate(ids):
        if first.setdefault(name, row) != row:
            raise InputError(f"{place(row)}: the id {shown(name)} is already taken by {place(first[name])}")


def uniform(size: int, take: object, what: str, way_out: str = "") -> Partition:
    rank = to_count(take, what)
    if rank > size:
        raise InputError(f"{what}: cannot take {rank} of {counted(size, 'element')}{way_out}")
    return Partition(None, np.zeros(size, dtype=np.int64), [rank])


def wanted_counts(names: Sequence[str], take: object, what: str) -> dict[str, int]:
    """`take` is one count for every group, or a mapping from groups to counts."""
    if not isinstance(take, Mapping):
        return dict.fromkeys(names, to_count(take, what))
    counts = {}
    for name, count in take.items():
        is_joined = isinstance(name, tuple) and label(name) not in names
        group = "/".join(map(label, name)) if is_joined else label(name)
        counts[group] = to_count(count, f"{what}, group {shown(name)}")
    if missing := [name for name in names if name not in counts]:
        strange = [name for name in counts if counts[name] and name not in names]
        fault = (
            unknown("group", strange[0], names)
            if strange
            else f"no count is given for group {listed(missing)}"
        )
        raise InputError(f"{what}: {fault}")
    return counts


def partition(groups: Sequence[str], take: object, what: str, way_out: str = "") -> Partition:
    """`way_out` ends the message about a group that is too small."""
    names, codes = encode(groups)
    counts = wanted_counts(names, take, what)
    sizes = dict(zip(names, np.bincount(codes).tolist(), strict=True))
    for name, count in counts.items():
        if count and name not in sizes:
            raise InputError(f"{what}: {unknown('group', name, names)}")
    if small := [name for name in names if sizes[name] < counts[name]]:
        name = small[0]
        others = f"; also too small: {listed(small[1:])}" if small[1:] else ""
        raise InputError(
            f"{what}: cannot take {counts[name]} from group {shown(name)}, "
            f"which has {counted(sizes[name], 'element')}{others}{way_out}"
        )
    return Partition(names, codes, [counts[name] for name in names])
