"""The instance file: a whole problem as a JSON document."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from ..._bulk import bulk
from ..._errors import InputError
from ..._model.exact import ONE
from ..._model.numbers import exact_text, to_number
from ..._model.problem import Problem
from ..._model.space import Space
from ..._model.sparse import entries_of, is_many
from ..._model.wording import shown
from ..files.reading import check_count
from ..tables.cells import label, to_flag
from ..tables.validation import not_negative, to_count
from .description import DESCRIPTIVE_KEYS, descriptive_members, read_description, read_positions
from .document import InstanceDocument
from .followers.follower import StoredFollower
from .followers.known import follower_keys, matroid_types, named_follower, stored_follower
from .matroids import matroid_type
from .members import Records, checked_object, items, json_number, json_row, number_text, shared_texts
from .risks import RISK_KEYS, read_risks, stored_risks

VERSION = 3
"""The latest. A problem is written in the earliest version that holds it, so that older releases read it."""

_REQUIRED = ("matroid", "elements", "budget")
_OPTIONAL = ("version", "comment", "parameters", "constraints", "penalty", "keep_rank", "target")


@dataclass(frozen=True)
class Instance:
    """An instance document that has not been checked yet."""

    origin: str
    format: str
    document: Mapping[str, Any]
    is_result: bool = False

    @property
    def budget(self) -> Any:
        return self.document.get("budget")


def later_keys() -> list[str]:
    """The members that version 1 does not have."""
    return [*follower_keys(), "nodes", *RISK_KEYS]


def parse_instance(
    given: object,
    where: str,
    independent: Callable[[frozenset[str]], bool] | None = None,
    *,
    is_stored: bool = False,
) -> Problem:
    """The problem in a document. `where` names its source in messages. A result's is stored."""
    if isinstance(given, Mapping):
        check_version(given, where)
    top = checked_object(given, where, _REQUIRED, [*_OPTIONAL, *DESCRIPTIVE_KEYS, *later_keys()])
    with bulk():
        stored, document = _checked_document(top, where, independent, is_stored)
        follower = stored.read(document)
        return Problem(
            ids=document.ids,
            follower=follower,
            risks=read_risks(document, follower.network),
            space=document.space,
            budget=not_negative(top["budget"], f"{where}: budget"),
            penalty=document.penalty,
            keep_rank=document.keep_rank,
            coordinates=document.coordinates,
            target=_optional_number(top, "target", where),
            description=read_description(top.get("description"), f"{where}: description"),
        )


def _checked_document(
    top: Mapping[str, Any], where: str, independent: Callable[[frozenset[str]], bool] | None, is_stored: bool
) -> tuple[StoredFollower, InstanceDocument]:
    """The follower that a document names, and the document once its records have the right keys for that."""
    kind = matroid_type(top["matroid"], matroid_types(), f"{where}: matroid")
    if independent is not None and kind != "custom":
        raise InputError(f"independent= does not apply: {where} has a {kind} matroid")
    space = _space(top, where, is_stored)
    stored = named_follower(top, kind, where)
    loses_nodes = to_flag(top.get("lose_nodes"), f"{where}: lose_nodes")
    if kind != "graphic" and (loses_nodes or stored.needs_network or top.get("nodes")):
        raise InputError(f"{where}: only a graphic matroid has nodes and demand")
    node_keys = ["source", *stored.node_keys]
    if loses_nodes:
        node_keys += ["cost", "protected"]
    nodes = Records.checked(top.get("nodes") or [], where, "node", ["id"], node_keys)
    of_matroid = stored.matroid_types[kind]
    required = [*stored.required_keys, *of_matroid.element_required]
    optional = ["id", "cost", "protected", *stored.optional_keys, *of_matroid.element_optional]
    elements = Records.checked(top["elements"], where, "element", required, optional)
    if not elements.records:
        raise InputError(f"{where}: there are no elements")
    if not is_stored:
        check_count(len(elements.records), where)
    return stored, InstanceDocument(
        where=where,
        top=top,
        matroid_type=kind,
        independent=independent,
        space=space,
        elements=elements,
        ids=elements.ids(),
        nodes=nodes,
        coordinates=read_positions(top.get("positions"), kind, f"{where}: positions"),
        loses_nodes=loses_nodes,
        penalty=_optional_number(top, "penalty", where),
        keep_rank=to_flag(top.get("keep_rank"), f"{where}: keep_rank"),
    )


def check_version(document: Mapping[str, Any], where: str) -> None:
    version = document.get("version")
    if version is not None and not 1 <= to_count(version, f"{where}: version") <= VERSION:
        raise InputError(
            f"{where}: the file has version {shown(version)}, but this vitalmap reads up to version "
            f"{VERSION}; a newer file needs a newer vitalmap"
        )


