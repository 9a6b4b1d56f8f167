import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.display.report.browser import pages
from tests.display.report.browser.reader import DEVICES, Reader


@pytest.fixture(scope="package")
def contexts():
    """One browser, with a window for each device."""
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        (pytest.fail if os.environ.get("ROBUSTLOC_REQUIRE_BROWSER") else pytest.skip)("no Chromium is on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield {device: browser.new_context(offline=True, **options) for device, options in DEVICES.items()}


@pytest.fixture(scope="package")
def folder(tmp_path_factory):
    pages.write_inputs(made := tmp_path_factory.mktemp("pages"))
    return made


@pytest.fixture(scope="package")
def readers():
    """Pages stay open from test to test, which saves most of the time."""
    return {}


@pytest.fixture(params=DEVICES)
def device(request):
    return request.param


@pytest.fixture
def read(contexts, folder, readers):
    """Gives a page by its name. A test must set whatever else it relies on than an empty search and the whole map."""

    def open_page(name, device="desktop", *, show_all=True):
        if not (path := folder / f"{name}.html").exists():
            pages.run_command(folder, f"report {pages.OPTIONS[name]} -o {path.name}")
        if (name, device) not in readers:
            readers[name, device] = Reader(contexts[device], path, device)
        reader = readers[name, device]
        reader.page.bring_to_front()
        reader.search.fill("")
        if show_all and reader.frame.count():
            reader.look_at_map()
        return reader

    yield open_page
    for key in [key for key, reader in readers.items() if reader.trouble or reader.requests]:
        reader = readers.pop(key)
        pytest.fail(f"{key} met {reader.trouble} and asked for {reader.requests}")
