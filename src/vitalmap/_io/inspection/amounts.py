"""Signs that a catalogue's offers have quantities or posts, and the options that would read them so."""

import itertools
import math
import re

from gmpy2 import mpq

from ..._model.exact import ZERO
from ..._model.expression import quoted
from ..._model.numbers import exact_text
from ..._model.wording import shown
from ..building.caveats import is_price, words
from ..building.naming import joined
from ..building.offers.marks import holds_marks, lists_posts, spelled_columns
from ..building.offers.posts import PostColumns, offer_posts
from ..building.offers.repeats import repeated_names
from ..building.unlimited import limits
from ..options import silent
from ..shell import command_line
from ..tables.matching import folded
from ..tables.table import Table
from .columns import strays
from .offers import likely_products, seller_columns
from .suggestions import Suggestion

_QUANTITY = re.compile(r"quantity|qty|tonnes|tons|tonnage|capacity|volume|pmax|stock")
_WHOLE_NAMES = ("pnom", "mw", "maxmw", "kg", "litres", "liters")
"""These are quantities only if they are all of a column's name."""
_OTHER_MEANING = {"min", "minimum", "order", "per", "factor", "co2", "discount", "id", "no", "code"}
_LEAST_POSTS = 3
"""So many adjacent columns of marks suggest a matrix. Fewer are mostly flags, such as `active`."""


def with_posts(given: Suggestion) -> Suggestion | None:
    """None unless the columns suggest posts."""
    roles, table, options = given.roles, given.roles.table, given.options
    if options.group is not None:
        return None
    if matrix := _likely_matrix(table):
        fills = spelled_columns(table, matrix)
        reason = "each of these columns is a post, and a mark says that the row can fill it"
        changes = {"fills": fills}
    elif lists := [name for name in table.columns if lists_posts(name) and not table.is_numeric(name)]:
        fills = max(lists, key=lambda name: int(table.where(name, lambda cell: ";" in str(cell)).sum()))
        reason = "each row can fill any one of the posts that it lists"
        changes = {"fills": fills}
        served = offer_posts(table, PostColumns([fills]), silent)[1]
        if not roles.id and (names := repeated_names(table, served, [fills])):
            reason = (
                f"the rows that share a value of {shown(names)} list the posts of which it can fill any one"
            )
            changes["id"] = names
    else:
        return None
    reason = f"is a guess: {reason}; each post needs 1, unless --take or --needs FILE says otherwise"
    return given.adding(reason, **changes)


def _likely_matrix(table: Table) -> list[str]:
    """The longest run of columns of marks."""
    runs = itertools.groupby(table.columns, lambda name: holds_marks(table, name))
    longest = max((list(run) for has_marks, run in runs if has_marks), key=len, default=[])
    is_enough = len(longest) >= _LEAST_POSTS and 2 * len(longest) >= len(table.columns)
    return longest if is_enough else []


def with_quantity(given: Suggestion) -> Suggestion | None:
    """None unless a column is called as a quantity would be."""
    table, take = given.roles.table, given.options.take
    if (column := next((name for name in table.columns if _is_quantity(table, name)), None)) is None:
        return None
    group = given.roles.group or likely_products(table)
    flags = command_line(["--quantity", quoted(column)])
    reasons = [f"{flags} is a guess: each offer supplies up to so much, and its weight is per unit"]
    if take is None:
        take = exact_text(_half_the_supply(table, column, group))
        of_group = " of the group that has least" if group else ""
        reasons.append(f"--take {take} is only a start: about half the supply{of_group}")
    if sellers := [name for name in seller_columns(table) if name not in group]:
        flags = command_line(["--at-most", f"{sellers[0]}=N"])
        reasons.append(f"{flags} would cap what the offers with one value of {shown(sellers[0])} supply")
    return given.changing(quantity=quoted(column), group=group or None, take=take).remarking(*reasons)


def _is_quantity(table: Table, name: str) -> bool:
    parts = words(name)
    is_named_so = folded(name) in _WHOLE_NAMES or any(map(_QUANTITY.fullmatch, parts))
    if not is_named_so or is_price(name) or not _OTHER_MEANING.isdisjoint(parts):
        return False
    return table.is_numeric(name, mostly=True) and {word.lower() for word in strays(table, name)} <= {"inf"}


def _half_the_supply(table: Table, column: str, group: list[str]) -> mpq:
    """It is rounded down to one digit."""
    totals: dict[str, mpq] = {}
    groups = joined(table, group) if group else [""] * len(table)
    for name, amount in zip(groups, limits(table, column).expand(), strict=True):
        if amount and amount != math.inf and amount > 0:
            totals[name] = totals.get(name, ZERO) + amount
    half = min(totals.values(), default=mpq(2)) / 2
    step = mpq(10) ** (half.numerator.num_digits() - half.denominator.num_digits() + 1)
    while step > half:
        step /= 10
    return half // step * step
