import json
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ocp
from ocp.motion import Event, Source
from ocp.report.drawing import colours
from ocp.report.pages import recording as recording_page
from ocp.report.scenes.recording import stage_recording

MARKUP = "</script><b id=x>a</b>"


def scene_in(page):
    return json.loads(re.search(r'<script type="application/json">(.*?)</script>', page.read_text())[1])


def test_bones_join_the_joints_even_where_they_slide(stroll):
    slides = np.broadcast_to(stroll.skeleton.offsets, stroll.positions.shape).copy()
    knee = stroll.skeleton.index("left_knee")
    slides[20:, knee] = slides[0, knee, ::-1]
    motion = replace(stroll, translations=slides)
    solids, ends = stage_recording(motion, np.array([0, 40])).solids()
    for side, colour in colours.SIDE.items():
        thigh = motion.positions[40, [motion.skeleton.index(f"{side}_{joint}") for joint in ("hip", "knee")]]
        drawn = [
            solid.colour for solid, pair in zip(solids, ends[1], strict=True) if np.allclose(pair, thigh)
        ]
        assert drawn == [colour]


def test_a_plate_is_an_arrow_at_its_centre_of_pressure(lab_trial):
    (arrow,) = stage_recording(lab_trial, np.arange(5)).arrows
    assert_allclose([arrow.origins[2], arrow.vectors[2]], [[0.5, 0.2, 0], [0.03, -0.02, 0.7]])


def test_a_long_recording_is_thinned_and_says_so(stroll, tmp_path, monkeypatch):
    monkeypatch.setattr(recording_page, "MOST_PLACEMENTS", 10 * len(stroll.names))
    page = ocp.view(stroll, tmp_path / "a.html")
    time = scene_in(page)["time"]
    assert (len(time), time[-1]) == (10, 1) and "10 of the 51 frames" in page.read_text()


def test_a_raw_recording_is_shown_upright_and_life_size(stroll, tmp_path):
    raw = ocp.read(ocp.write(stroll, tmp_path / "a.bvh"), raw=True)
    low, high = scene_in(ocp.view(raw, tmp_path / "a.html"))["bounds"]
    assert (low[2], high[2]) == pytest.approx((0, 1.75), abs=0.1)


def test_markers_that_are_never_seen_still_get_a_page(lab_trial, tmp_path):
    unseen = replace(lab_trial, positions=lab_trial.positions * np.nan)
    assert "no marker is seen" in ocp.view(unseen, tmp_path / "a.html").read_text()


def test_in_a_browser_markers_vanish_in_gaps_and_names_stay_text(lab_trial, tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium on PATH")
    source = Source("c3d", "<b id=x>.c3d", converted=True, notes=(MARKUP,))
    names, events = (MARKUP, *lab_trial.names[1:]), (Event(MARKUP, MARKUP, 0.5),)
    markers = replace(lab_trial, names=names, events=events, source=source)
    table = ocp.Table((MARKUP,), np.arange(3.0), np.array([[1], [np.nan], [2e-6]]))
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=["--enable-unsafe-swiftshader"])
        page, errors = browser.new_page(viewport={"width": 500, "height": 600}, offline=True), []
        page.on("pageerror", lambda error: errors.append(str(error)))

        def vertices_at(time):
            page.locator(".scrub").fill(str(time))
            page.wait_for_selector(f'.viewer[data-drawn="{time}"]')
            return page.evaluate("document.querySelector('.stage').data[0].x.length")

        page.goto(ocp.view(markers, tmp_path / "markers.html").as_uri())
        assert vertices_at(0.1) == vertices_at(0.5) > vertices_at(0.25)
        assert not page.locator("#x").count() and MARKUP in page.inner_text("#events")
        page.goto(ocp.view(table, tmp_path / "table.html").as_uri())
        page.wait_for_selector(".main-svg")
        assert page.evaluate("document.querySelector('.plot').data[0].y") == [1, None, 2e-6]
        assert page.inner_text("figcaption") == MARKUP and not errors
        browser.close()
