"""BVA files as markers, and as a skeleton inferred from the names."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ocp.body import Body
from ocp.errors import InputError
from ocp.formats.skeletons import bva
from ocp.motion import Markers
from ocp.motion.humanoid.joints import JOINTS, find_joints
from tests.formats.skeletons.skeleton_files import BVA, BVA_POSITIONS, bva_text, changed, parse

BIOVISION = {"pelvis": "Hips", "spine": "Chest", "chest": "Chest2", "neck": "Neck", "head": "Head"} | {
    f"{side}_{ours}": side.title() + theirs
    for side in ("left", "right")
    for ours, theirs in zip(
        ("hip", "knee", "ankle", "toes", "clavicle", "shoulder", "elbow", "wrist"),
        ("UpLeg", "LowLeg", "Foot", "Toe", "Collar", "UpArm", "LowArm", "Hand"),
        strict=True,
    )
}


def test_segments_that_are_no_humanoid_are_markers():
    markers = parse(bva, BVA)
    assert isinstance(markers, Markers)
    assert (markers.names, markers.fps, markers.source.unit) == (("Ann:LSHO", "Ann:RSHO"), 25, 0.0254)
    np.testing.assert_array_equal(markers.positions, BVA_POSITIONS)


def test_each_column_has_its_own_title_and_unit():
    markers = parse(bva, changed(BVA, "XTRAN YTRAN", "YTRAN XTRAN", "INCHES DEG", "FEET DEG"))
    np.testing.assert_allclose(markers.positions, BVA_POSITIONS[..., [1, 0, 2]] * [1, 1, 12])


def test_a_humanoid_gets_its_hierarchy_back():
    truth = Body().motion(np.random.default_rng(0).uniform(-0.5, 0.5, (6, 43)), 25)
    hand = truth.skeleton.index("left_wrist")
    names = [*(BIOVISION[name] for name in truth.names), "Sword"]
    sword = truth.positions[:, hand] + truth.world_rotations[:, hand] @ [0.5, 0, 0]
    positions = np.hstack([truth.positions, sword[:, None]])
    world = truth.world_rotations[:, [*range(len(truth.names)), hand]]
    angles = Rotation.from_matrix(world.reshape(-1, 3, 3)).as_euler("ZXY", degrees=True).reshape(6, -1, 3)

    motion = parse(bva, bva_text(names[::-1], positions[:, ::-1], angles[:, ::-1, [1, 2, 0]]))
    order = [motion.skeleton.index(name) for name in names]
    np.testing.assert_allclose(motion.positions[:, order], positions, atol=1e-4)
    np.testing.assert_allclose(motion.world_rotations[:, order], world, atol=1e-5)
    parents = [order[parent] for parent in (*truth.skeleton.parents[1:], hand)]
    assert [motion.skeleton.parents[joint] for joint in order[1:]] == parents
    found = find_joints(motion.skeleton)
    assert {name: motion.names[found[name]] for name in JOINTS} == BIOVISION


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BVA[: BVA.index("15.5")], "line 9: .*has 2 frames, but 'Ann:LSHO' has 3"),
        (BVA[:-4], "line 16: .*number"),
        (BVA.replace("0.04", "0.02", 1), "line 9: .*--fps"),
        (BVA.replace("ZROT", "WROT"), "line 4: Expected the columns"),
        (BVA.replace("INCHES", "CUBITS", 1), "line 1: .*unknown length units"),
    ],
    ids=range(5),
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=f"^take, {message}"):
        parse(bva, text)
