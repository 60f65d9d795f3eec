"""A result as a C3D, read by ezc3d and tracked again."""

from dataclasses import replace

import ezc3d
import numpy as np
import pytest

import ocp
from ocp.cli.app import run
from ocp.trajectory.laboratory import as_recorded


def wrench_of(forces, points, moments=0):
    return np.concatenate([forces, np.cross(points, forces) + moments], axis=-1).sum(axis=1)


def test_ezc3d_finds_the_markers_plates_events_and_joints(gait_result, tmp_path):
    file = ezc3d.c3d(str(ocp.write(gait_result, tmp_path / "walk.c3d")), extract_forceplat_data=True)
    points = dict(
        zip(
            file["parameters"]["POINT"]["LABELS"]["value"],
            file["data"]["points"][:3].T.swapaxes(0, 1) / 1000,
            strict=True,
        )
    )
    knee = gait_result.body.positions(gait_result.q, ["left_knee"])[:, 0]
    np.testing.assert_allclose(points["left_knee"], knee, atol=1e-5)
    np.testing.assert_allclose((points["LKNE"] + points["LKNM"]) / 2, knee, atol=0.01)
    assert (points["LKNE"][:, 1] > points["LKNM"][:, 1]).all()

    right, left = file["data"]["platform"]
    np.testing.assert_allclose(left["force"].T, gait_result.ground_force("left"), atol=1e-3)
    load = gait_result.contact_forces[10:110, :6, 2:]
    centre = (load * gait_result.contact_positions[10:110, :6]).sum(axis=1) / load.sum(axis=1)
    np.testing.assert_allclose(right["center_of_pressure"].T[10:110] / 1000, centre, atol=2e-3)
    assert file["parameters"]["EVENT"]["CONTEXTS"]["value"] == ["Left", "Left", "Right", "Right"]


def test_the_plates_have_the_whole_wrench_with_a_seat_too(rise):
    plates = as_recorded(rise, [], "estimated").plates
    assert [plate.name for plate in plates] == [
        f"{on}, estimated" for on in ("right foot", "left foot", "pelvis")
    ]
    parts = (
        np.stack([getattr(plate, part) for plate in plates], axis=1) for part in ("force", "point", "moment")
    )
    np.testing.assert_allclose(
        wrench_of(*parts), wrench_of(rise.contact_forces, rise.contact_positions), atol=1e-8
    )


def test_footprints_at_different_heights_get_their_own_plates(gait_result):
    q = gait_result.q.copy()
    q[:, 2] += 0.4 * (np.arange(len(q)) > 60)
    heights = [np.median(p.point[:, 2]) for p in as_recorded(replace(gait_result, q=q), [], "").plates[1:]]
    assert heights == pytest.approx([0, 0.4], abs=0.01)


def test_tracking_the_c3d_gives_the_walk_back(gait_result, saved_gait, tmp_path):
    assert run(["convert", str(saved_gait), str(tmp_path / "walk.c3d"), "--resample", "100"]) == 0
    tracked = ocp.track(tmp_path / "walk.c3d", mass=61, sex="female", progress=False)
    assert tracked.summary["tracking"]["forces"] == "measured"
    for name in ("hip_flexion_r", "knee_angle_l", "ankle_angle_r"):
        q, tau = (
            np.interp(tracked.time, gait_result.time, f(name))
            for f in (gait_result.angle, gait_result.torque)
        )
        assert np.degrees(np.sqrt(np.mean((tracked.angle(name) - q) ** 2))) < 2, name
        assert np.sqrt(np.mean((tracked.torque(name) - tau) ** 2)) / 61 < 0.1, name


def test_the_command_chooses_between_markers_and_joints(saved_gait, tmp_path, capsys):
    def names(out, *options, source=saved_gait):
        assert run(["convert", str(source), str(tmp_path / out), *options]) == 0
        return ocp.read(tmp_path / out).names

    assert "RASI" in names("a.c3d", source=saved_gait / "motion.npz")
    assert names("a.trc", "--markers") == names("a.c3d")
    assert names("b.c3d", "--joints") == names("b.trc") == ocp.read(saved_gait).names
    assert "knee_angle_r_beta" in names("a.mot", "--model", "rajagopal")
    for source, options, message in [
        (tmp_path / "a.trc", ["--model", "gait2392"], "--model is for a result"),
        (tmp_path / "a.trc", ["--markers"], "--markers is for a result"),
        (saved_gait, ["--model", "gait2392", "--resample", "50"], "no other option"),
        (saved_gait, ["--markers", "--retarget"], "only with --resample"),
    ]:
        assert run(["convert", str(source), str(tmp_path / "c.mot"), *options]) == 2
        assert message in " ".join(capsys.readouterr().err.split())
