"""The quantities, needs, caps and posts of a follower that buys amounts from offers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from gmpy2 import mpq

from ...._errors import InputError
from ...._model.exact import ZERO
from ...._model.followers.follower import Follower
from ...._model.followers.offers import CheapestOffers, OffersProblem
from ...._model.polymatroid import Need, Polymatroid
from ...._model.space import Space
from ...._model.wording import counted, listed, shown
from ...options import Note, silent
from ...tables.caps import find_crossing
from ...tables.edges import note_lookalikes
from ...tables.matching import find
from ...tables.table import Coded, Table
from ..elements import Elements
from ..groups import served_numbers
from ..ids import separated
from ..naming import joined
from ..offers.caps import extended_caps, read_caps
from ..offers.needs import NeedReader
from ..offers.posts import note_idle, offer_posts, post_names
from ..offers.quantities import read_quantities
from ..offers.repeats import merge_repeats
from ..offers.shortages import group_shortages, shortage_notes
from ..roles import ColumnRoles
from ..selection import only
from ..unlimited import finite
from .basis import counted_catalogue
from .follower import BuiltFollower, extended_rows
from .weighted import WeightedBuilder


class OffersBuilder(WeightedBuilder[CheapestOffers]):
    follower_type = CheapestOffers

    def __init__(self, roles: ColumnRoles) -> None:
        super().__init__(roles)
        self._given = roles.offers
        if quantity := self._given.quantity:
            self.columns = [*self.columns, *quantity.columns.values()]
            self.rules = {**self.rules, **quantity.rules}
        self._served: list[tuple[str, ...]] = []
        """For each usable row, the name of its group or those of its posts."""
        self._needs: dict[str, mpq] = {}

    def numbers(self, table: Table, name: str) -> Coded:
        """Only a quantity may be `inf`."""
        return (table if name in self.weight.columns.values() else finite(table, name)).numbers(name)

    def usable_rows(self, table: Table) -> Table:
        roles = self.roles
        if self._given.posts:
            names, self._served = offer_posts(table, self._given.posts, self.note)
            table, self._served = merge_repeats(table, self._served, self.columns, roles)
            note_idle(table, self._served, self.note)
        else:
            groups = joined(table, roles.group) if roles.group else [""] * len(table)
            names, self._served = list(dict.fromkeys(groups)), [(name,) for name in groups]
            note_lookalikes(names, "groups", self.note)
        self._needs = NeedReader(names, self._left_out(table), roles).read(table, self._served)
        return self._without_short_groups(table) if self.options.small_groups == "drop" else table

    def _left_out(self, table: Table) -> list[str]:
        """If some rows of the source do not count, the groups or posts of all its rows."""
        source, posts, group = self.roles.source, self._given.posts, self.roles.group
        if len(source) == len(table) or self.options.needs is None:
            return []
        return post_names(source, posts) if posts else joined(source, group)

    def _without_short_groups(self, table: Table) -> Table:
        short = group_shortages(self._polymatroid(table, table.place, silent))
        is_kept = np.array([name not in short for (name,) in self._served])
        if not is_kept.any():
            raise InputError(f"{table.origin}: no group can meet its need")
        if short:
            self.note(f"left out {counted(len(short), 'group')} whose need cannot be met: {listed(short)}")
        self._served = [served for served in self._served if served[0] not in short]
        self._needs = {name: amount for name, amount in self._needs.items() if name not in short}
        return only(table, is_kept)

    def build(self, elements: Elements) -> BuiltFollower:
        table = elements.table

        def name_of(offer: int) -> str:
            return f"{shown(elements.ids[offer])} ({table.place(offer)})"

        polymatroid = self._polymatroid(table, name_of, self.note)
        weights, space, formula = self.weights(elements)
        if self._counts_offers(polymatroid):
            groups = [name for (name,) in self._served]
            return BuiltFollower(counted_catalogue(groups, self._needs, weights), space, formula)
        return BuiltFollower(CheapestOffers(polymatroid, weights), space, formula + self._given.text)

    def _counts_offers(self, polymatroid: Polymatroid) -> bool:
        """Whole needs alone, all of which can be met, make a partition matroid. That has quicker searches."""
        given = self._given
        if given.quantity or given.caps or given.posts:
            return False
        is_whole = all(need.amount.denominator == 1 for need in polymatroid.needs)
        return is_whole and not group_shortages(polymatroid)

    def _polymatroid(self, table: Table, name_of: Callable[[int], str], note: Note) -> Polymatroid:
        needs = self._needs
        numbers = {name: number for number, name in enumerate(needs)}
        numbered = {served: tuple(sorted(map(numbers.__getitem__, served))) for served in set(self._served)}
        serves = [numbered[served] for served in self._served]

        def whole_need(offer: int) -> mpq:
            return sum((needs[name] for name in self._served[offer]), ZERO)

        return Polymatroid(
            quantities=read_quantities(table, self._given.quantity, whole_need, note),
            needs=[Need(name, amount) for name, amount in needs.items()],
            serves=serves,
            caps=read_caps(table, self._given.caps, serves, name_of, note),
            has_posts=self._given.posts is not None,
        )

    def extended(self, problem: OffersProblem, elements: Elements) -> tuple[CheapestOffers, Space]:
        earlier, table = problem.follower.polymatroid, elements.table
        serves = self._known_needs(earlier, table)

        def whole_need(row: int) -> mpq:
            return sum((earlier.needs[need].amount for need in serves[row]), ZERO)

        def name_of(offer: int) -> str:
            return shown([*problem.ids, *elements.ids][offer])

        caps = extended_caps(earlier, table, self._given.caps, serves, self.note)
        if crossing := find_crossing(caps):
            raise InputError(f"{table.origin}: {crossing.text(name_of)}")
        quantities = [
            *earlier.quantities,
            *read_quantities(table, self._given.quantity, whole_need, self.note),
        ]
        polymatroid = replace(earlier, quantities=quantities, serves=[*earlier.serves, *serves], caps=caps)
        weights, space = self.added_weights(elements, problem.space)
        return CheapestOffers(polymatroid, extended_rows(problem.follower.weights, weights, space)), space

    def _known_needs(self, earlier: Polymatroid, table: Table) -> list[tuple[int, ...]]:
        """Those that each candidate serves. A few rows alone may not show that commas separate posts."""
        known = [need.name for need in earlier.needs]
        if not earlier.has_posts:
            return served_numbers(self._served, known, "group", table.place, self.note)

        def posts(text: str) -> list[str]:
            return separated(text, lambda name: find(name, known) is not None, known)

        served = [tuple(post for text in own for post in posts(text)) for own in self._served]
        return served_numbers(served, known, "post", table.place, self.note)

    @staticmethod
    def stored_options(problem: OffersProblem, table: Table) -> dict[str, Any]:
        polymatroid = problem.follower.polymatroid
        has_quantities = find("quantity", table.columns) or set(polymatroid.quantities) != {1}
        options: dict[str, Any] = {"take": 1, "quantity": "quantity" if has_quantities else None}
        if polymatroid.has_posts:
            return options | {"fills": "posts"}
        levels = ["", *(f"#{level}" for level in range(2, len(table.columns)))]
        levels = [level for level in levels if find(f"cap{level}", table.columns)]
        if polymatroid.caps and not levels:
            raise InputError(f"{table.origin}: column 'cap' is missing; a blank in it means no cap")
        caps = {f"cap{level}": find(f"at_most{level}", table.columns) or "inf" for level in levels}
        return options | {"group": "group" if polymatroid.needs[0].name else None, "at_most": caps}

    @staticmethod
    def with_sources(problem: OffersProblem, sources: Sequence[int]) -> Follower:
        raise AssertionError("offers form no network, so --sources has been refused")

    @staticmethod
    def shortcomings(problem: OffersProblem) -> Iterator[str]:
        return shortage_notes(problem.follower.polymatroid)
