from dataclasses import replace

import numpy as np

from ocp.motion.cutting import cut
from ocp.motion.rotations import about_z
from ocp.prediction.evaluation import ridge
from ocp.prediction.evaluation.cases import Window
from ocp.prediction.model.metrics import position_error


def test_without_weights_it_is_constant_velocity_and_fitted_it_learns_the_swing(march):
    walk = march(30)
    window = Window("walk", cut(walk, 7, 37), cut(walk, 37, 67))
    (weights,) = ridge.fit([walk], [1e-6])
    np.testing.assert_allclose(
        ridge.forecast(window.observed, 0 * weights), window.constant_velocity(), atol=1e-9
    )
    fitted, carried = (
        position_error(positions, window.truth.positions).mean()
        for positions in (ridge.forecast(window.observed, weights), window.constant_velocity())
    )
    assert fitted < 0.2 * carried


def test_the_shipped_regression_turns_with_the_person(observed):
    turn, rotations = about_z(2.0), observed.rotations.copy()
    rotations[:, 0] = turn @ rotations[:, 0]
    turned = replace(observed, root_positions=observed.root_positions @ turn.T, rotations=rotations)
    np.testing.assert_allclose(ridge.forecast(turned), ridge.forecast(observed) @ turn.T, atol=1e-6)
