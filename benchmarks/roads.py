"""Times `--roads` on a made-up grid of a million nodes, with 1,000 customers and 100 candidates. It needs pyosmium."""

import resource
import tempfile
import time
from pathlib import Path

import numpy as np
import osmium
from common import duration, table

import robustloc as rl

SIDE, CUSTOMERS, CANDIDATES = 1000, 1000, 100


def write_grid(path: Path, generator: np.random.Generator) -> None:
    """Streets about 100 m apart, in ways of ten blocks. Every seventh street is one-way."""
    numbers = np.arange(1, SIDE * SIDE + 1).reshape(SIDE, SIDE)
    with osmium.SimpleWriter(path) as writer:
        for north, row in enumerate(numbers):
            blocks = np.column_stack([np.arange(SIDE), np.full(SIDE, north)]) + generator.uniform(-0.2, 0.2, (SIDE, 2))
            for number, place in zip(row.tolist(), ([10, 50] + blocks * [0.0014, 0.0009]).tolist(), strict=True):
                writer.add_node(osmium.osm.mutable.Node(id=number, location=tuple(place)))
        for count, street in enumerate([*numbers, *numbers.T]):
            tags = {"highway": "residential", "oneway": "yes" if count % 7 == 3 else "no"}
            for at in range(0, SIDE - 1, 10):
                nodes = street[at : at + 11].tolist()
                writer.add_way(osmium.osm.mutable.Way(id=count * SIDE + at + 1, nodes=nodes, tags=tags))


def main() -> None:
    generator = np.random.default_rng(0)
    customers, sites = (generator.uniform([10, 50], [11.39, 50.89], (count, 2)) for count in (CUSTOMERS, CANDIDATES))
    with tempfile.TemporaryDirectory() as folder:
        write_grid(roads := Path(folder, "grid.osm.pbf"), generator)
        np.savetxt(places := Path(folder, "customers.csv"), customers, delimiter=",", header="lon,lat", comments="")
        start = time.process_time()
        rl.read(places, candidates=rl.Sites(sites), roads=roads)
        seconds = time.process_time() - start
    memory = f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.1f} GB"
    table("Roads", ["Work", "Processor time", "Peak memory"], [["Reading and routing", duration(seconds), memory]])


if __name__ == "__main__":
    main()
