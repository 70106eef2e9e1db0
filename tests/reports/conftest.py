import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from vitalmap._analysis import vitality


@pytest.fixture(scope="module")
def watched_tab():
    """A tab without a network, and a list of its script errors, dialogs and requests."""
    executable = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if executable is None:
        (pytest.fail if "CI" in os.environ else pytest.skip)("no Chromium was found on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=["--disable-quic"])
        tab, events = browser.new_page(offline=True, has_touch=True), []
        tab.on("pageerror", lambda error: events.append(error))
        tab.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
        tab.on("console", lambda message: events.append(message.text))
        tab.on("request", lambda request: events.append(request.url))
        yield tab, events


@pytest.fixture
def open_html(watched_tab, tmp_path, monkeypatch):
    """Opens a page from a file. The request for that file must be all that happens."""
    monkeypatch.setattr(vitality, "_POINTS", {})  # The ranking's fewest points do for most pages.
    (tab, events), path = watched_tab, tmp_path / "report.html"
    events.clear()

    def opened(text, width=1200):
        path.write_text(text, encoding="utf-8")
        tab.set_viewport_size({"width": width, "height": 800})
        tab.mouse.move(0, 0)
        tab.goto(path.as_uri())
        return tab

    yield opened
    assert events == [path.as_uri()]
