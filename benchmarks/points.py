"""One point, exactly, beside a rival. A table stops if the two disagree."""

import math
import statistics
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import measure
from instances import mesh, read
from rivals import exhaustive, paths, purchase, spanning, supply
from tables import Rows, Tables, proven, seconds, times

from vitalmap._model.risks import NodeRisks

EXACT = ["--eps", 0]
SEATTLE_SOURCES = "26160,1158,1159,1406,1407,4102,4103,5446,5447,6960,6961,9890"
Case = tuple[str, list[Any], tuple[int, ...]]
"""A name, an input and the budgets."""


class Points(Tables):
    def dense(self) -> Rows:
        yield ["Instance", "Solve s", "Process s", "MB", "mstisolver s", "Its MB", "Speed-up"]
        inputs = self.inputs
        path = self.scratch / "plain.msti"
        limit = self.options.limit
        ratios = []
        cases = [("kroA100", inputs.kro("A"), (9, 30)), ("kroA200", inputs.kro("A", 200), (6,))]
        cases += [
            (f"{n} random nodes", inputs.complete(n, 10_000), (b,))
            for n, b in ((20, 12), (50, 8), (100, 6), (200, 7))
        ]
        cases += [("30 random nodes, costs to 100", inputs.complete(30, 10_000, 100), (200,))]
        for name, words, budgets in cases:
            for budget in budgets:
                measure.process([*measure.VITALMAP, "convert", *words, "--budget", budget, "-o", path])
                ours = measure.vitalmap(path, *EXACT)
                theirs = measure.peer(self.options.mstisolver, path, limit)
                ratio = theirs.solve_seconds / ours.solve_seconds
                over = "" if theirs.process.finished else "over "
                if not over and Fraction(ours.facts["bound"]) != theirs.facts["value"]:
                    raise SystemExit(f"the optima of {name} differ: {ours.facts}, {theirs.facts}")
                ratios += [] if over else [ratio]
                took, _, memory = times(theirs)
                yield [
                    f"{name}, budget {budget}",
                    *times(ours),
                    f"{over}{took}",
                    memory,
                    f"{over}{ratio:,.0f}",
                ]
        yield _mean(ratios)

    def sparse(self) -> Rows:
        inputs, kept = self.inputs, ["--keep-rank", "--weight"]
        cases: list[Case] = [
            ("goc2000", [inputs.grid("2000_goc"), *kept, "x"], (5, 10)),
            ("pegase2869", [inputs.grid("2869_pegase"), *kept, "x"], (10,)),
            ("Net6", [inputs.water("Net6")[0], *kept, "length"], (5, 10)),
            ("Chicago", [inputs.chicago()[0], *kept, "length + free_flow_time"], (10, 20)),
            ("Bremen", [inputs.streets("bremen_dist"), *kept, "weight"], (3,)),
            ("Mesh of 1,000 nodes", [mesh(self.scratch / "mesh.csv", 1000), *kept, "weight"], (10,)),
        ]
        return self._beside_a_program(cases, spanning_tree_program, "damage")

    def lp_bound(self) -> Rows:
        """The LP bound pays on a tree-like network with a large budget. Both runs get the rivals' limit."""
        yield ["Net6, budget 30", "Solve s", "Proven"]
        words = [self.inputs.water("Net6")[0], "--keep-rank", "--weight", "length", "--budget", 30, *EXACT]
        words += ["--time-limit", self.options.limit]
        with_lp = measure.solve_alone(*words)
        without_lp = measure.solve_alone(*words, script="solve_without_lp.py")
        for one, other in (with_lp, without_lp), (without_lp, with_lp):
            if one["status"] == "complete" and other["damage"] > one["damage"]:
                raise SystemExit(f"the optima of Net6 differ: {with_lp}, {without_lp}")
        for name, facts in ("With the LP bound", with_lp), ("With the packing bound alone", without_lp):
            yield [name, seconds(facts["seconds"]), proven(facts)]

    def demand(self) -> Rows:
        inputs, amounts = self.inputs, ["--demand", "pd", "--supply", "pmax", "--capacity", "rate_a"]
        cases: list[Case] = [
            ("ky4", inputs.water("ky4"), (5, 10)),
            ("Net6", inputs.water("Net6"), (3, 10)),
            ("IEEE 118", [inputs.grid("118_ieee"), *amounts], (6,)),
            ("goc2000", [inputs.grid("2000_goc"), *amounts], (4,)),
            (
                "Seattle",
                [inputs.streets("south_seattle_car"), "--demand", 1, "--sources", SEATTLE_SOURCES],
                (3,),
            ),
        ]
        cases += [(f"{name}, nodes", [*words, "--lose-nodes"], (3,)) for name, words, _ in cases[2:4]]
        return self._beside_a_program(cases, _supply_program, "value")

    def offers(self) -> Rows:
        inputs = self.inputs
        tender, large = ([*inputs.tender(size), "--weight", "price"] for size in (1, 10))
        cases: list[Case] = [
            ("Merit order", inputs.merit_order(), (4,)),
            ("Tender", tender, (2, 12)),
            ("Tender, suppliers", [*tender, "--lose-by", "supplier"], (1, 5)),
            ("Tender, countries", [*tender, "--lose-by", "country"], (3,)),
            ("Tenfold tender", large, (12,)),
            ("Tenfold tender, suppliers", [*large, "--lose-by", "supplier"], (5,)),
            ("Staff", inputs.staff(), (1, 3, 6)),
        ]
        return self._beside_a_program(cases, purchase.solve, "value")

    def one_origin(self) -> Rows:
        inputs = self.inputs
        chicago = [inputs.chicago()[0], "--directed", "--weight", "free_flow_time", "--penalty", 120]
        cases: list[Case] = [
            ("Chicago, one route", [*chicago, "--route", "500,900"], (2, 3)),
            ("Chicago, from three sources", [*chicago, "--demand", 1, "--sources", "500,700,900"], (1, 2, 3)),
            ("Seattle, from four sources", inputs.seattle_access(), (2,)),
        ]
        return self._beside_a_program(cases, paths.solve, "value")

    def risks(self) -> Rows:
        yield ["Instance", "Subsets", "Solve s", "Process s", "MB", "Exhaustive s"]
        inputs, nodes = self.inputs, ["--lose-nodes", "--keep-rank"]
        for name, words, budgets in (
            ("kroA100, nodes", [*inputs.kro("A"), *nodes], (4,)),
            ("German grid, nodes", [inputs.germany()[0], "--weight", "length", *nodes], (2, 8)),
            ("Mesh, 1,000 nodes", [mesh(self.scratch / "mesh.csv", 1000), *nodes], (4, 6)),
            ("Seattle, nodes", [inputs.streets("south_seattle_car"), *nodes], (3,)),
            ("Cloud prices, regions", [*inputs.cloud_regions(), "--weight", "Price"], (3, 8)),
        ):
            for budget in budgets:
                ours = measure.vitalmap(*words, "--budget", budget, *EXACT)
                subsets, took, value = exhaustive.solve(read(words), budget, self.options.limit / 2)
                if value is not None and not math.isclose(value, ours.facts["value"], rel_tol=1e-9):
                    raise SystemExit(f"{name}, budget {budget}: {ours.facts} against {value}")
                estimate = seconds(took) if value is not None else f"about {took:.0e}"
                yield [f"{name}, budget {budget}", f"{subsets:.1e}", *times(ours), estimate]

    def _beside_a_program(
        self, cases: Iterable[Case], program: Callable[[Any, int, float], spanning.Found], fact: str
    ) -> Rows:
        yield ["Instance", "Elements", "Solve s", "Process s", "MB", "Program s", "Speed-up"]
        limit, ratios = self.options.limit, []
        for name, words, budgets in cases:
            for budget in budgets:
                ours, problem = measure.vitalmap(*words, "--budget", budget, *EXACT), read(words)
                reached, bound, took = program(problem, budget, limit)
                if not reached * (1 - 1e-5) <= ours.facts[fact] <= bound * (1 + 1e-5):
                    raise SystemExit(
                        f"{name}, budget {budget}: {ours.facts} is not within {reached} and {bound}"
                    )
                over = "over " if bound > reached * (1 + 1e-5) else ""
                took = min(took, limit) if over else took
                ratios += [] if over else [took / ours.solve_seconds]
                theirs = f"{over}{seconds(took)}", f"{over}{took / ours.solve_seconds:,.0f}"
                yield [f"{name}, budget {budget}", f"{len(problem.ids):,}", *times(ours), *theirs]
        yield _mean(ratios)


def spanning_tree_program(problem: Any, budget: int, limit: float) -> spanning.Found:
    graph = problem.follower.matroid
    edges = zip(graph.ends.tolist(), problem.follower.weights, strict=True)
    return spanning.solve(len(graph.nodes), [(u, v, float(w)) for (u, v), (w,) in edges], budget, limit)


def _supply_program(problem: Any, budget: int, limit: float) -> spanning.Found:
    def plain(amount: Any) -> float:
        return math.inf if amount is None else float(amount[0])

    demand, loses_nodes = problem.follower, isinstance(problem.risks, NodeRisks)
    links = [
        supply.Link(u, v, plain(demand.capacities[link]), [u, v] if loses_nodes else [link])
        for link, (u, v) in enumerate(problem.network.ends.tolist())
    ]
    links += [
        supply.Link(None, node, plain(demand.supplies[node]), [node] if loses_nodes else [])
        for node in demand.suppliers
    ]
    return supply.solve(list(map(plain, demand.demands)), links, budget, limit)


def _mean(ratios: list[float]) -> list[object]:
    return ["Geometric mean where both finish", *[""] * 5, f"{statistics.geometric_mean(ratios):.0f}"]
