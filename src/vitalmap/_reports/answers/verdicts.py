"""What an answer has proven, in a sentence."""

from gmpy2 import mpq

from ..._model.wording import counted
from ..._questions.answers import (
    Answer,
    CurveAnswer,
    EvaluateAnswer,
    ProtectAnswer,
    RankAnswer,
    WorstAnswer,
)
from ..captions import cut_phrases, rounded
from ..text import amount

_UNBOUNDED = "there was no time to rule out a cut"


def verdict(answer: Answer) -> str:
    match answer:
        case EvaluateAnswer():
            claim = _evaluated(answer)
        case RankAnswer():
            claim = _ranked(answer)
        case WorstAnswer():
            claim = _worst(answer)
        case CurveAnswer():
            claim = _curve(answer)
        case ProtectAnswer():
            claim = _protected(answer)
    if (
        answer.problem.keep_rank
        and not isinstance(answer, EvaluateAnswer)
        and not getattr(answer, "every_single", False)
    ):
        claim += f" Only removals that {cut_phrases(answer.problem)[1]} count."
    return f"Stopped early. {claim}" if answer.status == "partial" else claim


def _anywhere(answer: Answer) -> str:
    return " anywhere" if answer.problem.space.polytope.dimension else ""


def _evaluated(answer: EvaluateAnswer) -> str:
    least, greatest = answer.least, answer.greatest
    if answer.status == "cut":
        return "This loss lowers the rank, so the damage is infinite; --penalty W puts a price on that."
    exact = (least.bound, greatest.bound) == (least.witness.damage, greatest.witness.damage)
    span = f"between {amount(least.bound)} and {amount(greatest.bound)}"
    if least.bound == greatest.bound:
        span = amount(least.bound) + _anywhere(answer)
    return f"{'Exact' if exact else 'Proven'}: the damage is {span}."


def _ranked(answer: RankAnswer) -> str:
    if answer.status == "partial":
        if answer.bound is None:
            return "A removal that is not listed may do any damage."
        return f"Proven: a removal that is not listed does at most {amount(answer.bound)}, or is padded."
    if answer.every_single:
        return "Exact: every single loss within the budget."
    if not answer.losses:
        return "Exact: no removal within the budget does any damage."
    ties = " More may tie with the last; they are too many to list." if answer.more_ties else ""
    return (
        f"Exact: the {counted(len(answer.losses), 'worst removal')} in which every element adds damage.{ties}"
    )


def _worst(answer: WorstAnswer) -> str:
    if answer.status == "cut":
        return f"The budget can lower the rank, so the damage is infinite{_anywhere(answer)}."
    if answer.bound is None:
        return f"Nothing is proven: {_UNBOUNDED}."
    if answer.bound == answer.score:
        measure = " relative to the baseline" if answer.relative else ""
        return f"Exact: no removal does more damage{measure}{_anywhere(answer)}."
    limit = f"{rounded(100 * answer.bound, 10)}% of the baseline" if answer.relative else amount(answer.bound)
    return f"Proven: no removal does more damage than {limit}{_anywhere(answer)}."


def _curve(answer: CurveAnswer) -> str:
    thinned = " Budgets that change nothing are left out." if answer.thinned else ""
    if all(step.bound == step.witness.damage for step in answer.steps):
        return f"Exact: within each budget, no removal does more damage{_anywhere(answer)}.{thinned}"
    return f"Proven: within each budget, no removal exceeds the bound{_anywhere(answer)}.{thinned}"


def _protected(answer: ProtectAnswer) -> str:
    if answer.status == "cut":
        return "No plan stops every cut, so the damage stays infinite."
    if answer.after.bound == answer.lower_bound:
        return "Exact: no plan leaves a smaller greatest damage."
    own = _UNBOUNDED if answer.after.witness.damage is not None else "this one leaves a cut"
    own = own if answer.after.bound is None else f"this one leaves at most {amount(answer.after.bound)}"
    return f"Proven: every plan leaves a damage of at least {amount(answer.lower_bound)}; {own}."


def with_share(damage: mpq | None, baseline: mpq) -> str:
    """A damage, and how much that adds to the baseline."""
    share = f" (+{rounded(100 * damage / baseline, 3)}%)" if damage and baseline > 0 else ""
    return amount(damage) + share
