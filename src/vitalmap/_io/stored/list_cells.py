"""Lists of names, such as an element's risks, as cells that are read back as they were meant."""

from collections.abc import Callable, Sequence

from ..tables.cells import is_nameless, node_key


def is_listable(name: str) -> bool:
    return ";" not in name and node_key(name) == name and not is_nameless(name)


def list_cells(
    lists: Sequence[tuple[str, ...]], read: Callable[[list[str]], list[tuple[str, ...]]]
) -> list[str]:
    """A cell that `read` would guess wrongly about ends in `;`."""
    cells = {own: ";".join(own) for own in lists}
    while True:
        readings = zip(cells, read(list(cells.values())), strict=True)
        misread = [own for own, reading in readings if reading != own and not cells[own].endswith(";")]
        if not misread:
            return [cells[own] for own in lists]
        for own in misread:
            cells[own] += ";"
