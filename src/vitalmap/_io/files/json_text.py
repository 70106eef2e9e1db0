"""JSON with exact decimals, and with the line of each fault."""

import json
import os
import re
from decimal import Decimal, InvalidOperation
from typing import Any

from ... import _limits
from ..._bulk import bulk
from ..._errors import InputError
from ..._model.numbers import TOO_LONG
from ..._model.wording import shown
from ..options import silent
from .reading import File, line_at

_TOKEN = re.compile(r'(?P<text>"(?:[^"\\]|\\.)*+")(?P<colon>\s*:)?|[][{}]|[\w.+-]+')
_CONSTANTS = ("NaN", "Infinity", "-Infinity")


def load_json(path: str | os.PathLike[str]) -> object:
    """The document in a result file. Numbers with a point or an exponent come as `Decimal`."""
    file = File.read(path, is_stored=True)
    return parse_json(file.text(None, silent), file.name)


def parse_json(text: str, name: str, *, allow_nan: bool = False) -> object:
    """`allow_nan` is for readers that judge each value where they use it."""
    try:
        with bulk():
            constant = float if allow_nan else int
            return json.loads(text, parse_float=Decimal, parse_constant=constant, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            raise InputError(f"{name}, line {error.lineno}: the JSON breaks off; is it truncated?") from None
        cause = error.msg.removesuffix(" at").lower()
        raise InputError(f"{name}, line {error.lineno}: not JSON at column {error.colno}: {cause}") from None
    except (ValueError, InvalidOperation, RecursionError):
        position, cause = _fault(text, allow_nan)
        raise InputError(f"{name}, line {line_at(text, position)}: {cause}") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError
    return members


def _fault(text: str, allow_nan: bool) -> tuple[int, str]:
    """Find what a hook refused, since hooks are not told where they are."""
    keys: list[set[str]] = []
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token in ("[", "{"):
            keys.append(set())
            if len(keys) > _limits.EXPRESSION_DEPTH:
                return match.start(), "the JSON is nested too deeply"
        elif token in ("]", "}"):
            keys.pop()
        elif match["colon"]:
            key = json.loads(match["text"])
            if key in keys[-1]:
                return match.start(), f"the key {shown(key)} appears twice"
            keys[-1].add(key)
        elif token in _CONSTANTS and not allow_nan:
            return match.start(), f"{token} is not a number"
        elif not match["text"] and (len(token) > _limits.NUMBER_DIGITS or re.search(r"[eE].\d{9}", token)):
            return match.start(), TOO_LONG
    return 0, "the JSON is nested too deeply"
