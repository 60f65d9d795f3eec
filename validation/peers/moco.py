"""OpenSim Moco and we stand up from a squat, side by side. README.md here has the method.

    python validation/peers/moco.py --python opensim-env/bin/python [--case sagittal|spatial]

The exit status is 1 if the two models differ, or if both sides converge to different optima.
"""

import json
import sys
from pathlib import Path

import moco_chain
import numpy as np
import peer_runs
from moco_squat import CASES, Squat

import ocp

# The quickest of the settings tried that come within 2 % of the optimum; the mesh is our default one.
SETTINGS = {
    "multibody_dynamics_mode": "implicit",
    "transcription_scheme": "hermite-simpson",
    "num_mesh_intervals": 11,
    "optim_finite_difference_scheme": "forward",
    "optim_convergence_tolerance": 1e-2,
    "optim_constraint_tolerance": 1e-3,
}
SAME_MODEL, SAME_COST, SAME_KNEE = 1e-3, 0.02, 2.0  # N·m, share, degrees RMS


def compare(case: str, python: str, limit: float, folder: Path) -> bool:
    squat, file = Squat(ocp.Body(), case), folder / f"{case}.json"
    probes = np.random.default_rng(0).uniform(-1, 1, (10, 3, len(squat.chain)))
    problem = moco_chain.problem(squat) | {"settings": SETTINGS, "probes": probes.tolist()}
    file.write_text(json.dumps(problem), encoding="utf-8")
    print(f"\n{case}: {len(squat.chain)} coordinates in Moco, {squat.body.model.nq} in ocp")

    check = peer_runs.run("Moco", python, "moco_peer.py", "dynamics", file, folder=folder / f"{case}-check")
    error = np.abs(np.array(check.facts["tau"]) - [moco_chain.torques(squat, *x) for x in probes]).max()
    print(f"Inverse dynamics at {len(probes)} random states differ by at most {error:.1e} N·m.", flush=True)
    if not error < SAME_MODEL:
        return False

    ours = peer_runs.run("ocp", sys.executable, "peer_ours.py", case, folder=folder / f"{case}-ocp")
    moco = peer_runs.run(
        "Moco", python, "moco_peer.py", "solve", file, folder=folder / f"{case}-moco", limit=limit
    )
    peer_runs.print_times(ours, moco)
    own, other = (np.load(side.folder / "motion.npz") for side in (ours, moco))
    knee = np.interp(other["time"], own["time"], own["q"][:, squat.body.index("knee_angle_r")])
    apart = np.degrees(np.sqrt(np.mean((other["q"][:, squat.chain.index("knee_angle_r")] - knee) ** 2)))
    excess = moco.facts["cost"] / ours.facts["cost"] - 1
    print(
        f"\nCost: ocp {ours.facts['cost']:.4f}, Moco {moco.facts['cost']:.4f} ({excess:+.1%}). "
        f"Knee curves: {apart:.2f}° RMS apart. OpenSim {moco.facts['version']}: {moco.facts['status']}."
    )
    return not moco.facts["converged"] or bool(abs(excess) < SAME_COST and apart < SAME_KNEE)


def main() -> int:
    parser = peer_runs.arguments(__doc__, "opensim")
    parser.add_argument("--case", choices=CASES, help="only this one")
    parser.add_argument(
        "--limit", type=float, default=180, help="CPU seconds for each of Moco's solves (180)"
    )
    options = parser.parse_args()
    if not 0 < options.limit < 1e6:
        parser.error("--limit must be a positive number of seconds")
    python = peer_runs.interpreter_with("opensim", "opensim==4.6", options.python)
    with peer_runs.workspace(options.keep) as folder:
        cases = [options.case] if options.case else CASES
        agreed = [compare(case, python, options.limit, folder) for case in cases]
    if not all(agreed):
        print("The two sides disagree, so their times do not compare.")
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