def _optional_number(top: Mapping[str, Any], key: str, where: str) -> mpq | None:
    return None if top.get(key) is None else to_number(top[key], f"{where}: {key}")


def _space(top: Mapping[str, Any], where: str, is_stored: bool) -> Space:
    ranges, constraints = top.get("parameters") or {}, top.get("constraints") or []
    try:
        if not isinstance(ranges, Mapping):
            raise InputError(f"parameters: expected an object of names and ranges, not {shown(ranges)}")
        texts = [constraints] if isinstance(constraints, str) else items(constraints, "constraints")
        return Space.build({label(name): ends for name, ends in ranges.items()}, texts, is_stored=is_stored)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def version_of(problem: Problem) -> int:
    for_rows = 2 if is_many(len(problem.space.names)) else 1  # Version 1 has no sparse rows.
    return max(for_rows, stored_follower(problem).version(problem), stored_risks(problem).version)


def instance_document(problem: Problem) -> dict[str, Any]:
    """The document that `parse_instance` reads back."""
    with bulk():
        return json.loads(instance_text(problem))


def instance_text(problem: Problem, *, readable: bool = False) -> str:
    """That document as JSON: on one line of ASCII, or readable, with a line for each element."""
    encode = json.JSONEncoder(ensure_ascii=not readable, check_circular=False).encode
    quote = json.encoder.encode_basestring if readable else json.encoder.encode_basestring_ascii

    def list_text(records: Iterable[str]) -> str:
        return "[\n  " + ",\n  ".join(records) + "\n ]" if readable else "[" + ", ".join(records) + "]"

    def member_text(value: object) -> str:
        return list_text(map(encode, value)) if isinstance(value, list) and value else encode(value)

    with bulk():
        matroid, of_matroid = stored_follower(problem).matroid_members(problem, quote)
        texts = {"version": encode(version_of(problem))}
        texts["matroid"] = "{" + ", ".join(f'"{key}": {member_text(x)}' for key, x in matroid.items()) + "}"
        texts |= {key: encode(value) for key, value in _common_members(problem).items()}
        texts["elements"] = list_text(_element_records(problem, of_matroid, quote))
    texts |= {key: member_text(value) for key, value in _later_members(problem).items()}
    texts |= {key: encode(value) for key, value in descriptive_members(problem).items()}
    parts = [f'"{key}": {text}' for key, text in texts.items()]
    return "{\n " + ",\n ".join(parts) + "\n}" if readable else "{" + ", ".join(parts) + "}"


def _common_members(problem: Problem) -> dict[str, Any]:
    space = problem.space
    ranges = zip(space.names, space.ranges, strict=True)
    members: dict[str, Any] = {
        "parameters": {name: list(map(json_number, ends)) for name, ends in ranges},
        "constraints": list(space.constraints),
        "budget": json_number(problem.budget),
    }
    if problem.penalty is not None:
        members["penalty"] = exact_text(problem.penalty)  # As text, a penalty of 0 is not falsy.
    if problem.keep_rank:
        members["keep_rank"] = True
    if problem.target is not None:
        members["target"] = json_number(problem.target)
    return members


def _element_records(problem: Problem, of_matroid: Sequence[str], quote: Callable[[str], str]) -> list[str]:
    """The records are put together as text, which is much quicker than encoding a dict for each."""
    single = stored_risks(problem).of_elements()
    columns = [
        map(quote, problem.ids),
        of_matroid,
        *stored_follower(problem).element_texts(problem),
        shared_texts(single.costs, lambda cost: "" if cost == ONE else f', "cost": {number_text(cost)}'),
        [', "protected": true' if protected else "" for protected in single.protected],
    ]
    return [f'{{"id": {members}}}' for members in map("".join, zip(*columns, strict=True))]


def _later_members(problem: Problem) -> dict[str, Any]:
    """There are none if version 1 can hold the problem."""
    risks = stored_risks(problem)
    stored = stored_follower(problem)
    members = stored.members(problem) | risks.members()
    additions = stored.node_members(problem), risks.node_members()
    if any(additions) or problem.follower.node_quantities or problem.follower.sources:
        members["nodes"] = _node_records(problem, additions)
    return members


def _node_records(problem: Problem, additions: Iterable[Sequence[dict[str, Any]]]) -> list[dict[str, Any]]:
    """A quantity of 0 is left out, and so is the unlimited supply of a source."""
    assert problem.network
    records: list[dict[str, Any]] = [{"id": name} for name in problem.network.nodes]
    for key, rows in problem.follower.node_quantities.items():
        for record, row in zip(records, entries_of(rows), strict=True):
            if row:
                record[key] = json_row(row, problem.space.names)
    for node in problem.follower.sources:
        records[node]["source"] = True
    for added in additions:
        for record, members in zip(records, added, strict=False):
            record.update(members)
    return records
