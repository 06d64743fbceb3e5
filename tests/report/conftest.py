import os
import shutil

import pytest
from playwright.sync_api import Error, sync_playwright

from tests.banks import Bank

# Read now: the session's first fixture clears every FAIRSHARE_* variable.
BROWSER_REQUIRED = os.environ.get("FAIRSHARE_TEST_BROWSER") == "required"


@pytest.fixture(scope="package")
def browser():
    """Chromium on the PATH, else Playwright's own, else an installed Chrome or Edge."""
    on_path = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    ways = [
        *({"executable_path": path} for path in on_path),
        {},
        {"channel": "chrome"},
        {"channel": "msedge"},
    ]
    with sync_playwright() as playwright:
        failures = []
        for way in ways:
            try:
                started = playwright.chromium.launch(**way)
            except Error as error:
                failures.append(error.message.splitlines()[0])
                continue
            yield started
            started.close()
            return
    reason = f"No browser starts. Install Chromium, Chrome or Edge. {failures[0]}"
    (pytest.fail if BROWSER_REQUIRED else pytest.skip)(reason)


@pytest.fixture
def visit(browser):
    """`visit(bank)` opens a page and its folds. The test fails if it logs, throws, or asks for anything."""
    contexts, faults = [], []

    def opened(bank, name="index", width=1160, unfolded=True, **options):
        address = (bank.folder.reports / f"{name}.html").as_uri()
        contexts.append(
            browser.new_context(viewport={"width": width, "height": 900}, offline=True, **options)
        )
        page = contexts[-1].new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        if unfolded:
            page.evaluate("document.querySelectorAll('.fold').forEach(fold => fold.open = true)")
            page.wait_for_selector("#triangle:empty", state="detached")
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture(scope="package")
def four_months(tmp_path_factory):
    """The small bank with its report. It ships 70% for three months, then all. Copy it to change it."""
    bank = Bank.small(tmp_path_factory.mktemp("report") / "bank").add_months([0.7, 0.7, 0.7, 1.0])
    bank.steps()
    bank.cli("report")
    return bank
