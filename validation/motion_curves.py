"""Knee, pelvis and force curves of rises, side steps and jumps, taken alike from recordings and results.

One rule cuts every rise and step: it lasts from the first to the last moment at which the mean speed of the
shoulders, hips, knees and ankles is above a tenth of its peak.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

import ocp
from ocp.arrays import Floats
from ocp.synthesis.trajectory import Trajectory

MOVING = 0.1  # share of the peak speed
SMOOTHING = 0.03  # s; without it, marker noise would count as movement
PERCENT = np.linspace(0, 100, 101)
OPENCAP_MASS = 60.0  # kg, as its plates read in standing
ACCAD_BMI = 23.0  # assumed: the mass is not given

# Right then left: shoulders, hips, knees, ankles.
JOINTS = [f"{side}_{joint}" for joint in ("shoulder", "hip", "knee", "ankle") for side in ("right", "left")]
OPENCAP_JOINTS = ["R_Shoulder", "L_Shoulder", "R_HJC", "L_HJC", "r_knee", "L_knee", "r_ankle", "L_ankle"]
ACCAD_JOINTS = [side + joint for joint in ("Arm", "UpLeg", "Leg", "Foot") for side in ("Right", "Left")]
HIPS, KNEES, ANKLES = slice(2, 4), slice(4, 6), slice(6, 8)
_Recording = TypeVar("_Recording")


@dataclass(frozen=True)
class Curves:
    """One cut movement. Each curve is sampled at `PERCENT` of `duration`, in degrees or metres."""

    duration: float
    values: dict[str, Floats]


@dataclass(frozen=True)
class Trial:
    """A measured movement, with the body and the settings, bar the duration, that ask a task for the same."""

    name: str
    body: ocp.Body
    settings: dict[str, float | str]
    curves: Curves


@dataclass(frozen=True)
class JumpForces:
    """The height from the flight time in metres, and vertical forces in body weights."""

    height: float
    unweighting: float
    push_off: float
    landing: float


def measured_rises(data: Path) -> list[Trial]:
    """The five rises of OpenCap's STS1. The seat is not recorded: it is put where the hips sit as high."""
    folder = data / "reference/opencap_subject4"
    markers, fit = _read(folder / "STS1.trc.xz", ocp.Markers), _read(folder / "STS1_ik.mot.xz", ocp.Table)
    standing = _points(_read(folder / "static1.trc.xz", ocp.Markers), OPENCAP_JOINTS)[:, HIPS, 2].mean()
    body = ocp.Body(_stature(standing), OPENCAP_MASS)
    points = _points(markers, OPENCAP_JOINTS)
    # The knee markers are on the skin, so the angles come from the published fit.
    knees = np.degrees(
        [np.interp(markers.time, fit.time, fit.column(f"knee_angle_{side}")) for side in "rl"]
    ).T
    height, speed = points[:, HIPS, 2].mean(axis=1), _speed(markers.time, points)
    low, high = (height < height.min() + share * np.ptp(height) for share in (0.1, 0.9))

    trials: list[Trial] = []
    previous = 0
    tops = find_peaks(np.append(height, 0), prominence=np.ptp(height) / 2)[0]
    for top, following in zip(tops, [*tops[1:], len(height)], strict=True):
        # From the stillest moment on the seat to the stillest one upright.
        seated = previous + np.flatnonzero(low[previous:top])
        sitting_again = top + np.append(low[top:following], True).argmax()
        upright = seated[-1] + np.flatnonzero(~high[seated[-1] : sitting_again])
        start, end = (frames[speed[frames].argmin()] for frames in (seated, upright))
        rise, previous = slice(start, end + 1), top
        seat = float(height[start] + body.links["pelvis"].points["seat_r"][2])
        curves = _rise(markers.time[rise], points[rise], knees[rise])
        trials.append(Trial(f"rise {len(trials) + 1}", body, {"seat_height": seat}, curves))
    return trials


def measured_side_steps(data: Path) -> list[Trial]:
    """ACCAD's step to each side. The distance is that of the pelvis from the first frame to the last."""
    trials = []
    for side, file in (("left", "Male1_B22_SideStepLeft.bvh"), ("right", "Male1_B23_SideStepRight.bvh")):
        motion = _read(data / "reference/sidestep_accad" / file, ocp.Motion)
        points = _points(motion, ACCAD_JOINTS)
        pelvis = points[:, HIPS].mean(axis=1)
        stature = _stature(pelvis[0, 2])
        settings: dict[str, float | str] = {
            "side": side,
            "distance": float(abs(pelvis[-1, 1] - pelvis[0, 1])),
        }
        body = ocp.Body(stature, ACCAD_BMI * stature**2)
        trials.append(Trial(f"step {side}", body, settings, _side_step(motion.time, points)))
    return trials


