import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.visit import Visit


@pytest.fixture(scope="module")  # Django refuses queries while Playwright's event loop is open, so it must not linger
def chromium():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not program:
        if os.environ.get("CI") == "true":
            pytest.fail("CI must run the browser tests, but no Chromium is on the PATH")
        pytest.skip("no Chromium is on the PATH")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])


@pytest.fixture
def visit(chromium, live_service):
    """Opens a fresh browser. The test fails on any console error, policy violation or request to another host."""
    visits = []

    def open_browser(screen, code, service=live_service, **options):
        visits.append(Visit(chromium, service.url, screen, code, **options))
        return visits[-1]

    yield open_browser
    for each in visits:
        each.context.close()
    assert [fault for each in visits for fault in each.faults] == []
