"""Lists that were saved as text, as OSMnx, pandas, JSON and PostgreSQL write them."""

import re

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_BARE = r"""[^\s,'"()\[\]{}][^,()\[\]{}]*+"""
_ITEM = re.compile(f"({_QUOTED})|({_BARE})")
_ITEMS = re.compile(rf"(?:\s*+(?:{_QUOTED}|{_BARE})\s*+,?)*+\s*+")
_ESCAPE = re.compile(r"""\\(?:u([0-9a-fA-F]{4})|x([0-9a-fA-F]{2})|(['"\\/]))""")
_NUMPY_SCALAR = re.compile(rf"np\.\w+\(({_QUOTED}|[^()]*)\)")


def list_items(text: str) -> list[str] | None:
    """The items of ['A', 'B'], [1, 2] or {A,B}. Texts such as [north] and (3, 4) are names, and give None."""
    if text[:1] + text[-1:] not in ("[]", "()", "{}"):
        return None
    body = _NUMPY_SCALAR.sub(r"\1", text[1:-1])
    if not _ITEMS.fullmatch(body):
        return None
    items = _ITEM.findall(body)
    is_bare = not any(quoted for quoted, _ in items)
    if is_bare and (text[0] == "(" or (len(items) == 1 and not items[0][1].isdigit())):
        return None
    return [_ESCAPE.sub(_unescaped, quoted[1:-1]) or bare.strip() for quoted, bare in items]


def _unescaped(escape: re.Match[str]) -> str:
    """JSON and Python write some letters by their numbers."""
    return escape[3] or chr(int(escape[1] or escape[2], 16))
