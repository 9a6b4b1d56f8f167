"""The report in headless Chromium. ROBUSTLOC_REQUIRE_BROWSER=1 turns a missing browser into a failure.

All data are made up. The browser is offline, and every request is answered in the test itself.
"""

import io
import math
import os
import shutil

import numpy as np
import pytest
from matplotlib import pyplot
from playwright.sync_api import expect, sync_playwright
from pyproj import Geod

import robustloc as rl
from robustloc.api.reports import report_site
from robustloc.display import report
from robustloc.display.report import sections
from robustloc.display.report.page import page as filled
from robustloc.display.wording import place
from tests import support
from tests.stand_ins import DepotsPresenter, depots

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
NAME = "</script><img src=x onerror=alert(1)> {{ 7 * 7 }} & $$x$$ @y"
FIJI = rl.Problem.from_lonlat(
    [177.4, -178.5, 179.4, 178.4],
    [-17.6, -18.5, -16.4, -19.9],
    weight_low=[1, 1250, 900, 1000],
    weight_high=[2000, 1500.5, 1000, 1000],
    radius=5,
    names=["West", NAME, "North", ""],
)
pytestmark = pytest.mark.skipif(
    not BROWSER and not os.environ.get("ROBUSTLOC_REQUIRE_BROWSER"), reason="no Chromium found for the browser test"
)


class Reader:
    """A page in the browser, with what it asked the network for and whatever went wrong."""

    def __init__(self, context, path):
        self.page, self.requests, self.trouble = context.new_page(), [], []
        self.page.on("console", lambda said: said.type in ("error", "warning") and self.trouble.append(said.text))
        for event in ("pageerror", "dialog"):
            self.page.on(event, lambda what: self.trouble.append(what))
        self.page.route(lambda url: url != path.as_uri(), self._answer)
        self.page.goto(path.as_uri())
        self.page.wait_for_selector(".map[data-ready]")
        self.frame = self.page.locator(".frame")
        self.frame.scroll_into_view_if_needed()

    def _answer(self, route):
        self.requests.append(route.request.url)
        pyplot.imsave(tile := io.BytesIO(), np.zeros((2, 2)), format="png")
        route.fulfill(body=tile.getvalue(), content_type="image/png", headers={"Access-Control-Allow-Origin": "*"})

    def ask(self, code):
        """Evaluates code in which `plot` is the Bokeh plot, once the page has been painted."""
        painted = "await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        plot = "const [plot] = Bokeh.documents[0].roots()"
        return self.page.evaluate(f"async () => {{ {painted}; {plot}; return {code} }}")

    def window(self):
        ends = self.ask("[plot.x_range.start, plot.y_range.start, plot.x_range.end, plot.y_range.end]")
        return np.reshape(ends, (2, 2))

    def visible(self, name):
        return self.ask(f"plot.renderers.filter(each => each.name == '{name}').map(each => each.visible)")

    def pixel(self, lon, lat):
        """Where a place is on the screen, by the formula of street maps."""
        (low, high), box = self.window(), self.page.locator(".surface").bounding_box()
        at = 6_378_137 * np.array([math.radians(lon), math.asinh(math.tan(math.radians(lat)))])
        at[0] = (at[0] - low[0]) % (2 * math.pi * 6_378_137) + low[0]
        across, up = (at - low) / (high - low)
        return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]

    def tooltip(self):
        return self.page.locator(".bk-tooltip-content")


@pytest.fixture(scope="module")
def browser():
    assert BROWSER, "no Chromium is on the PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER)


@pytest.fixture
def opened(browser, tmp_path):
    readers = []

    def open_page(html, **device):
        (path := tmp_path / "report.html").write_text(html, encoding="utf-8")
        readers.append(Reader(browser.new_context(offline=True, **device), path))
        return readers[-1]

    yield open_page
    for reader in readers:
        assert (reader.trouble, reader.requests) == ([], [])
        reader.page.context.close()


@pytest.fixture(scope="module")
def fiji():
    return report_site(FIJI).html


def test_the_slider_moves_the_site_and_the_numbers(opened):
    problem = support.changed(support.made_up(11, 15), names=[NAME] * 15)
    reader = opened(report_site(problem, report.About(NAME, NAME, [NAME]), criterion="minimax").html)
    page = reader.page

    def state():
        shown = [page.inner_text(f"[data-show={field}]") for field in ("place", "best", "worst")]
        pins = [page.locator(f"#{name} .pin").first.get_attribute("style") for name in ("map", "frontier")]
        ring = reader.ask("plot.renderers.find(each => each.name == 'ring').data_source.data")
        return [*shown, *pins, ring["x"] + ring["y"]]

    cautious = state()
    page.locator("#slider").press("End")
    optimistic = state()
    assert all(before != after for before, after in zip(cautious, optimistic, strict=True))
    for (site, *costs, _, _, ring), call in ((cautious, rl.minimax), (optimistic, rl.best_case)):
        assert site == place(problem, call(problem).x) and ring == pytest.approx(call(problem).x, abs=1e-5)
        assert [float(cost) for cost in costs] == pytest.approx(call(problem).cost_interval, rel=1e-5)
    assert page.inner_text("[data-show=near]").endswith(NAME)
    assert page.inner_text("h1") == page.title() == NAME
    page.click("#reset")
    assert state() == cautious
    width, height = np.ptp(reader.window(), axis=0)
    assert width / height == pytest.approx(reader.ask("plot.inner_width / plot.inner_height"))


