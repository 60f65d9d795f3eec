"""BVH loading plus world positions against pybvh and bvhio, and at ten times the length.

    python validation/benchmarks/bvh.py

Times `ocp.read(path).positions` on a file that it writes itself and, if OCP_DATA is set, on samples.
All figures are ratios within this run. The exit status is 1 if another reader is faster, or if time or
memory grow out of proportion.
"""

import lzma
import os
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path

import bvhio
import numpy as np
import pybvh

import ocp
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.formats.skeletons.bvh import read
from ocp.formats.skeletons.bvh_writer import write_bvh

FRAMES = 1_000
SAMPLES = ("mixamo_namespace.bvh", "rokoko_dance.bvh.xz", "cmu_01_01.bvh.xz")
MOST_GROWTH = 13  # at ten times the length; the rest is room for noise and caches

Reader = Callable[[Path], object]


def with_ocp(path: Path) -> object:
    return ocp.read(path).positions


def with_reader_alone(path: Path) -> object:
    """In the file's own units and axes, as the other two give them: nothing is detected or converted."""
    return read(InputFile.open(path), ReadOptions()).positions


def with_pybvh(path: Path) -> object:
    return pybvh.read_bvh_file(path).joint_positions()


def with_bvhio(path: Path) -> object:
    root = bvhio.readAsHierarchy(str(path))
    joints = [joint for joint, _, _ in root.layout()]
    poses = []
    for frame in range(root.getKeyframeRange()[1] + 1):
        root.loadPose(frame)
        poses.append([joint.PositionWorld for joint in joints])
    return poses


def seconds(*cases: tuple[Reader, Path], repeats: int = 15) -> list[float]:
    """The least time of each case. They take turns, so that a busy machine slows all alike."""
    times = np.empty((repeats, len(cases)))
    for repeat, case in np.ndindex(times.shape):
        reader, path = cases[case]
        started = time.perf_counter()
        reader(path)
        times[repeat, case] = time.perf_counter() - started
    return times.min(axis=0).tolist()


def peak_bytes(path: Path) -> int:
    tracemalloc.start()
    with_ocp(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def made_file(folder: Path, frames: int) -> Path:
    body, path = ocp.Body(), folder / f"made_{frames}.bvh"
    sway = 0.2 * np.sin(np.outer(np.arange(frames) / 120, np.linspace(1, 6, 43)))
    write_bvh(body.motion(body.standing_pose() + sway, 120), path)
    return path


def unpacked_samples(folder: Path) -> list[Path]:
    paths = []
    for name in SAMPLES if os.environ.get("OCP_DATA") else ():
        data = Path(os.environ["OCP_DATA"], "formats", "bvh", name).read_bytes()
        paths.append(folder / name.removesuffix(".xz"))
        paths[-1].write_bytes(lzma.decompress(data) if name.endswith(".xz") else data)
    return paths


def main() -> int:
    warnings.filterwarnings("ignore", module="pybvh")
    with tempfile.TemporaryDirectory() as scratch:
        short, long = (made_file(Path(scratch), frames) for frames in (FRAMES, 10 * FRAMES))
        print(f"{'file':24}{'ocp ms':>8}{'pybvh/ocp':>11}{'bvhio/ocp':>11}{'pybvh/reader':>14}")
        ratios = []
        for path in (short, *unpacked_samples(Path(scratch))):
            ours, theirs, alone = seconds((with_ocp, path), (with_pybvh, path), (with_reader_alone, path))
            ratios += [theirs / ours, seconds((with_bvhio, path), repeats=1)[0] / ours]
            print(
                f"{path.name:24}{1000 * ours:8.1f}{ratios[-2]:11.2f}{ratios[-1]:11.1f}{theirs / alone:14.2f}"
            )
        brief, lengthy = seconds((with_ocp, short), (with_ocp, long))
        growth = lengthy / brief, peak_bytes(long) / peak_bytes(short)
    print(f"At ten times the length: {growth[0]:.1f} times the time, {growth[1]:.1f} times the memory.")
    return int(min(ratios) < 1 or max(growth) > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
