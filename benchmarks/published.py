"""The worst outages that Sundar, Coffrin, Nagarajan and Bent found under DC power flow."""

import csv
import json
from fractions import Fraction

import measure
from tables import Rows, Tables, seconds, whole

THEIR_GAP = Fraction(1, 100)


class Published(Tables):
    def published(self) -> Rows:
        """Power flow can only add to the load shed. So ours must not exceed theirs by more than their gap."""
        yield ["Buses", "Budgets", "The same", "Greater", "By at most", "Process s", "MB", "Their s"]
        folder = self.options.data / "n-k"
        with (folder / "published.csv").open() as file:
            table = list(csv.DictReader(file))
        for buses in dict.fromkeys(row["buses"] for row in table):
            rows = {int(row["k"]): row for row in table if row["buses"] == buses}
            words = [folder / f"nesta_case{buses}_ieee_rts.m", "--demand", "pd", "--supply", "pmax"]
            words += ["--capacity", "rate_a", "--budget", max(rows), "--json"]
            done = measure.median([*measure.VITALMAP, "curve", *words])
            answer = json.loads(done.output[done.output.index("{") :])
            ours = {int(step["budget"]): Fraction(step["damage"]) for step in answer["steps"]}
            excesses = [ours[k] / Fraction(row["shed_MW"]) - 1 for k, row in rows.items()]
            if answer["status"] != "complete" or not all(0 <= excess <= THEIR_GAP for excess in excesses):
                raise SystemExit(f"the load shed on {buses} buses differs from the published one: {ours}")
            same, theirs = excesses.count(0), sum(float(row["seconds"]) for row in rows.values())
            counts = [same, len(rows) - same, f"{float(max(excesses)):.2%}"]
            yield [buses, f"{min(rows)} to {max(rows)}", *counts, *whole(done), seconds(theirs)]