def test_hovering_tells_of_a_customer(opened, fiji):
    reader, site = opened(fiji), rl.minimax_regret(FIJI).x
    for row, name, demand in ((1, NAME, "1,250 to 1,500"), (3, "No. 4", "1,000")):
        reader.page.mouse.move(*reader.pixel(*FIJI.points[row]), steps=2)
        km = Geod(ellps="WGS84").inv(*site, *FIJI.points[row])[2] / 1000
        facts = f"Customer: {name} Demand: {demand} Distance: {km:.3g} km Facility: The recommended site"
        expect(reader.tooltip()).to_have_text(facts)


def test_the_mouse_and_the_keys_move_the_map(opened, fiji):
    reader = opened(fiji)
    page, home, (x, y) = reader.page, reader.window(), reader.pixel(178, -19)
    size = np.ptp(home, axis=0)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 80, y - 40, steps=4)
    page.mouse.up()
    assert reader.pixel(178, -19) == pytest.approx((x + 80, y - 40), abs=2)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -200)
    page.keyboard.up("Control")
    assert (np.ptp(reader.window(), axis=0) < 0.9 * size).all()

    reader.frame.press("0")
    assert reader.window() == pytest.approx(home)
    reader.frame.press("ArrowLeft")
    assert reader.pixel(178, -19) == pytest.approx((x + 60, y), abs=1)
    reader.frame.press("+")
    assert np.ptp(reader.window(), axis=0) == pytest.approx(size / 2)

    page.click("button:text('All')")
    bar, per_degree = page.locator(".scale"), reader.pixel(179, -18.15)[0] - reader.pixel(178, -18.15)[0]
    km = bar.bounding_box()["width"] / per_degree * Geod(ellps="WGS84").inv(178, -18.15, 179, -18.15)[2] / 1000
    assert float(bar.inner_text().removesuffix(" km")) == pytest.approx(km, rel=0.01)
    assert all(reader.visible("land"))
    for _ in range(4):
        page.get_by_label("Zoom in").click()
    assert not any(reader.visible("land"))


def test_fingers_move_the_map_on_a_phone(opened, fiji):
    reader = opened(fiji, viewport={"width": 360, "height": 740}, has_touch=True, is_mobile=True)
    session = reader.page.context.new_cdp_session(reader.page)
    assert reader.ask("document.documentElement.scrollWidth") == 360

    def swipe(starts, ends):
        for share in np.linspace(0, 1, 6):
            fingers = np.add(starts, share * np.subtract(ends, starts))
            points = [{"x": x, "y": y, "id": k} for k, (x, y) in enumerate(fingers.tolist())]
            session.send(
                "Input.dispatchTouchEvent", {"type": "touchMove" if share else "touchStart", "touchPoints": points}
            )
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    reader.page.touchscreen.tap(*reader.pixel(*FIJI.points[0]))
    expect(reader.tooltip()).to_contain_text("West")
    x, y = reader.pixel(179.5, -18)
    swipe([[x, y]], [[x - 50, y + 30]])
    assert reader.pixel(179.5, -18) == pytest.approx((x - 50, y + 30), abs=2)
    size = np.ptp(reader.window(), axis=0)
    swipe([[x - 30, y], [x + 30, y]], [[x - 90, y], [x + 90, y]])
    assert np.ptp(reader.window(), axis=0) == pytest.approx(size / 3, rel=0.02)


def test_layers_switch_and_streets_come_only_when_asked_for(opened, fiji):
    reader = opened(fiji)
    reader.page.get_by_label("within 1, 2, 5%").uncheck()
    assert reader.visible("zone-1") + reader.visible("customers") == [False, True]
    reader.frame.press("-")
    assert reader.visible("streets") == [False, False] and not reader.requests
    with reader.page.expect_response("**/*.png"):
        reader.page.get_by_label("Street map (contacts OpenStreetMap)").check()
    assert not any(reader.visible("land"))
    reader.page.get_by_label("Street map (contacts OpenStreetMap)").uncheck()
    reader.page.close()
    assert {url.split("/")[2] for url in reader.requests} == {"tile.openstreetmap.org"}
    reader.requests = []


def test_paper_gets_the_printed_map(opened, fiji):
    reader = opened(fiji)
    assert reader.page.is_hidden("#map img")
    reader.page.emulate_media(media="print")
    assert reader.page.is_visible("#map img") and reader.frame.is_hidden()
    assert reader.page.locator("#map img").evaluate("image => image.naturalWidth") > 300


def test_the_reader_steps_through_results(opened):
    steps = {f"{len(rows)} depots": DepotsPresenter(FIJI, depots(FIJI, rows)) for rows in ([0, 1], [0, 1, 2])}
    section = sections.build_results_section("depots", "How many", steps)
    reader = opened(filled("", [section], proven=True, warnings=[], geographic=True))
    km = Geod(ellps="WGS84").inv(*FIJI.points[0], *FIJI.points[2])[2] / 1000
    for count, served in (
        (2, f"Distance: {km:.3g} km Facility: <i>Depot 1"),
        (3, "Distance: 0 km Facility: <i>Depot 3"),
    ):
        reader.page.get_by_label(f"{count} depots").check()
        assert f"{count} in all" in reader.page.inner_text(".step:not([hidden])")
        assert reader.visible("facility") == [count == 2, count == 3]
        colours = reader.ask("plot.renderers.find(each => each.name == 'customers').data_source.data.colour")
        assert len(set(colours)) == count
        reader.page.mouse.move(*reader.pixel(*FIJI.points[2]), steps=2)
        expect(reader.tooltip()).to_contain_text(served)
