"""How free step length, cadence and double support change with speed, beside recorded walking.

    python validation/timing.py DATA/mocap

The recordings are the corpus's plain forward walks. Lengths and speeds are scaled by leg length, and the
exponent β of step length ∝ speed^β is fitted to both. Cadence then rises as speed^(1 - β).
"""

import argparse
from pathlib import Path

import numpy as np

import ocp
from ocp.body import GRAVITY
from ocp.prediction.data.corpus import list_recordings, load_clips

SPEEDS = (0.6, 0.9, 1.25, 1.5, 1.8)
# Schwartz, Rozumalski and Trost (2008), children: double support in % of the cycle, very slow to very fast.
DOUBLE_SUPPORT = (36, 24, 19, 16, 14)
TOLERANCE = 0.1  # of the recorded step length


def recorded_pace(motion: ocp.Motion) -> tuple[float, float] | None:
    """Speed over √(g leg) and step length over leg, if it is a steady, straight, forward walk."""
    place = dict(zip(motion.names, motion.positions.swapaxes(0, 1), strict=True))
    across = place["left_hip"] - place["right_hip"]
    ahead = np.column_stack([across[:, 1], -across[:, 0]]) / np.linalg.norm(across[:, :2], axis=1)[:, None]
    lead = ((place["right_ankle"] - place["left_ankle"])[:, :2] * ahead).sum(axis=1)
    before = np.flatnonzero((lead[:-1] < 0) & (lead[1:] >= 0))
    if len(before) < 2:
        return None
    times = motion.time[before] + lead[before] / (lead[before] - lead[before + 1]) / motion.fps
    strides = np.diff([np.interp(times, motion.time, axis) for axis in place["pelvis"].T[:2]]).T
    lengths, periods = (strides * ahead[before[:-1]]).sum(axis=1), np.diff(times)
    if lengths.min() < 0.9 * np.linalg.norm(strides, axis=1).max() or np.ptp(periods) > 0.15 * periods.mean():
        return None
    leg = float(np.percentile(place["pelvis"][:, 2], 95))
    return lengths.sum() / periods.sum() / np.sqrt(GRAVITY * leg), lengths.mean() / 2 / leg


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    walks = [entry for entry in list_recordings(data) if entry.category == "walk"]
    clips = load_clips(data, walks, ocp.read, lambda _: None)
    paces = np.array([pace for clip in clips if (pace := recorded_pace(clip.motion))])
    line = np.polyfit(*np.log(paces).T, 1)

    body, ours, misses = ocp.Body(), [], []
    leg = body.leg_length
    print("| Speed, m/s | Step, m | Recorded | Steps a minute | Recorded | Double support, % |")
    print("|---" * 6 + "|")
    for speed in SPEEDS:
        result = ocp.synthesize(ocp.tasks.gait(body, speed=speed, free_timing=True), progress=False)
        step = speed * result.time[-1] / 2
        usual = leg * np.exp(np.polyval(line, np.log(speed / np.sqrt(GRAVITY * leg))))
        both = result.in_contact[:-1].reshape(-1, 2, 6).any(axis=2).all(axis=1).mean()
        cadences = f"{60 * speed / step:.0f} | {60 * speed / usual:.0f}"
        print(f"| {speed} | {step:.2f} | {usual:.2f} | {cadences} | {100 * both:.0f} |")
        ours.append(step)
        misses.append(abs(step / usual - 1))
    slowest, fastest = np.percentile(paces[:, 0], [0, 100]) * np.sqrt(GRAVITY * leg)
    exponent = np.polyfit(np.log(SPEEDS), np.log(ours), 1)[0]
    print(f"β is {exponent:.2f}, and {line[0]:.2f} in {len(paces)} recorded walks")
    print(f"that stand for {slowest:.1f} to {fastest:.1f} m/s. Recorded double support: {DOUBLE_SUPPORT}.")
    return int(max(misses) > TOLERANCE)


if __name__ == "__main__":
    raise SystemExit(main())
