"""A robot crosses the path of a recorded walker, who does not see it: collisions, least distance and delay.

    python validation/benchmarks/closed_loop.py CORPUS [--walks 50] [--keypoints]

The walks come from the validation split, in turn from each subject. Each robot would meet its walker if it
drove as it does in an empty room. It replans five times a second, and follows its plans exactly. Distances
are between the robot and the recorded body, in every frame. The delay is against the empty room.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

import ocp
from ocp.motion.cutting import cut, pick
from ocp.motion.keypoints import LAYOUTS
from ocp.motion.rotations import about_z
from ocp.planning.separation import Separation, spheres_of
from ocp.prediction.data.corpus import Clip, list_recordings, load_clips
from ocp.prediction.lifting.points import keypoints_on
from ocp.prediction.model.kinematics import points_of
from ocp.prediction.model.state import RATE, relative_size

SEEN, TO_MEETING, AFTER = 30, 54, 30  # frames before the robot starts, until it meets the walker, and after
EVERY = 6  # frames between replans
LONGEST = 15.0  # s, after which a robot counts as having arrived
WAY, SPEED = 4.0, 1.2  # m and m/s of the robot
LEAST_TRAVEL = 1.0  # m that the walker goes until the meeting


@dataclass(frozen=True)
class Method:
    min_distance: float = 0.2
    probability: float | None = None
    constant_velocity: bool = False

    def planner(self, robot: ocp.MobileBase) -> ocp.Planner:
        coordination = ocp.Coordination(min_distance=self.min_distance, probability=self.probability)
        scene = ocp.Scene(robot=robot, coordination=coordination)
        return ocp.Planner(scene, constant_velocity=self.constant_velocity)


METHODS = {
    "Constant velocity": Method(constant_velocity=True),
    "Forecast": Method(),
    "Constant velocity, 0.5 m kept": Method(0.5, constant_velocity=True),
    "Forecast, 90% regions": Method(probability=0.9),
}
ROBOT = ocp.MobileBase((0, 0), (WAY, 0), max_speed=SPEED)


def walks(clips: Sequence[Clip], count: int) -> list[ocp.Motion]:
    """Stretches that do not overlap: each subject's first, then each one's second, and so on."""
    subjects: dict[str, list[tuple[int, ocp.Motion]]] = {}
    frames = SEEN + TO_MEETING + AFTER
    for clip in clips:
        for order, first in enumerate(range(0, len(clip.motion.time) - frames + 1, frames)):
            walk = replace(cut(clip.motion, first, first + frames + 2 * AFTER), start=0.0)
            travel = walk.root_positions[SEEN + TO_MEETING, :2] - walk.root_positions[SEEN, :2]
            if np.linalg.norm(travel) > LEAST_TRAVEL:
                subjects.setdefault(clip.entry.subject, []).append((order, walk))
    queues = [[walk for _, walk in sorted(own, key=lambda item: item[0])] for own in subjects.values()]
    return [walk for turn in zip_longest(*queues) for walk in turn if walk is not None][:count]


def placed(walk: ocp.Motion, meeting: np.ndarray, angle: float) -> ocp.Motion:
    """Turned to come from `angle` against the robot's way, and moved to be at `meeting` with it."""
    at = SEEN - 1 + TO_MEETING
    way = (walk.root_positions[at] - walk.root_positions[SEEN])[:2] @ [1, 1j]
    turn = about_z(angle - np.angle(way))
    roots, rotations = walk.root_positions @ turn.T, walk.rotations.copy()
    rotations[:, 0] = turn @ rotations[:, 0]
    return replace(walk, root_positions=roots + np.append(meeting - roots[at, :2], 0), rotations=rotations)


def frames_of(walk: ocp.Motion, noisy: bool) -> Iterator[ocp.Motion | ocp.Keypoints]:
    """What is seen before each replan."""
    random = np.random.default_rng(0)
    points = keypoints_on(walk, LAYOUTS["coco"])
    points += random.normal(0, 0.02, points.shape)
    points[random.random(points.shape[:2]) < 0.05] = np.nan
    seen = ocp.keypoints(points, "coco", time=walk.time, unit="m", up="z", floor=0)
    for end in range(SEEN, len(walk.time) + 1, EVERY):
        first = 0 if end == SEEN else end - EVERY
        yield seen.between((first - 0.5) / RATE, (end - 0.5) / RATE) if noisy else cut(walk, first, end)


