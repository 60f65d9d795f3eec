"""Asks OpenSim about the right leg's muscles, in a process without CasADi.

    python validation/gait2392.py MODEL.osim[.xz] FOLDER [arms]

Reads FOLDER/poses.npy, with hip flexion, adduction and rotation, knee flexion, ankle and subtalar angle in
radians, and writes FOLDER/muscles.json. With `arms` it adds OpenSim's own moment arms.
"""

import json
import lzma
import sys
from pathlib import Path

import numpy as np
import opensim

COORDINATES = ("hip_flexion", "hip_adduction", "hip_rotation", "knee_angle", "ankle_angle", "subtalar_angle")
SIGNS = np.array([1, 1, 1, -1, 1, 1])  # gait2392's knee is negative in flexion
# For each of its bodies: our link, the body at whose origin that link begins, and which segment it counts as.
LINKS = {
    "pelvis": ("pelvis", "femur_r", 0),
    "femur_r": ("thigh", "femur_r", 1),
    "tibia_r": ("shank", "tibia_r", 2),
    "calcn_r": ("foot", "talus_r", 3),
    "toes_r": ("foot", "talus_r", 3),
}


def path_of(model: opensim.Model, state: opensim.State, muscle: opensim.Muscle) -> dict:
    """Standing straight, with x forward, y left and z up."""
    points = muscle.getGeometryPath().getCurrentPath(state)
    places = np.array([points.get(n).getLocationInGround(state).to_numpy() for n in range(points.getSize())])
    links, path = [LINKS[points.get(n).getParentFrame().getName()] for n in range(len(places))], []
    for place, (link, origin, _) in zip(places, links, strict=True):
        centre = model.getBodySet().get(origin).getPositionInGround(state).to_numpy()
        x, y, z = place - centre * (1, 1, link != "pelvis")
        path.append([link, *np.round([x, -z, y], 3).tolist()])
    # A stretch between two links runs along whichever segments lie at its height.
    joints = [
        model.getBodySet().get(name).getPositionInGround(state)[1]
        for name in ("femur_r", "tibia_r", "talus_r")
    ]
    along = np.linspace(places[:-1], places[1:], 50)
    lengths = np.linalg.norm(np.diff(places, axis=0), axis=1)
    segments = (along[..., 1, None] < joints).sum(axis=2)
    shares = np.bincount(segments.ravel(), np.tile(lengths, 50), 4)
    return {"path": path, "shares": (shares / shares.sum()).round(3).tolist()}


def main(file: str, folder: str, arms: str = "") -> None:
    opensim.Logger.setLevelString("off")
    plain, content = Path(folder, "model.osim"), Path(file).read_bytes()
    plain.write_bytes(lzma.decompress(content) if file.endswith(".xz") else content)
    model = opensim.Model(str(plain))
    state = model.initSystem()
    model.realizePosition(state)
    coordinates = [model.getCoordinateSet().get(f"{name}_r") for name in COORDINATES]
    trunk = ("ercspn_r", "intobl_r", "extobl_r")
    muscles = [
        one for one in model.getMuscles() if one.getName().endswith("_r") and one.getName() not in trunk
    ]
    found = {
        one.getName()[:-2]: {
            "force": one.getMaxIsometricForce(),
            "fibre": one.getOptimalFiberLength(),
            "tendon": one.getTendonSlackLength(),
            "pennation": one.getPennationAngleAtOptimalFiberLength(),
            "lengths": [],
            "arms": [],
            **path_of(model, state, one),
        }
        for one in muscles
    }
    for pose in np.load(Path(folder, "poses.npy")) * SIGNS:
        for coordinate, value in zip(coordinates, pose.tolist(), strict=True):
            coordinate.setValue(state, value, False)
        model.realizePosition(state)
        for one, entry in zip(muscles, found.values(), strict=True):
            entry["lengths"].append(one.getLength(state))
            if arms:
                entry["arms"].append(
                    (SIGNS * [one.computeMomentArm(state, each) for each in coordinates]).tolist()
                )
    Path(folder, "muscles.json").write_text(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
