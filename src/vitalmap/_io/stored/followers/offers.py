"""The quantities, needs, caps and posts of a follower that buys amounts from offers."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from gmpy2 import mpq

from ...._errors import InputError
from ...._model.exact import ONE
from ...._model.followers.offers import CheapestOffers, OffersProblem
from ...._model.polymatroid import Cap, Need, Polymatroid
from ...._model.wording import shown, unknown
from ...tables.caps import find_crossing
from ...tables.validation import not_negative
from ..document import InstanceDocument
from ..matroids import MatroidKeys
from ..members import Records, RowReader, items, json_number, number_text, to_name
from ..offer_columns import add_offer_columns
from ..table_draft import TableDraft
from ..weight_columns import add_weight_columns
from .follower import StoredFollower

_TYPES = {
    "laminar": MatroidKeys(required=("needs",), optional=("caps",), element_optional=("quantity", "group")),
    "transversal": MatroidKeys(
        required=("needs",), element_required=("posts",), element_optional=("quantity",)
    ),
}


class StoredOffers(StoredFollower[CheapestOffers]):
    damage = "weight"
    quantity_noun = "a weight"
    matroid_types = _TYPES
    required_keys = ("weight",)

    def read(self, document: InstanceDocument) -> CheapestOffers:
        weights = RowReader(document.space.names).rows(document.elements, "weight")
        return CheapestOffers(_read_polymatroid(document), weights)

    def version(self, problem: OffersProblem) -> int:
        return 3

    def members(self, problem: OffersProblem) -> dict[str, Any]:
        """The type of the matroid stands for this follower."""
        return {}

    def matroid_members(
        self, problem: OffersProblem, quote: Callable[[str], str]
    ) -> tuple[dict[str, Any], Sequence[str]]:
        polymatroid = problem.follower.polymatroid
        needs = {need.name: json_number(need.amount) for need in polymatroid.needs}
        matroid: dict[str, Any] = {"type": "transversal" if polymatroid.has_posts else "laminar"}
        matroid["needs"] = needs.get("", needs)
        if polymatroid.caps:
            matroid["caps"] = [_cap_record(cap, problem.ids) for cap in polymatroid.caps]
        return matroid, _offer_texts(polymatroid, quote)

    def add_columns(self, problem: OffersProblem, table: TableDraft) -> dict[str, Any]:
        options = add_offer_columns(problem.follower.polymatroid, table)
        return options | add_weight_columns(problem, table)


def _cap_record(cap: Cap, ids: Sequence[str]) -> dict[str, Any]:
    return {"id": cap.name, "amount": json_number(cap.amount), "elements": [ids[e] for e in cap.offers]}


def _offer_texts(polymatroid: Polymatroid, quote: Callable[[str], str]) -> list[str]:
    """As JSON, each offer's group or posts, and its quantity unless that is 1."""

    def served_text(served: tuple[int, ...]) -> str:
        names = [polymatroid.needs[need].name for need in served]
        if polymatroid.has_posts:
            return f', "posts": [{", ".join(map(quote, names))}]'
        return f', "group": {quote(names[0])}' if names[0] else ""

    serves = {served: served_text(served) for served in set(polymatroid.serves)}
    quantities = {amount: f', "quantity": {number_text(amount)}' for amount in set(polymatroid.quantities)}
    quantities[ONE] = ""
    offers = zip(polymatroid.serves, polymatroid.quantities, strict=True)
    return [serves[served] + quantities[amount] for served, amount in offers]


def _read_polymatroid(document: InstanceDocument) -> Polymatroid:
    given, elements = document.top["matroid"], document.elements
    has_posts = document.matroid_type == "transversal"
    named = elements.values("posts", _posts) if has_posts else _groups(document)
    amounts = _amounts(given["needs"], named, f"{document.where}: needs")
    numbers = {name: number for number, name in enumerate(amounts)}
    serves = {}
    for own in dict.fromkeys(named):
        for name in own:
            if name not in numbers:
                cause = unknown("need for " + ("post" if has_posts else "group"), name, numbers)
                raise InputError(f"{elements.place(named.index(own))}: {cause}")
        serves[own] = tuple(sorted(numbers[name] for name in own))
    if not amounts:
        raise InputError(f"{document.where}: there are no posts")
    return Polymatroid(
        quantities=elements.values("quantity", lambda x: ONE if x is None else not_negative(x, "quantity")),
        needs=[Need(name, amount) for name, amount in amounts.items()],
        serves=[serves[own] for own in named],
        caps=_read_caps(document, named),
        has_posts=has_posts,
    )


def _posts(value: object) -> tuple[str, ...]:
    names = tuple(to_name(name, "posts") for name in items(value, "posts"))
    if len(set(names)) < len(names):
        raise InputError(f"posts: {shown(max(names, key=names.count))} is given twice")
    return names


def _groups(document: InstanceDocument) -> list[tuple[str, ...]]:
    """Under one amount, elements without any group form a nameless one."""
    elements = document.elements
    has_names = isinstance(document.top["matroid"]["needs"], Mapping)
    if has_names or any(record.get("group") is not None for record in elements.records):
        return elements.values("group", lambda group: (to_name(group, "group"),))
    return [("",)] * len(elements.records)


def _amounts(given: object, named: Sequence[tuple[str, ...]], what: str) -> dict[str, mpq]:
    """One amount holds for each group or post that an element names."""
    if not isinstance(given, Mapping):
        return dict.fromkeys((name for own in named for name in own), not_negative(given, what))
    amounts = {}
    for key, amount in given.items():
        if (name := to_name(key, what)) in amounts:
            raise InputError(f"{what}: {shown(name)} is given twice")
        amounts[name] = not_negative(amount, f"{what}: {shown(name)}")
    return amounts


def _read_caps(document: InstanceDocument, groups: Sequence[tuple[str, ...]]) -> list[Cap]:
    """Caps may have the same id, as those of one supplier in several groups do."""
    given, ids = document.top["matroid"].get("caps"), document.ids
    records = Records.checked(
        [] if given is None else given, document.where, "cap", ["id", "amount", "elements"], ()
    )

    def offers(value: object) -> tuple[int, ...]:
        found = sorted(document.positions(value))
        if not found:
            raise InputError("a cap needs at least one element")
        for earlier, offer in itertools.pairwise(found):
            if earlier == offer:
                raise InputError(f"element {shown(ids[offer])} is given twice")
            if groups[earlier] != groups[offer]:
                raise InputError(
                    f"a cap must stay within one group, but {shown(ids[earlier])} is in "
                    f"{shown(groups[earlier][0])} and {shown(ids[offer])} in {shown(groups[offer][0])}"
                )
        return tuple(found)

    names = records.values("id", lambda name: to_name(name, "id"))
    amounts = records.values("amount", lambda amount: not_negative(amount, "amount"))
    caps = list(map(Cap, names, amounts, records.values("elements", offers, repeats=False)))
    if crossing := find_crossing(caps):
        raise InputError(f"{document.where}: {crossing.text(lambda offer: shown(ids[offer]))}")
    return caps
