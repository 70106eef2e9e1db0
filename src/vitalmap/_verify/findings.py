"""What an audit has to say."""

from dataclasses import dataclass, field

TOO_LONG = "would take too long"
"""Ends the sentence on a skipped proof, for which a sampled check can stand in."""


class Flaw(Exception):
    """A claim of the result is false."""


@dataclass
class Findings:
    proved: list[str] = field(default_factory=list)
    sampled: list[str] = field(default_factory=list)
    """Claims that withstood a search which was run to its end, but proves nothing."""
    skipped: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
