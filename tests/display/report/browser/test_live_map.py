"""Moving the map, and what it shows."""

import io
from itertools import combinations

import numpy as np
import pytest
from matplotlib import pyplot
from playwright.sync_api import expect

from tests.display.report.browser.pages import ARABIC, FIJI, LONG, MARKUP, PLOTS, REMOTE, SHOPS, measure_km


def test_pointing_tells_of_a_customer_across_the_date_line(read, device):
    reader = read("fiji", device)
    assert reader.point_at(FIJI[MARKUP])[:2] == [MARKUP, "Demand: 1,375.25 (1,250 to 1,500.5)"]
    assert reader.point_at(FIJI[""])[0] == "No. 4"


def test_the_mouse_and_the_keys_move_the_map(read):
    reader = read("fiji")
    page, home, (x, y) = reader.page, reader.find_window(), reader.find_pixel(178, -19)
    size = np.ptp(home, axis=0)
    assert size[0] / size[1] == pytest.approx(reader.ask("plot.inner_width / plot.inner_height"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 80, y - 40, steps=4)
    page.mouse.up()
    assert reader.find_pixel(178, -19) == pytest.approx((x + 80, y - 40), abs=2)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -200)
    page.keyboard.up("Control")
    assert (np.ptp(reader.find_window(), axis=0) < 0.9 * size).all()

    reader.frame.press("0")
    assert reader.find_window() == pytest.approx(home)
    reader.frame.press("ArrowLeft")
    assert reader.find_pixel(178, -19) == pytest.approx((x + 60, y), abs=1)
    reader.frame.press("+")
    assert np.ptp(reader.find_window(), axis=0) == pytest.approx(size / 2)


def test_the_scale_is_true_and_coarse_land_goes(read):
    reader, ends = read("fiji"), [(178, -18.15), (179, -18.15)]
    bar, pixels = reader.page.locator(".scale"), reader.find_pixel(*ends[1])[0] - reader.find_pixel(*ends[0])[0]
    km = bar.bounding_box()["width"] / pixels * measure_km(*ends)
    assert float(bar.inner_text().removesuffix(" km")) == pytest.approx(km, rel=0.01)
    assert all(reader.list_visible("land"))
    for _ in range(4):
        reader.page.get_by_label("Zoom in").click()
    assert not any(reader.list_visible("land"))


def test_fingers_move_the_map(read):
    reader = read("fiji", "phone")
    x, y = reader.find_pixel(179.5, -18)
    reader.swipe([[x, y]], [[x - 50, y + 30]])
    assert reader.find_pixel(179.5, -18) == pytest.approx((x - 50, y + 30), abs=2)
    size = np.ptp(reader.find_window(), axis=0)
    reader.swipe([[x - 30, y], [x + 30, y]], [[x - 90, y], [x + 90, y]])
    assert np.ptp(reader.find_window(), axis=0) == pytest.approx(size / 3, rel=0.02)


def test_a_long_tooltip_wraps_on_the_screen_and_goes_on_scrolling(read, device):
    reader = read("counts", device)
    assert reader.point_at(SHOPS[LONG])[0] == LONG
    (tip,), (frame,) = reader.list_boxes(".tip"), reader.list_boxes(".frame")
    assert (tip[:2] > frame[:2]).all() and (tip[2:] < frame[2:]).all()
    assert reader.tip.evaluate("tip => tip.scrollWidth <= tip.clientWidth && tip.scrollHeight <= tip.clientHeight")
    reader.page.evaluate("scrollBy(0, 30)")
    expect(reader.tip).to_be_hidden()


def test_a_right_to_left_name_leaves_the_distance_after_it(read, device):
    reader = read("counts", device)
    reader.page.locator(".steps input").last.check()
    reader.look_at_map()
    assert f"{ARABIC}: {measure_km(SHOPS['München'], PLOTS[ARABIC]):.3g} km" in reader.point_at(SHOPS["München"])
    name, rest = reader.tip.locator("div", has_text=ARABIC).last.evaluate("""line => [...line.childNodes]
        .filter(node => node.textContent).map(node => {
            const range = new Range();
            range.selectNode(node);
            return range.getBoundingClientRect().toJSON();
        })""")
    assert name["right"] <= rest["left"] + 1


