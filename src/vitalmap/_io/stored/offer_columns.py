"""Quantities, needs, caps and posts as columns of a table."""

from collections.abc import Sequence
from typing import Any

from ..._model.expression import quoted
from ..._model.numbers import exact_text
from ..._model.polymatroid import Cap, Polymatroid
from ..._model.wording import listed
from ..building.classes import cap_names, post_lists
from ..options import silent
from ..tables.cells import is_nameless
from .list_cells import is_listable, list_cells
from .table_draft import TableDraft


def add_offer_columns(polymatroid: Polymatroid, table: TableDraft) -> dict[str, Any]:
    """Add the columns, and return the options that name them."""
    served = {need for own in polymatroid.serves for need in own}
    unserved = (need for number, need in enumerate(polymatroid.needs) if number not in served)
    if names := [need.name for need in unserved if need.amount or not served]:
        table.refuse(f"a need that no offer serves, as that of {listed(names)}")
    amounts = {polymatroid.needs[need].amount for need in served}
    options = _add_posts(polymatroid, table) if polymatroid.has_posts else _add_groups(polymatroid, table)
    if len(amounts) == 1:
        options["take"] = exact_text(amounts.pop())
    elif polymatroid.has_posts:
        table.refuse("posts with different needs")
    else:
        options["needs"] = table.add(
            "need", [polymatroid.needs[group].amount for (group,) in polymatroid.serves]
        )
    options["quantity"] = quoted(table.add("quantity", polymatroid.quantities))
    return options | {
        "at_most": dict(_add_caps(caps, polymatroid, table) for caps in _levels(polymatroid.caps))
    }


def _add_groups(polymatroid: Polymatroid, table: TableDraft) -> dict[str, Any]:
    names = [polymatroid.needs[group].name for (group,) in polymatroid.serves]
    if not any(names):
        return {}
    for name in filter(is_nameless, names):
        table.refuse(f"the name of group {name!r}")
    return {"group": table.add("group", names)}


def _add_posts(polymatroid: Polymatroid, table: TableDraft) -> dict[str, Any]:
    lists = [tuple(polymatroid.needs[post].name for post in posts) for posts in polymatroid.serves]
    for name in dict.fromkeys(name for own in lists for name in own):
        if not is_listable(name):
            table.refuse(f"the name of post {name!r}")
    cells = list_cells(lists, lambda cells: post_lists(cells, [""], silent))
    if not any(";" in cell for cell in cells):  # Without any, posts such as "yes" would pass for marks.
        cells = [cell and cell + ";" for cell in cells]
    return {"fills": table.add("posts", cells)}


def _levels(caps: Sequence[Cap]) -> list[list[Cap]]:
    """The caps by their depth, so that those of one level are disjoint."""
    levels: list[list[Cap]] = []
    depths: dict[int, int] = {}
    for cap in sorted(caps, key=lambda cap: -len(cap.offers)):
        depth = depths.get(cap.offers[0], 0)
        depths.update(dict.fromkeys(cap.offers, depth + 1))
        if depth == len(levels):
            levels.append([])
        levels[depth].append(cap)
    return levels


def _add_caps(caps: list[Cap], polymatroid: Polymatroid, table: TableDraft) -> tuple[str, str]:
    """The columns of the names and the amounts of disjoint caps. Names that would be misread are numbers."""
    names = [cap.name for cap in caps]
    are_distinct = len({(cap.name, polymatroid.serves[cap.offers[0]]) for cap in caps}) == len(caps)
    if not are_distinct or cap_names(names, "", silent) != {name: name for name in names}:
        names = [str(number) for number in range(1, len(caps) + 1)]
    size = len(polymatroid.serves)
    cells: list[tuple[object, object]] = [("", "")] * size
    for name, cap in zip(names, caps, strict=True):
        for offer in cap.offers:
            cells[offer] = name, cap.amount
    shared, amounts = zip(*cells, strict=True)
    return table.add("cap", shared), table.add("at_most", amounts)
