"""An answer as a figure. This loads Matplotlib."""

from collections.abc import Sequence

from gmpy2 import mpq
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..._model.exact import ONE, ZERO
from ..._questions.answers import (
    Answer,
    CurveAnswer,
    EvaluateAnswer,
    ProtectAnswer,
    RankAnswer,
    WorstAnswer,
    size,
)
from ..captions import with_unit
from ..chart import Ruler
from ..findings import exclusion
from ..plots.removal import draw_removal
from ..plots.sheet import Sheet, captioned
from ..plots.style import FAINT, INK, LITERAL, REMOVED, REPLACEMENT, SMALL, folded, set_side
from ..prose import Prose, grouped
from ..study import Study
from .content import BARS, listed_losses, shown_removals
from .verdicts import verdict


def draw(answer: Answer, ax: Axes | None = None) -> Figure:
    study, budgeted = (
        Study.of_removals(answer.problem, shown_removals(answer)),
        not isinstance(answer, EvaluateAnswer),
    )
    prose, title = study.prose, with_unit(answer.problem, "Greatest damage")
    remarks = [found.text for found in exclusion(prose, study.bridges)] if budgeted else []
    if ax is None:
        height = {ProtectAnswer: 3.4, CurveAnswer: 5.0}.get(type(answer), 6.2)
        ax = Sheet((8.4, height), layout="constrained").add_subplot()
    match answer:
        case EvaluateAnswer() | WorstAnswer():
            witness = answer.witness if isinstance(answer, WorstAnswer) else answer.greatest.witness
            remarks.append(draw_removal(ax, study, witness.point, 0, study.bridges if budgeted else []))
        case RankAnswer():
            remarks.append(_ranked(ax, answer, prose))
        case CurveAnswer():
            _curve(ax, answer, title)
        case ProtectAnswer():
            plan = folded(f"Protecting {prose.listing(answer.plan, 12)}")
            damages = answer.before.witness.damage, answer.after.witness.damage
            _bars(ax, ["Unprotected", plan], damages, [REMOVED, REPLACEMENT], title)
    return captioned(ax, prose, verdict(answer), remarks, budgeted)


def _ranked(ax: Axes, answer: RankAnswer, prose: Prose) -> str:
    """Returns what is to say about the bars."""
    shown = [loss for _, loss in listed_losses(answer, BARS)]
    labels = [folded(prose.listing(loss.removal), 64) for loss in shown]
    colours = [INK if loss.cut else REMOVED for loss in shown]
    _bars(ax, labels, [loss.damage for loss in shown], colours, with_unit(answer.problem, "Damage"))
    where = f"At {prose.place(answer.point)}. " * bool(answer.point)
    return where + f"{len(shown):,} of {len(answer.losses):,} are shown." * (len(shown) < len(answer.losses))


def _bars(ax: Axes, labels: list[str], damages: Sequence[mpq | None], colours: list[str], title: str) -> None:
    """An infinite bar is hatched, and longer than the others."""
    end = max((damage for damage in damages if damage), default=ONE) * mpq(11, 10)
    place = set_side(ax, "x", Ruler(ZERO, end * mpq(11, 10)), title)
    bars = ax.barh(range(len(labels)), [place(end if d is None else d) for d in damages], 0.7, color=colours)
    for bar, damage in zip(bars, damages, strict=True):
        if damage is None:
            bar.set(hatch="////", facecolor="white", edgecolor=INK, linewidth=0.5)
    ax.bar_label(bars, ["cut" if d is None else grouped(d) for d in damages], padding=2, fontsize=SMALL)
    ax.set_yticks(range(len(labels)), labels, fontsize=SMALL - (len(labels) > 12), **LITERAL)
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)


def _curve(ax: Axes, answer: CurveAnswer, title: str) -> None:
    steps = [step for step in answer.steps if step.witness.damage is not None]
    last, loose = answer.steps[-1].budget or ONE, [step for step in steps if step.bound is not None]
    top = (
        max((size(x) for step in steps for x in (step.witness.damage, step.bound or ZERO)), default=ONE)
        or ONE
    )
    across = set_side(ax, "x", Ruler(ZERO, last * mpq(41, 40)), "Budget")
    up = set_side(ax, "y", Ruler(ZERO, top * mpq(21, 20)), title)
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
