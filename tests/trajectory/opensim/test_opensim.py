"""The files for OpenSim, in OpenSim itself."""

import json
import lzma
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import ocp
from ocp.body.body import FOOT_POINTS
from ocp.trajectory.storage import write_trajectory
from ocp.trajectory.trajectory import Trajectory

TO_OURS = Rotation.from_euler("x", 90, degrees=True).as_matrix()
MODELS = {"rajagopal": "Rajagopal2016", "gait2392": "gait2392_thelen2003muscle"}


@pytest.fixture
def in_opensim(tmp_path):
    if not find_spec("opensim"):
        pytest.skip("needs OpenSim")

    def run(*files):
        command = [sys.executable, Path(__file__).with_name("in_opensim.py"), *files]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr
        return json.loads(next(line for line in done.stdout.splitlines() if line.startswith('{"rows"')))

    return run


@pytest.fixture(scope="module")
def flailing():
    """Every joint swings, with a load, on a slope, under any forces on the feet, a seat and a hand."""
    body, random = ocp.Body(1.6, 55, "female", load={"back": 8, "left_hand": 3}), np.random.default_rng(0)
    time = 2 + np.arange(101)[:, None] / 200
    size, pace, phase = random.uniform((0.2, 2, 0), (0.5, 8, 6), (43, 3)).T
    q, v, a = (size * pace**n * np.sin(pace * time + phase + n * np.pi / 2) for n in range(3))
    q[:, 3] += 3
    names = (*FOOT_POINTS, "seat_r", "seat_l", "fingertip_r")
    forces = random.normal(20, 60, (len(time), len(names), 3))
    tau = body.inverse_dynamics(q, v, a, dict(zip(names, forces.swapaxes(0, 1), strict=True)))
    return Trajectory(
        body, time[:, 0], q, v, a, tau, names, forces, forces[..., 2] > 0, terrain=ocp.Plane(0.1)
    )


def torque_errors(found, motion):
    names = motion.body.coordinate_names[6:]
    return {
        name: np.sqrt(np.mean((found["efforts"][f"{name}_moment"] - motion.torque(name)) ** 2))
        for name in names
    }


def own_files(folder):
    return [folder / name for name in ("body.osim", "motion.mot", "external_loads.xml")]


def test_inverse_dynamics_gives_a_walks_torques_and_no_residual(in_opensim, gait_result, saved_gait):
    found = in_opensim(*own_files(saved_gait))
    assert max(torque_errors(found, gait_result).values()) < 0.3
    np.testing.assert_allclose(found["efforts"]["pelvis_ty_force"][3:-3], gait_result.tau[3:-3, 2], atol=3)
    assert np.abs(gait_result.torque("mtp_angle_r")).max() > 3  # so the toes' share was tested
    markers = gait_result.markers
    theirs = np.array([found["markers"][name] for name in markers.names]).swapaxes(0, 1) @ TO_OURS.T
    np.testing.assert_allclose(theirs, markers.positions[found["rows"]], atol=1e-8)


def test_inverse_dynamics_holds_for_any_motion_load_and_contact(in_opensim, flailing, tmp_path):
    write_trajectory(flailing, tmp_path / "a result")
    assert max(torque_errors(in_opensim(*own_files(tmp_path / "a result")), flailing).values()) < 0.5


def test_the_ground_forces_are_two_plates_with_no_tipping_moment(gait_result, saved_gait):
    right, _ = ocp.read(saved_gait / "ground_forces.mot").plates
    np.testing.assert_allclose(right.force, gait_result.ground_force("right"), atol=1e-6)
    loaded = right.force[:, 2] > 20
    assert np.abs(right.moment[loaded, :2]).max() < 1e-6 and np.abs(right.point[loaded, 2]).max() < 1e-9


