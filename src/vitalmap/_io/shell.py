"""Commands and options for the user to paste."""

import re
import shlex
import sys
from collections.abc import Iterable


def command_line(words: Iterable[str]) -> str:
    """Quoted for this system's shell."""
    return " ".join(map(_quoted_for_windows if sys.platform == "win32" else shlex.quote, words))


def pair_text(origin: str, destination: str) -> str:
    """The value of `--route` for these nodes."""
    names = (origin, destination)
    is_plain = not any(sign in name for name in names for sign in ',"')
    return ",".join(names if is_plain else ('"' + name.replace('"', '""') + '"' for name in names))


def _quoted_for_windows(word: str) -> str:
    """cmd.exe knows double quotes only. Backslashes count double before one."""
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'
