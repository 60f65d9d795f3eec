"""Computes models/muscles.toml from OpenSim's gait2392 model.

    python validation/make_muscles.py DATA/reference/muscles/gait2392_thelen2003muscle.osim.xz

It needs the `opensim` package. No recording of any movement has a part in it.
"""

import csv
import json
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

import casadi as ca
import numpy as np

import ocp
from ocp.body.muscles import curves
from ocp.body.passive import PassiveTorques
from ocp.resources import data_file

COORDINATES = ("hip_flexion", "hip_adduction", "hip_rotation", "knee_angle", "ankle_angle", "subtalar_angle")
USUAL = np.radians([(-25, 110), (-20, 20), (-25, 25), (0, 125), (-40, 35), (-15, 20)])
# Riener and Edrich measured about these ranges, in the sagittal plane.
RELAXED = np.radians([(-15, 100), (-10, 10), (-10, 10), (0, 120), (-35, 20), (-8, 8)])
SAMPLES, DEGREE, MOST_TERMS, CLOSE_ENOUGH = 3000, 5, 30, 0.0008  # m RMS, of every moment arm
ELASTIC = 4.9  # tendons at least this many times as long as their fibres
HEADER = """\
# The muscles of one leg, computed by validation/make_muscles.py from OpenSim's gait2392 model (Delp, Loan,
# Hoy, Zajac, Topp and Rosen 1990; Thelen, Anderson and Seth), which is licensed under CC BY 3.0.
#
# force, fibre, tendon, pennation   greatest isometric force in N, optimal and slack length in m, and radians
# slow       the share of slow fibres, from OpenSim's metabolic tutorial, or a half
# elastic    whether the tendon stretches
# slack      optimal lengths by which the passive curve is shifted, so that the relaxed muscles together give
#            the joint torques of passive.toml
# length     of muscle and tendon in m: rows of a coefficient, and the powers of the `coordinates` in radians
# shares     of its path along each of the `segments`, which scale it
# path       points to draw it through: a link, and a place in that link's axes for the `segments` below
format_version = 1
reference = { mass = 75.2, height = 1.8 }
segments = { hip_width = 0.167, thigh = 0.396, shank = 0.43, foot = 0.245 }
"""


def sampled(model: str, poses: np.ndarray) -> dict:
    """OpenSim cannot share a process with CasADi."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "poses.npy"), poses)
        script = Path(__file__).with_name("gait2392.py")
        subprocess.run([sys.executable, script, model, folder], check=True, cwd=folder)
        return json.loads(Path(folder, "muscles.json").read_text())


def monomials(poses: np.ndarray, powers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Their values (poses, terms), and their slopes (poses, coordinates, terms)."""
    lowered = np.maximum(powers - np.eye(6, dtype=int)[:, None], 0)
    return (poses[:, None] ** powers).prod(axis=2), powers.T * (poses[:, None, None] ** lowered).prod(axis=3)


def polynomial(poses: np.ndarray, say: np.ndarray, lengths: np.ndarray, slopes: np.ndarray) -> tuple:
    """The few terms that fit the lengths and their slopes, chosen one at a time."""
    spanned = np.abs(slopes).max(axis=0) > 1e-4
    powers = np.array([p for p in product(*(range(1 + DEGREE * on) for on in spanned)) if sum(p) <= DEGREE])
    values, gradients = monomials(poses, powers)
    table = (np.concatenate([values[:, None], gradients[:, spanned]], axis=1) * say[:, None, None]).reshape(
        -1, len(powers)
    )
    wanted = (np.column_stack([lengths, slopes[:, spanned]]) * say[:, None]).ravel()
    chosen, rest, left = [], table.copy(), wanted.copy()
    while len(chosen) < min(MOST_TERMS, len(powers)):
        gains = (left @ rest) ** 2 / (np.square(rest).sum(axis=0) + 1e-9)
        chosen.append(int(gains.argmax()) if chosen else 0)
        direction = rest[:, chosen[-1]] / np.linalg.norm(rest[:, chosen[-1]])
        rest, left = rest - np.outer(direction, direction @ rest), left - direction * (direction @ left)
        if np.sqrt(np.mean(left.reshape(len(poses), -1)[say == 1] ** 2, axis=0)).max() < CLOSE_ENOUGH:
            break
    return powers[sorted(chosen)], np.linalg.lstsq(table[:, sorted(chosen)], wanted)[0]


