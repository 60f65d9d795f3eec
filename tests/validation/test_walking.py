"""The default gait against measured walking, by the figures of validation/walking.py."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from ocp.body import Body
from ocp.synthesis import tasks
from ocp.synthesis.blocks import cost_block
from ocp.synthesis.constraints import MidSwingKnee
from ocp.synthesis.node import Node
from ocp.synthesis.solver import solve_task

script = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "validation/walking.py")))


@pytest.fixture(scope="module")
def task():
    return tasks.gait(Body(), speed=1.25)


@pytest.fixture(scope="module")
def gait(task):
    return solve_task(task).trajectory


def missed(lines):
    return [str(line) for line in lines if not line.met]


@pytest.mark.parametrize("make", [tasks.gait, tasks.walk])
def test_nothing_asks_for_a_knee_angle(make):
    task = make(Body())
    assert not any(isinstance(term, MidSwingKnee) for term in task.constraints)
    node = Node(task.body, task.contacts, np.linspace(0, task.contacts.duration, 30, endpoint=False))
    knees = {task.body.index("knee_angle_r"), task.body.index("knee_angle_l")}
    readers = [
        cost.name
        for cost in task.costs
        if knees & set(cost_block(cost, node).function.jac_sparsity(0, 0).get_col())
    ]
    assert readers == ["DynamicEffort"]  # through the passive torques


def test_the_legs_follow_fukuchi(gait):
    assert missed(script.fukuchi(gait)) == []
    assert np.degrees(gait.angle("knee_angle_r").max()) > 50


def test_pelvis_arms_and_a_finer_mesh(task, gait):
    assert missed(script.whole_body(task, gait)) == []


def test_the_vertical_force_follows_winter(data_dir):
    assert missed(script.winter(data_dir)) == []
