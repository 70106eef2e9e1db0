"""Matching the names that people type, and making names unique."""

import re
from collections.abc import Iterable

from .cells import label


def folded(name: str) -> str:
    """A name without regard to letter case, spaces and joining signs."""
    return re.sub(r"[\s_#-]", "", label(name).casefold()) or name


def find(name: str, known: Iterable[str]) -> str | None:
    """The known name that is `name`, or the only one that folds to the same."""
    known = list(known)
    if name in known:
        return name
    wanted = folded(name)
    matches = [other for other in known if folded(other) == wanted]
    return matches[0] if len(matches) == 1 else None


def unique(names: list[str]) -> list[str]:
    """The names, with repeats numbered: a, a#2, a#3."""
    taken = set(names)
    if len(taken) == len(names):
        return names
    counts: dict[str, int] = {}
    result = []
    for name in names:
        count = counts.get(name, 0) + 1
        while count > 1 and f"{name}#{count}" in taken:
            count += 1
        counts[name] = count
        result.append(name if count == 1 else f"{name}#{count}")
        taken.add(result[-1])
    return result