def measured_jumps(data: Path) -> dict[str, JumpForces]:
    """BMClab's two countermovement jumps, which are bare columns of numbers."""
    folder = data / "reference/jump_bmc"
    first = np.loadtxt(folder / "GRFZjump.txt")
    time, second = np.loadtxt(folder / "jump1.txt", skiprows=1).T
    return {
        "GRFZjump": jump_forces(np.arange(len(first)) / 600, first / (64.0 * 9.81)),
        "jump1": jump_forces(time, second / (70.6 * 9.81)),
    }


def rise_curves(result: Trajectory) -> Curves:
    points = result.body.positions(result.q, JOINTS)
    return _rise(result.time, points, _knee_angles(points))


def side_step_curves(result: Trajectory) -> Curves:
    return _side_step(result.time, result.body.positions(result.q, JOINTS))


def vertical_force(result: Trajectory) -> Floats:
    """Under both feet, in body weights."""
    return (result.ground_force("right") + result.ground_force("left"))[:, 2] / result.body.weight


def jump_forces(time: Floats, force: Floats) -> JumpForces:
    """Figures of the flight in `force` (body weights) and of the second before and after it."""
    loaded = np.flatnonzero(force > 0.03)
    gap = np.diff(loaded).argmax()
    take_off, landing = time[loaded[gap]], time[loaded[gap + 1]]
    before = force[(time > take_off - 1) & (time <= take_off)]
    after = force[(time >= landing) & (time < landing + 1)]
    height = 9.81 * (landing - take_off) ** 2 / 8
    return JumpForces(height, before[: before.argmax() + 1].min(), before.max(), after.max())


def _rise(time: Floats, points: Floats, knees: Floats) -> Curves:
    pelvis = points[:, HIPS].mean(axis=1)
    values = {"knee": knees.mean(axis=1), "pelvis up": pelvis[:, 2], "pelvis forward": pelvis[:, 0]}
    return _cut(time, points, values)


def _side_step(time: Floats, points: Floats) -> Curves:
    pelvis, knees = points[:, HIPS].mean(axis=1), _knee_angles(points)
    leading = int(pelvis[-1, 1] > pelvis[0, 1])
    values = {
        "leading knee": knees[:, leading],
        "trailing knee": knees[:, 1 - leading],
        "pelvis up": pelvis[:, 2],
        "pelvis sideways": pelvis[:, 1],
    }
    return _cut(time, points, values)


def _cut(time: Floats, points: Floats, values: dict[str, Floats]) -> Curves:
    speed = _speed(time, points)
    start, end = time[speed > MOVING * speed.max()][[0, -1]]
    samples = start + (end - start) * PERCENT / 100
    return Curves(end - start, {name: np.interp(samples, time, curve) for name, curve in values.items()})


def _speed(time: Floats, points: Floats) -> Floats:
    smooth = gaussian_filter1d(points, SMOOTHING / np.diff(time).mean(), axis=0, mode="nearest")
    return np.asarray(np.linalg.norm(np.gradient(smooth, time, axis=0), axis=2).mean(axis=1))


def _knee_angles(points: Floats) -> Floats:
    thigh, shank = points[:, KNEES] - points[:, HIPS], points[:, ANKLES] - points[:, KNEES]
    across, along = np.linalg.norm(np.cross(thigh, shank), axis=2), (thigh * shank).sum(axis=2)
    return np.asarray(np.degrees(np.arctan2(across, along)))


def _read(path: Path, kind: type[_Recording]) -> _Recording:
    recording = ocp.read(path)
    if not isinstance(recording, kind):
        raise ocp.InputError(f"{path} holds a {type(recording).__name__}, not a {kind.__name__}.")
    return recording


def _points(recording: ocp.Markers | ocp.Motion, names: list[str]) -> Floats:
    return recording.positions[:, [recording.names.index(name) for name in names]]


def _stature(hip_height: float) -> float:
    """The height of our man whose hips are that high in standing."""
    usual = ocp.Body()
    return float(usual.height * hip_height / usual.standing_pose()[2])
