"""Time and memory of a one-second forecast with a wrist goal, beside the paper's method and a release.

    python validation/benchmarks/prediction.py [--released CHECKOUT] [RECORDING ...]

The goal is where the wrist really is a second later. Without recordings it uses a synthesized walk, with
goals up to 30 cm from the wrist. The paper's method is SciPy's L-BFGS-B over δ with torch's autograd, on the
same weights. It is stopped, optimal or not, as soon as it is as near the goal as IPOPT ended in that case
(or within 1 mm), and in a second run as soon as it is within 1 cm. Times are processor times on one thread,
so that other programs disturb them little. CHECKOUT is one of commit fd59d72. The exit status is 1 if we are
not 4 times quicker than the paper's method and 3 times quicker than that release.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import threadpoolctl
from scipy.optimize import minimize
from torch_step import torch_step
from whole_process import peak_megabytes

import ocp
from ocp.arrays import Floats
from ocp.motion import Motion
from ocp.motion.humanoid.joints import JOINTS, PARENTS
from ocp.prediction.model.future import Future
from ocp.prediction.model.network import shipped_networks
from ocp.prediction.model.state import HEADING, SIZE
from ocp.prediction.predictor import Predictor
from ocp.prediction.terms import Reach

LEAST_RATIOS = {"L-BFGS-B over torch": 4, "IPOPT in the release": 3}
RELEASED = """
import json, sys, time, numpy, ocp
predictor = ocp.Predictor()
for line in sys.stdin:
    file, goal = json.loads(line)
    observed, started = ocp.read(file), time.process_time()
    motion = predictor.extend(observed, constraints=[ocp.Reach("right_wrist", tuple(goal))]).motion
    miss = motion.positions[-1, motion.skeleton.index("right_wrist")] - goal
    print(1e3 * (time.process_time() - started), 1e3 * numpy.linalg.norm(miss), flush=True)
"""
CASES, STEPS, WRIST = 20, 30, JOINTS.index("right_wrist")
GOAL_WEIGHT = 100.0  # against ‖δ‖²; large enough to get within 1 mm


def make_cases(predictor: Predictor, files: list[str]) -> list[tuple[Motion, float, Floats]]:
    """A recording, the time up to which it is seen, and a goal."""
    if files:
        motions = [ocp.read(file) for file in files]
    else:
        motions = [ocp.repeat_stride(ocp.synthesize(ocp.tasks.gait(ocp.Body()), progress=False), seconds=4)]
    cases, rng = [], np.random.default_rng(0)
    for number in range(CASES):
        motion = motions[number % len(motions)]
        at = motion.start + rng.uniform(1, min(motion.time[-1] - motion.start - 1, 5))
        shift = 0 if files else rng.uniform(-0.3, 0.3, 3)
        cases.append((motion, at, predictor.history(motion, at + 1).positions[-1, WRIST] + shift))
    return cases


def torch_wrist(state: Any, offsets: Any) -> Any:
    """The wrist in the anchor's frame."""
    import torch

    def rotation(vector: Any) -> Any:
        return torch.linalg.matrix_exp(torch.linalg.cross(torch.eye(3), vector.expand(3, 3)))

    joint, position, up = WRIST, torch.zeros(3), torch.tensor([0.0, 0.0, 1.0])
    while joint:
        position, joint = position + offsets[joint], PARENTS[joint]
        vector = state[3 + 3 * joint : 6 + 3 * joint]
        position = rotation(vector if joint else vector * (1 - up)) @ position
    return state[:3] + rotation(state[HEADING] * up) @ position


def papers_method(step: Callable[..., Any], future: Future, goal: Floats, near_enough: float) -> float:
    """The goal error that it ends with."""
    import torch

    anchor, network, error = future.anchor, future.network, np.inf
    start = torch.tensor(network.encode(future.history, future.observed.skeleton.offsets / anchor.scale))
    target = torch.tensor((goal - anchor.origin) @ anchor.rotation / anchor.scale, dtype=torch.float32)
    offsets = torch.tensor(future.observed.skeleton.offsets / anchor.scale, dtype=torch.float32)

    def objective(flat: Floats) -> tuple[float, Floats]:
        nonlocal error
        delta = torch.tensor(flat.reshape(1, STEPS, SIZE), dtype=torch.float32, requires_grad=True)
        memory = start
        for controls in delta.split(network.stride, dim=1):
            states, memory = step(memory, controls)
        miss = anchor.scale * (torch_wrist(states[0, -1], offsets) - target)
        cost = delta.square().sum() + GOAL_WEIGHT * miss.square().sum()
        error = float(miss.detach().norm())
        return cost.item(), torch.autograd.grad(cost, delta)[0].double().numpy().ravel()

    def stop_at_goal(_: Floats) -> None:
        if error <= near_enough:
            raise StopIteration

    found = minimize(objective, np.zeros(STEPS * SIZE), jac=True, method="L-BFGS-B", callback=stop_at_goal)
    return float(np.linalg.norm(future.points(found.x.reshape(STEPS, SIZE))[-1, WRIST] - goal))


