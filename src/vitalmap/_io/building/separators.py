"""Whether a comma separates two names, as in "d1, d2", or is part of one, as in "Acme, Inc."."""

import re
from collections.abc import Collection, Sequence

from ..._model.wording import shown
from ..options import Note
from ..tables.cells import node_key

_ENDING = r"inc|ltd|llc|llp|l\.?l\.?c|l\.?p|plc|corp|co\.|gmbh|s\.a|s\.l|s\.p\.a|n\.v|b\.v|limited|jr|sr\."
_PART = re.compile(rf"(?:[(\[][^()\[\]]*+[)\]]|,\s*+(?i:{_ENDING})\.?(?=\s*(?:[,|\n]|$))|[^,|\n])++")
"""A bar or a line break may separate names too. Brackets and a company's legal form stay with their name."""
_NUMBER = re.compile(r"[0-9]+,[0-9]+|[0-9]{1,3}(?:,[0-9]{3})+")


def comma_lists(texts: Sequence[str], certain: Collection[str], say: Note) -> dict[str, list[str]]:
    """The texts that are lists, with their items. `certain` are the items of the column's other lists."""
    candidates = {text: parts for text in texts if len(parts := _split(text)) > 1}
    alone = {node_key(text).casefold() for text in (*texts, *certain) if text not in candidates}
    # In names such as "Austin, TX" a part keeps its position. In lists it comes first here and later there.
    proper = [keys for parts in candidates.values() if len(set(keys := _keys(parts))) > 1]
    moving = {keys[0] for keys in proper} & {key for keys in proper for key in keys[1:]}
    evident = {
        text
        for text, parts in candidates.items()
        if alone.issuperset(_keys(parts)) or _is_series(text, parts)
    }
    likely = evident | {text for text, parts in candidates.items() if not moving.isdisjoint(_keys(parts))}
    if not certain and 2 * len(likely) >= len(candidates):
        known = alone | {key for text in likely for key in _keys(candidates[text])}
        evident |= {text for text, parts in candidates.items() if not known.isdisjoint(_keys(parts))}
    lists = {text: parts for text, parts in candidates.items() if text in evident}
    if lists:
        say(f"cells such as {shown(next(iter(lists)))} are read as lists; one that ends in ';' is one name")
    if whole := next((text for text in candidates if text not in lists), None):
        say(f"cells such as {shown(whole)} are read as one name each; ';' separates several")
    return lists


def _split(text: str) -> list[str]:
    return list(filter(None, map(node_key, _PART.findall(text))))


def _keys(parts: list[str]) -> list[str]:
    return [part.casefold() for part in parts]


def _is_series(text: str, parts: list[str]) -> bool:
    """Whether the parts differ only in their numbers, and are not one number such as 1,5."""
    forms = {re.sub(r"[0-9]+", "0", key) for key in _keys(parts)}
    return len(forms) == 1 and len(set(parts)) > 1 and not _NUMBER.fullmatch(text)
