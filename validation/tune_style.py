"""Tunes the weights of the default motions' costs, and the roll of the foot, on two motions.

    python validation/tune_style.py [--rounds N]

They are walking at 1.25 m/s and running at 3.5 m/s, against Fukuchi's mean curves. No other motion or speed
is looked at. It is a damped Gauss-Newton search from today's values, and prints the new ones to put into
ocp/synthesis/tasks/. A round takes two minutes.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np

import ocp
from ocp.analysis.bands import compare_gait
from ocp.arrays import Floats
from ocp.synthesis.solving.solver import solve_task
from ocp.synthesis.tasks import footfalls, running, style
from ocp.trajectory.trajectory import Trajectory
from ocp.validation.sections.running import over_runners

BODY = ocp.Body()
MOTIONS = {"walk": lambda: ocp.tasks.gait(BODY, speed=1.25), "run": lambda: ocp.tasks.run(BODY, speed=3.5)}
# Each table, the motions that it shapes, and the change of a logarithm that counts as a small step.
TABLES = (
    (style.WEIGHTS, tuple(MOTIONS), 0.4),
    (footfalls.ROLL, ("walk",), 0.1),
    (running.STANCE, ("run",), 0.06),
    (running.TARGETS, ("run",), 0.06),
)
KNOBS = [(table, key, motions, step) for table, motions, step in TABLES for key in table]


def short_of(value: float, least: float, scale: float) -> float:
    return max(least - value, 0) / scale


def misses(name: str, t: Trajectory) -> dict[str, Floats]:
    """Each is about 1 in size where it is as large as is acceptable."""
    arm, hip = t.angle("arm_flex_r"), t.angle("hip_flexion_r")
    if name == "walk":
        hips, knees, ankles = compare_gait(t, periodic=True)[::2]
        curves = [
            (hips.curve - hips.offset, hips, 1.5),
            (knees.curve, knees, 1.5),
            (ankles.curve, ankles, 2.0),
        ]
        curves += [
            (item.curve, item, 0.15) for item in compare_gait(t, periodic=True, quantity="moment")[::2]
        ]
        wishes = [
            short_of(-ankles.curve[ankles.x > 50].min(), 11.0, 1.0),
            short_of(-t.ground_force("right")[:, 2].max() / t.body.weight, -1.2, 0.15),
            short_of(np.ptp(t.angle("pelvis_tz")), 0.033, 0.006),
            (np.ptp(arm) - 0.5) / 0.2,
            short_of(-np.ptp(t.angle("pelvis_list")), -0.13, 0.04),
            short_of(-t.angle("elbow_flex_r").mean(), -0.5, 0.3),
        ]
    else:
        hips, knees, ankles, force = over_runners(t, 3.5)
        curves = [
            (hips.curve - hips.offset, hips, 4.0),
            (knees.curve, knees, 3.0),
            (ankles.curve, ankles, 2.5),
        ]
        curves.append((force.curve, force, 0.25))
        wishes = [
            short_of(-force.curve.max() / force.mean.max(), -1.05, 0.06),
            short_of(t.angle("elbow_flex_r").mean(), 1.2, 0.5),
            (np.ptp(arm) - 0.9) / 0.4,
        ]
    wishes.append(short_of(-np.corrcoef(arm, hip)[0, 1], 0.85, 0.15))
    found = {
        f"{item.name} {item.unit}": (ours - item.mean) / size / len(ours) ** 0.5
        for ours, item, size in curves
    }
    return found | {"wishes": np.array(wishes)}


def solved(values: Floats, names: tuple[str, ...], guesses: dict[str, Trajectory]) -> dict[str, Trajectory]:
    for (table, key, _, _), value in zip(KNOBS, values, strict=True):
        table[key] = float(value)
    found = dict(guesses)
    for name in names:
        task = MOTIONS[name]()
        found[name] = solve_task(
            replace(task, mesh=replace(task.mesh, refinements=0)), guesses.get(name)
        ).trajectory
    return found


def residuals(motions: dict[str, Trajectory]) -> Floats:
    """The three leg joints' efforts also count alike, unless the curves insist."""
    efforts = np.log([style.WEIGHTS[f"{joint} effort"] for joint in ("hip", "knee", "ankle")])
    parts = [part for name, t in motions.items() for part in misses(name, t).values()]
    return np.concatenate([*parts, 0.7 * (efforts - efforts.mean())])


def residuals_at(values: Floats, names: tuple[str, ...], guesses: dict[str, Trajectory]) -> Floats:
    return residuals(solved(values, names, guesses))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rounds", type=int, default=4)
    rounds = parser.parse_args().rounds
    values, steps = np.array([(table[key], step) for table, key, _, step in KNOBS]).T
    motions = solved(values, tuple(MOTIONS), {})
    for _ in range(rounds):
        now = residuals_at(values, (), motions)
        nudged = [values * np.exp(-step) for step in np.diag(steps)]
        with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
            found = pool.map(residuals_at, nudged, [knob[2] for knob in KNOBS], [motions] * len(KNOBS))
            slopes = np.column_stack([now - one for one in found])
        damping = 0.3
        for _ in range(6):
            move = np.linalg.solve(slopes.T @ slopes + damping * np.eye(len(steps)), -slopes.T @ now).clip(
                -1.5, 1.5
            )
            try:
                trial = solved(values * np.exp(move * steps), tuple(MOTIONS), motions)
            except ocp.OcpError:
                damping *= 5
                continue
            after = residuals(trial)
            slopes += np.outer(after - now - slopes @ move, move) / (move @ move)  # Broyden's update
            if after @ after < now @ now:
                values, motions, now = values * np.exp(move * steps), trial, after
            else:
                damping *= 4
        print(f"Sum of squared misses: {now @ now:.2f}")
        for name, t in motions.items():
            print(name, {key: round(float(np.linalg.norm(part)), 2) for key, part in misses(name, t).items()})
        print(
            {key: float(f"{value:.3g}") for (_, key, _, _), value in zip(KNOBS, values, strict=True)},
            flush=True,
        )


if __name__ == "__main__":
    main()
