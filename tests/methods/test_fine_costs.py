import vitalmap
from vitalmap._oracles.graph import packing


def test_the_tables_of_a_search_grow_with_the_problem_and_not_with_the_digits_of_its_costs(monkeypatch):
    entries, tabulate = [], packing.tabulate

    def counting(*arguments):
        loads, table = tabulate(*arguments)
        entries.append(table.size)
        return loads, table

    monkeypatch.setattr(packing, "tabulate", counting)
    links = {"u": list("abaaa"), "v": list("bcccb"), "km": [1, 2, 3, 5, 7]}
    links["price"] = ["10000.01", "12000", "9000", "15000", "11000"]
    found = vitalmap.rank(links, weight="km", cost="price", budget=25000, keep_rank=True)
    assert [loss.damage for loss in found.removals] == [7, 4, 3, 2, 1]
    assert 0 < max(entries) < 1000