def drive(
    planner: ocp.Planner, walk: ocp.Motion, noisy: bool
) -> tuple[np.ndarray, np.ndarray, list[ocp.Replan]]:
    """The robot's q and v in each frame from its start until the recording ends, and its replans."""
    planner.reset()
    states, replans = [], []
    for frames in frames_of(walk, noisy):
        planner.observe(frames)
        replans.append(planner.replan())
        states += [replans[-1].state(frames.time[-1] + step / RATE) for step in range(EVERY)]
    q, v = np.swapaxes(states, 0, 1)
    return q[: len(walk.time) - SEEN + 1], v[: len(walk.time) - SEEN + 1], replans


def alone(planner: ocp.Planner, still: ocp.Motion, q: np.ndarray, v: np.ndarray) -> tuple[float, np.ndarray]:
    """The seconds from this state to the goal in an empty room, and the q in each frame."""
    planner.reset()
    planner.observe(pick(still, np.zeros(SEEN, dtype=int)))
    poses = [q]
    while not planner.arrived(q, v) and len(poses) < LONGEST * RATE:
        replan = planner.replan(q, v)
        planner.observe(pick(still, np.zeros(3 * EVERY, dtype=int)))
        for step in range(1, 3 * EVERY + 1):
            q, v = replan.state(replan.robot.time[0] + step / RATE)
            poses.append(q)
            if planner.arrived(q, v):
                break
    return (len(poses) - 1) / RATE, np.array(poses)


def report(clips: Sequence[Clip], count: int, noisy: bool, methods: Sequence[str] = tuple(METHODS)) -> None:
    chosen, separation = walks(clips, count), Separation(ROBOT)
    empty, away = Method(constant_velocity=True).planner(ROBOT), placed(chosen[0], np.array([0, 1e3]), 0.0)
    free_time, free_way = alone(empty, away, ROBOT.start, np.zeros(2))
    angles = np.random.default_rng(0).uniform(np.pi / 3, 5 * np.pi / 3, len(chosen))
    chosen = [placed(walk, free_way[TO_MEETING], angle) for walk, angle in zip(chosen, angles, strict=True)]
    bodies = [spheres_of(points_of(walk)[SEEN - 1 :], relative_size(walk.skeleton)) for walk in chosen]
    blind = sum(separation.exact(body[:80], free_way[:80]).min() < 0 for body in bodies)
    print(
        f"{len(chosen)} walks. A robot that does not look collides in {blind}, and takes {free_time:.1f} s.\n"
    )
    print(
        "| Person | Collisions | While moving | Closer than 0.2 m | Least distance, m | Mean of the least, m "
        "| Mean delay, s | Failed replans |\n" + "|---" * 8 + "|"
    )
    for name in methods:
        planner, least, moving, delays, solved = METHODS[name].planner(ROBOT), [], 0, [], []
        for walk, body in zip(chosen, bodies, strict=True):
            q, v, replans = drive(planner, walk, noisy)
            distances = separation.exact(body, q)
            least.append(distances.min())
            moving += bool(((distances < 0) & (np.linalg.norm(v, axis=1) > 0.1)).any())
            there = next((frame for frame in range(len(q)) if planner.arrived(q[frame], v[frame])), None)
            taken = (
                (len(q) - 1) / RATE + alone(empty, away, q[-1], v[-1])[0] if there is None else there / RATE
            )
            delays.append(taken - free_time)
            solved += [replan.solved for replan in replans]
        gaps = np.array(least)
        counts = f"{(gaps < 0).sum()} | {moving} | {(gaps < 0.2).sum()}"
        figures = f"{gaps.min():.2f} | {gaps.mean():.2f} | {np.mean(delays):.2f} | {1 - np.mean(solved):.1%}"
        print(f"| {name} | {counts} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", help="a folder of recordings with an index.csv")
    parser.add_argument("--walks", type=int, default=50)
    parser.add_argument(
        "--keypoints", action="store_true", help="see COCO-17 with 2 cm of noise, 5%% missing"
    )
    given = parser.parse_args()
    entries = [e for e in list_recordings(given.corpus) if e.split == "val" and e.category.startswith("walk")]
    report(list(load_clips(given.corpus, entries, ocp.read, print)), given.walks, given.keypoints)


if __name__ == "__main__":
    main()
