"""Names and geometry against markers whose places on the body are known."""

from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.identification import identify, joint_centres
from ocp.motion.marker_names import meanings_of

BODY = ocp.Body(1.62, 58, "female")


@pytest.fixture(scope="module")
def poses():
    """Two rough strides along a heading of 2 rad, with the lower foot on the floor."""
    time = np.arange(110) / 50
    q = np.tile(BODY.standing_pose(), (len(time), 1))
    q[:, :2], q[:, 3] = np.outer(time, [np.cos(2), np.sin(2)]), 2
    for side, phase in (("_r", 6 * time), ("_l", 6 * time + np.pi)):
        swings = {
            "hip_flexion": 0.15 + 0.35 * np.sin(phase),
            "knee_angle": 0.1 + 0.9 * np.maximum(np.cos(phase + 0.4), 0) ** 2,
        }
        swings |= {
            "ankle_angle": -0.2 * np.sin(phase),
            "arm_flex": -0.3 * np.sin(phase),
            "elbow_flex": 0.5 - 0.3 * np.sin(phase),
        }
        for name, angle in swings.items():
            q[:, BODY.index(name + side)] = angle
    q[:, 2] -= BODY.positions(q, ["heel_inner_r", "heel_inner_l", "ball_inner_r", "ball_inner_l"])[
        ..., 2
    ].min(axis=1)
    return q


@pytest.fixture(scope="module")
def markers(poses, wearing_markers):
    worn = wearing_markers(BODY, poses, 50)
    return replace(
        worn, positions=worn.positions + np.random.default_rng(0).normal(0, 0.001, worn.positions.shape)
    )


@pytest.mark.parametrize(
    ("landmark", "names"),
    [
        (
            "right_knee",
            [
                "RKNE",
                "r knee 1",
                "RLFC",
                "R_FLE",
                "Knee_Lat_R",
                "genou droit",
                "KnieRechts",
                "ginocchio_dx",
                "S1:RKNE",
            ],
        ),
        (
            "left_knee_inner",
            ["LMFC", "LKNEin", "L.Knee.Med", "Knie_innen_links", "left medial knee", "CondyleInterneG"],
        ),
        ("left_ankle", ["LANK", "l mall", "LLMAL", "Malléole externe gauche", "Knöchel_L", "tobillo_izq"]),
        ("right_asis", ["RASI", "R.ASIS", "ASISr", "EIAS_D", "SIAS_re", "RightASIS"]),
        ("left_heel", ["LHEE", "LCAL", "talon_G", "Ferse links", "calcanhar esquerdo"]),
        ("right_ball_outer", ["RMT5", "r met", "R_Toe_Lat", "Meta5_D", "R_5th_metatarsal_head"]),
        ("left_thigh", ["LTH2", "L_Thigh_Upper", "cuisse_g_1", "Oberschenkel_L_3"]),
        ("pelvis", ["PV1", "RPV2", "pelvis_cluster_3", "Becken2"]),
        (None, ["M12", "*52", "LKneeAngles", "RFEO", "box_left", "knee", "Channel101", ""]),
    ],
)
def test_names_in_the_usual_sets_and_languages(landmark, names):
    assert {name: next(iter(meanings_of([name])[0]), None) for name in names} == dict.fromkeys(
        names, landmark
    )


def test_height_decides_an_ambiguous_name(markers):
    names = [name.replace("RKNE", "RLEPI").replace("LELB", "LLEPI") for name in markers.names]
    labels = identify(replace(markers, names=tuple(names))).labels
    assert (labels["RLEPI"].landmark, labels["LLEPI"].landmark) == ("right_knee", "left_elbow")


@pytest.mark.parametrize("kept", ["", "ASI PSI HEE"])
@pytest.mark.parametrize("legs_only", [False, True])
def test_geometry_finds_what_the_names_say(markers, kept, legs_only):
    known = identify(markers).labels
    order = np.random.default_rng(1).permutation(len(markers.names))
    order = [
        at
        for at in order
        if not legs_only or markers.names[at][1:] in ["ASI", "PSI", "THI", "KNE", "TIB", "ANK", "HEE", "TOE"]
    ]
    names = tuple(markers.names[at] if markers.names[at][1:] in kept.split() else f"P{at}x" for at in order)
    found = identify(ocp.Markers(names, 50, markers.positions[:, order])).labels
    for at, name in zip(order, names, strict=True):
        true = known[markers.names[at]]
        # A wrist's two markers cannot be told apart, and serve as a cluster.
        assert found[name].site.link == true.site.link
        assert found[name].landmark == true.landmark or true.site.kind.startswith("wrist")
    assert {label.by for label in found.values()} == {"geometry", *["name"] * bool(kept)}


def test_joint_centres_are_near_the_bodys(markers, poses):
    centres = joint_centres(markers, identify(markers))
    for name in (
        "pelvis",
        "right_hip",
        "left_knee",
        "right_ankle",
        "left_shoulder",
        "right_elbow",
        "left_wrist",
    ):
        assert (
            np.linalg.norm(centres.points[name] - BODY.positions(poses, [name])[:, 0], axis=1).max() < 0.05
        ), name
    assert 1.75 * centres.size == pytest.approx(BODY.height, abs=0.06)


def test_what_is_not_a_person_is_refused_with_what_is_missing(markers):
    upper = [at for at, name in enumerate(markers.names) if name[1:] not in ("TIB", "ANK", "HEE", "TOE")]
    with pytest.raises(ocp.InputError, match=r"missing on: shank_r .*foot_l"):
        identify(ocp.Markers(tuple(markers.names[at] for at in upper), 50, markers.positions[:, upper]))
    noise = np.random.default_rng(0).random((50, 20, 3))
    with pytest.raises(ocp.InputError, match="missing on: pelvis"):
        identify(ocp.Markers(tuple(f"P{at}x" for at in range(20)), 50, noise))


def test_of_two_people_one_must_be_chosen(markers):
    names = tuple(f"{person}:{name}" for person in ("Ann", "Bo") for name in markers.names)
    both = ocp.Markers(
        names, 50, np.concatenate([markers.positions, markers.positions + np.array([2, 0, 0])], axis=1)
    )
    with pytest.raises(ocp.InputError, match="several people: Ann, Bo"):
        identify(both)
    assert set(identify(both, {"right_knee": "Bo:RKNE"}).labels) == set(names[len(markers.names) :])
