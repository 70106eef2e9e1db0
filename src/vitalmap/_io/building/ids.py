"""Finding the risks that the user means by their ids, or by the names that reports show."""

import functools
from collections.abc import Callable, Collection, Mapping, Sequence

from ..._errors import InputError
from ..._model.names import risk_label, risk_names
from ..._model.problem import Problem
from ..._model.risks import NodeRisks
from ..._model.wording import listed, shown, unknown
from ..options import Note
from ..tables.cells import label, node_key


def named_positions(given: str | Collection[object], problem: Problem, what: str, note: Note) -> list[int]:
    return [
        position for found in positions_by_name(given, problem, lambda _: what, note) for position in found
    ]


def positions_by_name(
    given: str | Collection[object], problem: Problem, place: Callable[[int], str], note: Note
) -> list[list[int]]:
    """The positions of the risks with these ids, or with these names as reports show them.

    In text, a comma separates names unless it is part of one. A name that several share, as the
    stretches of a street do, means them all. `place` says where each name was given.
    """
    ids, noun = problem.risks.names, problem.risks.noun
    by_id = {name: [position] for position, name in enumerate(ids)}
    names = separated(given, by_id.__contains__, ids)
    if all(name in by_id for name in names):
        return [by_id[name] for name in names]
    by_name = risks_by_name(problem)
    positions: list[list[int]] = []
    for name in separated(given, lambda name: name in by_id or plain(name) in by_name, [*by_id, *by_name]):
        if not (found := by_id.get(name) or by_name.get(plain(name))):
            known = [*ids, *_titles_of(problem).values()]
            raise InputError(f"{place(len(positions))}: {unknown(noun, name, known)}")
        if len(found) > 1:
            what, meant = place(len(positions)), listed(problem.risks.named(found))
            note(f"{what}: {shown(name)} is the name of {len(found):,} {noun}s, and means them all: {meant}")
        positions.append(found)
    return positions


def name_test(problem: Problem) -> Callable[[str], bool]:
    """A test of whether a text is a risk's id, or its name as reports show it."""
    ids = set(problem.risks.names)
    names = functools.cache(lambda: risks_by_name(problem))
    return lambda text: text in ids or node_key(text) in ids or plain(node_key(text)) in names()


def separated(
    given: str | Collection[object], is_known: Callable[[str], bool], known: Sequence[str]
) -> list[str]:
    """The names in a list, or in a text with commas. The longest known name wins over its parts."""
    if not isinstance(given, str):
        return list(filter(None, map(label, given)))
    parts, names = given.split(","), []
    longest = 1 + max(name.count(",") for name in known)
    while parts:
        sizes = range(min(longest, len(parts)), 1, -1)
        size = next((size for size in sizes if is_known(label(",".join(parts[:size])))), 1)
        names.append(label(",".join(parts[:size])))
        del parts[:size]
    return list(filter(None, names))


def risks_by_name(problem: Problem) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for position, (key, name) in enumerate(zip(problem.risks.names, risk_names(problem), strict=True)):
        names = name, risk_label(problem, position), _titles_of(problem).get(key, name)
        for each in set(map(plain, names)):
            found.setdefault(each, []).append(position)
    prefix = f"{problem.description.risk_noun}:"  # A risk gains it where its name is also an element's id.
    for position, key in enumerate(problem.risks.names):
        if key.startswith(prefix) and problem.description.risk_noun:
            found.setdefault(plain(key.removeprefix(prefix)), [position])
    return found


def _titles_of(problem: Problem) -> Mapping[str, str]:
    description = problem.description
    return description.node_names if isinstance(problem.risks, NodeRisks) else description.labels


def plain(name: str) -> str:
    """A name as people type it, whatever the letter case, the spaces and the length of the dashes."""
    return "".join(name.casefold().replace("\N{EN DASH}", "-").split())
