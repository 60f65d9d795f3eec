"""Computes the mean and SD bands of normal walking from Fukuchi's per-subject curves.

    python validation/make_bands.py [DATA_FOLDER] [--out FILE]

DATA_FOLDER, or else OCP_DATA, is the folder that holds reference/walk_fukuchi2018.
"""

import argparse
import json
import lzma
import os
from pathlib import Path
from typing import Any

import numpy as np

SOURCE = "reference/walk_fukuchi2018/angles_mom_all_ref_claudiane.npy.xz"
SOURCE_VARIABLES = 13
# Where each joint is on the source's second axis.
ANGLES = {"hip_flexion": 3, "knee_angle": 6, "ankle_angle": 7}
MOMENTS = {"hip_flexion": 9, "knee_angle": 10, "ankle_angle": 11}
CREDIT = (
    "Fukuchi, Fukuchi & Duarte (2018), PeerJ 6:e4640; data doi:10.6084/m9.figshare.5722711, "
    "reported as CC BY 4.0. Per-subject curves from github.com/demotu/gait_score."
)


def compute_bands(curves: np.ndarray) -> dict[str, Any]:
    """The contents of the band file, for curves of shape (cycle points, variables, people)."""

    def band(people: np.ndarray) -> dict[str, list[float]]:
        return {
            "mean": people.mean(axis=1).round(4).tolist(),
            "sd": people.std(axis=1, ddof=1).round(4).tolist(),
        }

    return {
        "format_version": 1,
        "credit": CREDIT,
        "description": "Healthy adults walking overground at a comfortable speed; left and right averaged.",
        "people": curves.shape[2],
        "speed": {"mean": 1.25, "sd": 0.16},
        "units": {"speed": "m/s", "percent": "% of the gait cycle", "angle": "deg", "moment": "N·m/kg"},
        "signs": "Flexion and dorsiflexion are positive, for angles and for moments.",
        "percent": np.linspace(0, 100, len(curves)).tolist(),
        "angle": {joint: band(curves[:, column]) for joint, column in ANGLES.items()},
        # The source counts extensor moments as positive, which is against all three coordinates.
        "moment": {joint: band(-curves[:, column]) for joint, column in MOMENTS.items()},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", nargs="?", default=os.environ.get("OCP_DATA"), metavar="DATA_FOLDER")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "bands/walk_fukuchi2018.json")
    arguments = parser.parse_args()
    if not arguments.data:
        parser.error("name the data folder, or set OCP_DATA")
    source = Path(arguments.data) / SOURCE
    if not source.is_file():
        parser.error(f"{source} does not exist")
    with lzma.open(source) as file:
        curves = np.load(file, allow_pickle=False)
    if curves.ndim != 3 or curves.shape[1] != SOURCE_VARIABLES:
        parser.error(f"{source} has shape {curves.shape}, not (points, {SOURCE_VARIABLES}, people)")
    text = json.dumps(compute_bands(curves), indent=1, ensure_ascii=False, allow_nan=False)
    arguments.out.write_text(text + "\n", encoding="utf-8")
    print(f"Wrote {arguments.out}")


if __name__ == "__main__":
    main()
