"""What a page costs, beside the solve that it reports."""

import measure
from tables import Rows, Tables, seconds


class Pages(Tables):
    def pages(self) -> Rows:
        """Both are whole processes on one core."""
        yield ["Map", "`solve` s", "`report` s"]
        inputs, result = self.inputs, self.scratch / "result.json"
        grid, load = inputs.grid("2000_goc"), ["--param", "load=0.7:1.2", "--budget", 2]
        demand = [grid, "--demand", "load*pd", "--supply", "pmax", "--capacity", "rate_a", *load]
        tree = [grid, "--weight", "(1-t)*r + t*x", "--param", "t=0:1", "--keep-rank", "--budget", 2]
        routes = [*inputs.trips("ChicagoSketch"), *inputs.chicago()[1:], "--keep-rank", "--budget", 1]
        for name, words in (
            ("goc2000, unserved demand over the load, budget 2", demand),
            ("The same with lost nodes", [*demand, "--lose-nodes"]),
            ("goc2000, a tree over one parameter, budget 2", tree),
            ("Chicago, routes over the value of time, budget 1", routes),
        ):
            solved = measure.process([*measure.VITALMAP, "solve", *words, "--jobs", 1, "-o", result])
            reported = measure.process([*measure.VITALMAP, "report", result, "-o", self.scratch / "map.html"])
            yield [name, seconds(solved.seconds), seconds(reported.seconds)]
