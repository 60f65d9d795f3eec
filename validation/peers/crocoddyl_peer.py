"""Crocoddyl's side of crocoddyl_walk.py. It needs `crocoddyl` and nothing of ours.

crocoddyl_peer.py PROBLEM.json      reads body.urdf beside it, and writes motion.npz
"""

import json
import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import crocoddyl as cr
import numpy as np
import pinocchio as pin
from peer_clock import Clock

WORLD_AXES = pin.LOCAL_WORLD_ALIGNED
PROFILED = {"derivatives": "ShootingProblem::calcDiff", "linear solver": "SolverDDP::backwardPass"}


def load_model(urdf: Path, problem: dict[str, Any]) -> pin.Model:
    """Crocoddyl leaves only the first joint unactuated, so a free flyer replaces the six of the base."""
    robot = ElementTree.parse(urdf).getroot()
    base = [joint for joint in robot.findall("joint") if joint.get("name") in problem["base"]]
    carriers = {parent.get("link") for joint in base for parent in joint.findall("parent")}
    for element in [*base, *(link for link in robot.findall("link") if link.get("name") in carriers)]:
        robot.remove(element)
    model = pin.buildModelFromXML(ElementTree.tostring(robot, encoding="unicode"), pin.JointModelFreeFlyer())
    if list(model.names)[2:] != problem["joints"]:
        raise SystemExit("This Pinocchio orders the joints differently.")
    for name, sole in problem["soles"].items():
        link = model.frames[model.getFrameId(sole["link"], pin.BODY)]
        placement = link.placement * pin.SE3(np.eye(3), np.array(sole["centre"]))
        model.addFrame(pin.Frame(name, link.parentJoint, placement, pin.OP_FRAME))
    return model


class Walk:
    """Builds the action model of each node."""

    def __init__(self, model: pin.Model, problem: dict[str, Any]) -> None:
        self.model, self.problem, self.weights = model, problem, problem["weights"]
        self.state = cr.StateMultibody(model)
        self.actuation = cr.ActuationModelFloatingBase(self.state)
        self.nu = self.actuation.nu
        self.shared = self._shared_costs()

    def running(self, node: dict[str, Any]) -> cr.ActionModelAbstract:
        contacts, costs = cr.ContactModelMultiple(self.state, self.nu), cr.CostModelSum(self.state, self.nu)
        for name, cost in self.shared.items():
            costs.addCost(name, cost, self.weights[name])
        for name, place in node["contacts"].items():
            contact, cone = self._contact(name, pin.SE3(np.array(place)))
            contacts.addContact(name, contact)
            costs.addCost(f"{name} cone", cone, self.weights["cone"])
        for name, (place, kind) in node["targets"].items():
            frame = self.model.getFrameId(name)
            residual = cr.ResidualModelFramePlacement(self.state, frame, pin.SE3(np.array(place)), self.nu)
            costs.addCost(f"{name} target", self._squares(residual, self.weights[kind]), 1.0)
        action = self._action(contacts, costs, node["step"])
        action.u_lb, action.u_ub = np.transpose(self.problem["torque"])
        return action

    def terminal(self, goal: np.ndarray) -> cr.ActionModelAbstract:
        costs = cr.CostModelSum(self.state, self.nu)
        residual = cr.ResidualModelState(self.state, goal, self.nu)
        costs.addCost("goal", cr.CostModelResidual(self.state, residual), self.weights["goal"])
        return self._action(cr.ContactModelMultiple(self.state, self.nu), costs, 0.0)

    def _action(self, contacts: Any, costs: Any, step: float) -> cr.ActionModelAbstract:
        rates = cr.DifferentialActionModelContactFwdDynamics(
            self.state, self.actuation, contacts, costs, 0, True
        )
        return cr.IntegratedActionModelEuler(rates, step)

    def _shared_costs(self) -> dict[str, Any]:
        problem, model, state = self.problem, self.model, self.state
        rest = np.array(problem["guess"][0])
        # The residual is the state minus `rest`; the base has no limits.
        upper = np.concatenate([model.upperPositionLimit[1:] - rest[1 : model.nq], model.velocityLimit])
        lower = np.concatenate([model.lowerPositionLimit[1:] - rest[1 : model.nq], -model.velocityLimit])
        base = [*range(6), *range(model.nv, model.nv + 6)]
        lower[base], upper[base] = -1e6, 1e6
        away = cr.ResidualModelState(state, rest, self.nu)
        return {
            "effort": self._squares(
                cr.ResidualModelControl(state, self.nu), np.array(problem["strength"]) ** -2
            ),
            "posture": self._squares(away, problem["posture"]),
            "limits": self._barrier(away, lower, upper),
        }

    def _contact(self, name: str, place: pin.SE3) -> tuple[Any, Any]:
        """A point to rock on or a rectangle that stays flat, and the cost that keeps it pushing."""
        state, frame, box = self.state, self.model.getFrameId(name), self.problem["soles"][name]["box"]
        gains, grip = np.array(self.problem["gains"]), self.problem["friction"]
        if box is None:
            contact = cr.ContactModel3D(state, frame, place.translation, WORLD_AXES, self.nu, gains)
            cone = cr.FrictionCone(np.eye(3), grip)
            residual = cr.ResidualModelContactFrictionCone(state, frame, cone, self.nu)
        else:
            contact = cr.ContactModel6D(state, frame, place, WORLD_AXES, self.nu, gains)
            cone = cr.WrenchCone(place.rotation, grip, np.array(box))
            residual = cr.ResidualModelContactWrenchCone(state, frame, cone, self.nu)
        return contact, self._barrier(residual, cone.lb, cone.ub)

    def _squares(self, residual: Any, weights: Any) -> Any:
        return cr.CostModelResidual(
            self.state, cr.ActivationModelWeightedQuad(np.array(weights, float)), residual
        )

    def _barrier(self, residual: Any, lower: np.ndarray, upper: np.ndarray) -> Any:
        barrier = cr.ActivationModelQuadraticBarrier(cr.ActivationBounds(lower, upper))
        return cr.CostModelResidual(self.state, barrier, residual)


