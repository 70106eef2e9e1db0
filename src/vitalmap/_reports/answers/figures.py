"""An answer as a figure. This loads Matplotlib."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace

from gmpy2 import mpq
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..._model.exact import ONE, ZERO
from ..._model.problem import Problem
from ..._model.solution import Solution, Status, Tile
from ..._questions.answers import (
    Answer,
    CurveAnswer,
    EvaluateAnswer,
    ProtectAnswer,
    RankAnswer,
    Witness,
    WorstAnswer,
    size,
)
from .. import figure, text
from ..captions import rounded
from ..chart import Ruler
from ..plots.sheet import Sheet
from ..plots.style import FAINT, INK, LITERAL, REMOVED, REPLACEMENT, SMALL, clipped, set_side
from .verdicts import verdict

_BARS = 25


def draw(answer: Answer, ax: Axes | None = None) -> Figure:
    caption = verdict(answer)
    if ax is None:
        height = 2.2 if isinstance(answer, ProtectAnswer) else 4.6
        ax = Sheet((7.2, height), layout="constrained").add_subplot()
    match answer:
        case EvaluateAnswer() | WorstAnswer():
            witness = answer.witness if isinstance(answer, WorstAnswer) else answer.greatest.witness
            _removal(ax, answer.problem, witness)
            caption += f" Shown at {text.place(answer.problem, witness.point)}." if witness.point else ""
        case RankAnswer():
            caption += _ranked(ax, answer)
        case CurveAnswer():
            _curve(ax, answer)
        case ProtectAnswer():
            plan = f"Protecting {_names(answer.problem, answer.plan)}"
            damages = answer.before.witness.damage, answer.after.witness.damage
            _bars(ax, ["Unprotected", plan], damages, [REMOVED, REPLACEMENT], "Greatest damage")
    ax.set_title(textwrap.fill(clipped(caption, 400), 80), loc="left", fontsize=SMALL, pad=10, **LITERAL)
    sheet = ax.figure.figure
    assert isinstance(sheet, Figure)
    return sheet


def _names(problem: Problem, positions: Sequence[int]) -> str:
    return textwrap.fill(clipped(", ".join(problem.ids[e] for e in positions) or "nothing", 96), 50)


def _removal(ax: Axes, problem: Problem, witness: Witness) -> None:
    """As a result at that one point would show it."""
    problem = replace(problem, space=problem.space.pinned(witness.point))
    tiles = [Tile(problem.space.polytope, 0, ZERO)]
    status: Status = "cut" if witness.damage is None else "partial"
    figure.draw(Solution(problem, status, "damage", ZERO, ZERO, [witness.removal], tiles), ax)


def _ranked(ax: Axes, answer: RankAnswer) -> str:
    """Cuts fill at most part of the room, so that they hide nothing. Returns what is to say about that."""
    cuts = [loss for loss in answer.losses if loss.damage is None]
    finite = [loss for loss in answer.losses if loss.damage and not (loss.cut and answer.problem.keep_rank)]
    cuts = [] if answer.problem.keep_rank else cuts[: max(_BARS - len(finite), _BARS // 5)]
    shown = (cuts + finite)[:_BARS]
    labels = [_names(answer.problem, loss.removal) for loss in shown]
    _bars(
        ax,
        labels,
        [loss.damage for loss in shown],
        [INK if loss.cut else REMOVED for loss in shown],
        "Damage",
    )
    return f" {len(shown):,} of {len(answer.losses):,} are shown." if len(shown) < len(answer.losses) else ""


def _bars(ax: Axes, labels: list[str], damages: Sequence[mpq | None], colours: list[str], title: str) -> None:
    """An infinite bar is hatched, and longer than the others."""
    end = max((damage for damage in damages if damage), default=ONE) * mpq(11, 10)
    place = set_side(ax, "x", Ruler(ZERO, end * mpq(11, 10)), title)
    bars = ax.barh(range(len(labels)), [place(end if d is None else d) for d in damages], 0.7, color=colours)
    for bar, damage in zip(bars, damages, strict=True):
        if damage is None:
            bar.set(hatch="////", facecolor="white", edgecolor=INK, linewidth=0.5)
    ax.bar_label(bars, ["cut" if d is None else rounded(d) for d in damages], padding=2, fontsize=SMALL)
    ax.set_yticks(range(len(labels)), labels, fontsize=SMALL - (len(labels) > 12), **LITERAL)
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)


def _curve(ax: Axes, answer: CurveAnswer) -> None:
    steps = [step for step in answer.steps if step.witness.damage is not None]
    last, loose = answer.steps[-1].budget or ONE, [step for step in steps if step.bound is not None]
    top = (
        max((size(x) for step in steps for x in (step.witness.damage, step.bound or ZERO)), default=ONE)
        or ONE
    )
    across = set_side(ax, "x", Ruler(ZERO, last * mpq(41, 40)), "Budget")
    up = set_side(ax, "y", Ruler(ZERO, top * mpq(21, 20)), "Greatest damage")
    if all(step.budget.denominator == 1 for step in answer.steps) and last < 10**9:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if any(step.bound != step.witness.damage for step in loose):
        xs, ys = [across(step.budget) for step in loose], [up(step.bound) for step in loose]
        ax.step(xs, ys, where="pre", color=FAINT, linestyle="dashed", label="Upper bound")
    xs, ys = [across(step.budget) for step in steps], [up(step.witness.damage) for step in steps]
    ax.step(xs, ys, "o-" if len(xs) < 60 else "-", where="post", color=REMOVED, markersize=3, clip_on=False)
    if cuts := answer.steps[len(steps) :]:
        ax.axvspan(across(cuts[0].budget), ax.get_xlim()[1], color=FAINT, alpha=0.3, label="A cut")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize=SMALL, frameon=False, loc="upper left")
    ax.spines[["top", "right"]].set_visible(False)
