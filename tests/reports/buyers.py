"""Small buyers that can be checked by hand, and the exact purchase of a seeded one."""

from collections import Counter
from fractions import Fraction

TENDER = {
    "id": list("abcdefg"),
    "part": ["bolts"] * 4 + ["nuts"] * 3,
    "supplier": ["Acme", "Acme", "Bell", "Cox", "Acme", "Bell", "Cox"],
    "tonnes": [40, 30, 50, "25/2", 60, 60, 60],
    "price": [1, 2, 4, 6, 3, 4, 5],
    "co2": [2, 0, 0, 1, 0, 0, 3],
}
BUYING = {"group": "part", "take": 100, "quantity": "tonnes", "at_most": {"supplier": 60}, "weight": "price"}
"""Bolts come from a (40), b (20) and c (40), at a cost of 240. Nuts come from e (60) and f (40), at 340."""

WARD = {
    "id": ["Ann", "Bob", "Cy", "Dee", "Eve"],
    "can": ["day", "day;night", "night;icu", "icu", "lab"],
    "wage": [10, 20, 30, 45, 50],
    "overtime": [1, 0, 2, 0, 1],
}
STAFFING = {"fills": "can", "weight": "wage"}
"""Ann has the day, Bob the night, Cy the icu and Eve the lab. Only Dee is spare."""


class ExactPurchase:
    """What a `BruteOffers` buys after a removal. Of offers with one price, the earlier comes first."""

    def __init__(self, brute, removal, point):
        self.prices, matroid = brute.weights(point), brute.instance["matroid"]
        self.amounts, taken = {}, frozenset()
        for name in sorted(self.prices, key=self.prices.get):
            if name in brute.left(removal) and (brute.penalty is None or self.prices[name] <= brute.penalty):
                if amount := brute.supply(taken | {name}) - brute.supply(taken):
                    self.amounts[name] = Fraction(amount)
                taken |= {name}
        self.missing = brute.rank - sum(self.amounts.values())
        self.unmet = sum(matroid["needs"].values()) - sum(self.amounts.values())
        self._brute, self._caps = brute, matroid.get("caps", [])

    def of_group(self, group):
        return {name: x for name, x in self.amounts.items() if self._brute.offers[name]["group"] == group}

    def missing_in(self, group):
        own = frozenset(name for name, offer in self._brute.offers.items() if offer["group"] == group)
        return self._brute.supply(own) - sum(self.of_group(group).values())

    def cost(self, group):
        """It is None if it is infinite."""
        missing, penalty = self.missing_in(group), self._brute.penalty
        bought = sum(self.prices[name] * x for name, x in self.of_group(group).items())
        return None if missing and penalty is None else bought + missing * (penalty or 0)

    def marginal_price(self, group):
        if self.missing_in(group):
            return self._brute.penalty
        return max(map(self.prices.get, self.of_group(group)), default=None)

    def binding_caps(self, group):
        own = self.of_group(group)
        return {
            cap["id"]
            for cap in self._caps
            if 0 < cap["amount"] == sum(own.get(e, 0) for e in cap["elements"])
        }


def check_posts(brute, posts, amounts):
    """`posts` has what each offer gives to each post. That must be allowed, and add up to the `amounts`."""
    totals = Counter()
    for post, held in posts.items():
        assert sum(held.values()) <= brute.instance["matroid"]["needs"][post]
        assert all(post in brute.offers[name]["posts"] and x > 0 for name, x in held.items())
        totals.update(held)
    assert totals == amounts
