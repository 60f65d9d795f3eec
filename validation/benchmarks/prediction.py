"""Time and memory of a one-second forecast with a wrist goal, beside the paper's method.

    python validation/benchmarks/prediction.py [RECORDING ...]

The goal is where the wrist really is a second later. Without recordings it uses a synthesized walk, with
goals up to 30 cm from the wrist. The paper's method is SciPy's L-BFGS-B over δ with torch's autograd, on the
same weights. It is stopped, optimal or not, as soon as it is as near the goal as IPOPT ended in that case
(or within 1 mm), and in a second run as soon as it is within 1 cm. Times are processor times on one thread,
so that other programs disturb them little. The exit status is 1 if a budget is exceeded.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import threadpoolctl
from scipy.optimize import minimize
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

BUDGET_MS, BUDGET_MB, LEAST_SPEEDUP = 100, 500, 3
CASES, STEPS, WRIST = 20, 30, JOINTS.index("right_wrist")
GOAL_WEIGHT = 100.0  # against ‖δ‖²; large enough to get within 1 mm


def make_cases(predictor: Predictor, files: list[str]) -> list[tuple[Motion, float, Floats]]:
    """A recording, the time up to which it is seen, and a goal."""
    if files:
        motions = [ocp.read(file) for file in files]
    else:
        motions = [ocp.repeat_stride(ocp.synthesize(ocp.tasks.gait(ocp.Body())), seconds=4)]
    cases, rng = [], np.random.default_rng(0)
    for number in range(CASES):
        motion = motions[number % len(motions)]
        at = motion.start + rng.uniform(1, min(motion.time[-1] - motion.start - 1, 5))
        shift = 0 if files else rng.uniform(-0.3, 0.3, 3)
        cases.append((motion, at, predictor.history(motion, at + 1).positions[-1, WRIST] + shift))
    return cases


def torch_step(path: Path) -> Callable[..., Any]:
    """The network's step as eager torch operations, read from its file so that the weights are the same."""
    import torch

    def split(x: Any, sizes: Any = None, *, axis: int, num_outputs: int = 0) -> Any:
        return x.chunk(num_outputs, axis) if sizes is None else x.split(sizes, axis)

    def cut(x: Any, starts: Any, ends: Any, axes: Any, _: Any) -> Any:
        return x[(slice(None),) * (axes[0] % x.dim()) + (slice(starts[0], ends[0]),)]

    operations: dict[str, Callable[..., Any]] = {
        "Split": split,
        "Slice": cut,
        "Gemm": lambda x, weights, bias, transB=0, **_: torch.addmm(
            bias, x, weights.T if transB else weights
        ),
        "Concat": lambda *parts, axis: torch.cat(parts, axis),
        "Squeeze": lambda x, axes: x.squeeze(axes[0]),
        "Unsqueeze": lambda x, axes: x.unsqueeze(axes[0]),
    }
    graph, constants = onnx.load(path).graph, {}
    for item in graph.initializer:
        array = onnx.numpy_helper.to_array(item)
        constants[item.name] = array.tolist() if array.dtype.kind == "i" else torch.tensor(array)
    program = [
        (
            operations.get(node.op_type) or getattr(torch, node.op_type.lower()),
            list(node.input),
            list(node.output),
            {item.name: onnx.helper.get_attribute_value(item) for item in node.attribute},
        )
        for node in graph.node
        if node.name.startswith("step/")
    ]

    def step(memory: Any, delta: Any) -> tuple[Any, Any]:
        values = constants | {"step/memory": memory, "step/delta": delta}
        for operation, inputs, outputs, attributes in program:
            result = operation(*(values[name] for name in inputs), **attributes)
            values.update(zip(outputs, result if len(outputs) > 1 else [result], strict=True))
        return values["step/states"], values["step/next_memory"]

    return step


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
    start = torch.tensor(network.encode(future.history))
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


def main() -> int:
    predictor = Predictor()
    cases = make_cases(predictor, sys.argv[1:])

    def from_recording(motion: Motion, at: float, goal: Floats) -> float:
        return ours(predictor.history(motion, at), goal)

    def ours(observed: Motion, goal: Floats) -> float:
        forecast = predictor.extend(observed, constraints=[Reach("right_wrist", tuple(goal))])
        return float(np.linalg.norm(forecast.positions[-1, WRIST] - goal))

    def papers(observed: Motion, goal: Floats, near_enough: float) -> float:
        return papers_method(step, Future(predictor.network, observed), goal, near_enough)

    with threadpoolctl.threadpool_limits(1):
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
        new, old, rough = [], [], []
        for case in prepared:
            new.append(timed(ours, *case))
            old.append(timed(papers, *case, max(new[-1][1], 1) / 1e3))
            rough.append(timed(papers, *case, 0.01))

    rows = {
        "IPOPT": new,
        "IPOPT, with retargeting and resampling": whole,
        "L-BFGS-B over torch": old,
        "L-BFGS-B over torch, to 1 cm": rough,
    }
    medians = {name: np.median(runs, axis=0) for name, runs in rows.items()}
    print("| Method | Median, ms | Of IPOPT | Median goal error, mm |\n" + "|---" * 4 + "|")
    for name, (milliseconds, error) in medians.items():
        print(f"| {name} | {milliseconds:.0f} | {milliseconds / medians['IPOPT'][0]:.1f} | {error:.1f} |")
    print(f"\nPeak memory before torch is loaded: {megabytes:.0f} MB")
    fast, slow = medians["IPOPT"][0], medians["L-BFGS-B over torch"][0]
    return 0 if fast <= BUDGET_MS and slow >= LEAST_SPEEDUP * fast and megabytes <= BUDGET_MB else 1


if __name__ == "__main__":
    sys.exit(main())
