"""One self-contained web page. Users' text reaches it only as JSON, and is shown only as text."""

import html
import json
from collections.abc import Sequence
from importlib import resources
from string import Template

from .._model.exact import Point
from .._model.solution import Solution
from . import findings
from .answers.content import content
from .answers.presentation import Presentation
from .content import Paragraph, Scene
from .page_data import Json, map_data, page_data, singles_data
from .study import Study

_FIRST_SCRIPTS = ("exact", "dom", "risks", "greedy", "tables", "follower")
_LAST_SCRIPTS = (
    "followers/known", "regions", "map", "damage", "curve", "viewport", "labels", "singles", "search",
    "network", "catalogue", "panels", "patterns", "spending", "main",
)  # fmt: skip
"""The followers' own scripts come between the two."""


def page(solution: Solution, at: Point | None = None, answers: Sequence[Presentation] = ()) -> str:
    """It opens at the point `at`, or else at the worst. The `answers` are about the same problem."""
    study = Study(solution, others=[removal for answer in answers for removal in answer.removals()])
    prose, (strategy, worst) = study.prose, study.worst
    strategy, point = (strategy, worst.point) if at is None else (solution.strategy_at(at), at)
    mapped = map_data(study, strategy, point)
    told = [content(answer, study, study.harmful) for answer in answers]
    *main, last = findings.conclusion(study, [shown for *_, shown in told])
    said = [*main, *(finding for finding, *_ in told), *findings.exclusion(prose, study.bridges)]
    said += [*findings.reservations(prose), last]
    sections = [*(section for _, section, _ in told), *findings.bridge_list(prose, study.bridges, point)]
    return _document(page_data(study, said, sections) | mapped)


def answer_page(answer: Presentation, others: Sequence[Presentation] = ()) -> str:
    """The `others` are about the same problem, and follow it."""
    problem, budgeted = answer.today, answer.is_budgeted
    study = Study.of_removals(problem, [own for each in (answer, *others) for own in each.removals()])
    study.prose.subject.singles.update(answer.singles())
    prose = study.prose
    finding, section, _ = content(answer, study)
    start = Scene("No loss", study.examples[0], ())
    if section.rows:
        rows = [row for row in section.rows if row.scene.secured] or section.rows
        start = max(rows, key=lambda row: row.bar).scene
    singles = singles_data(study, start.point, opens=bool(answer.singles()))
    bridges = study.bridges if budgeted else []
    told = [content(other, study) for other in others]
    said = [finding, *(finding for finding, *_ in told)]
    said += [*(findings.exclusion(prose, bridges) if budgeted else []), *findings.reservations(prose)]
    said.append(Paragraph("guarantee", "How sure", answer.verdict(), answer.status == "partial"))
    sections = [
        section,
        *(section for _, section, _ in told),
        *findings.bridge_list(prose, bridges, start.point),
    ]
    study.look_at([start.point, *(row.scene.point for section in sections for row in section.rows)])
    return _document(answer.amend(page_data(study, said, sections, start, budgeted) | singles, study))


def framed(document: str) -> str:
    """A page in a frame of its own, which shares no styles, names or rights with a notebook."""
    return (
        '<iframe title="Report" sandbox="allow-scripts" style="width:100%;height:900px;border:0" '
        f'srcdoc="{html.escape(document)}"></iframe>'
    )


def _document(data: Json) -> str:
    return Template(_asset("page.html")).substitute(
        style=_asset("page.css"),
        # Without "<", nothing in the data can close its script element or open a comment.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        script="\n".join(_asset(f"{name}.js") for name in _scripts()),
        opening=_asset("opening.js"),
    )


def _scripts() -> list[str]:
    files = [file.name for file in (resources.files(__package__) / "assets" / "followers").iterdir()]
    followers = {f"followers/{name.removesuffix('.js')}" for name in files if name.endswith(".js")}
    return [*_FIRST_SCRIPTS, *sorted(followers.difference(_LAST_SCRIPTS)), *_LAST_SCRIPTS]


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")
