from dataclasses import dataclass

import casadi as ca
import numpy as np
import pinocchio as pin
import pytest

from ocp.body import Body
from ocp.synthesis.contacts import ContactSchedule, Footstep, Support
from ocp.synthesis.node import Node, term_function
from ocp.synthesis.trajectory import Trajectory


@pytest.fixture(scope="session")
def person():
    return Body(1.68, 61, "female")


@pytest.fixture(scope="session")
def stepping(person):
    """Nodes 0.1 s apart. The right foot swings from 0.3 to 0.7 s, and a seat bears until 0.2 s."""
    steps = [
        Footstep("right", (0, -0.1), (0, 0.3), heel=(0, 0.1)),
        Footstep("right", (0.5, -0.1), (0.7, 1), heading=-0.3),
        Footstep("left", (0, 0.1), (0, 1)),
    ]
    schedule = ContactSchedule(1.0, steps, [Support("seat_r", (-0.3, 0, 0.45), (0, 0.2))])
    return Node(person, schedule, np.linspace(0, 1, 11))


@dataclass
class State:
    """Numbers for a node's symbols, and what Pinocchio makes of them."""

    node: Node
    q: np.ndarray
    v: np.ndarray
    a: np.ndarray
    forces: np.ndarray
    force_rates: np.ndarray
    force_bends: np.ndarray

    def __post_init__(self):
        body, self.names = self.node.body, self.node.schedule.names
        self.tau = body.inverse_dynamics(
            self.q, self.v, self.a, dict(zip(self.names, self.forces, strict=True))
        )
        self.w = np.concatenate(
            [
                self.q,
                self.v,
                self.a,
                self.forces.ravel(),
                self.force_rates.ravel(),
                self.force_bends.ravel(),
                self.tau,
            ]
        )
        self.data = body.model.createData()
        pin.centerOfMass(body.model, self.data, self.q, self.v)

    def position(self, *points):
        return self.node.body.positions(self.q, points)

    def velocity(self, *points):
        body = self.node.body
        frames = map(body.frame_id, points)
        return np.array(
            [pin.getFrameVelocity(body.model, self.data, f, pin.LOCAL_WORLD_ALIGNED).linear for f in frames]
        )

    def trajectory(self):
        """One sample long."""
        arrays = (array[None] for array in (self.q, self.v, self.a, self.tau))
        touching = self.node.contacts.matrix[:1]
        return Trajectory(self.node.body, np.zeros(1), *arrays, self.names, self.forces[None], touching)

    def evaluate(self, expression):
        """(nodes, rows), with this state at every node."""
        function, parameters = term_function(self.node, ca.vec(expression))
        return function.map(len(parameters))(self.w, parameters.T).full().T

    def total(self, cost):
        """A cost block's sum."""
        return float(cost.function.map(len(cost.nodes))(self.w, cost.parameters.T) @ cost.weights)


@pytest.fixture(scope="session")
def state(stepping):
    rng = np.random.default_rng(0)
    q = stepping.body.standing_pose() + 0.4 * rng.normal(size=43)
    return State(stepping, q, *rng.normal(size=(2, 43)), *50 * rng.normal(size=(3, 13, 3)))
