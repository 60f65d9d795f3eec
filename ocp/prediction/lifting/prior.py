"""What a second of human motion usually looks like: the shipped statistics that the smoother leans on."""

from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path

import numpy as np

from ocp.arrays import Floats
from ocp.errors import check_version
from ocp.resources import data_file

FORMAT_VERSION = 1
FILE = "models/smoother.npz"
WINDOW = 30  # frames at 30 Hz


@dataclass(frozen=True, eq=False)
class Prior:
    """A Gaussian over the 17 points in a window, for a person of usual size who ends up facing +x.

    The coordinates (17, WINDOW, 3) are `mean`, plus `patterns` (17, WINDOW, 3, K) times K standard normal
    numbers that the whole body shares, plus a part of each point's own, which has the covariance `own`
    (17, WINDOW, WINDOW) along every axis. `bones` holds the usual lengths of `smoother.BONES`, and `rest` is
    the linear map from one frame's points to the rest of the body, as `body.py` uses it.
    """

    mean: Floats
    patterns: Floats
    own: Floats
    bones: Floats
    rest: Floats

    def save(self, path: Path) -> None:
        arrays = {field.name: getattr(self, field.name).astype(np.float32) for field in fields(self)}
        arrays["patterns"] = self.patterns.astype(np.float16)
        np.savez_compressed(path, format_version=FORMAT_VERSION, **arrays)


@cache
def shipped_prior() -> Prior:
    with np.load(data_file(FILE)) as stored:
        check_version(FILE, int(stored["format_version"]), FORMAT_VERSION)
        arrays = {field.name: stored[field.name].astype(float) for field in fields(Prior)}
    return Prior(**arrays | {"patterns": arrays["patterns"].astype(np.float32, order="C")})
