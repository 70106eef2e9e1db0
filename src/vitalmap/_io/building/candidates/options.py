"""The options that read candidates as the source's table was read, with its guesses spelled out."""

from dataclasses import replace
from typing import Any

from ...._model.expression import quoted
from ...._model.problem import Problem
from ...._model.risks import SharedRisks
from ...._model.wording import listed, shown
from ...geometry.shapes import shape_column
from ...options import Aside, ModelOptions, Note
from ...tables.matching import find
from ...tables.table import Table, looks_numeric
from ..roles import ColumnRoles
from ..rules import RowRule
from ..selection import given_fills

_FOR_THE_SOURCE: dict[str, Any] = {"rows": None, "drop_zones": False, "needs": None, "small_groups": None}
"""These choose the source's rows and say what it needs. Candidates change neither."""


def like_source(
    table: Table, existing: ColumnRoles, problem: Problem, note: Note
) -> tuple[Table, ModelOptions]:
    options, posts = existing.options, existing.offers.posts
    changes = _FOR_THE_SOURCE | _formulas(existing, problem) | _removals(table, existing, problem, note)
    changes["ends"] = _ends(table, existing)
    changes["id"] = existing.id if _has(table, existing.id) else find("id", table.columns)
    changes["fill"] = {name: value for name, value in given_fills(options).items() if _has(table, [name])}
    if options.is_catalogue:
        changes["take"] = 1
    if posts and posts.rule is None:
        changes["fills"] = posts.columns
    if options.one_way is not None:
        column = RowRule.parse(options.one_way).column
        if not _has(table, [column]):
            note(f"--one-way: there is no column {shown(column)}, so each candidate carries both ways")
            changes["one_way"] = None
    if zeros := [own for name in existing.table.unlimited_at_zero if (own := find(name, table.columns))]:
        table = replace(table, unlimited_at_zero=tuple(zeros), format=existing.table.format)
    return table, replace(options, **changes)


def _has(table: Table, columns: list[str]) -> bool:
    return bool(columns) and all(find(name, table.columns) for name in columns)


def _formulas(existing: ColumnRoles, problem: Problem) -> dict[str, Any]:
    """A formula that is a column's name, such as Length (km), stays one where that column is missing."""
    options = existing.options
    formulas = {name: getattr(options, name) for name in ("weight", "capacity", "quantity")}
    if "weight" in problem.follower.element_quantities and options.weight is None and options.blend is None:
        return formulas | {"weight": quoted(existing.obvious_weight() or "")}
    columns = {name.casefold() for name in existing.table.columns if not looks_numeric(name)}
    return {name: quoted(text) for name, text in formulas.items() if str(text).casefold() in columns and text}


def _ends(table: Table, existing: ColumnRoles) -> list[str] | str | None:
    """None leaves the columns to be guessed."""
    if _has(table, existing.ends):
        return existing.ends
    is_drawn = existing.options.ends is not None and not existing.ends
    return shape_column(table) if is_drawn else None


def _removals(table: Table, existing: ColumnRoles, problem: Problem, note: Note) -> dict[str, Any]:
    """The columns of costs, protection and risks may be missing. A node's own stay as they are."""
    options, removals = existing.options, existing.removals
    if options.lose_nodes:
        return {"cost": None, "protected": None}
    cost = removals.cost and find(removals.cost, table.columns)
    rule = removals.protecting
    marks = rule.column if rule else removals.protected
    protected = marks and find(marks, table.columns)
    if not cost and (removals.cost or options.cost is not None) and set(problem.risks.costs) != {1}:
        cause = f"there is no column {shown(removals.cost)}" if removals.cost else "it lists no candidate"
        note(f"--cost: {cause}, so removing one costs 1, or what the risk that takes it costs today")
    if marks and not protected:
        note(Aside(f"--protected: there is no column {shown(marks)}, so each candidate can be lost"))
    risks = [name for name in removals.risks if _has(table, [name])]
    if missing := [name for name in removals.risks if name not in risks]:
        effect = "it puts no candidate in a risk" if risks else "each candidate is lost by itself"
        note(f"--lose-by: there is no column {listed(missing)}, so {effect}")
    if removals.sources.has_others:
        risks += own_risk_columns(table, problem, note)
    return {"cost": cost, "protected": rule.text if rule and protected else protected, "lose_by": risks}


def own_risk_columns(table: Table, problem: Problem, note: Note) -> list[str]:
    """The candidates' columns of risks, where the source has none that they could follow."""
    risks, usual = problem.risks, filter(None, [problem.description.risk_noun, "risk", "risks"])
    columns = [column for name in usual if (column := find(name, table.columns))]
    if not columns and isinstance(risks, SharedRisks) and not risks.nodes:
        note("there is no column 'risks', so each candidate is lost by itself")
    return columns
