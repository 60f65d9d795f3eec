import json
import re
from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.report.pages import push as push_page
from ocp.report.pages.push import force_shares
from ocp.report.scenes import push as push_scene


@pytest.fixture(scope="module")
def result():
    people = [ocp.Person((0, 5)), ocp.Person(heading=1.0), ocp.Person((0, -5))]
    return ocp.simulate_push(
        people=people, pushes=[ocp.Push(70, person=1, start=0.3, duration=0.1)], seconds=2
    )


def staged(result, shown=(1,), recorded=()):
    return push_scene.stage_push(
        result.motions, result.simulation, recorded, result.summary["pushes"], [0, 1.0, 0], shown
    )


def test_shares_add_up_to_one_once_something_happens(result):
    shares = dict(zip(result.forces, force_shares(result.simulation, 1), strict=True))
    total = sum(shares.values())
    assert total[:18] == pytest.approx(0)
    assert total[19:40] == pytest.approx(1)
    assert shares["push"][21] > 0.5
    assert not shares["push"][26:].any()


def test_a_pendulum_is_drawn_from_its_cart_to_its_mass(result):
    scene = staged(result)
    frames = np.round(scene.time * 60).astype(int)
    carts, hips = result.pendulums.carts[frames, 1], result.pendulums.hips[frames, 1]
    cart, lower, upper, mass = scene.actors[2].ends().swapaxes(0, 1)
    assert cart.mean(axis=1) == pytest.approx(carts)
    assert mass[:, 0] == pytest.approx(hips)
    assert np.cross(lower[:, 1] - carts, hips - carts) == pytest.approx(0, abs=1e-9)
    assert (lower[:, 1, 2] > upper[:, 1, 2]).all()


def test_a_short_push_has_its_arrow_however_few_the_frames(result, monkeypatch):
    monkeypatch.setattr(push_scene, "_MOST_POSES", 1)
    scene = staged(result)
    (arrow,) = scene.arrows
    seen = arrow.vectors.any(axis=1)
    assert len(scene.time) < 15
    assert scene.time[seen] == pytest.approx(0.35, abs=0.051)
    assert np.arctan2(*arrow.vectors[seen][0, 1::-1]) == pytest.approx(1.0)


def test_a_recording_is_hidden_once_it_is_over(result):
    short = [
        replace(m, root_positions=m.root_positions[:31], rotations=m.rotations[:31]) for m in result.motions
    ]
    scene = staged(result, recorded=short)
    assert scene.actors[-1].name == "Recorded"
    assert list(np.isfinite(scene.actors[-1].placements).all(axis=(1, 2, 3))) == list(scene.time <= 0.5)


def test_in_a_crowd_those_who_move_furthest_get_a_body(result, monkeypatch, tmp_path):
    monkeypatch.setattr(push_page, "MOST_BODIES", 1)
    page = (result.save(tmp_path / "crowd") / "report.html").read_text(encoding="utf-8")
    scene = json.loads(re.search(r'<script type="application/json">(.*?)</script>', page)[1])
    assert [actor["name"] for actor in scene["actors"]] == ["Bodies", *["Pendulums"] * 3]
    assert re.findall(r'data-choice="(\w+)"', page) == ["person_1"]


def test_each_force_is_explained_beside_its_colour(result, tmp_path):
    page = (result.save(tmp_path / "one") / "report.html").read_text(encoding="utf-8")
    meanings = dict(re.findall(r"</i>([\w ]+)</dt><dd>(.+?)</dd>", page))
    assert [name.lower().replace(" ", "_") for name in meanings] == list(result.forces)
    assert "floor" in meanings["Friction"] and "weight" in meanings["Gravity"]


def test_a_files_name_stays_text(stroll, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    ocp.write(stroll, tmp_path / f"{name}.bvh")
    (tmp_path / f"{name}.toml").write_text(f"[[people]]\nrecording = '{name}.bvh'\n")
    folder = ocp.simulate_push(tmp_path / f"{name}.toml").save(tmp_path / "named")
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert name not in page
    assert page.count("&lt;img src=x onerror=alert(1)&gt;") == 2