def main(path: Path) -> None:
    clock, problem = Clock(), json.loads(path.read_text(encoding="utf-8"))
    with clock.stage("build"):
        walk = Walk(load_model(path.with_name("body.urdf"), problem), problem)
        xs = list(np.array(problem["guess"]))
        shooting = cr.ShootingProblem(
            xs[0], [walk.running(node) for node in problem["nodes"]], walk.terminal(xs[-1])
        )
        shooting.nthreads = 1  # it ignores OMP_NUM_THREADS
        solver = cr.SolverBoxFDDP(shooting)
        solver.th_stop = problem["tolerance"]
        solver.setCallbacks([cr.CallbackVerbose()])
        still = [np.concatenate([x[: walk.model.nq], np.zeros(walk.model.nv)]) for x in xs[:-1]]
        us = list(np.clip(shooting.quasiStatic(still), *np.transpose(problem["torque"])))
    cr.enable_profiler()
    with clock.stage("solve"):
        # More regularization at the start weakens the feedback, and every rollout then falls over.
        converged = solver.solve(xs, us, problem["iterations"], False, 1e-9)
    for stage, timer in PROFILED.items():
        clock.seconds["wall"][stage] = cr.stop_watch_get_total_time(timer)
    shooting.calc(solver.xs, solver.us)
    loads = [
        contact.f.linear[2]
        for data in shooting.runningDatas
        for contact in data.differential.multibody.contacts.contacts.todict().values()
    ]
    np.savez("motion.npz", x=np.array(solver.xs), u=np.array(solver.us))
    clock.report(
        version=cr.__version__,
        converged=converged,
        status="converged" if converged else "stopped at its iteration or regularization limit",
        iterations=min(solver.iter + 1, problem["iterations"]),
        loads=[min(loads), max(loads)],
        gap=solver.ffeas,
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
