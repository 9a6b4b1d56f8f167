"""A report that is open in the browser, and what a reader can do with it."""

import csv
import io
import math

import numpy as np
from matplotlib import pyplot

DEVICES = {
    "desktop": {"viewport": {"width": 1280, "height": 800}},
    "phone": {"viewport": {"width": 390, "height": 740}, "has_touch": True, "is_mobile": True},
}
_EQUATOR = 6_378_137


class Reader:
    """It notes the page's `requests`, and any `trouble`. Requests get a black tile with this `status`, or fail."""

    def __init__(self, context, path, device):
        self.page = page = context.new_page()
        self.path, self.touches = path, device == "phone"
        self.requests, self.trouble, self.status = [], [], 200
        page.on("console", lambda said: said.type in ("error", "warning") and self.trouble.append(said.text))
        for event in ("pageerror", "dialog"):
            page.on(event, lambda what: self.trouble.append(what))
        page.route(lambda url: url != path.as_uri(), self._answer)
        page.goto(path.as_uri())
        page.wait_for_selector("#find[data-ready]")
        self.frame, self.tip, self.search = map(page.locator, (".frame", ".tip", "#find input"))

    def _answer(self, route):
        self.requests.append(route.request.url)
        if self.status is None:
            return route.abort()
        pyplot.imsave(tile := io.BytesIO(), np.zeros((2, 2, 3)), format="png")
        headers = {"Access-Control-Allow-Origin": "*", "Content-Type": "image/png"}
        return route.fulfill(status=self.status, body=tile.getvalue(), headers=headers)

    def ask(self, code):
        """Evaluates code once the page has been painted. `plot` is the Bokeh plot, and `named` finds its layers."""
        return self.page.evaluate(f"""async () => {{
            await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
            const plot = window.Bokeh?.documents[0].roots()[0];
            const named = name => plot.renderers.filter(each => each.name == name);
            return {code};
        }}""")

    def look_at_map(self):
        self.frame.evaluate("frame => frame.scrollIntoView({block: 'center'})")
        self.frame.press("0")

    def find_window(self):
        ends = self.ask("[plot.x_range.start, plot.y_range.start, plot.x_range.end, plot.y_range.end]")
        return np.reshape(ends, (2, 2))

    def list_visible(self, name):
        return self.ask(f"named('{name}').map(each => each.visible)")

    def list_sites(self, kind):
        return self.ask(f"named('{kind}').filter(each => each.visible).flatMap(each => each.data_source.data.name)")

    def find_pixel(self, lon, lat, *_):
        """Where a place is on the screen, by the formula of street maps."""
        (low, high), box = self.find_window(), self.page.locator(".surface").bounding_box()
        at = _EQUATOR * np.array([math.radians(lon), math.asinh(math.tan(math.radians(lat)))])
        at[0] = (at[0] - low[0]) % (2 * math.pi * _EQUATOR) + low[0]
        across, up = (at - low) / (high - low)
        return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]

    def point_at(self, place):
        """Returns the lines of the tooltip."""
        (self.page.touchscreen.tap if self.touches else self.page.mouse.move)(*self.find_pixel(*place))
        self.tip.wait_for()
        return self.tip.inner_text().splitlines()

    def switch_layer(self, label):
        box = self.page.locator(".switches label", has_text=label)
        box.evaluate("label => label.closest('details').open = true")
        box.click()

    def swipe(self, starts, ends):
        session = self.page.context.new_cdp_session(self.page)
        for share in np.linspace(0, 1, 6):
            fingers = np.add(starts, share * np.subtract(ends, starts))
            points = [{"x": x, "y": y, "id": k} for k, (x, y) in enumerate(fingers.tolist())]
            kind = "touchMove" if share else "touchStart"
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def list_boxes(self, selector):
        """The left, top, right and bottom of each such element."""
        sides = "each.getBoundingClientRect()).map(box => [box.left, box.top, box.right, box.bottom]"
        return np.reshape(self.ask(f"[...document.querySelectorAll(`{selector}`)].map(each => {sides})"), (-1, 4))

    def list_rows(self):
        """The visible cells of the table of customers."""
        cells = "[...row.cells].filter(cell => !cell.hidden).map(cell => cell.innerText.split('\\n')[0])"
        return self.page.locator("#find tbody tr").evaluate_all(f"rows => rows.map(row => {cells})")

    def save_csv(self):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name="Save as CSV").press("Enter")
        data = download.value.path().read_bytes()
        assert data.startswith(b"\xef\xbb\xbf")
        return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))