@pytest.mark.parametrize("model", MODELS)
def test_a_standard_model_takes_our_pose(in_opensim, data_dir, gait_result, saved_gait, tmp_path, model):
    body, q = gait_result.body, gait_result.q.copy()
    # Joints that a walk hardly uses, each far enough that a wrong sign would show.
    bent = {"mtp_angle": 0.3, "subtalar_angle": 0.2, "pro_sup": -0.5, "wrist_flex": 0.5, "wrist_dev": 0.4}
    for name, angle in (bent | {"arm_add": -0.5, "arm_rot": 0.4, "clavicle_elevation": 0.3}).items():
        q[:, [body.index(f"{name}_r"), body.index(f"{name}_l")]] += angle
    q[:, [body.index(name) for name in ("thorax_flexion", "lumbar_bending", "lumbar_rotation")]] += 0.3
    file = tmp_path / "model.osim"
    file.write_bytes(lzma.decompress((data_dir / f"reference/muscles/{MODELS[model]}.osim.xz").read_bytes()))
    posed = replace(gait_result, q=q)
    found = in_opensim(
        file, ocp.write(posed, tmp_path / "pose.mot", model=model), saved_gait / "external_loads.xml"
    )
    assert sorted(found["values"]) == sorted(found["coordinates"])

    # Their name, ours, and the degrees allowed for their oblique axes.
    pairs = [("pelvis", "pelvis", 0.01), ("torso", "thorax", 0.01)]
    knee = 10 if model == "rajagopal" else 0.01
    limbs = [
        ("femur", "thigh", 0.01),
        ("tibia", "shank", knee),
        ("calcn", "foot", knee + 11),
        ("toes", "toes", 32),
    ]
    limbs += [("humerus", "upper_arm", 0.01), ("hand", "hand", 11)] * (model == "rajagopal")
    pairs += [(theirs + side, ours + side, most) for theirs, ours, most in limbs for side in ("_r", "_l")]
    for theirs, ours, most in pairs:
        turn = TO_OURS @ np.array(found["bodies"][theirs])[..., :3] @ TO_OURS.T
        if theirs.startswith("hand"):  # their palm faces forward where ours faces the thigh
            turn = (
                turn @ Rotation.from_euler("z", -90 if theirs.endswith("r") else 90, degrees=True).as_matrix()
            )
        own = body.placements(q[found["rows"]], [ours])[:, 0, :3, :3]
        assert np.degrees(Rotation.from_matrix(turn.mT @ own).magnitude()).max() < most, theirs
    hips = np.mean([found["bodies"][name] for name in ("femur_r", "femur_l")], axis=0)[..., 3] @ TO_OURS.T
    np.testing.assert_allclose(hips, q[found["rows"], :3], atol=0.01)
    ankle = np.array(found["efforts"]["ankle_angle_r_moment"])
    assert np.corrcoef(ankle, gait_result.torque("ankle_angle_r"))[0, 1] > 0.8
    if model == "rajagopal":
        np.testing.assert_allclose(found["values"]["knee_angle_l_beta"], found["values"]["knee_angle_l"])


@pytest.mark.parametrize(("model", "knee", "toes"), [("rajagopal", 1, -1), ("Gait2392", -1, 1)])
def test_the_signs_that_differ(gait_result, tmp_path, model, knee, toes):
    table = ocp.read(ocp.write(gait_result, tmp_path / "walk.mot", model=model))
    for name, sign in (("knee_angle_l", knee), ("mtp_angle_r", toes)):
        np.testing.assert_allclose(
            table.values[:, table.names.index(name)], sign * gait_result.angle(name), atol=1e-9
        )


def test_what_cannot_be_converted_is_refused(gait_result, tmp_path):
    for what, name, model, message in [
        (gait_result, "a.mot", "gait2393", "Did you mean 'gait2392'"),
        (gait_result, "a.trc", "gait2392", r"\.mot or \.sto"),
        (gait_result.motion, "a.mot", "gait2392", "Only a result"),
    ]:
        with pytest.raises(ocp.InputError, match=message):
            ocp.write(what, tmp_path / name, model=model)
    assert not list(tmp_path.iterdir())
