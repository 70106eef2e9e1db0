"""Large and hard instances."""

import measure
import numpy as np
from instances import mesh
from tables import Rows, Tables, whole


class Large(Tables):
    def hard(self) -> Rows:
        inputs, kept, exact = self.inputs, "--keep-rank --eps 0 --time-limit 30", "--eps 0 --time-limit 30"
        meshes = {nodes: [mesh(self.scratch / f"{nodes}.csv", nodes)] for nodes in (10_000, 100_000)}
        rows = self._solves(
            ("Mesh of 10,000 nodes, budget 10", meshes[10_000], f"--budget 10 {kept}"),
            *(
                (f"Mesh of 100,000 nodes, budget {b}", meshes[100_000], f"--budget {b} {kept}")
                for b in (5, 10)
            ),
            ("pr1002, budget 10", inputs.tsplib("pr1002"), f"--budget 10 {exact}"),
            ("50 random nodes, weights 1 to 3, budget 10", inputs.complete(50, 3), f"--budget 10 {exact}"),
            *(
                (f"50 random nodes, budget {b}", inputs.complete(50, 10_000), f"--budget {b} {exact}")
                for b in (35, 45)
            ),
            (
                "30 random nodes, budget 28, one short of a cut",
                inputs.complete(30, 10_000),
                f"--budget 28 {exact}",
            ),
        )
        return ([*row[:4], row[-1]] for row in rows)

    def files(self) -> Rows:
        """The median of three runs."""
        yield ["Command", "Process s", "MB"]
        large, result, page = (
            mesh(self.scratch / "large.csv"),
            self.scratch / "result.json",
            self.scratch / "page.html",
        )
        model = ["--weight", "weight + t*days", "--param", "t=0:1", "--budget", 2, "--keep-rank"]
        measure.process([*measure.VITALMAP, "solve", *self._drawn_mesh(16_666), *model, "-o", result])
        for name, words in (
            (
                "Read 300,000 edges, and write the result for budget 0",
                ["solve", large, "--budget", 0, "-o", self.scratch / "0.json"],
            ),
            ("Write the page of a map on 50,000 edges", ["report", result, "-o", page]),
            (
                "Write the unserved demand of each of 100,000 links",
                ["rank", *self._thinned_mesh(), "-o", self.scratch / "losses.csv"],
            ),
        ):
            yield [name, *whole(measure.median([*measure.VITALMAP, *words], 3))]

    def _drawn_mesh(self, nodes: int) -> list[object]:
        """A mesh with a second criterion, and the points that it was made from."""
        edges, places = self.scratch / "edges.csv", self.scratch / "nodes.csv"
        rows = np.loadtxt(mesh(edges, nodes), delimiter=",", skiprows=1)
        days = np.ceil(rows[:, 2] * np.random.default_rng(1).uniform(0.5, 1.5, len(rows)))
        np.savetxt(edges, np.c_[rows, days], "%d", ",", header="source,target,weight,days", comments="")
        points = 250_000 * np.random.default_rng(0).random((nodes, 2))
        np.savetxt(places, np.c_[np.arange(nodes), points], "%d", ",", header="id,x,y", comments="")
        return [edges, "--nodes", places]

    def _thinned_mesh(self) -> list[object]:
        """100,000 links of a mesh of 75,000 nodes, with twenty sources."""
        path = mesh(self.scratch / "thinned.csv", 75_000)
        header, *rows = path.read_text().splitlines()
        kept = np.random.default_rng(0).choice(rows, 100_000, replace=False)
        path.write_text("\n".join([header, *kept]))
        return [path, "--demand", 1, "--sources", ",".join(row.partition(",")[0] for row in kept[:20])]
