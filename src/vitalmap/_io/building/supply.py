"""What the followers share whose network has sources."""

from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal

from gmpy2 import mpq

from ..._model.description import Description
from ..._model.exact import to_fraction
from ..._model.matroids import Graphic
from ..tables.cells import label
from .node_choice import chosen_nodes
from .node_columns import NodeColumns

BEFORE_LOSS = "before any loss, "
"""Each caveat that depends on the sources begins so."""
_SOURCES = ", sources: "


def source_nodes(nodes: NodeColumns, given: object) -> list[int]:
    """The nodes that `--sources` names, with a note if some rows are out of service."""
    sources = chosen_nodes(nodes, given, "--sources")
    nodes.note_idle()
    return sources


def naming_sources(formula: str, given: object) -> str:
    """A description's formula, followed by the value of `--sources`."""
    if isinstance(given, Collection) and not isinstance(given, str):
        return formula + _SOURCES + ",".join(map(label, given))
    return formula + _SOURCES + label(given)


def with_other_sources(description: Description, given: object) -> Description:
    """The description without what it said about earlier sources."""
    formula = description.formula.partition(_SOURCES)[0]
    caveats = tuple(text for text in description.caveats if not text.startswith((BEFORE_LOSS, "--sources: ")))
    return replace(description, formula=formula and naming_sources(formula, given), caveats=caveats)


def amount_text(amount: mpq) -> str:
    return f"{Decimal(round(to_fraction(amount) * 10**6)).scaleb(-6).normalize():,f}"


def network_parts(network: Graphic) -> list[list[int]]:
    """The nodes of each connected component."""
    parts: dict[int, list[int]] = {}
    for node, part in enumerate(network.components().tolist()):
        parts.setdefault(part, []).append(node)
    return list(parts.values())
