"""The files beside a table that seem to hold the other parts of its network."""

import os
import re

LINKS = re.compile("branch(es)?|lines?|links?|edges?|arcs?|pipes?|roads?|net")
DEVICES = re.compile("transformers?|trafos?|pumps?|valves?")
NODES = re.compile("bus(es)?|nodes?|junctions?|loads?|gens?|generators?|plants?|tanks?|reservoirs?")
_NAME = re.compile(r"(.*[\W_])??([a-z]+)((?:\.\w+)+)")
"""A prefix such as a town's name, the word for the part, and the suffixes."""


def files_beside(path: str, part: re.Pattern[str]) -> list[str]:
    """Those whose names differ from this one only in the word for their part, such as `bus` for `branch`."""
    folder, name = os.path.split(path)
    own = _NAME.fullmatch(name.lower())
    if not own or not any(form.fullmatch(own[2]) for form in (LINKS, DEVICES, NODES)):
        return []
    try:
        others = sorted(os.listdir(folder or os.curdir))
    except OSError:
        return []
    return [
        os.path.join(folder, other)
        for other in others
        if (match := _NAME.fullmatch(other.lower())) and other != name
        if match.group(1, 3) == own.group(1, 3) and part.fullmatch(match[2])
    ]
