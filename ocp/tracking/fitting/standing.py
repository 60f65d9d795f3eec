"""A standing trial as one more frame of the scaling, whose angles are known."""

from dataclasses import replace

import casadi as ca
import numpy as np

from ocp.body import Body
from ocp.errors import InputError
from ocp.identification import Identity, identify, joint_centres
from ocp.identification.identity import listed
from ocp.identification.landmarks import USUAL_HEIGHT
from ocp.identification.rigid import quantile_of_seen
from ocp.motion import Markers
from ocp.motion.marker_names import meanings_of
from ocp.tracking.observing.first_poses import first_poses, usual_body
from ocp.tracking.observing.observations import Landmark, Observations
from ocp.tracking.solving import Squares

_NEUTRAL = ("pelvis_tilt", "pelvis_list", "hip_flexion", "knee", "ankle", "mtp", "lumbar", "thorax", "neck")
_STIFF, _SOFT = 0.005, 0.15  # rad that cost as much as one ERROR: outside the neutral span, and within it
_MOST_SWAY = 0.03  # m in half a second
_MOST_BEND = np.radians(30)


def standing_frame(standing: Markers, seen: Observations) -> Observations:
    """The stillest half second as one frame. Its landmarks are those of `seen`, and then any of its own."""
    labels = {item.name: item.label for item in seen.landmarks if item.label}
    by_own_name = {name.rpartition(":")[2]: name for name in labels}
    names = tuple(by_own_name.get(name.rpartition(":")[2], name) for name in standing.names)
    pose = _stillest(standing, [name in labels for name in names])
    still = Markers(names, standing.fps, pose[None])
    shown = [name for name, point in zip(names, pose, strict=True) if np.isfinite(point).all()]
    shared = {name: label for name, label in labels.items() if name in shown}
    if len(shared) < 0.7 * len(labels):
        raise InputError(
            "The standing trial lacks many of this trial's markers: "
            f"{listed([n for n in labels if n not in shared])}."
        )
    # Markers on bone that were taken off for the moving trials still show where the joints are.
    taken = {label.landmark for label in labels.values()}
    bony = [
        name
        for name, meaning in zip(names, meanings_of(names), strict=True)
        if meaning and name not in labels
    ]
    mapped = {f"{label.landmark}_{at}": name for at, (name, label) in enumerate(shared.items())}
    extra = {
        name: label
        for name, label in identify(still, mapped).labels.items()
        if name in bony and not label.site.many and label.landmark not in taken and not seen.keypoints
    }
    centres = joint_centres(still, Identity(shared | extra, (), seen.keypoints))
    guess = first_poses(centres)
    bend = max(
        guess[0, usual_body().index(name + side)]
        for name in ("knee_angle", "hip_flexion")
        for side in ("_r", "_l")
    )
    if bend > _MOST_BEND + 0.3 * (not any(label.site.kind.startswith("knee") for label in shared.values())):
        raise InputError(
            f"In the standing trial a knee or hip is bent by {np.degrees(bend):.0f}°. "
            "It must show upright standing."
        )
    if (
        abs(centres.size * USUAL_HEIGHT / seen.stature - 1) > 0.12
        and seen.stature > centres.size * USUAL_HEIGHT
    ):
        raise InputError(
            "The person in the standing trial is plainly smaller. Check that it is the same one."
        )
    landmarks = [*seen.landmarks, *(Landmark.of(name, label) for name, label in extra.items())]
    points = [
        pose[names.index(item.name)] if item.name in names else np.full(3, np.nan) for item in landmarks
    ]
    return replace(seen, landmarks=landmarks, time=seen.time[:1], positions=np.array([points]), guess=guess)


def _stillest(standing: Markers, used: list[bool]) -> np.ndarray:
    width = max(round(0.5 * standing.fps), 1)
    windows = [
        standing.positions[at : at + width] for at in range(0, max(len(standing.time) - width, 0) + 1, width)
    ]

    def sway(window: np.ndarray) -> float:
        spans = np.linalg.norm(np.fmax.reduce(window[:, used]) - np.fmin.reduce(window[:, used]), axis=1)
        return float(np.median(np.nan_to_num(spans, nan=1.0))) if any(used) else 0.0

    least = min(map(sway, windows))
    if _MOST_SWAY < least < 1:
        raise InputError(
            f"The person never stands still in the standing trial: its markers move by {100 * least:.0f} cm "
            "or more in every half second."
        )
    # Of the still ones the tallest, since a trial may also hold sitting.
    still = [quantile_of_seen(window, 0.5) for window in windows if sway(window) <= 2 * least + 0.003]
    return max(still, key=lambda pose: np.nansum(pose[used, 2]))


def neutral_angles(body: Body, q: ca.SX, say: ca.SX) -> list[Squares]:
    """Standing is anywhere between straight and the body's relaxed pose, which bends the knees by 6°."""
    chosen = [at for at, name in enumerate(body.coordinate_names) if name.startswith(_NEUTRAL)]
    rest = np.array([body.coordinates[at].rest for at in chosen])
    beyond = q[chosen] - ca.fmin(ca.fmax(q[chosen], 0), rest)
    return [Squares(beyond / _STIFF, say), Squares((q[chosen] - rest / 2) / _SOFT, say)]
