"""The report in headless Chromium. ROBUSTLOC_REQUIRE_BROWSER=1 turns a missing browser into a failure."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import robustloc as rl
from robustloc import report
from robustloc.wording import place
from tests import support

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
NAME = "</script><img src=x onerror=alert(1)> {{ 7 * 7 }} & $x$"


@pytest.mark.skipif(
    not BROWSER and not os.environ.get("ROBUSTLOC_REQUIRE_BROWSER"), reason="no Chromium found for the browser test"
)
def test_the_slider_moves_the_site_and_the_numbers(tmp_path):
    assert BROWSER, "no Chromium is on the PATH"
    problem = support.changed(support.made_up(11, 15), names=[NAME] * 15)
    path = tmp_path / "report.html"
    path.write_text(report.render(problem, title=NAME, description=NAME, notes=[NAME]).html, encoding="utf-8")

    with sync_playwright() as playwright:
        page, trouble, requests = playwright.chromium.launch(executable_path=BROWSER).new_page(offline=True), [], []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: trouble.append(what))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())

        def state():
            shown = [page.inner_text(f"[data-show={field}]") for field in ("place", "best", "worst")]
            pins = [page.locator(f"#{name} .pin").first for name in ("map", "frontier")]
            return shown + [pin.evaluate("pin => [pin.offsetLeft, pin.offsetTop]") for pin in pins]

        cautious = state()
        page.locator("#slider").press("End")
        optimistic = state()
        assert all(before != after for before, after in zip(cautious, optimistic, strict=True))
        for (site, *costs), call in ((cautious[:3], rl.minimax), (optimistic[:3], rl.best_case)):
            assert site == place(problem, call(problem).x)
            assert [float(cost) for cost in costs] == pytest.approx(call(problem).cost_interval, rel=1e-5)
        assert page.inner_text("[data-show=near]").endswith(NAME)
        assert page.inner_text("h1") == page.title() == NAME
        page.click("#reset")
        assert state() == cautious
    assert (trouble, requests) == ([], [path.as_uri()])
