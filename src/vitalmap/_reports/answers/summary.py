"""An answer in a few lines for people."""

from collections.abc import Sequence

from gmpy2 import mpq

from ..._model.matroids import Graphic
from ..._model.problem import Problem
from ..._model.wording import counted
from ..._questions.answers import (
    Answer,
    CurveAnswer,
    EvaluateAnswer,
    Loss,
    ProtectAnswer,
    RankAnswer,
    Witness,
    WorstAnswer,
)
from .. import text
from ..captions import REMEDY, facts, provenance, rounded
from .verdicts import verdict, with_share

_MOST_ROWS = 40
_MOST_SINGLES = 20
_MOST_NAMES = 12


def summary(answer: Answer) -> str:
    match answer:
        case EvaluateAnswer():
            body = _evaluated(answer)
        case RankAnswer():
            body = _singles(answer) if answer.every_single else _ranked(answer)
        case WorstAnswer():
            body = _worst(answer)
        case CurveAnswer():
            body = _curve(answer)
        case ProtectAnswer():
            body = _protected(answer)
    closing = [REMEDY] if answer.status == "cut" and not isinstance(answer, EvaluateAnswer) else []
    problem = answer.problem
    head = [
        *filter(None, [problem.description.title]),
        heading(answer),
        *provenance(problem),
        verdict(answer),
    ]
    if not isinstance(answer, EvaluateAnswer) and not getattr(answer, "every_single", False):
        head += text.exclusion(problem)
    return text.lines([*head, *([""] if body else []), *body, *closing])


def heading(answer: Answer) -> str:
    """The problem's size and rules, and where the question was asked."""
    problem, space = answer.problem, answer.problem.space
    found = facts(problem)
    if isinstance(answer, EvaluateAnswer):
        found = [found[0], *(fact for fact in found if fact.startswith("penalty"))]
    if space.polytope.dimension:
        found.append(f"over {', '.join(space.names)}")
    elif space.names:
        found.append(f"at {text.place(problem, space.polytope.vertices[0])}")
    return "; ".join(found)


def progress_line(done: str, low: mpq | None, high: mpq | None) -> str:
    limits = [f"{word} {rounded(x)}" for word, x in (("at least", low), ("at most", high)) if x is not None]
    return ", ".join([done, *limits])


def _where(problem: Problem, witness: Witness) -> list[str]:
    """A cell, unless the point is the only one or makes no difference."""
    if not problem.space.polytope.dimension:
        return []
    return [text.place(problem, witness.point) if witness.removal and witness.damage is not None else ""]


def _some(names: Sequence[str]) -> str:
    rest = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {rest:,} more" if rest > 0 else "")


def _shortened(rows: list[list[str]], most: int = _MOST_ROWS) -> list[str]:
    """Under a header."""
    rest = len(rows) - 1 - most
    return text.columns(rows[: most + 1]) + [f"... and {rest:,} more; -o FILE.csv lists them all"] * (
        rest > 0
    )


def _evaluated(answer: EvaluateAnswer) -> list[str]:
    problem, rows = answer.problem, [("Remove", text.elements(answer.problem, answer.removal))]
    if problem.space.polytope.dimension and answer.status != "cut":
        for word, (witness, baseline, _) in (
            ("Least damage", answer.least),
            ("Greatest damage", answer.greatest),
        ):
            rows.append(
                (word, f"{with_share(witness.damage, baseline)} at {text.place(problem, witness.point)}")
            )
    else:
        rows.append(("Damage", with_share(answer.greatest.witness.damage, answer.greatest.baseline)))
    if answer.replacements and answer.status != "cut":
        rows.append(
            (
                "Replaced there by" if len(rows) > 2 else "Replaced by",
                text.elements(problem, answer.replacements),
            )
        )
    if not answer.cut_off:
        rows += [("Rank lost", f"{answer.rank_lost:,}")] * (answer.rank_lost > 0)
    elif isinstance(problem.matroid, Graphic):
        names = problem.description.node_names
        for part in answer.cut_off[:_MOST_NAMES]:
            rows.append(
                ("Cut off", f"{counted(len(part), 'node')}: {_some([names.get(n, n) for n in part])}")
            )
        if rest := answer.cut_off[_MOST_NAMES:]:
            rows.append(
                ("Cut off", f"{counted(sum(map(len, rest)), 'more node')} in {counted(len(rest), 'part')}")
            )
    else:
        rows.append(("Running short", _some([name for (name,) in answer.cut_off])))
    return text.columns(rows)


