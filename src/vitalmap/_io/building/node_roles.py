"""What the options, and the names of columns, say about a table of nodes before it is joined."""

import contextlib
import re
from collections.abc import Collection

from ..._errors import InputError
from ..._model.expression import parse_expression
from ..options import ModelOptions
from ..tables.cells import label
from ..tables.matching import find, folded
from .rules import RowRule

_TAG = "(?:id|i|name|no|nr|num|number|code|key|label|idx|index|ref)?"
_NODE = re.compile(f"(?:node|bus|busbar|junction|jct|vertex|knoten){_TAG}")
_PLACE = re.compile(
    "(city|town|station|substation|site|stop|place|manhole|airport|port|location|router|host|terminal"
    f"|intersection){_TAG}"
)
_IDS = ("id", "name", "label", "code", "key", "no", "nr", "number", "ref", "osmid")
_COUNTER = re.compile(r"(?:ogc)?fid|objectid[0-9]*|[og]id|index[0-9]*|level0|row(?:id|no)?|column1|unnamed:0")


def names_node(column: str, ends: Collection[str] = ()) -> bool:
    """Whether a column is called `bus`, `node_id` or the like, or `site` if the links end at `from_site`."""
    if place := _PLACE.fullmatch(folded(column)):
        return any(place[1] in folded(end) for end in ends)
    return bool(_NODE.fullmatch(folded(column)))


def names_place(column: str) -> bool:
    """Whether a column is called `site` or the like, or ends in a word for a node, as `load_bus` does."""
    name = folded(column)
    return bool(_PLACE.fullmatch(name) or re.search(f"{_NODE.pattern}$", name))


def names_id(column: str) -> bool:
    return folded(column) in _IDS


def names_counter(column: str) -> bool:
    """Whether a column is called as those are in which pandas or a GIS numbers the rows."""
    return bool(_COUNTER.fullmatch(folded(column)))


def amount_columns(options: ModelOptions, columns: Collection[str]) -> set[str]:
    """Those of these columns that the demand or the supply uses."""
    names = []
    for text in (options.demand, options.supply):
        if isinstance(text, str):
            names.append(text)
            with contextlib.suppress(InputError):  # The fault is reported when the amount is read.
                names += parse_expression(text, has_rules=True).names
    return _among([name for name in names if name not in (options.params or {})], columns)


def used_columns(options: ModelOptions, columns: Collection[str]) -> set[str]:
    """Those of these columns that any option asks of the nodes."""
    names = list(options.node_keys)
    if options.demand is not None:
        names += map(label, options.vary or ())
    names += risk_columns(options)
    if options.lose_nodes:
        names += [given for given in (options.cost, options.protected) if isinstance(given, str)]
    for text in (options.sources, *options.node_rules, options.protected if options.lose_nodes else None):
        with contextlib.suppress(InputError):  # The sources need be no rule.
            names.append(RowRule.parse(text).column)
    return amount_columns(options, columns) | _among(names, columns)


def risk_columns(options: ModelOptions) -> list[str]:
    """The names in `--lose-by` that may be those of columns."""
    texts = [given for given in options.risk_sources if isinstance(given, str)]
    return [name.strip("` ") for text in texts for name in (text, *text.split(","))]


def _among(names: list[str], columns: Collection[str]) -> set[str]:
    return {column for name in names if (column := find(name, columns))}
