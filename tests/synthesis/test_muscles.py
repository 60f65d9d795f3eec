"""Motions that muscles drive: their physics, their files, and how they answer to a change."""

from dataclasses import replace

import casadi as ca
import numpy as np
import pytest
from numpy.testing import assert_allclose

import ocp
from ocp.body.passive import PassiveTorques
from ocp.nlp.derivatives import NodeDerivatives
from ocp.synthesis.solving.muscle_audit import muscle_figures
from ocp.synthesis.solving.transcription import Transcription
from ocp.synthesis.tasks.common import planted
from tests.fixtures.solving import solved

PERSON = ocp.Body(1.7, 66, muscles=True)


@pytest.fixture(scope="module")
def gait():
    return solved(ocp.tasks.gait(PERSON))


def test_the_muscles_work_is_that_of_pinocchios_torques(gait):
    """By virtual work, with no moment arm: force times the speed of shortening."""
    lengths = np.hstack([leg.geometry(gait.q)[0] for leg in PERSON.muscles])
    pulling = -(gait.muscle_forces * np.gradient(lengths, gait.time, axis=0)).sum(axis=1)
    legs = [column for leg in PERSON.muscles for column in leg.columns]
    turning = ((gait.tau - PassiveTorques(PERSON, ligaments_only=True)(gait.q, gait.v)) * gait.v)[
        :, legs
    ].sum(axis=1)
    assert np.std(pulling - turning) < 0.1 * np.std(turning)


def test_the_energy_adds_up_and_covers_the_work(gait):
    energy = gait.energy
    assert sum(energy.power_by_group.values()) == pytest.approx(energy.power)
    assert gait.cost_of_transport == pytest.approx(gait.metabolic_power[:-1].mean() / 66 / 1.25, rel=0.01)
    assert energy.gross_cost_of_transport - gait.cost_of_transport == pytest.approx(1.2 / 1.25)
    assert energy.power * 66 > 2 * np.maximum(gait.power()[:, 6:].sum(axis=1), 0).mean()
    assert 45 < 100 * gait.activation("soleus_r").argmax() / len(gait.time) < 55


def test_derivatives_with_muscles_match_finite_differences():
    transcription, rng = Transcription(ocp.tasks.gait(PERSON)), np.random.default_rng(0)
    problem, exact = transcription.problem, NodeDerivatives(transcription.problem)
    noise, way = rng.normal(size=(2, problem.variable_count))
    x, multipliers = transcription.start + 0.002 * noise, rng.normal(size=len(problem.bounds()[0]))

    def slope(function):
        return (function(x + 1e-7 * way) - function(x - 1e-7 * way)) / 2e-7

    def pulled(at):
        return (
            exact.gradient(at) + ca.DM(exact.jacobian_sparsity, exact.jacobian(at)).sparse().T @ multipliers
        )

    assert pulled(x) @ way == pytest.approx(
        slope(lambda at: problem.cost(at) + multipliers @ problem.rows(at)), rel=1e-5
    )
    upper, measured = (
        ca.DM(exact.hessian_sparsity, exact.hessian(x, 1.0, multipliers)).sparse(),
        slope(pulled),
    )
    assert np.linalg.norm(
        (upper + upper.T) @ way - upper.diagonal() * way - measured
    ) < 1e-4 * np.linalg.norm(measured)


def test_no_leg_flexion_has_a_target():
    for name in ("gait", "run", "stairs", "sit-stand", "side-step"):
        for cost in ocp.load_task(name, muscles=True).costs:
            assert not isinstance(cost, ocp.costs.Penalty)
            if isinstance(cost, ocp.costs.Posture):
                assert not any(
                    weight
                    for key, weight in cost.weights.items()
                    if key.startswith(("hip_flex", "knee", "ankle"))
                )