def _cut_word(problem: Problem, loss: Loss) -> str:
    if loss.stranded is not None:
        return f"{'bridge to' if len(loss.removal) == 1 else 'cuts off'} {counted(loss.stranded, 'node')}"
    return "lowers the rank" * loss.cut


def _ranked(answer: RankAnswer) -> list[str]:
    problem, rows = answer.problem, [["", "damage", "removes", ""]]
    for place, loss in zip(answer.places, answer.losses, strict=True):
        cells = with_share(loss.damage, answer.baseline), text.elements(problem, loss.removal)
        rows.append([str(place), *cells, _cut_word(problem, loss)])
    return _shortened(rows, max(_MOST_ROWS, answer.top or 0)) if answer.losses else []


def _singles(answer: RankAnswer) -> list[str]:
    """Bridges stand apart, since there may be so many that they would hide the rest."""
    problem, lines = answer.problem, []
    cuts = [loss for loss in answer.losses if loss.cut]
    harmful = [loss for loss in answer.losses if loss.damage and not loss.cut]
    if harmful:
        rows = [["damage", "loss", "replaced by"]]
        for loss in harmful[:_MOST_SINGLES]:
            other = "the penalty" if loss.replacement is None else text.elements(problem, [loss.replacement])
            rows.append(
                [with_share(loss.damage, answer.baseline), text.elements(problem, loss.removal), other]
            )
        lines += [*text.columns(rows), ""]
    if cuts:
        rows = [["damage", "loss", "not allowed, as the rank is kept" if problem.keep_rank else ""]]
        for loss in cuts[: _MOST_SINGLES // 2]:
            cells = with_share(loss.damage, answer.baseline), text.elements(problem, loss.removal)
            rows.append([*cells, _cut_word(problem, loss)])
        lines += [*text.columns(rows), ""]
    noun = "bridges" if isinstance(problem.matroid, Graphic) else "irreplaceable"
    harmless = len(answer.losses) - len(cuts) - len(harmful)
    tally = f"Single losses: {len(harmful):,} with damage, {harmless:,} without; {noun}: {len(cuts):,}."
    return [*lines, f"{tally} -o FILE.csv lists them all."]


def _worst(answer: WorstAnswer) -> list[str]:
    problem, witness = answer.problem, answer.witness
    rows = [("At", cell) for cell in _where(problem, witness) if cell]
    rows.append(("Remove", text.elements(problem, witness.removal)))
    rows.append(("Damage", with_share(witness.damage, answer.baseline)))
    return text.columns(rows + [("Baseline", text.amount(answer.baseline))] * (witness.damage is not None))


def _curve(answer: CurveAnswer) -> list[str]:
    problem, loose = answer.problem, any(step.bound != step.witness.damage for step in answer.steps)
    rows = [
        ["budget", "damage", *["bound"] * loose, *["at"] * (problem.space.polytope.dimension > 0), "removes"]
    ]
    steps = answer.steps
    if len(steps) > _MOST_ROWS:
        steps = [step for i, step in enumerate(steps) if not i or step.witness != steps[i - 1].witness]
    for budget, witness, bound in steps:
        amounts = map(text.amount, [budget, witness.damage, *[bound] * loose])
        rows.append([*amounts, *_where(problem, witness), text.elements(problem, witness.removal)])
    return _shortened(rows)


def _protected(answer: ProtectAnswer) -> list[str]:
    problem, before, after = answer.problem, answer.before.witness, answer.after.witness
    if answer.status == "cut":
        return [f"A cheapest cut: {text.elements(problem, before.removal)}"]
    plan = [("Protect", text.elements(problem, answer.plan))]
    plan += [] if answer.cost is None else [("Cost", text.amount(answer.cost))]
    saved = ""
    if before.damage and after.damage is not None and answer.plan and answer.after.finished:
        saved = f" (-{rounded(100 * (1 - after.damage / before.damage), 3)}%)"
    rows = [["", "damage", *["at"] * (problem.space.polytope.dimension > 0), "worst removal"]]
    for word, found, remark in ("Before", answer.before, ""), ("After", answer.after, saved):
        damage = text.amount(found.witness.damage) + (remark if found.finished else " or more")
        rows.append(
            [word, damage, *_where(problem, found.witness), text.elements(problem, found.witness.removal)]
        )
    return [*text.columns(plan), "", *text.columns(rows)]
