"""What a problem says to people. No answer depends on any of it."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

VARIED_BY = ", times a factor for each "
"""In a formula, this precedes each column of `--vary`. Saved problems name those columns nowhere else."""


@dataclass(frozen=True)
class Description:
    """Whatever is unknown is empty."""

    title: str = ""
    unit: str = ""
    """Of the weight or the demand, and so of the damage."""
    files: tuple[str, ...] = ()
    """The names of the files that were read, without their folders."""
    formula: str = ""
    """The weight as an expression over columns and parameters; or the demand, supply and capacity in words.
    """
    risk_noun: str = ""
    """What a shared risk is, such as "region": the name of the column that holds them."""
    element_noun: str = ""
    group_noun: str = ""
    """In a catalogue with shared risks, what an offer and a group are, from their columns' names."""
    caveats: tuple[str, ...] = ()
    """A sentence for each thing that was guessed, merged or left out in reading."""
    node_names: Mapping[str, str] = field(default_factory=dict)
    """By node, a name that people know it by, where that is not the node itself."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """By element id, a readable name, where the id is none."""
    lines: Mapping[str, Sequence[tuple[float, float]]] = field(default_factory=dict)
    """By element id, the points along an edge from its first end to its second, in the system of the
    problem's coordinates. An edge that runs straight between its nodes has no entry."""
    crs: str = ""
    """That system: `DEGREES`, another authority's code or WKT, or `PLANE` for one that has no name."""
    keys: Mapping[str, tuple[Hashable, ...]] = field(default_factory=dict, compare=False, repr=False)
    """By element id, what a Python caller calls it: one key, or two for a link merged from opposite arcs."""

    def parameter_titles(self, names: Sequence[str]) -> list[str]:
        """What reports call the parameters. A bare number would read as an amount, so it gets its column."""
        columns = " or ".join(re.findall(f"{VARIED_BY}(.+?)(?=, |$)", self.formula))

        def title(name: str) -> str:
            if any(map(str.isalpha, name)):
                return name
            is_factor = columns and f"`{name}`" not in self.formula
            return f"{columns if is_factor else 'parameter'} {name}"

        return list(map(title, names))

    def __getstate__(self) -> dict[str, Any]:
        """The caller's objects stay in this process; they may not bear pickling."""
        return self.__dict__ | {"keys": {}}


DEGREES = "EPSG:4326"
"""Longitude first, then latitude."""
PLANE = "plane"
