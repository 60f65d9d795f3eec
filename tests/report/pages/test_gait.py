"""The gait report in Chromium, on screen and on paper. It needs no script."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

from ocp.analysis.gait.analysis import GaitAnalysis
from ocp.body import Body
from ocp.report.pages.trajectory import trajectory_page


@pytest.fixture(scope="module")
def walk(make_walk):
    """Of a child, so that the first sheet has a warning to fit in."""
    return replace(make_walk(4), body=Body(1.3, 30))


@pytest.fixture(scope="module")
def page(walk):
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not chromium:
        pytest.skip("needs Chromium on PATH")
    analysis = GaitAnalysis(walk, measured={"right": [(1, 1.6)], "left": []})
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium)
        page = browser.new_page(java_script_enabled=False, offline=True)
        page.set_content(trajectory_page(walk, title="Test", facts={}, audit=[], gait=analysis))
        yield page
        browser.close()


def plot(page, title):
    return page.locator(".cycle", has_text=title)


def test_a_curve_reads_true_against_its_axis(page, walk):
    knee = plot(page, "Knee flexion")
    labels = knee.locator("text[text-anchor=end]").all_text_contents()
    levels = [
        float(re.search(r",(.*)H", rule.get_attribute("d"))[1]) for rule in knee.locator(".rule, .zero").all()
    ]
    points = [point.split(",") for point in knee.locator("polyline.left").get_attribute("points").split()]
    drawn = np.interp(np.array(points, dtype=float)[:, 1], levels[::-1], np.array(labels[::-1], dtype=float))
    np.testing.assert_allclose(drawn, np.degrees(walk.angle("knee_angle_l")[100:301:2]), atol=0.1)
    assert knee.locator("polygon.normal").count() == 1


def test_only_estimated_forces_are_dashed(page):
    def dashed(title):
        lines = plot(page, title).locator("polyline:not(.normal)").all()
        style = "line => getComputedStyle(line).strokeDasharray"
        return {line.text_content(): line.evaluate(style) != "none" for line in lines}

    assert dashed("Ankle moment") == {
        "right, measured: 1 cycle": False,
        "right, estimated: 2 cycles": True,
        "left, estimated: 3 cycles": True,
    }
    assert not any(dashed("Ankle dorsiflexion").values())


def test_it_says_what_does_not_fit_and_how_tilt_is_measured(page):
    assert "1.3 m" in page.locator("#misfits").text_content()
    assert "lowered by 7°" in page.locator("#tilt-convention").text_content()
    assert "Band lowered by 7°" in plot(page, "Pelvic tilt").text_content()


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_it_prints_on_three_sheets(page, paper):
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 3
