"""The benchmarks' inputs, as arguments of `vitalmap solve`."""

import itertools
import random
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import Delaunay

from vitalmap._cli.arguments import parser
from vitalmap._cli.model_arguments import model_options
from vitalmap._io.read import read_problem


@dataclass(frozen=True)
class Inputs:
    data: Path
    scratch: Path
    SPOT = "--weight", "(1-s)*Price + s*SpotPrice", "--param", "s=0:1"

    def tsplib(self, *names: str) -> list[Any]:
        return _blend([self.data / "tsplib" / f"{name}.tsp" for name in names])

    def kro(self, letters: str, nodes: int = 100) -> list[Any]:
        return self.tsplib(*(f"kro{letter}{nodes}" for letter in letters))

    def grid(self, case: str) -> Path:
        return self.data / "pglib-opf" / f"pglib_opf_case{case}.m"

    def water(self, name: str) -> list[Any]:
        return [self.data / "wntr" / f"{name}.inp", "--demand", "demand", "--sources", "kind != junction"]

    def streets(self, name: str) -> Path:
        return self.data / "fast_paths" / f"{name}.gr"

    def chicago(self) -> list[Any]:
        weight = ["--weight", "length + v*free_flow_time", "--param", "v=0:2"]
        return [self.data / "tntp" / "ChicagoSketch_net.tntp", *weight]

    def trips(self, name: str) -> list[Any]:
        net, trips = (self.data / "tntp" / f"{name}_{kind}.tntp" for kind in ("net", "trips"))
        return [net, "--directed", "--trips", trips, "--weight", "free_flow_time"]

    def seattle_access(self) -> list[Any]:
        """Each junction is served from the nearest of four."""
        access = ["--demand", 1, "--sources", "1158,4102,6960,9890", "--weight", "weight"]
        return [self.streets("south_seattle_car"), *access, "--penalty", 280_000]

    def seattle_trips(self, places: int) -> list[Any]:
        """One trip runs from each of some random junctions to each other one."""
        streets, path = self.streets("south_seattle_car"), self.scratch / "trips.csv"
        pairs = itertools.permutations(random.Random(0).sample(read([streets]).network.nodes, places), 2)
        path.write_text("origin,destination,amount\n" + "".join(f"{u},{v},1\n" for u, v in pairs))
        return [streets, "--trips", path, "--weight", "weight"]

    def germany(self) -> list[Any]:
        return [
            self.data / "scigrid-de" / "lines.csv",
            "--weight",
            "length + t*50000/s_nom",
            "--param",
            "t=0:1",
        ]

    def germany_varied(self) -> list[Any]:
        """Each line's length has a factor of its own."""
        return [self.germany()[0], "--weight", "length", "--vary", "name=0.7:1.3", "--keep-rank"]

    def cloud(self) -> list[Any]:
        return [*self._prices(), "--group", "Region", "--take", 5, *self.SPOT]

    def cloud_regions(self) -> list[Any]:
        """Each type of machine is needed in three zones, and regions are lost. The weight is left open."""
        return [*self._prices(), "--group", "InstanceType", "--take", 3, "--lose-by", "Region", "--keep-rank"]

    def _prices(self) -> list[Any]:
        return [self.data / "cloud-prices" / "gcp-vms.csv", "--skip-incomplete"]

    def merit_order(self) -> list[Any]:
        """The thermal units of RTS-GMLC meet 6,000 MW, with a price on carbon."""
        price = "HR_avg_0/1000*(`Fuel Price $/MMBTU` + 50*`Emissions CO2 Lbs/MMBTU`/2000)"
        units = [self.data / "rts-gmlc" / "gen.csv", "--id", "GEN UID", "--rows", "`Fuel Price $/MMBTU` > 0"]
        return [*units, "--quantity", "PMax MW", "--take", 6000, "--weight", price, "--penalty", 1000]

    def tender(self, size: int = 1) -> list[Any]:
        """For each unit of size, 4,000 invented offers for 40 parts, from 250 suppliers in 16 countries."""
        draw, path = random.Random(0), self.scratch / f"tender{size}.csv"
        rows = ["id,part,supplier,country,tonnes,price,co2"]
        for offer in range(4000 * size):
            part, supplier = draw.randrange(40 * size), draw.randrange(250 * size)
            amounts = (
                f"{draw.lognormvariate(4.8, 0.7):.1f},{draw.uniform(50, 110):.2f},{draw.uniform(1, 6):.2f}"
            )
            rows.append(f"o{offer},p{part},s{supplier},c{supplier % 16},{amounts}")
        path.write_text("\n".join(rows))
        caps = ["--at-most", "supplier=700", "--at-most", "country=1100"]
        return [path, "--group", "part", "--take", 3000, "--quantity", "tonnes", *caps, "--penalty", 200]

    def staff(self) -> list[Any]:
        """Each of 600 invented people can fill a few neighbouring posts out of 200."""
        draw, path = random.Random(0), self.scratch / "staff.csv"
        rows = ["id,posts,wage"]
        for person in range(600):
            first = draw.randrange(200)
            posts = ";".join(
                f"p{(first + step) % 200}" for step in draw.sample(range(20), draw.randint(2, 6))
            )
            rows.append(f"w{person},{posts},{draw.randint(200, 400)}")
        path.write_text("\n".join(rows))
        return [path, "--fills", "posts", "--weight", "wage", "--penalty", 700]

    def meters(self) -> list[Any]:
        """The meters of each flow and each injection in the IEEE 118 grid, with two invented prices."""
        grid, path = read([self.grid("118_ieee"), "--weight", "x"]), self.scratch / "meters.csv"
        incidence = np.zeros((len(grid.ids), len(grid.network.nodes)))
        np.put_along_axis(incidence, grid.network.ends, [[1, -1]], axis=1)
        flows = incidence * [[round(1 / x)] for (x,) in grid.follower.weights]
        vectors = np.vstack([flows, incidence.T @ flows])[:, 1:]
        prices = np.random.default_rng(0).integers(100, 1000, (len(vectors), 2))
        columns = ",".join(f"v{bus}" for bus in range(vectors.shape[1]))
        np.savetxt(path, np.c_[prices, vectors], "%d", ",", header=f"buy,run,{columns}", comments="")
        return [path, "--vector", columns, "--blend", "buy,run"]

    def scattered(self, nodes: int, criteria: int) -> list[Any]:
        """A blend of independent sets of random points in a square, like the kro instances."""
        draw, paths = random.Random(nodes), [self.scratch / f"points{i}.tsp" for i in range(criteria)]
        for path in paths:
            points = "".join(
                f"{i + 1} {draw.randrange(10**4)} {draw.randrange(10**4)}\n" for i in range(nodes)
            )
            path.write_text(
                f"DIMENSION: {nodes}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{points}EOF\n"
            )
        return _blend(paths)

    def complete(self, nodes: int, heaviest: int, dearest: int = 1) -> list[Any]:
        """A complete graph with weights drawn from 1 to `heaviest`, and costs from 1 to `dearest`."""
        weights, costs, path = (
            random.Random(0),
            random.Random(1),
            self.scratch / f"{nodes}-{heaviest}-{dearest}.csv",
        )
        pairs = itertools.combinations(range(nodes), 2)
        rows = (f"{u},{v},{weights.randint(1, heaviest)},{costs.randint(1, dearest)}\n" for u, v in pairs)
        path.write_text("source,target,weight,cost\n" + "".join(rows))
        return [path, "--weight", "weight", "--cost", "cost"]


def read(words: list[Any]) -> Any:
    """The `Problem` that these arguments of `vitalmap solve` describe. The default budget is 1."""
    budget = [] if "--budget" in words else ["--budget=1"]
    arguments = parser().parse_args(["solve", *map(str, words), *budget])
    return read_problem(arguments.files, model_options(arguments), lambda _: None)


def mesh(path: Path, nodes: int = 100_000) -> Path:
    """The Delaunay triangulation of random points, with rounded lengths."""
    points = np.random.default_rng(0).random((nodes, 2))
    sides = Delaunay(points).simplices[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2)
    ends = np.unique(np.sort(sides, axis=1), axis=0)
    lengths = np.ceil(250_000 * np.hypot(*(points[ends[:, 0]] - points[ends[:, 1]]).T))
    np.savetxt(path, np.column_stack([ends, lengths]), "%d", ",", header="source,target,weight", comments="")
    return path


def _blend(paths: list[Path]) -> list[Any]:
    return [*paths, "--blend", ",".join(path.stem for path in paths)] if len(paths) > 1 else [*paths]
