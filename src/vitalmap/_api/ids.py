"""Elements by the ids that people type."""

from collections.abc import Collection, Sequence

from .._errors import InputError
from .._io.cells import label
from .._model.wording import unknown


def named_positions(given: str | Collection[object], ids: Sequence[str], what: str) -> list[int]:
    positions = {name: position for position, name in enumerate(ids)}
    names = [name for name in map(label, given.split(",") if isinstance(given, str) else given) if name]
    for name in names:
        if name not in positions:
            raise InputError(f"{what}: {unknown('element', name, ids)}")
    return [positions[name] for name in names]
