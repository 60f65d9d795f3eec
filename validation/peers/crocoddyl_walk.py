"""Crocoddyl and we solve the default `walk`, on one URDF and the same footsteps. See README.md here.

    python validation/peers/crocoddyl_walk.py --python crocoddyl-env/bin/python [--figure walk.png]

The two problems differ, so the script also measures how well each motion keeps our constraints.
"""

import json
import sys
from pathlib import Path

import crocoddyl_problem
import numpy as np
import peer_runs
from matplotlib.figure import Figure
from peer_ours import WALKER

import ocp
from ocp.arrays import Floats
from ocp.body.body import BASE, FOOT_POINTS

# With Pinocchio 4.1, which pip would choose, this Crocoddyl crashes as it builds a contact.
REQUIREMENTS = "crocoddyl==3.2.1 pin==4.0.0 libpinocchio==4.0.0"


def measures(task: ocp.Task, time: Floats, q: Floats, tau: Floats) -> dict[str, float]:
    """By Pinocchio, at `time`; `tau` holds the 37 joints."""
    body, joints = task.body, task.body.coordinates[BASE:]
    points, contacts = body.positions(q, FOOT_POINTS), task.contacts.sample(body, time)

    def excess(values: Floats, limits: list[tuple[float, float]]) -> float:
        return float(np.abs(values - np.clip(values, *np.transpose(limits))).max())

    off = np.linalg.norm(points - contacts.anchors, axis=2)[contacts.matrix]
    return {
        "Distance walked, m": q[-1, 0] - q[0, 0],
        "Peak knee flexion, °": np.degrees(q[:, body.index("knee_angle_r")].max()),
        "Vertical range of the pelvis, mm": 1e3 * np.ptp(q[:, 2]),
        "Contact point off its place, mm": 1e3 * off.max(),
        "Foot below the floor, mm": 1e3 * max(0, -points[..., 2].min()),
        "Beyond a joint's range, °": np.degrees(excess(q[:, BASE:], [joint.range for joint in joints])),
        "Beyond a joint's strength, N·m": excess(tau, [joint.torque for joint in joints]),
    }


def draw(body: ocp.Body, poses: dict[str, Floats], path: Path) -> None:
    """Stick figures from the side, spread out so that they do not overlap."""
    figure, skeleton = Figure(figsize=(16, 6), layout="constrained"), body.skeleton
    bones = [
        (name, skeleton.names[parent]) for name, parent in zip(skeleton.names, skeleton.parents, strict=True)
    ]
    bones = bones[1:] + [
        (f"{side}_{joint}", f"{point}_inner_{side[0]}")
        for side in ("right", "left")
        for joint, point in (("ankle", "heel"), ("toes", "heel"), ("toes", "toe"))
    ]
    for axes, (title, q) in zip(figure.subplots(len(poses)), poses.items(), strict=True):
        for number, pose in enumerate(q[np.linspace(0, len(q) - 1, 22).astype(int)]):
            for bone in bones:
                x, _, z = body.positions(pose, bone).T
                axes.plot(x + 0.4 * number, z, color="C3" if "right" in bone[0] else "C0")
        axes.axhline(0, color="grey", linewidth=0.5)
        axes.set(title=title, aspect="equal", xticks=[])
    figure.savefig(path)


def main() -> int:
    parser = peer_runs.arguments(__doc__, "crocoddyl")
    parser.add_argument("--figure", type=Path, metavar="PNG", help="draw both walks as stick figures")
    options = parser.parse_args()
    python = peer_runs.interpreter_with("crocoddyl", REQUIREMENTS, options.python)
    task = ocp.load_task("walk", **WALKER)
    with peer_runs.workspace(options.keep) as folder:
        (folder / "body.urdf").write_text(task.body.urdf(), encoding="utf-8")
        (folder / "walk.json").write_text(json.dumps(crocoddyl_problem.problem(task)), encoding="utf-8")
        peer = peer_runs.run(
            "Crocoddyl", python, "crocoddyl_peer.py", folder / "walk.json", folder=folder / "crocoddyl"
        )
        ours = peer_runs.run("ocp", sys.executable, "peer_ours.py", "walk", folder=folder / "ocp")
        alone = peer_runs.run(
            "ocp from its sketch", sys.executable, "peer_ours.py", "walk", "sketch", folder=folder / "sketch"
        )
        own, other = (dict(np.load(side.folder / "motion.npz")) for side in (ours, peer))

    times, poses = crocoddyl_problem.node_times(task), crocoddyl_problem.our_poses(other["x"])
    print(f"walk: {task.contacts.duration:.2f} s, {len(times) - 1} Euler steps in Crocoddyl")
    peer_runs.print_times(ours, peer)
    peer_runs.print_times(alone, peer)
    print("\n| Motion | ocp | Crocoddyl |\n|---|---|---|")
    theirs = measures(task, times, poses, other["u"])
    for name, value in measures(task, own["time"], own["q"], own["tau"][:, BASE:]).items():
        print(f"| {name} | {value:.2f} | {theirs[name]:.2f} |")
    print(
        f"\nocp: {ours.facts['verdict']}\nCrocoddyl {peer.facts['version']}: {peer.facts['status']}; "
        f"the largest gap in its dynamics is {peer.facts['gap']:.1e}, "
        f"and a foot carries from {peer.facts['loads'][0]:.0f} to {peer.facts['loads'][1]:.0f} N."
    )
    if options.figure:
        draw(task.body, {"ocp": own["q"], "Crocoddyl": poses}, options.figure)
    return 0


if __name__ == "__main__":
    sys.exit(main())
