"""What reading the data gave notes of: which notes change the meaning of an answer, and which are routine."""

import re
from collections.abc import Iterable

from .._model.description import Description
from .terminal import printable

_OPTION = re.compile(r"(?<!\S)--([a-z][a-z-]*)")
_ROUTINE = re.compile(
    "|".join(
        [
            # What the user asked for.
            r"--(node-)?rows .* left out [\d,]+ of [\d,]+ rows?$",
            r"\((--fill|--snap)\)$",
            # What the file says itself.
            r"^the capacity of .* is unlimited, as ",
            r"^left out .* out of service, or at an isolated bus$",
            r"^merged .* of opposite arcs into one link each; (a loss takes both|0 differed)",
            r"^kept .* of opposite arcs apart",
            r": left out .* from a node to itself$",
            # What reports on unserved demand work out for themselves, and say in a finding of its own.
            r"^before any loss, (a demand of|demand exceeds) ",
            # How tables of nodes and trips add up.
            r": there is no row for [\d,]+ nodes?, where column .* adds nothing to the supply$",
            r": the \w+ is the sum of several rows at ",
            r": the trips of .* of nodes add up",
            # Where the data stand in the file, and how they are written.
            r"^the weight is column ",
            r": the (trips run from|amounts of the trips are) column ",
            r" is read as a matrix of trips",
            r" is the (header|first of the table|first trip); skipped ",
            r": skipped the row of units$",
            r"cells such as .* are read as lists",
            r" read as Windows-1252; ",
        ]
    )
)
"""A saved problem holds its notes as bare text, so they are known by their words. All others are caveats."""


def caveats(description: Description) -> list[str]:
    """The notes without which a reader may misjudge the answer."""
    return [note for note in description.caveats if not _ROUTINE.search(note)]


def routine_notes(description: Description) -> list[str]:
    return [note for note in description.caveats if _ROUTINE.search(note)]


def labelled(note: str) -> str:
    """As a line of a summary or a figure."""
    return f"{'Note' if _ROUTINE.search(note) else 'Caveat'}: {note}."


def without_notes(summary: str, told: Iterable[str]) -> str:
    """A summary without the notes that its reader was `told` before. It still says that caveats apply."""
    known, lines = {printable(labelled(note)) for note in told}, summary.split("\n")
    if repeated := [line for line in lines if line in known and line.startswith("Caveat")]:
        lines[lines.index(repeated[0])] = "Caveat: see the notes on the data, which bear on this answer."
    return "\n".join(line for line in lines if line not in known)


def sentence(note: str, description: Description) -> str:
    """It gets a capital only if it begins with a word, and not with the name of a file or a column."""
    begins_with_word = re.match("[a-z-]+,? ", note) and not note.startswith(description.files)
    return f"{note[0].upper()}{note[1:]}." if begins_with_word else f"{note}."


def without_options(caveat: str) -> str:
    """For a conclusion, whose reader has no command line. The foot of the page keeps the advice."""
    caveat = re.sub(r" \(--[a-z][^)]*\)|^--[a-z-]+: ", "", caveat)
    first, *others = caveat.split("; ")
    kept = "; ".join([first, *(clause for clause in others if not _OPTION.search(clause))])
    return _OPTION.sub(r"the setting '\1'", kept)
