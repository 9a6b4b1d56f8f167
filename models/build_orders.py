"""Rebuilds orders.csv, a made-up order export whose weekly means and ranges are those of stores.csv."""

import csv
import random
from datetime import date, timedelta
from pathlib import Path

HERE = Path(__file__).parent
FIRST_MONDAY, WEEKS = date(2026, 1, 5), 13


def weekly(mean: int, low: int, high: int, chance: random.Random) -> list[int]:
    """Whole numbers of pallets with just this mean, least and greatest."""
    weeks = [chance.randint(low, high) for _ in range(WEEKS - 2)]
    while excess := sum(weeks) + low + high - mean * WEEKS:
        week = chance.randrange(len(weeks))
        weeks[week] = min(max(weeks[week] - (1 if excess > 0 else -1), low), high)
    return chance.sample([low, high, *weeks], WEEKS)


def main() -> None:
    chance, orders = random.Random(0), []
    with (HERE / "stores.csv").open(encoding="utf-8") as file:
        stores = list(csv.reader(file))[3:-1]
    for name, lat, lon, *demand in stores:
        for week, pallets in enumerate(weekly(*map(int, demand), chance)):
            first = chance.randint(1, pallets - 1)
            for weekday, part in zip(chance.sample(range(5), 2), (first, pallets - first), strict=True):
                orders.append([FIRST_MONDAY + timedelta(7 * week + weekday), name, lat, lon, part])
    rows = [[number, f"{day:%d/%m/%Y}", *rest] for number, (day, *rest) in enumerate(sorted(orders), 1001)]
    with (HERE / "orders.csv").open("w", newline="", encoding="utf-8") as file:
        header = ["Order no", "Order date", "Store", "Latitude", "Longitude", "Pallets"]
        csv.writer(file, lineterminator="\n").writerows([["Order export (all figures made up)"], header, *rows])


if __name__ == "__main__":
    main()
