"""Faults and conventions of force data give the torques of the sound data."""

from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.tracking.floor import FloorPlane
from ocp.tracking.forces.loading import plate_loads, with_forces
from ocp.tracking.forces.touching import remoteness
from ocp.world.contacts import SEAT_POINTS

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ORIGIN = np.array([-1.0, 0.4, -0.04])


@pytest.fixture(scope="module")
def load(measured):
    """Puts plates under the one fitted motion."""
    nothing = np.zeros((len(measured.time), 14, 3))
    bare = replace(measured, contact_names=measured.contact_names + SEAT_POINTS, contact_forces=nothing)
    remote = remoteness(bare, FloorPlane())

    def loaded(plates, shift=None):
        loads = plate_loads(bare, plates, remote, shift, trust_mass=True)
        return with_forces(bare, loads, remote, None)[0], " ".join(loads.notes + loads.warnings)

    return loaded


def about(plate, origin):
    return np.cross(plate.point - origin, plate.force) + plate.moment


def at_origin(plate, factor=1):
    return replace(plate, point=0 * plate.point + ORIGIN, moment=factor * about(plate, ORIGIN))


def drifting(plate):
    """As a real plate does: the drift acts at its middle, and pulls the centre of pressure there."""
    drift = np.linspace(15, 45, len(plate.time))[:, None] * (0, 0, 1)
    force = plate.force + drift
    return replace(
        plate,
        force=force,
        point=(plate.force[:, 2:] * plate.point + drift[:, 2:] * (-1, 0.3, 0)) / force[:, 2:],
    )


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (lambda plate: replace(plate, moment=about(plate, ORIGIN)), "beside a centre of pressure"),
        (lambda plate: replace(plate, moment=1000 * about(plate, 0)), "beside a centre of pressure"),
        (lambda plate: replace(plate, moment=about(plate, ORIGIN)[:, [1, 0, 2]]), "It was left out"),
        (at_origin, "found from the moment"),
        (lambda plate: at_origin(plate, 1000), "N·mm"),
        (lambda plate: replace(plate, force=-plate.force), "reversed"),
        (drifting, "zero drift"),
        (lambda plate: replace(plate, force=plate.force + np.array([8, 0, -30])), "zero drift"),
        (lambda plate: replace(plate, time=plate.time + 0.1), "lag behind the motion by 100 ms"),
        (lambda plate: replace(plate, time=plate.time - 0.04), "lead the motion by 40 ms"),
    ],
)
def test_plates_are_mended(plates, load, measured, errors, change, note):
    result, said = load([change(plate) for plate in plates])
    assert note in said
    assert errors(result, "torque", against=measured) < 0.06


def test_sound_plates_get_no_note(plates, load):
    assert load(plates)[1] == ""


def test_a_lag_that_the_user_keeps_is_a_warning(plates, load):
    late = [replace(plate, time=plate.time + 0.1) for plate in plates]
    assert "Try --shift-forces -0.100" in load(late, shift=0.0)[1]
    assert load(late, shift=-0.1)[1] == ""


@pytest.mark.parametrize("padded", [False, True])
def test_a_stance_goes_on_after_the_forces_end(plates, load, measured, padded):
    kept = plates[0].time < 3.9
    cut = [
        replace(p, time=p.time[kept], force=p.force[kept], point=p.point[kept], moment=p.moment[kept])
        for p in plates
    ]
    result, said = load([replace(p, force=p.force * kept[:, None]) for p in plates] if padded else cut)
    assert padded or "do not cover the motion from 3.9" in said
    inner = [[event.time for event in each.events if event.time < 4.9] for each in (result, measured)]
    np.testing.assert_allclose(*inner, atol=0.05)


def test_a_foot_partly_off_its_plate_is_estimated(plates, load, measured, errors):
    result, said = load([replace(plates[0], force=0.6 * plates[0].force), plates[1]])
    assert "partly off its plate" in said
    assert errors(result, "torque", against=measured) < 0.2


def test_plates_of_another_place_warn(plates, load):
    assert (
        "Every plate is loaded away"
        in load([replace(p, point=p.point + np.array([0, 2, 0])) for p in plates])[1]
    )


def test_the_plates_measure_the_mass(markers, plates, track):
    result = track(markers, plates[:1], mass=None)
    assert result.body.mass == pytest.approx(60, abs=1.2)
    assert result.summary["tracking"]["mass"] == "measured"
    with pytest.raises(ocp.InputError, match="cannot measure the mass"):
        track(markers, [replace(plates[0], force=0 * plates[0].force)], mass=None)


def test_a_wrong_mass_warns_with_the_right_one(markers, plates, track):
    with pytest.warns(UserWarning, match=r"weigh the person at (59|60)\.\d kg, not 132.*pounds"):
        track(markers, plates, mass=132)
