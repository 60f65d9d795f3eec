"""How far retargeting moves wrists, elbows, knees and ankles, in every skeleton file of a data folder.

python validation/retargeting.py DATA [PATTERN ...]

DATA holds `formats/` and `mocap/`. Patterns such as "mocap/accad/*" choose among its files.
"""

import sys
import time
from collections import defaultdict
from pathlib import Path

import numpy as np

import ocp
from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion import Motion
from ocp.motion.humanoid import find_joints
from ocp.motion.retarget import retarget

LIMIT = 0.02
CHECKED = [f"{side}_{joint}" for joint in ("wrist", "elbow", "knee", "ankle") for side in ("right", "left")]
PATTERNS = ("formats/bvh/*", "formats/asf_amc/*.amc*", "formats/htr/*", "formats/npz/*", "mocap/*/*")


def errors(source: Motion, result: Motion) -> Floats:
    """Distances (T, 8) in metres."""
    theirs = find_joints(source.skeleton)
    moved = result.positions[:, [result.skeleton.index(joint) for joint in CHECKED]]
    return np.linalg.norm(moved - source.positions[:, [theirs[joint] for joint in CHECKED]], axis=-1)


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
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:] or list(PATTERNS)))
