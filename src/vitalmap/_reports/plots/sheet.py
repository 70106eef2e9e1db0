"""A figure of its own, the words around it, and its file."""

import io
import logging
import re
import textwrap
import warnings
from collections.abc import Sequence

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._io.options import Note
from .. import statements
from ..prose import Prose
from .style import INK, LITERAL, NORMAL, SMALL, SOFT, clipped, make_printable

_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_GLYPH = re.compile(r"Glyph (\d+) .*missing from|Matplotlib currently does not support")
_LETTER_INCHES = 0.058
"""The width allowed for a letter of a caption. With less, a wrapped line may overrun the axes."""


class NotebookFigure(Figure):
    """A figure outside pyplot that still shows itself in a notebook."""

    def _repr_png_(self) -> bytes:
        return encoded(self, "png", dpi=110)


def captioned(
    ax: Axes,
    prose: Prose,
    claim: str,
    remarks: Sequence[str] = (),
    budgeted: bool = True,
    facts: Sequence[str] = (),
) -> Figure:
    """Above the axes, the rules and what is proven. Below, the remarks, the sources and the caveats.

    Further `facts` follow the problem's size. This is the last step of every figure.
    """
    problem, figure = prose.problem, ax.figure.figure
    assert isinstance(figure, Figure)
    width = max(40, int(ax.get_position().width * ax.figure.bbox.width / figure.dpi / _LETTER_INCHES))

    def wrapped(texts: Sequence[str]) -> str:
        return "\n".join(textwrap.fill(clipped(text, 600), width) for text in texts if text)

    size, *others = statements.rules(prose, budgeted)
    rules = "; ".join([size, *facts, *others])
    title = ax.set_title(wrapped([f"{rules}.", claim]), loc="left", fontsize=SMALL, pad=10, **LITERAL)
    left = {"xytext": (0, 5), "textcoords": "offset points", "annotation_clip": False, **LITERAL}
    if heading := textwrap.fill(clipped(problem.description.title, 200), width * 2 // 3):
        ax.annotate(heading, (0, 1), xycoords=title, fontsize=NORMAL + 1, weight="bold", color=INK, **left)
    if footer := wrapped([*remarks, prose.subject.untouched(), *statements.provenance(problem)]):
        left["xytext"] = 0, -36 if ax.axison else -16
        ax.annotate(
            footer, (0, 0), xycoords="axes fraction", va="top", fontsize=SMALL - 1, color=SOFT, **left
        )
    make_printable(ax)
    return figure


def encoded(figure: Figure, kind: str, note: Note | None = None, dpi: int = 300) -> bytes:
    """The same bytes on every run, with the TrueType fonts that publishers ask for."""
    buffer = io.BytesIO()
    with (
        warnings.catch_warnings(record=True) as caught,
        matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "vitalmap"}),
    ):
        warnings.simplefilter("always", UserWarning)
        figure.savefig(buffer, format=kind, dpi=dpi, bbox_inches="tight", metadata=_UNDATED.get(kind))
    missing = set()
    for warning in caught:
        if not (glyph := _GLYPH.match(str(warning.message))):
            warnings.warn_explicit(warning.message, warning.category, warning.filename, warning.lineno)
        elif glyph[1]:
            missing.add(chr(int(glyph[1])))
    if missing:
        (note or logging.getLogger("vitalmap").warning)(
            f"the figure's font lacks some characters, such as {''.join(sorted(missing)[:5])!r}, and shows "
            "boxes; a page (.html) shows them, as does another font.family in your matplotlibrc"
        )
    return buffer.getvalue()
