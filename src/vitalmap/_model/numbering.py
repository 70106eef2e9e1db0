"""The three numbers of an element. Arrays of them are plain `Indices`, named for what they hold."""

from typing import NewType, TypeAlias

Position = NewType("Position", int)
"""In the problem as it was read."""
Element = NewType("Element", int)
"""In an `Interdiction`, which leaves some out and adds the penalty's copies."""
Place = NewType("Place", int)
"""In a `GreedyOrder`."""

Removal: TypeAlias = tuple[Position, ...]
"""The risks that the adversary buys, by their positions in `Problem.risks`, ascending."""
ElementSet: TypeAlias = tuple[Element, ...]
"""Ascending."""
