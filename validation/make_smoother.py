"""Learns the keypoint smoother's prior, models/smoother.npz, from the training split of a corpus.

    python validation/make_smoother.py CORPUS

HDM05 is left out, so that the file carries no share-alike terms. It takes a few minutes, mostly to read.
"""

import argparse
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import eigh

import ocp
from ocp.arrays import Floats
from ocp.motion.rotations import about_z, length
from ocp.prediction.data.corpus import list_recordings, load_clips
from ocp.prediction.lifting.body import trunk_view
from ocp.prediction.lifting.points import LIMB_COUNT, MIRRORED, POINTS, keypoints_on
from ocp.prediction.lifting.prior import FILE, WINDOW, Prior
from ocp.prediction.lifting.smoother import BONES, placement
from ocp.prediction.model.state import relative_size
from ocp.resources import data_file

PATTERNS = 120
STRIDE = 8  # frames between windows
PACES = (0.8, 1.45)  # the slowest and quickest replay
LAST_FRAME = 3.0  # its weight against the first one's in choosing the patterns: a forecast starts there
# Standard deviations, in metres and radians, of what the recordings do not show:
HEADING, SHIFT = 0.1, 0.3  # the errors of a window's rough placement
LIMB_OFFSET, OTHER_OFFSET = 0.015, 0.03  # where an estimator puts a point, against where the rigs do
TREMOR = 0.002  # most of the corpus holds nothing above 6 Hz
BLUR = 0.015  # of the points from which the rest of the body is inferred


def windows(motions: Sequence[ocp.Motion], random: np.random.Generator) -> Iterator[Floats]:
    """Each motion's windows (N, 17, 3, WINDOW), each at a pace of its own."""
    frames = np.arange(WINDOW)
    for motion in motions:
        points = keypoints_on(motion) / relative_size(motion.skeleton)
        path, found = CubicSpline(np.arange(len(points)), points), []
        for first in range(0, len(points), STRIDE):
            at = first + frames * random.uniform(*PACES)
            if at[-1] <= len(points) - 1:
                window = path(at)
                origin, turn = placement(frames, window)
                found.append((window - origin) @ turn @ about_z(random.normal(0, HEADING)))
        if found:
            yield np.array(found, dtype=np.float32).transpose(0, 2, 3, 1)


def moments(samples: Floats) -> tuple[Floats, Floats]:
    """The mean and covariance of the windows and their mirror images."""
    flat = samples.reshape(len(samples), -1)
    mean = flat.mean(axis=0, dtype=float)
    second = sum(part.T @ part for part in (rows.astype(float) for rows in np.array_split(flat, 20))) / len(
        flat
    )
    other = np.arange(flat.shape[1]).reshape(samples.shape[1:])[MIRRORED].ravel()
    signs = np.broadcast_to(np.array([[1], [-1], [1]]), samples.shape[1:]).ravel()
    mean = (mean + signs * mean[other]) / 2
    second = (second + np.outer(signs, signs) * second[np.ix_(other, other)]) / 2
    return mean.reshape(samples.shape[1:]), second - np.outer(mean, mean)


def factors(covariance: Floats) -> tuple[Floats, Floats]:
    """The patterns that the body shares, and the covariance in time of what they leave of each point."""
    channels = 3 * len(POINTS)
    shifts = np.tile(np.eye(3).repeat(WINDOW, axis=0), (len(POINTS), 1))
    weights = np.tile(np.geomspace(1, LAST_FRAME, WINDOW), channels)
    weighted = (covariance + SHIFT**2 * shifts @ shifts.T) * np.outer(weights, weights)
    values, vectors = eigh(weighted, subset_by_index=(len(weighted) - PATTERNS, len(weighted) - 1))
    left = (weighted - (vectors * values) @ vectors.T) / np.outer(weights, weights)
    own = np.einsum("csct->cst", left.reshape(channels, WINDOW, channels, WINDOW))
    offsets = np.where(np.arange(len(POINTS)) < LIMB_COUNT, LIMB_OFFSET, OTHER_OFFSET).repeat(3)
    own = own + offsets[:, None, None] ** 2 + TREMOR**2 * np.eye(WINDOW)
    patterns = vectors * np.sqrt(values) / weights[:, None]
    return patterns.reshape(-1, 3, WINDOW, PATTERNS).swapaxes(1, 2), own.reshape(-1, 3, WINDOW, WINDOW).mean(
        1
    )


def rest_of_body(motions: Sequence[ocp.Motion], random: np.random.Generator) -> tuple[Floats, Floats]:
    """The usual lengths of the bones, and the map from the points to each joint's place and y and z axes."""
    inputs, outputs, bones = [], [], []
    for motion in motions:
        size = relative_size(motion.skeleton)
        points = keypoints_on(motion)[::STRIDE] / size
        bones.append(length(points[:, BONES[0]] - points[:, BONES[1]]))
        root, axes, features = trunk_view(points + random.normal(0, BLUR, points.shape))
        frames, places = motion.world_rotations[::STRIDE], motion.positions[::STRIDE] / size - root[:, None]
        inputs.append(features)
        outputs.append((np.hstack([places, frames[..., 1], frames[..., 2]]) @ axes).reshape(len(root), -1))
    x, y = np.concatenate(inputs), np.concatenate(outputs)
    rest = np.linalg.solve(x.T @ x + 1e-5 * len(x) * np.eye(x.shape[1]), x.T @ y)
    return np.median(np.concatenate(bones), axis=0), rest


def learn(motions: Sequence[ocp.Motion]) -> Prior:
    random = np.random.default_rng(0)
    mean, covariance = moments(np.concatenate(list(windows(motions, random))))
    return Prior(mean.swapaxes(1, 2), *factors(covariance), *rest_of_body(motions, random))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", help="a folder of recordings with an index.csv")
    corpus = parser.parse_args().corpus
    entries = [e for e in list_recordings(corpus) if e.split == "train" and "hdm05" not in e.file.lower()]
    learn([clip.motion for clip in load_clips(corpus, entries, ocp.read, print)]).save(data_file(FILE))


if __name__ == "__main__":
    main()