@pytest.mark.parametrize(("name", "device"), [("counts", "phone"), ("design", "desktop")])
def test_labels_are_clear_of_each_other_and_of_the_buttons(read, name, device):
    reader = read(name, device)
    labels, (frame,) = reader.list_boxes(".labels > *"), reader.list_boxes(".frame")
    assert len(labels) > 6 and (labels[:, :2] >= frame[:2]).all() and (labels[:, 2:] <= frame[2:]).all()
    for this, that in combinations([*labels, *reader.list_boxes(".buttons, .scale")], 2):
        assert (np.minimum(this[2:], that[2:]) - np.maximum(this[:2], that[:2]) < 1).any()


def test_remote_customers_and_barred_candidates_do_not_vanish(read):
    reader = read("candidate", show_all=False)
    expect(reader.page.locator(".beyond")).to_have_text("1 customer out of view")
    reader.page.get_by_role("button", name="All", exact=True).click()
    expect(reader.page.locator(".beyond")).to_be_hidden()
    assert reader.point_at(REMOTE["Lisbon"])[0] == "Lisbon"

    reader.frame.press("1")
    assert reader.list_visible("excluded") == [True] and reader.list_sites("barred") == ["Erfurt"]
    assert "where no site is allowed: \u2068Erfurt" in reader.page.inner_text(".barred")
    expect(reader.page.locator(".labels b")).to_have_text("Kassel Industri… Halle 4")
    reader.look_at_map()
    assert reader.point_at(PLOTS["Erfurt"]) == ["Erfurt: Barred candidates"]


def test_depots_keep_their_colours(read):
    reader, colours = read("counts"), {}
    for step in reader.page.locator(".steps input").all():
        step.check()
        sites = "named('facility').find(each => each.visible).data_source.data"
        shown = reader.ask(f"{sites}.name.map((name, k) => [name, {sites}.fill_color[k].slice(0, 7)])")
        assert all(colours.setdefault(name, colour) == colour for name, colour in shown)
        dots = reader.ask("named('customers')[0].data_source.data.colour")
        assert len(set(dots)) == len(shown)
        assert dots == [dict(shown)[min(dict(shown), key=lambda n: measure_km(at, PLOTS[n]))] for at in SHOPS.values()]


def test_a_design_shows_what_opens_stays_and_closes(read):
    reader = read("design")
    opened, kept, closed, suppliers = map(reader.list_sites, ("facility", "existing", "closed", "supplier"))
    assert len(set(opened) & set(PLOTS)) == 2 and sorted(kept + closed) == ["Old Kiel", "Old Mainz"]
    assert suppliers == ["Port"] and any(reader.list_visible("supply")) and any(reader.list_visible("ringed"))


def test_layers_are_grouped_and_switch(read):
    reader = read("fiji")
    headings = reader.page.locator(".switches details:has(input) summary").all_inner_texts()
    assert headings == ["Sites", "Other good sites", "Customers", "Background"]
    for shown in (False, True):
        reader.switch_layer("1, 2, 5%")
        assert reader.list_visible("zone-1") + reader.list_visible("customers") == [shown, True]


@pytest.mark.parametrize("status", [None, 403, 200])
def test_a_street_map_comes_when_asked_for_or_says_that_it_failed(read, readers, status):
    reader = read("fiji")
    reader.status, page, loads = status, reader.page, status == 200
    assert reader.list_visible("streets") == [False] and not reader.requests
    reader.switch_layer("Street map")
    expect(page.locator(".map .credit" if loads else ".map .failure")).to_be_visible()
    assert reader.list_visible("streets") == [loads] and all(reader.list_visible("land"))
    assert page.get_by_label("Street map").is_checked() == loads
    if loads:
        assert page.locator(".map .credit").evaluate("own => parseFloat(getComputedStyle(own).fontSize)") >= 12
        views = (pyplot.imread(io.BytesIO(reader.frame.screenshot()))[..., :3] for _ in range(20))
        assert any(np.median(view) < 0.1 for view in views)  # the black tiles cover the land
        reader.switch_layer("Street map")
        assert reader.list_visible("streets") == [False]
        readers.pop(("fiji", "desktop")).page.close()  # Bokeh goes on fetching tiles for half a second
    assert {url.split("/")[2] for url in reader.requests} == {"tile.openstreetmap.org"}
    reader.requests, reader.trouble = [], [said for said in reader.trouble if "Failed to load resource" not in said]
