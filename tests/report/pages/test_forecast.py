import io
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import ocp
from ocp.motion import Source
from ocp.report.drawing import colours
from ocp.report.drawing.obstacle_shapes import shape_of
from ocp.world.obstacles import Obstacle

MARKUP = "</script><b id=x>a</b>{{7*7}}"
REGION = np.full(3, -1.0), np.full(3, 1.0)


class Ball(Obstacle):
    def signed_distance(self, point):
        return ocp.Sphere((0, 0, 0), 0.5).signed_distance(point)


def ball_grid(origin):
    points = 0.1 * np.moveaxis(np.indices((11, 11, 11)), 0, -1)
    return ocp.Grid(np.linalg.norm(points - 0.5, axis=-1) - 0.3, origin, 0.1)


@pytest.mark.parametrize("obstacle", [ocp.Box((1, 2, 3), (0.4, 1, 2), 0.5), ball_grid((4, 0, 1)), Ball()])
def test_a_surface_lies_on_its_obstacle_and_faces_out(obstacle):
    quads = shape_of(obstacle, REGION).quads
    assert len(quads) >= 6
    assert np.abs(obstacle.distance(quads)).max() < 0.005
    normals, middles = np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1]), quads.mean(axis=1)
    assert ((normals * (middles - middles.mean(axis=0))).sum(axis=1) > -1e-9).all()


def pixels_of(page, colour, time):
    """How many pixels of the playback have this hue at that time."""
    page.evaluate(
        """time => {
            const scrub = document.querySelector(".scrub");
            delete document.querySelector(".viewer").dataset.drawn;
            scrub.value = time;
            scrub.dispatchEvent(new Event("input"));
        }""",
        time,
    )
    page.wait_for_selector(".viewer[data-drawn]")
    picture = Image.open(io.BytesIO(page.locator(".orbit").screenshot())).convert("HSV")
    wanted = Image.new("RGB", (1, 1), colour).convert("HSV").getpixel((0, 0))
    return int((np.abs(np.asarray(picture, dtype=int)[..., :2] - wanted[:2]) < (5, 25)).all(axis=-1).sum())


def test_the_page_plays_each_version_in_its_time_and_switches_it(long_stroll, tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium on PATH")
    obstacles = [ocp.Box((1, 2, 0.3), (0.5, 0.5, 0.6)), ocp.Sphere((2, 2, 1), 0.2), ball_grid((3, 2, 0))]
    recording = replace(long_stroll, source=Source("npz", MARKUP, converted=True))
    future = ocp.predict(recording, at=11.5, constraints=map(ocp.Avoid, obstacles))
    url, errors, requests = (future.save(tmp_path / "out") / "report.html").as_uri(), [], []
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=["--enable-unsafe-swiftshader"])
        page = browser.new_page(viewport={"width": 640, "height": 600}, offline=True)
        page.set_default_timeout(120_000)  # WebGL is drawn in software
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(url)
        page.wait_for_selector(".map .main-svg")
        assert MARKUP in page.inner_text("#facts")
        assert page.inner_text(".clock") == "12.50 s"
        assert re.fullmatch(
            r"In 1 s the person .* keeps clear of the obstacles; .*\.", page.inner_text("#verdict")
        )
        assert not re.search(r"\w\(|\w_\w|=|Solve|iteration", page.inner_text("main").replace(MARKUP, ""))
        kinds = "document.querySelector('.stage').data.map(trace => trace.type)"
        page.wait_for_selector(".viewer[data-drawn]")
        assert page.evaluate(kinds) == ["mesh3d", "mesh3d", "scatter3d"]  # bodies, regions and samples
        assert pixels_of(page, colours.TRUTH, 11.0) == 0
        assert pixels_of(page, colours.TRUTH, 12.4) > 50
        page.get_by_label("Truth").uncheck()
        assert pixels_of(page, colours.TRUTH, 12.4) == 0
        browser.close()
    assert (errors, requests) == ([], [url])
