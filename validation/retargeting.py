"""How far retargeting moves wrists, elbows, knees and ankles, in every skeleton file of a data folder.

python validation/retargeting.py DATA [PATTERN ...]
python validation/retargeting.py DATA --short

DATA holds `formats/` and `mocap/`. Patterns such as "mocap/accad/*" choose among its files. `--short`
compares the local rotations of one-second cuts, retargeted alone, with those of the whole take.
"""

import sys
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

import ocp
from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion import Motion
from ocp.motion.humanoid.joints import JOINTS, find_joints
from ocp.motion.retarget.retargeting import retarget

LIMIT = 0.02
CHECKED = [f"{side}_{joint}" for joint in ("wrist", "elbow", "knee", "ankle") for side in ("right", "left")]
PATTERNS = ("formats/bvh/*", "formats/asf_amc/*.amc*", "formats/htr/*", "formats/npz/*", "mocap/*/*")
SHORT = ("cmu/07_01", "cmu/86_09", "cmu/05_06", "cmu/01_01", "hdm05/*bd_depositFloorR_001", "accad/*_A6_")
SHORT += ("accad/*_C20_", "100style/Rushed")


def errors(source: Motion, result: Motion) -> Floats:
    """Distances (T, 8) in metres."""
    theirs = find_joints(source.skeleton)
    moved = result.positions[:, [result.skeleton.index(joint) for joint in CHECKED]]
    return np.linalg.norm(moved - source.positions[:, [theirs[joint] for joint in CHECKED]], axis=-1)


def compare_short_cuts(data: Path) -> None:
    angles = []
    for pattern in SHORT:
        source = ocp.read(min(data.glob(f"mocap/{pattern}*")))
        whole, frames = retarget(source), round(source.fps)
        for first in np.linspace(0, len(source.time) - frames, 8).astype(int):
            cut = slice(first, first + frames)
            alone = replace(
                source,
                root_positions=source.root_positions[cut],
                rotations=source.rotations[cut],
                translations=None if source.translations is None else source.translations[cut],
            )
            trace = np.sum(retarget(alone).rotations * whole.rotations[cut], axis=(-1, -2))
            angles.append(np.degrees(np.arccos(np.clip((trace - 1) / 2, -1, 1))).mean(axis=0))
    print(f"{'degrees':16} median    95%  worst")
    for joint, column in [*zip(JOINTS, np.transpose(angles), strict=True), ("all", np.ravel(angles))]:
        print(f"{joint:16}", *(f"{value:6.1f}" for value in np.percentile(column, [50, 95, 100])))


def main(data: Path, patterns: list[str]) -> int:
    worst: dict[str, list[Floats]] = defaultdict(list)
    seconds, refused = 0.0, 0
    for path in (path for pattern in patterns for path in sorted(data.glob(pattern))):
        if ".asf" in path.suffixes:
            continue
        name = path.relative_to(data)
        try:
            source = ocp.read(path)
            started = time.process_time()
            result = retarget(source)
        except InputError as error:
            print(f"{name}: {error}")
            refused += 1
            continue
        seconds += time.process_time() - started
        distances = errors(source, result)
        frame, joint = np.unravel_index(distances.argmax(), distances.shape)
        flag = "  MISS" if distances.max() > LIMIT else ""
        print(f"{name!s:70} {100 * distances.max():5.2f} cm  {CHECKED[joint]}, frame {frame}{flag}")
        worst[str(name.parent)].append(distances.max(axis=1))

    print(f"\n{'folder':18} files  frames  worst cm  files over 2 cm  frames over 2 cm")
    misses = 0
    for folder, files in worst.items():
        frames, over = np.concatenate(files), sum(file.max() > LIMIT for file in files)
        misses += over
        print(
            f"{folder:18} {len(files):5} {len(frames):7} {100 * frames.max():9.2f} {over:16} "
            f"{np.sum(frames > LIMIT):17}"
        )
    print(f"{refused} refused; retargeting took {seconds:.1f} s of processor time")
    return int(bool(misses or refused))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    if sys.argv[2:] == ["--short"]:
        compare_short_cuts(Path(sys.argv[1]))
    else:
        sys.exit(main(Path(sys.argv[1]), sys.argv[2:] or list(PATTERNS)))