def test_the_audit_sees_what_is_wrong(gait):
    def failed(**changes):
        broken = replace(gait, muscle_work=replace(gait.muscle_work, **changes))
        return {
            name
            for name, _, series, _, limit, rms in muscle_figures(broken)
            if (np.sqrt(np.mean(series**2)) if rms else series.max()) > limit
        }

    assert failed() == set()
    assert failed(forces=0.7 * gait.muscle_forces) == {"tendon_imbalance"}
    assert "activation_excess" in failed(activations=gait.activations * (gait.time < 0.5)[:, None])
    assert "muscle_torque_rms" in failed(reserves=gait.muscle_work.reserves + 5)


def test_a_result_with_muscles_is_saved_whole(gait, tmp_path):
    folder = gait.save(tmp_path / "gait")
    with np.load(folder / "motion.npz") as stored:
        assert stored["activations"].shape == stored["muscle_forces"].shape == (len(gait.time), 86)
        assert_allclose(stored["metabolic_power"], gait.metabolic_power)
        assert "soleus_r" in stored["muscle_names"]
    again = ocp.load_result(folder)
    assert (again.energy, again.muscle_names) == (gait.energy, gait.muscle_names)
    assert_allclose(again.muscle_force("calf_l"), gait.muscle_force("calf_l"))
    assert "soleus_r_force" in (folder / "muscles.csv").read_text().partition("\n")[0]
    assert "None of it is validated for clinical decisions" in (folder / "report.html").read_text()


def test_a_weak_calf_pushes_less_and_costs_more(gait):
    weak = solved(ocp.tasks.gait(PERSON.with_muscles(strength={"calf": 0.3, "lat_gas": 0})))
    assert weak.muscle_force("calf_r").max() < 0.6 * gait.muscle_force("calf_r").max()
    assert not weak.muscle_force("lat_gas").any()
    assert weak.cost_of_transport > gait.cost_of_transport


@pytest.mark.parametrize("motion", ["run", "stairs", "sit-stand", "jump"])
def test_other_motions_work_with_muscles(motion):
    result = solved(ocp.load_task(motion, muscles=True, height=1.77, mass=75))
    assert 0.2 < result.activation("vas_lat_r").max() <= 1


def test_a_task_of_ones_own_needs_no_cost_on_the_muscles():
    steps = planted(PERSON, 0.3)
    ends = [ocp.tasks.standing(PERSON, at) for at in (0, 0.3)]
    standing = solved(
        ocp.Task(
            PERSON,
            ocp.ContactSchedule(0.3, steps),
            [ocp.costs.SmoothMotion(weight=1e-3), ocp.costs.SmoothForces()],
            [*ocp.tasks.physical_constraints(), *ends],
        )
    )
    assert standing.activations.max() < 0.2
    with pytest.raises(ocp.InputError, match="goes nowhere"):
        _ = standing.cost_of_transport


def test_a_sweep_tabulates_the_cost_of_transport(gait, tmp_path):
    (tmp_path / "study.toml").write_text(
        '[task]\nmotion = "gait"\nbody = {height = 1.7, mass = 66}\n[vary]\n"body.muscles" = [true, false]\n'
    )
    rows = ocp.sweep(tmp_path / "study.toml", tmp_path / "out", jobs=1, progress=False).rows
    assert [row["cost_of_transport"] for row in rows] == [pytest.approx(gait.cost_of_transport), None]


def test_the_papers_formulation_takes_no_muscles():
    with pytest.raises(ocp.InputError, match="Muscles need ground forces"):
        solved(ocp.load_task("walk", paper=True, muscles=True))


def test_without_muscles_their_names_say_so():
    task = ocp.tasks.gait(ocp.Body())
    with pytest.raises(ocp.InputError, match="no muscles"):
        _ = solved(task).activations
    with pytest.raises(ocp.InputError, match="MetabolicEnergy: the body has no muscles"):
        solved(replace(task, costs=[ocp.costs.MetabolicEnergy()]))
