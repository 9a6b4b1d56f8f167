"""The reports that the browser tests read, as the command writes them. All demand and all sites are made up."""

import csv
import json

from pyproj import Geod
from typer.testing import CliRunner

from robustloc.cli import app

MARKUP = "</script><img src=x onerror=alert(1)> {{ 7 * 7 }} & $$x$$ @y"
LONG = "Frankfurt am Main Hauptbahnhof Nordseite Warenannahme Tor 17 " + "W" * 50
ARABIC, HEBREW, FORMULA = "مستودع الجنوب 2", "חנות מרכזית", '=HYPERLINK("x","y")'

# Each name has a longitude, a latitude, and a demand, its range or a capacity.
FIJI = {
    "West": (177.4, -17.6, 1, 2000),
    MARKUP: (-178.5, -18.5, 1250, 1500.5),
    "North": (179.4, -16.4, 900, 1000),
    "": (178.4, -19.9, 1000, 1000),
}
SHOPS = {
    "Köln": (6.96, 50.94, 1080),
    "Berlin": (13.40, 52.52, 3600),
    "Hamburg": (9.99, 53.55, 1800),
    "München": (11.58, 48.14, 1500),
    LONG: (6.10, 49.60, 760),
    "Stuttgart": (9.18, 48.78, 630),
    HEBREW: (13.74, 51.05, 560),
    FORMULA: (9.73, 52.37, 540),
    "Shop 10": (7.47, 51.51, 590),
    "Shop 9": (7.01, 51.46, 580),
    "Bremen": (8.80, 53.08, 570),
    "Rostock": (12.14, 54.09, 200),
}
PLOTS = {
    "Kassel Industriepark Waldau Logistikzentrum Halle 4": (9.49, 51.31, 4500),
    "Erfurt": (11.03, 50.98, 4500),
    ARABIC: (11.42, 48.76, 4500),
    "Siegen": (8.02, 50.87, 4500),
    "Lüneburg": (10.41, 53.25, 4500),
    "Potsdam": (13.06, 52.39, 4500),
}
STANDING = {"Old Kiel": (10.1, 54.3, 4500), "Old Mainz": (8.27, 50.0, 4000)}
EXCLUDED = [[10.5, 50.5], [12, 50.5], [12, 52], [10.5, 52], [10.5, 50.5]]
REMOTE = {f"Shop {k}": (8.5 + k % 12 / 6, 50 + k // 12 / 6, 10) for k in range(120)} | {"Lisbon": (-9.1, 38.7, 1)}

OPTIONS = {
    "fiji": "fiji.csv --radius 5",
    "counts": "shops.csv --count 2-4 --candidates plots.csv --outside excluded.geojson",
    "candidate": "remote.csv --candidates plots.csv --outside excluded.geojson",
    "design": "shops.csv --count 2 --candidates sized.csv --existing standing.csv --close 1 --split --within 250 "
    "--cover 0.4 --suppliers port.csv --detour 1.25",
    "matrix": "towns.csv --distances roads.csv --count 1-2",
}


def measure_km(this, that):
    return Geod(ellps="WGS84").inv(*this[:2], *that[:2])[2] / 1000


def write_inputs(folder):
    tables = {
        "fiji": (FIJI, "weight_low weight_high"),
        "shops": (SHOPS, "demand"),
        "remote": (REMOTE, "demand"),
        "plots": (PLOTS, ""),
        "sized": (PLOTS, "capacity"),
        "standing": (STANDING, "capacity"),
        "port": ({"Port": (8.1, 53.6)}, ""),
    }
    for stem, (places, figures) in tables.items():
        rows = [["name", "lon", "lat", *figures.split()], *([name, *values] for name, values in places.items())]
        with (folder / f"{stem}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(row[: len(rows[0])] for row in rows)
    (folder / "excluded.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [EXCLUDED]}))
    (folder / "towns.csv").write_text("name,demand\nAsh,3\nBeech,2\nCedar,1\n")
    (folder / "roads.csv").write_text("name,Mill,Quay\nAsh,10,70\nBeech,40,20\nCedar,35,30\n")


def run_command(folder, line):
    words = [str(folder / word) if word.endswith((".csv", "json", ".html")) else word for word in line.split()]
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