def timed(function: Callable[..., float], *arguments: Any) -> tuple[float, float]:
    started = time.process_time()
    error = function(*arguments)
    return 1e3 * (time.process_time() - started), 1e3 * error


@contextmanager
def release_in(checkout: Path | None) -> Iterator[Callable[[Motion, Floats], list[float]] | None]:
    """Times one case in a process that runs that checkout, and stays alive between cases."""
    if checkout is None:
        yield None
        return
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve()), "OMP_NUM_THREADS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen([sys.executable, "-c", RELEASED], cwd=folder, env=environment, **pipes) as process,
    ):

        def run(observed: Motion, goal: Floats) -> list[float]:
            ocp.write(observed, Path(folder, "observed.npz"))
            print(json.dumps(["observed.npz", goal.tolist()]), file=process.stdin, flush=True)
            return [float(number) for number in process.stdout.readline().split()]

        yield run


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("recordings", nargs="*")
    parser.add_argument("--released", type=Path)
    arguments, predictor = parser.parse_args(), Predictor()
    cases = make_cases(predictor, arguments.recordings)

    def from_recording(motion: Motion, at: float, goal: Floats) -> float:
        return ours(predictor.history(motion, at), goal)

    def ours(observed: Motion, goal: Floats) -> float:
        forecast = predictor.extend(observed, constraints=[Reach("right_wrist", tuple(goal))])
        return float(np.linalg.norm(forecast.positions[-1, WRIST] - goal))

    def papers(observed: Motion, goal: Floats, near_enough: float) -> float:
        return papers_method(step, Future(predictor.network, observed), goal, near_enough)

    with threadpoolctl.threadpool_limits(1), release_in(arguments.released) as released:
        from_recording(*cases[0])  # loads IPOPT
        whole = [timed(from_recording, *case) for case in cases]
        predictor.forecast(
            *cases[0][:2], horizon=4, constraints=[Reach("right_wrist", tuple(cases[0][2]), at=1)]
        )
        megabytes = peak_megabytes()
        if "torch" in sys.modules:
            raise SystemExit("Predicting imported torch.")
        import torch

        torch.set_num_threads(1)
        step = torch_step(shipped_networks()["vred"])
        prepared = [(predictor.history(motion, at), goal) for motion, at, goal in cases]
        papers(*prepared[0], 0.01)
        # In turns, so that both meet the same state of the machine.
        new, old, rough, earlier = [], [], [], []
        for case in prepared:
            new.append(timed(ours, *case))
            old.append(timed(papers, *case, max(new[-1][1], 1) / 1e3))
            rough.append(timed(papers, *case, 0.01))
            earlier += [released(*case)] if released else []

    rows = {
        "IPOPT": new,
        "IPOPT, with retargeting and resampling": whole,
        "L-BFGS-B over torch": old,
        "L-BFGS-B over torch, to 1 cm": rough,
    } | ({"IPOPT in the release": earlier} if earlier else {})
    medians = {name: np.median(runs, axis=0) for name, runs in rows.items()}
    print("| Method | Median, ms | Of IPOPT | Median goal error, mm |\n" + "|---" * 4 + "|")
    for name, (milliseconds, error) in medians.items():
        print(f"| {name} | {milliseconds:.0f} | {milliseconds / medians['IPOPT'][0]:.1f} | {error:.1f} |")
    print(f"\nPeak memory before torch is loaded: {megabytes:.0f} MB")
    return any(
        medians[name][0] < least * medians["IPOPT"][0]
        for name, least in LEAST_RATIOS.items()
        if name in medians
    )


if __name__ == "__main__":
    sys.exit(main())
