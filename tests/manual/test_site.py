"""The site builds with no warnings, and works in a browser with no network."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("sphinx")
playwright = pytest.importorskip("playwright.sync_api")
ROOT = Path(__file__).parents[2]


def test_the_site_shows_pictures_and_equations_and_searches_offline(tmp_path):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium")
    built = subprocess.run([sys.executable, ROOT / "docs/tools/build_site.py", tmp_path], capture_output=True)
    assert (built.returncode, built.stderr.decode()) == (0, "")

    with playwright.sync_playwright() as driver:
        page, errors, requests = (
            driver.chromium.launch(executable_path=chromium).new_page(offline=True),
            [],
            [],
        )
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("requestfailed", lambda request: errors.append(request.url))
        page.on("request", lambda request: requests.append(request.url))

        page.goto((tmp_path / "gallery.html").as_uri())
        widths = page.eval_on_selector_all("article img", "all => all.map(image => image.naturalWidth)")
        assert len(widths) == len(list(ROOT.glob("examples/*.py"))) and min(widths) > 0

        page.goto((tmp_path / "methods/synthesis.html").as_uri())
        assert page.locator(".equation path").first.bounding_box()["width"] > 100

        page.fill(".sidebar-search", "ClutchedSpring")
        page.press(".sidebar-search", "Enter")
        page.click("#search-results a[href$='#ocp.devices.ClutchedSpring']")
        assert "N·m/rad" in page.inner_text("dt[id='ocp.devices.ClutchedSpring'] + dd")
        page.wait_for_load_state()
    assert errors == [] and all(url.startswith("file:") for url in requests)
