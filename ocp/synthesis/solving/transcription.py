"""Turns a task into an NLP, and the NLP's variables back into a motion."""

from dataclasses import replace
from functools import cached_property

import casadi as ca
import numpy as np
from scipy import sparse

from ocp.arrays import Floats
from ocp.body.links import SIDES
from ocp.errors import InputError
from ocp.nlp.problem import NodeProblem
from ocp.nlp.windows import windows_of
from ocp.synthesis.elements import CarriedBox
from ocp.synthesis.problem.blocks import constraint_blocks, cost_block
from ocp.synthesis.problem.free_footprints import settled, without_footprints
from ocp.synthesis.problem.muscle_state import ACTIVATIONS, TENSIONS
from ocp.synthesis.problem.node import dynamics_function, evaluated
from ocp.synthesis.problem.task import Task
from ocp.synthesis.solving import guess as guesses
from ocp.synthesis.solving.assembling import assembled
from ocp.synthesis.solving.variables import Variables
from ocp.synthesis.solving.warm_start import from_earlier
from ocp.trajectory.muscle_work import muscle_work
from ocp.trajectory.trajectory import SAMPLE_RATE, Trajectory
from ocp.world.objects import MovedBox


class Transcription:
    """The task as a `NodeProblem`, with the `variables` that map it to motions and a starting point."""

    def __init__(self, task: Task, guess: Trajectory | None = None) -> None:
        if not task.costs:
            raise InputError("task.costs is empty: add a cost, such as DynamicEffort(), or NoObjective().")
        self._assembly = assembly = assembled(task)
        node = self.node = assembly.solver_node()
        self.costs = assembly.costs
        costs = [cost_block(cost, node) for cost in assembly.costs]
        constraints = constraint_blocks(assembly.constraints, node)

        sample_times, poses = guesses.sketched_poses(task, assembly.obstacles)
        self.variables = Variables(task, node, poses[0], poses[-1])
        forces = guesses.shared_weight(task, node.contacts)
        self.task, self.guess, self._sketch = task, guess, (sample_times, poses, node.times, forces)
        self.sketched = self.variables.fit(sample_times, poses, forces, {})
        sampling, offset = self.variables.sampling(node.times)
        if fixed := node._fixed_inputs.shape[1]:
            widening = sparse.eye_array(offset.shape[1] + fixed, offset.shape[1])
            sampling = sparse.csr_array(
                sparse.kron(sparse.eye_array(len(offset)), widening, "csr") @ sampling
            )
            offset = np.hstack([offset, node._fixed_inputs])
        self.problem = NodeProblem(node.times, sampling, offset, dynamics_function(node), costs, constraints)

    @cached_property
    def start(self) -> Floats:
        """x for the guess, or without one for the sketch."""
        if self.guess is None:
            return self.sketched
        return self.variables.fit(self._sketch[0], *from_earlier(self.task, self.guess, *self._sketch))

    @cached_property
    def windows(self) -> list[slice]:
        """The nodes of each solve. A stride that repeats, or a constant to choose, ties them all."""
        is_whole = self.task.contacts.periodic or any(item.kind == "constant" for item in self.node.sets)
        return windows_of(self.node.times, self.node.on_knot, None if is_whole else self.task.mesh.window)

    def settled(self, x: Floats) -> Task:
        """The task with its free footsteps fixed where x has them."""
        task = self._assembly.task
        return replace(task, contacts=settled(task.body, task.contacts, self.variables.coefficients(x)))

    def trajectory(self, x: Floats) -> Trajectory:
        """Samples x, and leaves the torques to Pinocchio."""
        task = self._assembly.task
        body, schedule = task.body, task.contacts
        time = np.linspace(0, schedule.duration, int(np.ceil(schedule.duration * SAMPLE_RATE - 1e-6)) + 1)
        node, (matrix, offset) = self._assembly.node_at(time), self.variables.sampling(time)
        inputs = (matrix @ x).reshape(offset.shape) + offset
        q, v, a, forces, _ = np.split(inputs, np.cumsum([*[body.model.nq] * 3, node.forces.numel()]), axis=1)
        forces = forces.reshape(len(time), -1, 3) * node.contacts.matrix[..., None]

        def sampled(expression: ca.SX, tau: Floats) -> Floats:
            return evaluated(node, expression, inputs, tau)

        outside = {name: sampled(force, 0 * q) for name, force in node._outside.items()}
        loads = dict(zip(schedule.names, forces.swapaxes(0, 1), strict=True))
        loads |= {name: force + loads.get(name, 0) for name, force in outside.items()}
        tau = body.inverse_dynamics(q, v, a, loads)
        boxes = [
            MovedBox(box.mass, np.array(box.size), sampled(box.placement(node).T, tau).reshape(-1, 4, 4))
            for box in task.elements
            if isinstance(box, CarriedBox)
        ]
        device_tau = sampled(node._device_tau, tau) if node._device_tau.nnz() else None
        variables = without_footprints(
            {item.name: sampled(node.variable(item.name), tau) for item in node.sets}
        )
        legs = [
            (
                variables[ACTIVATIONS + suffix],
                *(sampled(part, tau) for part in node._variables[TENSIONS + suffix][:2]),
            )
            for suffix in (SIDES.values() if body.muscles else ())
        ]
        own_tau = tau if device_tau is None else tau - device_tau
        return Trajectory(
            *(body, time, q, v, a, tau, schedule.names, forces, node.contacts.matrix),
            terrain=schedule.ground,
            obstacles=tuple(self._assembly.obstacles),
            objects=tuple(boxes),
            external=outside,
            device_tau=device_tau,
            variables=variables,
            muscle_work=muscle_work(body, q, v, own_tau, legs) if legs else None,
        )
