"""Words and rounded numbers that pages, figures and tables share."""

import re
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal

from gmpy2 import mpq

from .._model.solution import Solution
from .._model.wording import counted

REMEDY = "For a finite answer, forbid cuts with --keep-rank, or put a price on them with --penalty W."


def strategy_name(strategy: int) -> str:
    return f"S{strategy + 1}"


def rounded(number: mpq, digits: int = 6) -> str:
    """A number of any size to so many significant digits. Halves go up, as in the page's scripts."""
    context = Context(prec=digits, rounding=ROUND_HALF_UP)
    value = context.divide(Decimal(int(number.numerator)), Decimal(int(number.denominator))).normalize(
        context
    )
    return format(value, "f" if -5 < value.adjusted() < 12 else "e")


def percent(share: mpq) -> str:
    """Only the whole reads as 100%, and only nothing as 0%."""
    if 0 < share < mpq(1, 1000):
        return "<0.1%"
    if mpq(999, 1000) < share < 1:
        return ">99.9%"
    return f"{float(100 * share):.1f}".removesuffix(".0") + "%"


def grouped(number: mpq, digits: int = 4) -> str:
    """With all digits before the point, in threes."""
    if 10 ** (digits - 1) <= abs(number) < 10**12:
        return f"{int(number + mpq(1 if number > 0 else -1, 2)):,}"
    return rounded(number, digits)


def quantity(number: mpq) -> str:
    """An amount that is bought, to six digits or with all before the point, which are in threes."""
    return re.sub(r"^\d{4,}", lambda whole: f"{int(whole[0]):,}", grouped(number, 6))


def series(items: Sequence[str], most: int = 6, total: int | None = None) -> str:
    """Such as "a, b and c". `total` says how many there are, if `items` are only the first."""
    shown, rest = list(items[:most]), (len(items) if total is None else total) - len(items[:most])
    if rest > 0:
        shown.append(f"{rest:,} more")
    comma, last = ("; ", "; and ") if any("," in item for item in items[:most]) else (", ", " and ")
    return last.join(filter(None, [comma.join(shown[:-1]), *shown[-1:]])) or "nothing"


def plural(noun: str) -> str:
    """A column's name may be a plural already."""
    if re.search("[^su]s$", noun):
        return noun
    if noun.endswith(("s", "x", "ch", "sh")):
        return f"{noun}es"
    return re.sub("(?<=[^aeiou])y$", "ie", noun) + "s"


def listed(labels: Sequence[str], most: int | None = None) -> str:
    """For a terminal."""
    shown = labels[:most]
    more = f" and {len(labels) - len(shown):,} more" if len(shown) < len(labels) else ""
    return (("; " if any("," in label for label in shown) else ", ").join(shown) or "nothing") + more


def marked_new(names: Sequence[str], built: Sequence[int]) -> list[str]:
    """The names of all elements, with a mark on those that a plan builds."""
    new = set(built)
    return [f"{name} (new)" if element in new else name for element, name in enumerate(names)]


def map_size(solution: Solution) -> str:
    count = len(solution.strategies)
    return (
        f"{count:,} {'strategy' if count == 1 else 'strategies'} in {counted(len(solution.tiles), 'region')}"
    )