def passive_shifts(muscles: list[dict], strength: float) -> tuple[np.ndarray, np.ndarray]:
    """And the RMS error that is left at each coordinate, in N·m."""
    poses = np.random.default_rng(1).uniform(*RELAXED.T, (400, 6))
    body = ocp.Body(1.8, 75.2)
    columns = [body.index(f"{name}_r") for name in COORDINATES]
    q = np.zeros((len(poses), body.model.nq))
    q[:, columns] = poses
    wanted = (PassiveTorques(body)(q, 0 * q) - PassiveTorques(body, ligaments_only=True)(q, 0 * q))[
        :, columns
    ]
    shifts, errors = ca.SX.sym("shifts", len(muscles)), ca.SX(-wanted)
    for number, muscle in enumerate(muscles):
        values, slopes = (part @ muscle["coefficients"] for part in monomials(poses, muscle["powers"]))
        along = np.maximum(values - muscle["tendon"], 0) / muscle["fibre"]
        fibre = np.hypot(along, np.sin(muscle["pennation"])) + 1e-9
        force = strength * muscle["force"] * curves.passive(fibre - shifts[number]) * (along / fibre)
        errors -= ca.repmat(force, 1, 6) * slopes
    cost = ca.sumsqr(errors) / len(poses) + 2 * ca.sumsqr(shifts)
    quiet = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}}
    solver = ca.nlpsol("passive", "ipopt", {"x": shifts, "f": cost}, quiet)
    found = solver(x0=0.2, lbx=0, ubx=1.5)["x"]
    assert solver.stats()["success"]
    return found.full().ravel(), np.sqrt(
        np.mean(ca.evalf(ca.substitute(errors, shifts, found)).full() ** 2, axis=0)
    )


def main(model: str) -> None:
    from ocp.body.muscles.muscles import STRENGTH

    body, rng = ocp.Body(), np.random.default_rng(0)
    whole = np.array([body.coordinates[body.index(f"{name}_r")].range for name in COORDINATES])
    poses = np.vstack([rng.uniform(*ranges.T, (SAMPLES // 2, 6)) for ranges in (USUAL, whole)])
    say = np.repeat([1, 0.3], SAMPLES // 2)
    nudges = np.vstack([np.zeros(6), 1e-3 * np.eye(6), -1e-3 * np.eye(6)])
    found = sampled(str(Path(model).resolve()), (poses[:, None] + nudges).reshape(-1, 6))
    with Path(model).with_name("gait2392_parameters.csv").open() as file:
        slow = {row["muscle"]: float(row["slow_twitch"] or 0.5) for row in csv.DictReader(file)}
    for muscle in found.values():
        lengths = np.reshape(muscle["lengths"], (SAMPLES, -1))
        slopes = np.clip((lengths[:, 1:7] - lengths[:, 7:]) / 2e-3, -0.15, 0.15)  # via points make jumps
        muscle["powers"], muscle["coefficients"] = polynomial(poses, say, lengths[:, 0], slopes)
    shifts, errors = passive_shifts(list(found.values()), STRENGTH)
    lines = [HEADER + f"coordinates = {json.dumps(COORDINATES)}"]
    for (name, muscle), shift in zip(found.items(), shifts, strict=True):
        rows = [
            [round(c, 6), *p]
            for c, p in zip(muscle["coefficients"].tolist(), muscle["powers"].tolist(), strict=True)
        ]
        values = {key: round(muscle[key], 5) for key in ("force", "fibre", "tendon", "pennation")}
        values |= {
            "slow": slow[name],
            "elastic": muscle["tendon"] > ELASTIC * muscle["fibre"],
            "slack": round(shift, 3),
        }
        values |= {"length": rows, "shares": muscle["shares"], "path": muscle["path"]}
        lines += [f"\n[muscle.{name}]", *(f"{key} = {json.dumps(value)}" for key, value in values.items())]
    data_file("models/muscles.toml").write_text("\n".join(lines) + "\n")
    print(
        sum(len(muscle["powers"]) for muscle in found.values()),
        "terms. Passive torques are off by",
        errors.round(1),
        "N·m.",
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
