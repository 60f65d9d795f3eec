"""Whether the shipped networks keep a steady walk going, and forecast one person alike on any rig and rate.

    python validation/forecasts.py DATA/corpus

Only the validation split is read. A recorded walk is steady if its speed changes by under 10% from the
observed second to the next. The other rig has its pelvis tilted by 15°, its spine and clavicles elsewhere and
every limb twisted, with the limbs' joints where they were.
"""

import sys
from dataclasses import replace

import numpy as np

import ocp
from ocp.arrays import Floats
from ocp.motion import Motion
from ocp.motion.cutting import cut
from ocp.motion.humanoid.joints import JOINTS, PARENTS
from ocp.motion.rotations import about_z, from_vectors, to_local
from ocp.prediction.data.corpus import list_recordings, load_clips
from ocp.prediction.evaluation.cases import SECOND, Window, cases
from ocp.prediction.model.metrics import KEY_JOINTS
from ocp.prediction.model.network import shipped_networks

SECONDS, WINDOWS, SPEEDS = 4, 60, (0.8, 1.25, 1.7)
KEY = [JOINTS.index(joint) for joint in KEY_JOINTS]


def speed(motion: Motion, first: int = 0) -> float:
    """Over the floor, in the second that starts at the frame `first`."""
    roots = motion.root_positions[first : first + SECOND, :2]
    return float(np.linalg.norm(roots[-1] - roots[0]) * SECOND / (SECOND - 1))


def print_speeds(walks: dict[str, list[Motion]]) -> None:
    print(
        "| Network | Walks | Speed in second 1, 2, 3, 4 over that observed | Always within 10% |\n"
        + "|---" * 4
        + "|"
    )
    for name in shipped_networks():
        predictor = ocp.Predictor(name)
        for kind, histories in walks.items():
            futures = [predictor.extend(observed, SECONDS).motion for observed in histories]
            ratios = np.array(
                [
                    [speed(future, SECOND * second) / speed(observed) for second in range(SECONDS)]
                    for observed, future in zip(histories, futures, strict=True)
                ]
            )
            means, kept = (
                ", ".join(f"{ratio:.2f}" for ratio in ratios.mean(axis=0)),
                (np.abs(ratios - 1) <= 0.1).all(axis=1),
            )
            print(f"| {name} | {kind} | {means} | {kept.sum()} of {len(kept)} |", flush=True)


def on_another_rig(motion: Motion) -> Motion:
    world, offsets = motion.world_rotations.copy(), motion.skeleton.offsets.copy()
    tilt = from_vectors(np.array([0, np.radians(15), 0]))
    world[:, 0] = world[:, 0] @ tilt
    offsets[JOINTS.index("spine")] = tilt.T @ offsets[JOINTS.index("spine")] + (0.02, 0, 0.04)
    offsets[JOINTS.index("chest")] -= (0, 0, 0.04)
    for side, sign in (("right", 1), ("left", -1)):
        for joint in ("hip", "knee", "shoulder", "elbow"):
            world[:, JOINTS.index(f"{side}_{joint}")] @= about_z(sign * np.radians(10))
        offsets[JOINTS.index(f"{side}_clavicle")] += (0, 0.02 * sign, 0)
        offsets[JOINTS.index(f"{side}_shoulder")] -= (0, 0.02 * sign, 0)
    return replace(
        motion, skeleton=replace(motion.skeleton, offsets=offsets), rotations=to_local(world, PARENTS)
    )


def print_differences(windows: list[tuple[Motion, Window]]) -> None:
    def movement(predictor: ocp.Predictor, observed: Motion) -> Floats:
        return predictor.extend(observed).positions[-1, KEY] - observed.positions[-1, KEY]

    print("\nMean distance between the nine key joints' movements in 1 s, mm\n")
    print("| Network | Another rig | 20 Hz | 100 Hz | The truth |\n" + "|---" * 5 + "|")
    for name in shipped_networks():
        predictor, distances = ocp.Predictor(name), []
        for motion, window in windows:
            now = float(window.observed.time[-1])
            rates = [predictor.history(ocp.resample(motion, fps), now) for fps in (20, 100)]
            others = [movement(predictor, observed) for observed in (on_another_rig(window.observed), *rates)]
            others.append(window.truth.positions[-1, KEY] - window.observed.positions[-1, KEY])
            distances.append(
                np.linalg.norm(others - movement(predictor, window.observed), axis=2).mean(axis=1)
            )
        print(
            f"| {name} | {' | '.join(f'{1000 * mean:.0f}' for mean in np.mean(distances, axis=0))} |",
            flush=True,
        )


def some(items: list, count: int) -> list:
    return [items[index] for index in np.unique(np.linspace(0, len(items) - 1, count).astype(int))]


def main(folder: str) -> None:
    entries = [entry for entry in list_recordings(folder) if entry.split == "val"]
    clips = list(load_clips(folder, entries, ocp.read, lambda message: print(message, file=sys.stderr)))
    steady = [
        window.observed
        for window in cases([clip for clip in clips if clip.entry.category == "walk"], SECOND, SECOND)
        if speed(window.observed) > 0.5 and abs(speed(window.truth) / speed(window.observed) - 1) < 0.1
    ]
    strides = [ocp.synthesize(ocp.tasks.gait(ocp.Body(), speed=pace), progress=False) for pace in SPEEDS]
    synthesized = [
        ocp.Predictor().history(ocp.repeat_stride(stride, seconds=3), at)
        for stride in strides
        for at in np.linspace(1.5, 2.4, 4)
    ]
    print_speeds({"recorded": some(steady, WINDOWS), "synthesized": synthesized})
    # A longer history, from which the 20 Hz copy still covers a second.
    windows = [(clip.motion, window) for clip in clips for window in cases([clip], SECOND + 3, SECOND)]
    print_differences(
        [
            (cut(motion, 0, round((window.truth.time[-1] - motion.start) * SECOND)), window)
            for motion, window in some(windows, WINDOWS)
        ]
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
