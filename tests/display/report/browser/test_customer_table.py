"""Finding a customer in the table, showing it on the map, and saving the table."""

import csv

import numpy as np
import pytest
from playwright.sync_api import expect

import robustloc as rl
from robustloc.api.reports import report_site
from tests.display.report.browser import pages
from tests.display.report.browser.pages import FIJI, FORMULA, HEBREW, PLOTS, SHOPS, measure_km


def sort_by(reader, heading, order):
    button = reader.page.locator("#find thead").get_by_role("button", name=heading)
    while button.evaluate("own => own.parentElement.ariaSort") != order:
        button.press("Enter")


def test_a_town_is_found_by_keyboard_and_shown_on_the_map(read, device):
    reader = read("counts", device)
    keyboard = reader.page.keyboard
    for _ in range(3):
        reader.frame.press("+")
    reader.search.focus()
    keyboard.type("KOLN")
    assert [row[:2] for row in reader.list_rows()] == [["Köln", "1,080"]]
    for key in ["Tab"] * 6 + ["Enter"]:  # past the button that saves, and the four headings
        keyboard.press(key)
    expect(reader.tip).to_contain_text("Köln")
    expect(reader.tip).to_be_in_viewport(ratio=1)
    ring = reader.list_boxes(".found").reshape(2, 2).mean(axis=0)
    assert ring == pytest.approx(reader.find_pixel(*SHOPS["Köln"]), abs=2)
    keyboard.press("Escape")
    expect(reader.page.locator("#find tbody button")).to_be_focused()
    expect(reader.page.locator("#find tbody button")).to_be_in_viewport()


def test_rows_are_sorted_paged_and_searched(read):
    reader = read("counts")
    sort_by(reader, "Demand", "ascending")
    first = reader.list_rows()
    reader.page.get_by_role("button", name="Next").press("Enter")
    assert [row[0] for row in first + reader.list_rows()] == sorted(SHOPS, key=lambda name: SHOPS[name][2])
    expect(reader.page.locator("#find [role=status]")).to_have_text("11 to 12 of 12")
    sort_by(reader, "Distance", "descending")
    distances = [float(row[3].removesuffix(" km")) for row in reader.list_rows()]
    assert distances == sorted(distances, reverse=True)
    sort_by(reader, "Customer", "ascending")
    for words, names in {"shop": ["Shop 9", "Shop 10"], HEBREW[:4]: [HEBREW], "nowhere": []}.items():
        reader.search.fill(words)
        assert [row[0] for row in reader.list_rows()] == names


def test_the_table_and_its_csv_follow_the_count(read):
    reader = read("counts")
    sort_by(reader, "Demand", "descending")
    for step in reader.page.locator(".steps input").all():
        step.check()
        sites, saved = reader.list_sites("facility"), reader.save_csv()
        assert {row["customer"] for row in saved} == set(SHOPS) - {FORMULA} | {f"'{FORMULA}"}
        for row in saved:
            shop = SHOPS[row["customer"].lstrip("'")]
            km, nearest = min((measure_km(shop, PLOTS[name]), name) for name in sites)
            assert (row["facility"], float(row["demand"])) == (nearest, shop[2])
            assert float(row["distance_km"]) == pytest.approx(km, rel=5e-3)
        assert [row[2] for row in reader.list_rows()] == [row["facility"] for row in saved[:10]]
    reader.search.fill(sites[0])
    assert reader.save_csv() == [row for row in saved if row["facility"] == sites[0]]


def test_distances_follow_the_slider(read):
    reader, names = read("fiji"), {name or "No. 4": at for name, at in FIJI.items()}
    problem = rl.read(reader.path.with_name("fiji.csv"), radius=5)
    for key, call in (("Home", rl.minimax), ("End", rl.best_case)):
        reader.page.press("#slider", key)
        for name, _, distance in reader.list_rows():
            assert float(distance.removesuffix(" km")) == pytest.approx(measure_km(call(problem).x, names[name]), 6e-3)


def test_split_shares_and_distances_are_those_of_the_design(read, folder, monkeypatch):
    monkeypatch.setattr("robustloc.display.report.webmap.customers._MANY", 5)  # the rows are stored as a crowd's are
    pages.run_command(folder, f"report {pages.OPTIONS['design']} -o crowd.html")
    pages.run_command(folder, f"design {pages.OPTIONS['design']} -o design.csv")
    rows = csv.DictReader((folder / "design.csv").read_text(encoding="utf-8-sig").splitlines())
    designed = {(row["name"], row["facility"]): row for row in rows if row["share"]}
    reader = read("crowd")
    assert reader.point_at(SHOPS["Rostock"])[:2] == ["Rostock", "Demand: 200"]
    saved = {(row["customer"], row["facility"]): row for row in reader.save_csv()}
    assert saved.keys() == designed.keys() and len(saved) > len(SHOPS)
    for pair, row in saved.items():
        assert float(row["share"]) == pytest.approx(float(designed[pair]["share"]), abs=1e-6)
        assert float(row["distance_km"]) == pytest.approx(float(designed[pair]["distance"]), rel=5e-3)
    far = {name for (name, _), row in saved.items() if float(row["distance_km"]) > 250}
    reader.search.fill("beyond")
    assert far and {row["customer"] for row in reader.save_csv()} == far
    name = next(name for (name, _), row in saved.items() if float(row["share"]) < 1)
    reader.search.fill(name)
    assert all(row[-2].endswith("%)") for row in reader.list_rows())


def test_the_table_needs_no_map(read):
    reader = read("matrix")
    assert not reader.frame.count() and not reader.page.locator("#find tbody button").count()
    reader.page.locator(".steps input").last.check()
    served = [[name, facility, distance.split()[0]] for name, _, facility, distance in reader.list_rows()]
    assert served == [["Ash", "Mill", "10"], ["Beech", "Quay", "20"], ["Cedar", "Quay", "30"]]


def test_any_of_100_000_customers_is_found(read, folder):
    distances = np.random.default_rng(0).integers(1, 999, (100_000, 2))
    names = [f"Shop {k}" for k in range(len(distances))]
    made = report_site(rl.Problem.from_distances(distances, names=names))
    (folder / "large.html").write_text(made.html, encoding="utf-8")
    reader, own = read("large"), distances[:, distances.sum(axis=0).argmin()]
    sort_by(reader, "Customer", "descending")
    assert [row[0] for row in reader.list_rows()] == names[:-11:-1]
    reader.search.fill("shop 54321")
    assert reader.list_rows() == [["Shop 54321", "1", str(own[54321])]]
