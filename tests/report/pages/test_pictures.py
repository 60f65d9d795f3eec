import subprocess
import sys

import numpy as np
import pytest
from PIL import Image, ImageSequence

from ocp.report.drawing.camera import frame_scene
from ocp.report.drawing.painter import Painter
from ocp.report.drawing.stage import Actor, Solid, Stage
from ocp.report.pages import pictures
from ocp.report.pages.pictures import animation, frame_strip


def limbs(image):
    """Where the picture has the orange of the right side, and the blue of the left."""
    red, _, blue = np.moveaxis(np.asarray(image.convert("RGB"), dtype=int), -1, 0)
    return red - blue > 100, blue - red > 90


def frames_of(path):
    with Image.open(path) as gif:
        return [(frame.convert("RGB"), frame.info["duration"]) for frame in ImageSequence.Iterator(gif)]


def test_strip_shows_the_person_once_for_each_frame(side_step, tmp_path):
    frame_strip(side_step, tmp_path / "strip.png")
    right, _ = limbs(Image.open(tmp_path / "strip.png"))
    columns = np.flatnonzero(right[:400].any(axis=0))
    assert np.count_nonzero(np.diff(columns) > 60) + 1 == 8


def test_gif_moves_in_real_time(side_step, tmp_path):
    animation(side_step, tmp_path / "step.gif")
    frames = frames_of(tmp_path / "step.gif")
    assert [duration for _, duration in frames] == [40] * 25
    (right, left), (later, _) = limbs(frames[0][0]), limbs(frames[-1][0])
    # From the front, the person's left is the picture's right, and that is the way this step goes.
    assert np.nonzero(right)[1].mean() < np.nonzero(left)[1].mean()
    assert np.nonzero(later)[1].mean() > np.nonzero(right)[1].mean() + 40


def test_a_long_walk_keeps_real_time_and_stays_in_view(make_walk, tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "_MOST_GIF_FRAMES", 20)
    animation(make_walk(8), tmp_path / "walk.gif")
    frames = frames_of(tmp_path / "walk.gif")
    assert len(frames) == 20
    assert sum(duration for _, duration in frames) == 8000
    assert all(image.width < 600 and limbs(image)[0].sum() > 1000 for image, _ in frames)


@pytest.mark.parametrize("order", [1, -1])
def test_the_nearer_solid_hides_the_farther(order):
    near, far = np.array([0.1, 0, 1]), np.array([-0.1, 0, 1])
    solids = [Solid(near, near, 0.15, "#ff0000"), Solid(far, far, 0.15, "#0000ff")][::order]
    scene = Stage(np.zeros(1), [Actor(solids, np.eye(4)[None, None])], np.zeros((1, 2)), azimuth=0.0)
    red, blue = limbs(Painter(scene, frame_scene(scene, 400, margin=0.3)).paint(0))
    assert red.sum() > 3 * blue.sum() > 0


def test_the_report_does_not_load_matplotlib():
    check = "import sys, ocp.report; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
