"""Moco's side of moco.py. It needs `opensim` and NumPy, and nothing of ours.

moco_peer.py solve PROBLEM.json      writes motion.npz
moco_peer.py dynamics PROBLEM.json   reports the model's inverse dynamics at the problem's `probes`
"""

import json
import math
import sys
from pathlib import Path
from typing import Any

import numpy as np
import opensim as osim
from peer_clock import Clock


def build_model(problem: dict[str, Any]) -> osim.Model:
    model = osim.Model()
    model.setGravity(osim.Vec3(0, 0, -problem["gravity"]))
    frames = {None: model.getGround()}
    for item in problem["joints"]:
        name, (x, y, z) = item["name"], item["axis"]
        body = osim.Body(
            f"{name}_body", item["mass"], osim.Vec3(*item["centre"]), osim.Inertia(*item["inertia"])
        )
        turn = osim.Vec3(math.atan2(-y, z), math.asin(x), 0)  # a pin turns about its own z
        joint = osim.PinJoint(
            f"{name}_joint",
            frames[item["parent"]],
            osim.Vec3(*item["origin"]),
            turn,
            body,
            osim.Vec3(0),
            turn,
        )
        joint.updCoordinate().setName(name)
        motor = osim.CoordinateActuator(name)
        motor.setName(f"{name}_motor")
        motor.setOptimalForce(item["strength"])
        model.addBody(body)
        model.addJoint(joint)
        model.addForce(motor)
        frames[name] = body
    model.finalizeConnections()
    return model


def paths(item: dict[str, Any]) -> dict[str, str]:
    coordinate = "/jointset/{0}_joint/{0}".format(item["name"])
    motor = f"/forceset/{item['name']}_motor"
    return {"q": f"{coordinate}/value", "v": f"{coordinate}/speed", "a": f"{coordinate}/accel", "tau": motor}


def build_study(problem: dict[str, Any]) -> osim.MocoStudy:
    study = osim.MocoStudy()
    posed = study.updProblem()
    posed.setModelAsCopy(build_model(problem))
    posed.setTimeBounds(0, problem["duration"])
    effort = osim.MocoControlGoal("effort")
    for item in problem["joints"]:
        path = paths(item)
        posed.setStateInfo(path["q"], item["range"], item["first"], item["last"])
        posed.setStateInfo(path["v"], [-item["speed"], item["speed"]], 0, 0)
        posed.setControlInfo(path["tau"], [limit / item["strength"] for limit in item["torque"]])
        effort.setWeightForControl(path["tau"], item["weight"])
    posed.addGoal(effort)

    solver = study.initCasADiSolver()
    solver.set_parallel(0)
    solver.set_minimize_implicit_multibody_accelerations(True)
    solver.set_implicit_multibody_accelerations_weight(problem["smoothness"])
    for setting, value in problem["settings"].items():
        getattr(solver, f"set_{setting}")(value)
    solver.setGuess(build_guess(problem, solver))
    return study


def build_guess(problem: dict[str, Any], solver: osim.MocoCasADiSolver) -> osim.MocoTrajectory:
    guess, given = solver.createGuess(), {key: np.array(rows) for key, rows in problem["guess"].items()}
    guess.resampleWithNumTimes(len(given["q"]))
    for column, item in enumerate(problem["joints"]):
        path = paths(item)
        guess.setState(path["q"], given["q"][:, column].tolist())
        guess.setState(path["v"], given["v"][:, column].tolist())
        guess.setDerivative(path["a"], given["a"][:, column].tolist())
        guess.setControl(path["tau"], (given["tau"][:, column] / item["strength"]).tolist())
    return guess


def solve(problem: dict[str, Any]) -> None:
    clock = Clock()
    with clock.stage("build"):
        study = build_study(problem)
    with clock.stage("solve"):
        solution = study.solve()
    converged = solution.success()
    solution.unseal()
    joints = problem["joints"]
    np.savez(
        "motion.npz",
        time=solution.getTimeMat(),
        q=np.transpose([solution.getStateMat(paths(item)["q"]) for item in joints]),
        v=np.transpose([solution.getStateMat(paths(item)["v"]) for item in joints]),
    )
    clock.report(
        version=osim.GetVersion(),
        converged=converged,
        status=solution.getStatus(),
        iterations=solution.getNumIterations(),
        cost=solution.getObjective(),
    )


def dynamics(problem: dict[str, Any]) -> None:
    model = build_model(problem)
    state = model.initSystem()
    coordinates = [model.getCoordinateSet().get(item["name"]) for item in problem["joints"]]
    # Simbody orders the coordinates by its own tree: number them to see how.
    for number, coordinate in enumerate(coordinates):
        coordinate.setSpeedValue(state, number)
    order = state.getU().to_numpy().astype(int)
    solver, found = osim.InverseDynamicsSolver(model), []
    for q, v, a in np.array(problem["probes"])[..., order]:
        state.setQ(osim.Vector(q.tolist()))
        state.setU(osim.Vector(v.tolist()))
        found.append(solver.solve(state, osim.Vector(a.tolist())).to_numpy()[np.argsort(order)].tolist())
    Clock().report(tau=found)


if __name__ == "__main__":
    {"solve": solve, "dynamics": dynamics}[sys.argv[1]](json.loads(Path(sys.argv[2]).read_text("utf-8")))
