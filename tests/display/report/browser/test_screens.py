"""The page as a whole, on a desktop, on a phone and on paper."""

import numpy as np
import pytest


@pytest.mark.parametrize("name", ["fiji", "counts"])
def test_no_name_pushes_anything_off_the_screen(read, name, device):
    reader = read(name, device)
    width = reader.page.viewport_size["width"]
    assert reader.ask("document.documentElement.scrollWidth") == width
    assert reader.list_boxes("#find :is(th, td)")[:, 2].max() <= width


def test_the_slider_moves_the_site_and_the_numbers(read):
    reader = read("fiji")
    page = reader.page

    def read_state():
        shown = [page.inner_text(f"[data-show={field}]") for field in ("best", "worst")]
        ring = reader.ask("named('ring')[0].data_source.data")
        return [*shown, page.locator("#map .pin").first.get_attribute("style"), ring["x"] + ring["y"]]

    page.evaluate("document.getElementById('reset').click()")
    recommended, ends = read_state(), []
    for key in ("Home", "End"):
        page.press("#slider", key)
        ends.append(read_state())
    assert all(cautious != optimistic for cautious, optimistic in zip(*ends, strict=True))
    page.click("#reset")
    assert read_state() == recommended


def test_the_way_back_never_appears_under_the_finger(read):
    reader = read("fiji", "phone")
    reader.page.evaluate("document.getElementById('reset').click()")
    reader.page.locator("#slider").evaluate("slider => slider.scrollIntoView({block: 'center'})")
    (before,) = reader.list_boxes("#slider")
    reader.page.touchscreen.tap(before[2] - 2, before[1::2].mean())
    (after,), (reset,) = reader.list_boxes("#slider"), reader.list_boxes("#reset")
    assert after == pytest.approx(before, abs=1)
    assert (np.minimum(after[2:], reset[2:]) <= np.maximum(after[:2], reset[:2])).any()
    assert reader.page.input_value("#slider") == reader.page.get_attribute("#slider", "max")


def test_paper_gets_the_printed_map(read):
    reader = read("counts")
    page = reader.page
    assert page.is_hidden("#map img")
    page.emulate_media(media="print")
    shown = [page.is_visible(selector) for selector in ("#map img", ".barred", ".frame", "#find")]
    page.emulate_media(media="screen")
    assert shown == [True, True, False, False]
    assert page.locator("#map img").evaluate("image => image.naturalWidth") > 300
