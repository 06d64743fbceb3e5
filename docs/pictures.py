"""Redraws report.png and priorities.png from the demo: python docs/pictures.py fairshare-demo"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

HERE = Path(__file__).parent
CHART_ALONE = (
    "#pictures { display: block } #priorities-chart { padding: 16px 20px } .plot svg { height: 72px }"
)

with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1000, "height": 900})
    page.goto((Path(sys.argv[1]) / "reports" / "index.html").resolve().as_uri())
    page.screenshot(path=HERE / "report.png", full_page=True)
    page.set_viewport_size({"width": 860, "height": 900})
    page.add_style_tag(content=CHART_ALONE)
    page.locator("#priorities-chart").screenshot(path=HERE / "priorities.png")
