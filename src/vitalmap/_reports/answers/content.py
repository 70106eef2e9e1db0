"""An answer as a finding and a table, for a page."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from ..._model.exact import ONE, Point
from ..._model.numbering import Removal
from ..._model.wording import counted
from ..._questions.answers import (
    Answer,
    CurveAnswer,
    EvaluateAnswer,
    Loss,
    ProtectAnswer,
    RankAnswer,
    Step,
    Witness,
    WorstAnswer,
)
from ..captions import percent, rounded
from ..content import Finding, Row, Scene, Section
from ..findings import loss_story
from ..prose import Prose
from .verdicts import verdict

_ROWS = 50
BARS = 20
"""In a figure."""
_PROTECTED = "Protected"

Story: TypeAlias = Callable[[Witness | None], str]


class _Told(NamedTuple):
    key: str
    lead: str
    text: str
    title: str
    cases: list[tuple[str, Witness]]
    total: int = 0
    """How many cases there are, if that may be more than are listed."""


def shown_removals(answer: Answer) -> list[Removal]:
    """Every set of elements that `content` names."""
    match answer:
        case EvaluateAnswer():
            return [answer.removal]
        case WorstAnswer():
            return [answer.witness.removal]
        case RankAnswer():
            return [loss.removal for _, loss in (*listed_losses(answer), *listed_losses(answer, BARS))]
        case CurveAnswer():
            return [step.witness.removal for step in _steps(answer)]
        case ProtectAnswer():
            return [answer.before.witness.removal, answer.after.witness.removal, answer.plan]


def content(answer: Answer, prose: Prose, baseline: Callable[[Point], mpq]) -> tuple[Finding, Section]:
    varies = answer.problem.space.polytope.dimension > 0

    def story(witness: Witness | None) -> str:
        if witness is None or not witness.removal:
            return "No loss was found that does any damage."
        return loss_story(prose, witness, baseline(witness.point), varies)

    match answer:
        case EvaluateAnswer():
            told = _evaluated(answer, prose, story)
        case WorstAnswer():
            lead = "Worst case" + " in percent" * answer.relative + " found" * (answer.bound != answer.score)
            told = _Told("peak", lead, story(answer.witness), "The worst case", [("Worst", answer.witness)])
        case RankAnswer():
            told = _ranked(answer, prose, story)
        case CurveAnswer():
            told = _curve(answer, prose)
        case ProtectAnswer():
            cases = [("Unprotected", answer.before.witness), (_PROTECTED, answer.after.witness)]
            title = "The worst case before and after protecting"
            told = _Told("protect", "What to protect", _plan(answer, prose), title, cases)
    top, secured = (
        max((w.damage for _, w in told.cases if w.damage), default=ONE),
        getattr(answer, "plan", ()),
    )
    rows = [
        Row(
            [name, prose.damage(damage, baseline(point)), prose.listing(removal, 12)]
            + [prose.place(point) if removal and damage is not None else ""] * varies,
            1.0 if damage is None else float(damage / top),
            Scene(name, point, removal, secured if name == _PROTECTED else ()),
        )
        for name, (point, removal, damage) in told.cases
    ]
    is_partial, header = answer.status == "partial", ["Case", "Damage", "Lost", *["At"] * varies]
    note = verdict(answer) + f" {len(rows):,} of {told.total:,} are listed." * (len(rows) < told.total)
    return (
        Finding(told.key, told.lead, told.text + " The search was stopped early." * is_partial, is_partial),
        Section(f"{told.key}-table", told.title, header, rows, note),
    )


def _evaluated(answer: EvaluateAnswer, prose: Prose, story: Story) -> _Told:
    least, greatest = answer.least.witness, answer.greatest.witness
    cases, text = [("At worst", greatest)], story(greatest)
    if least.damage != greatest.damage:
        cases.append(("At best", least))
        text += f" That is its worst; at best it adds {prose.damage(least.damage, answer.least.baseline)}."
    return _Told("evaluate", "This loss", text, "The damage of this loss", cases)


def _ranked(answer: RankAnswer, prose: Prose, story: Story) -> _Told:
    """Cuts share the first place, so the others are counted without them."""
    cuts = sum(loss.damage is None for loss in answer.losses) * (not answer.problem.keep_rank)
    cases = [
        (
            _cut_name(loss) if loss.damage is None else f"No. {place - cuts}",
            Witness(answer.point, loss.removal, loss.damage),
        )
        for place, loss in listed_losses(answer)
    ]
    first = cases[0][1] if cases else None
    text = f"At {prose.place(answer.point)}: " * bool(answer.point) + story(first)
    if first and (second := next((w for _, w in cases[1:] if w.damage is not None), None)):
        lead = "Next" if first.damage is not None else "The worst that can be made up for"
        text += f" {lead} is {prose.listing(second.removal)}, with {prose.amount(second.damage)}."
    title = "The worst losses" + f" at {prose.place(answer.point)}" * bool(answer.point)
    return _Told("rank", "Ranking", text, title, cases, len(answer.losses))


def _cut_name(loss: Loss) -> str:
    return "Cut" if loss.stranded is None else f"Cuts off {counted(loss.stranded, 'node')}"


def _curve(answer: CurveAnswer, prose: Prose) -> _Told:
    cases = [(f"Budget {rounded(step.budget)}", step.witness) for step in _steps(answer)]
    ends = cases[min(1, len(cases) - 1)], cases[-1]
    amounts = dict.fromkeys(f"{prose.amount(w.damage)} with {name.lower()}" for name, w in ends)
    is_exact = all(step.bound == step.witness.damage for step in answer.steps)
    text = f"The greatest damage{'' if is_exact else ' found'} is {' and '.join(amounts)}."
    return _Told("curve", "By budget", text, "The greatest damage by budget", cases, len(answer.steps))


def _plan(answer: ProtectAnswer, prose: Prose) -> str:
    before, after = answer.before.witness.damage, answer.after.witness.damage
    if answer.status == "cut":
        return "No plan within the means stops every loss that nothing can make up for."
    if not answer.plan:
        return "No plan was found that lowers the greatest damage."
    price = "" if answer.cost is None else f", at a cost of {rounded(answer.cost)},"
    is_proven = after is not None and answer.after.bound == after and answer.before.bound == before
    text = f"Protecting {prose.listing(answer.plan, 12)}{price} lowers the greatest damage"
    text += f"{'' if is_proven else ' found'} from {prose.amount(before)} to {prose.amount(after)}"
    if before and is_proven:
        text += f", which saves {prose.amount(before - after)} ({percent(1 - after / before)})"
    return f"{text}." + " No other plan does better." * (is_proven and after == answer.lower_bound)


def listed_losses(answer: RankAnswer, room: int | None = None) -> list[tuple[int, Loss]]:
    """With their places. Cuts fill only part of the room, and none of it if they are not allowed."""
    placed = list(zip(answer.places, answer.losses, strict=True))
    allowed = [entry for entry in placed if not (entry[1].cut and answer.problem.keep_rank)]
    cuts, finite = [e for e in allowed if e[1].damage is None], [e for e in allowed if e[1].damage]
    room = room or max(_ROWS, answer.top or 0)
    return (cuts[: max(room // 5, room - len(finite))] + finite)[:room]


def _steps(answer: CurveAnswer) -> list[Step]:
    steps = list(answer.steps)
    if len(steps) > _ROWS:
        steps = [step for i, step in enumerate(steps) if not i or step.witness != steps[i - 1].witness]
    return steps[: -1 : -(-len(steps) // _ROWS)] + steps[-1:]
