"""Fits the ridge regression that `ocp evaluate` uses as a baseline, and writes networks/ridge.npz.

    python validation/fit_ridge.py DATA/corpus

It learns from the recordings that the default network learns from. The validation split picks the penalty.
"""

import sys

import numpy as np

import ocp
from ocp.learning.training.recipe import load_recipe
from ocp.prediction.data.corpus import list_recordings, load_clips
from ocp.prediction.evaluation import ridge
from ocp.prediction.evaluation.cases import SECOND, cases
from ocp.prediction.model.metrics import position_error
from ocp.resources import data_file

PENALTIES = (1e-4, 1e-3, 3e-3, 1e-2, 3e-2, 1e-1)


def main(folder: str) -> None:
    data = load_recipe("vred").data
    entries = [entry for entry in list_recordings(folder) if data.uses(entry)]
    clips = list(load_clips(folder, entries, ocp.read, print))
    fits = ridge.fit([clip.motion for clip in clips if clip.entry.split == "train"], PENALTIES)
    windows = list(cases([clip for clip in clips if clip.entry.split == "val"], SECOND, SECOND))
    errors = [
        np.mean(
            [position_error(ridge.forecast(one.observed, weights), one.truth.positions) for one in windows],
            axis=0,
        )
        for weights in fits
    ]
    for penalty, error in zip(PENALTIES, errors, strict=True):
        print(f"Penalty {penalty:g}: {1000 * error[11]:.0f} mm at 0.4 s, {1000 * error[-1]:.0f} mm at 1 s")
    ridge.save(fits[np.argmin(np.mean(errors, axis=1))], data_file(ridge.FILE))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
