"""The classes that a column's cells name: risks, posts, factors and caps.

People and programs write lists, blanks and one name in many ways. Each guess rests on the whole column,
and gets a note.
"""

import re
from collections.abc import Collection, Iterable, Sequence

from ..._model.wording import listed, shown
from ..options import Note, silent
from ..tables.cells import is_nameless, label, node_key, truth
from ..tables.edges import note_lookalikes
from ..tables.list_text import list_items
from .separators import comma_lists

_BLANKS = {"none", "null", "nil", "n/a", "n.a.", "n.a", "na", "<na>", "\\n", "unknown", "?", "no", "false"}
_BLANKS |= {"not applicable", "(none)", "(blank)", "<null>", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}"}
_BLANKS |= {"set()"}
_NOT_A_NUMBER = ("nan", "NaN", "NAN")
"""Nan is a province."""
_CODES = ("NA", "NO", "na", "no")
"""Namibia or North America, and Norway."""
_LEAST_LETTERS = 3
"""Shorter names that differ in letter case may well be different codes, as a and A or Co and CO are."""


def risk_names(cells: Sequence[object], column: str, note: Note) -> list[tuple[str, ...]]:
    """The risks that each of a column's different cells names."""
    return _listed_names(cells, "risk", _about("--lose-by", [column], note))


def post_lists(cells: Sequence[object], columns: Sequence[str], note: Note) -> list[tuple[str, ...]]:
    """The posts that each of the different cells of these columns names."""
    return _listed_names(cells, "post", _about("--fills", columns, note))


def _listed_names(cells: Sequence[object], noun: str, say: Note) -> list[tuple[str, ...]]:
    """A cell that ends in `;` gets no guess."""
    lists = [tuple(filter(_is_name, map(node_key, parts))) for parts in _parts(cells, say)]
    names = list(dict.fromkeys(name for own in lists for name in own))
    written = {name for cell, own in zip(cells, lists, strict=True) if _is_closed(cell) for name in own}
    listed_codes = {name for own in lists if len(own) > 1 for name in own if name in _CODES}
    if blanks := _blanks(names, written | listed_codes, say):
        say(f"{listed(blanks)} is read as no {noun}; a cell that ends in ';' is taken as it is written")
    if sorted(names) == ["0", "1"]:
        say(f"'0' is a {noun} like '1'; if it means none, leave those cells blank")
    meanings = _spellings([name for name in names if name not in blanks], written, say)
    return [tuple(dict.fromkeys(meanings[name] for name in own if name in meanings)) for own in lists]


def factor_names(
    labels: Iterable[str | None], column: str, given: Collection[str], note: Note
) -> dict[str, str]:
    """The factor of each label that has one. The names that the user has `given` stay as they are."""
    say, way_out = _about("--vary", [column], note), "; a value that --param names has a factor all the same"
    meanings = _single_names(labels, given, "factor", way_out, say)
    note_lookalikes(list(dict.fromkeys(meanings.values())), "factors", note)
    return meanings


def cap_names(labels: Iterable[str], column: str, note: Note) -> dict[str, str]:
    """For each label that has a cap, the spelling that stands for it."""
    meanings = _single_names(labels, (), "cap", "", _about("--at-most", [column], note))
    note_lookalikes(list(dict.fromkeys(meanings.values())), "caps", note)
    return meanings


def _single_names(
    labels: Iterable[str | None], given: Collection[str], noun: str, way_out: str, say: Note
) -> dict[str, str]:
    """`way_out` ends the note on the words that are read as blanks."""
    names = [name for name in dict.fromkeys(labels) if name and _is_name(name)]
    # Beside yes, no is a class like any other.
    answers = [name for name in names if truth(name) is False] if any(map(_is_yes, names)) else []
    if blanks := _blanks(names, {*given, *answers}, say):
        say(f"{listed(blanks)} is read as a blank{way_out}")
    names = [name for name in names if name not in blanks]
    parts = _parts(names, silent)
    if several := [name for name, own in zip(names, parts, strict=True) if len(own) > 1]:
        say(f"a row has only one {noun}, so a list such as {shown(several[0])} has one of its own")
    return _spellings(names, given, say)


def _about(option: str, columns: Sequence[str], note: Note) -> Note:
    return lambda text: note(f"{option}: in column {listed(columns)}, {text}")


def _is_name(text: str) -> bool:
    return not is_nameless(text)


def _is_yes(name: str) -> bool:
    return name.casefold() in ("yes", "true")


def _is_closed(cell: object) -> bool:
    return isinstance(cell, str) and label(cell).endswith(";")


def _parts(cells: Sequence[object], say: Note) -> list[Sequence[object]]:
    """Each cell's items: those of a list, of a list's text, between semicolons, or else between commas."""
    parts: list[Sequence[object]] = []
    single: dict[int, str] = {}
    example = ""
    for index, cell in enumerate(cells):
        if isinstance(cell, tuple):
            parts.append(cell)
            continue
        text = label(cell)
        if (items := list_items(text)) is not None:
            parts.append([part for item in items for part in item.split(";")])
            example = example or text
        else:
            parts.append(text.split(";"))
            if ";" not in text:
                single[index] = text
    if example:
        say(f"cells such as {shown(example)} are read as lists")
    certain = {node_key(part) for index, own in enumerate(parts) if index not in single for part in own}
    split = comma_lists(list(single.values()), certain, say)
    return [split.get(single.get(index, ""), own) for index, own in enumerate(parts)]


def _blanks(names: list[str], certain: Collection[str], say: Note) -> list[str]:
    """The names that stand for no value. Those that are `certain` do not."""
    words = [name for name in names if name.casefold() in _BLANKS or name in _NOT_A_NUMBER]
    others = [name for name in names if name not in words]
    doubtful = [name for name in words if name not in certain]
    if codes := [name for name in doubtful if name in _CODES and _is_among_codes(name, others)]:
        say(f"{listed(codes)} is read as a code like the other names; if it means none, leave it blank")
    return [name for name in doubtful if name not in codes]


def _is_among_codes(code: str, others: list[str]) -> bool:
    if any(map(_is_yes, others)):
        return False
    if not others:
        return code.isupper()
    form = re.compile("[A-Z]{2,5}|[A-Z]{2}[0-9]" if code.isupper() else "[a-z]{2}")
    return 2 * sum(bool(form.fullmatch(name)) for name in others) >= len(others)


def _spellings(names: list[str], fixed: Collection[str], say: Note) -> dict[str, str]:
    """For each name, the one spelling that stands for it: one of those that are `fixed`, or the first."""
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(_essence(name), []).append(name)
    meanings: dict[str, str] = {}
    merged = []
    for group in groups.values():
        chosen = next((name for name in group if name in fixed), group[0])
        joined = [name for name in group if name == chosen or name not in fixed]
        meanings |= {name: name for name in group} | dict.fromkeys(joined, chosen)
        if len(joined) > 1:
            merged.append(joined)
    if merged:
        more = (
            f", and likewise for {listed(meanings[group[0]] for group in merged[1:])}" if merged[1:] else ""
        )
        say(f"the spellings {listed(merged[0])} are read as one name{more}")
    return meanings


def _essence(name: str) -> str:
    """What the spellings of one name share. A space between digits counts, and so does the case of a code."""
    text = re.sub(r"^(-?[0-9]+)\.0+$", r"\1", " ".join(name.split()))
    text = re.sub(r"(?<![0-9]) | (?![0-9])", "", text)
    is_code = " " not in name and re.search(r"[0-9][A-Za-z]+[0-9]", name)
    return text if is_code or sum(map(str.isalpha, text)) < _LEAST_LETTERS else text.casefold()
