"""Sizes and inertias, against physics and de Leva's table."""

import csv
from itertools import product

import numpy as np
import pinocchio as pin
import pytest

from ocp.body import Body
from ocp.body.body import FOOT_POINTS

SEXES = ("male", "female")
REFERENCE = {"male": (1.741, 73.0), "female": (1.735, 61.9)}


@pytest.fixture(scope="module", params=list(product((1.0, 1.7, 2.3), (15, 70, 250), SEXES)), ids=str)
def body(request):
    return Body(*request.param)


def test_mass_and_stature_are_those_asked_for(body):
    assert pin.computeTotalMass(body.model) == pytest.approx(body.mass, rel=1e-12)
    pelvis, vertex, *soles = body.positions(np.zeros(43), ["pelvis", "vertex", *FOOT_POINTS])[:, 2]
    np.testing.assert_allclose(vertex - soles, body.height, rtol=1e-12)
    np.testing.assert_allclose(pelvis - soles, body.leg_length, rtol=1e-12)


def test_every_inertia_could_belong_to_a_real_solid(body):
    for name, link in body.links.items():
        smallest, middle, largest = np.linalg.eigvalsh(link.inertia.inertia)
        assert link.inertia.mass > 0, name
        assert smallest > 0, name
        assert smallest + middle >= largest, name


def test_the_mass_matrix_is_positive_definite(body):
    matrix = pin.crba(body.model, body.model.createData(), body.standing_pose())
    assert np.linalg.eigvalsh(matrix, UPLO="U").min() > 0


# de Leva's segment and end points; our links that make it up; the points at its two ends.
SEGMENTS = [
    (("head", "VERT", "CERV"), ["head_and_neck"], ("vertex", "neck")),
    (("upper_trunk", "CERV", "XYPH"), ["thorax", "clavicle_r", "clavicle_l"], ("neck", "chest")),
    (("middle_trunk", "XYPH", "OMPH"), ["abdomen"], ("chest", "spine")),
    (("lower_trunk", "OMPH", "MIDH"), ["pelvis"], ("spine", "pelvis")),
    (("upper_arm", "SJC", "EJC"), ["upper_arm_r"], ("right_shoulder", "right_elbow")),
    (("forearm", "EJC", "WJC"), ["forearm_r"], ("right_elbow", "right_wrist")),
    (("hand", "WJC", "DAC3"), ["hand_r"], ("right_wrist", "fingertip_r")),
    (("thigh", "HJC", "KJC"), ["thigh_r"], ("right_hip", "right_knee")),
    (("shank", "KJC", "AJC"), ["shank_r"], ("right_knee", "right_ankle")),
]


@pytest.fixture(scope="module", params=SEXES)
def reference(request, data_dir):
    """de Leva's reference person as a body, and that person's rows of the table."""
    with (data_dir / "reference" / "de_leva_1996.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["sex"] == request.param]
    body = Body(*REFERENCE[request.param], request.param)
    return body, {(row["segment"], row["origin"], row["end"]): row for row in rows}


def joined_inertia(body, links):
    """In world axes, with all angles zero, from the Pinocchio model."""
    data = body.model.createData()
    pin.forwardKinematics(body.model, data, np.zeros(43))
    joints = [body.model.frames[body.frame_id(link)].parentJoint for link in links]
    return sum((data.oMi[joint].act(body.model.inertias[joint]) for joint in joints), pin.Inertia.Zero())


def assert_matches(row, body, inertia, start, end, axes):
    length = np.linalg.norm(end - start)
    # Lengths are stretched a little so that they add up to the stature.
    assert length == pytest.approx(float(row["length_mm"]) / 1000, rel=0.025)
    assert 100 * inertia.mass / body.mass == pytest.approx(float(row["mass_pct"]), rel=2e-4)
    assert 100 * (inertia.lever - start) @ (end - start) / length**2 == pytest.approx(float(row["com_pct"]))
    radii = 100 * np.sqrt(np.diag(inertia.inertia) / inertia.mass) / length
    assert radii == pytest.approx([float(row[f"r_{axis}_pct"]) for axis in axes])


@pytest.mark.parametrize(("segment", "links", "ends"), SEGMENTS, ids=[row[0][0] for row in SEGMENTS])
def test_segments_match_de_leva(reference, segment, links, ends):
    body, table = reference
    start, end = body.positions(np.zeros(43), ends)
    axes = ("sagittal", "transverse", "longitudinal")
    assert_matches(table[segment], body, joined_inertia(body, links), start, end, axes)


def test_foot_and_toes_together_match_de_leva(reference):
    body, table = reference
    tip = body.positions(np.zeros(43), ["right_toes"])[0] + body.skeleton.tips["right_toes"]
    heel = tip - (body.dimensions["foot"], 0, 0)
    inertia = joined_inertia(body, ["foot_r", "toes_r"])
    axes = ("longitudinal", "transverse", "sagittal")
    assert_matches(table["foot", "HEEL", "TTIP"], body, inertia, heel, tip, axes)
