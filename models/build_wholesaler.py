"""Rebuilds the files in wholesaler/: a year of monthly demand, three depots, twenty plots and a plant.

The towns and their places are the largest German ones in GeoNames (geonames.org, CC BY 4.0), taken from germany.csv.
The wholesaler, its demand, its sites and all their figures are made up.
"""

import csv
import math
import random
from pathlib import Path

from pyproj import Transformer

HERE = Path(__file__).parent
TOWNS, PLOTS, APART = 120, 20, 75
"""Plots lie at the largest towns that are at least `APART` km from each other and from the depots."""
DEPOTS = {"Dortmund": (540_000, 6_500), "Kassel": (480_000, 4_000), "Hannover": (420_000, 4_500)}
"""Each depot's yearly fixed cost in euros, and its capacity in pallets a month."""
PLANT = "Bielefeld"
MONTHS = [f"2026-{month:02}" for month in range(1, 13)]


def write(name: str, title: str, header: list[str], rows: list[list]) -> None:
    with (HERE / "wholesaler" / name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([[f"{title} (all figures made up)"], header, *rows])


def main() -> None:
    chance, to_degrees = random.Random(0), Transformer.from_crs("EPSG:25832", "EPSG:4326")
    with (HERE / "germany.csv").open(encoding="utf-8") as file:
        towns = {row["name"]: row for row in list(csv.DictReader(file))[:TOWNS]}
    flat = {name: (float(row["x"]), float(row["y"])) for name, row in towns.items()}
    place = {name: [round(d, 3) for d in to_degrees.transform(1000 * x, 1000 * y)] for name, (x, y) in flat.items()}

    demand = []
    for name, row in towns.items():
        # Demand peaks in summer in the north, and in winter in the south.
        mean, swing = 1.6 * float(row["weight"]) ** 0.72, 0.25 if place[name][0] > 50 else -0.25
        season = [1 - swing * math.cos(month * math.pi / 6) for month in range(len(MONTHS))]
        demand.append([name, *place[name], *(round(mean * each * chance.uniform(0.85, 1.15)) for each in season)])
    write("demand.csv", "Pallets delivered", ["Town", "Latitude", "Longitude", *MONTHS], demand)

    chosen = list(DEPOTS)
    for name in towns:
        if all(math.dist(flat[name], flat[other]) >= APART for other in chosen):
            chosen.append(name)
    plots = []
    for name in chosen[len(DEPOTS) :][:PLOTS]:
        capacity = chance.choice([2_000, 3_000, 4_500])
        cost = round((120_000 + 70 * capacity) * chance.uniform(0.85, 1.2), -4)
        plots.append([f"{name} plot", *place[name], int(cost), capacity])
    header = ["Name", "Latitude", "Longitude", "Annual fixed cost", "Capacity per month"]
    write("depots.csv", "Depots", header, [[f"{name} depot", *place[name], *own] for name, own in DEPOTS.items()])
    write("plots.csv", "Plots on offer", header, plots)
    write("plant.csv", "Plant", header[:3], [[f"{PLANT} plant", *place[PLANT]]])


if __name__ == "__main__":
    main()
