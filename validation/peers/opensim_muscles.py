"""The muscles' step of `ocp track --muscles` against OpenSim's static optimization and MocoInverse.

    python validation/peers/opensim_muscles.py DATA --python opensim-env/bin/python

Each finds the muscle forces of one gait cycle of subject01 from a given motion, on one thread. The time is
the processor's for that step alone. OpenSim has 92 muscles with rigid tendons, and finds the joint torques
too.
"""

import lzma
import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import peer_runs

import ocp
from ocp.tracking.muscles import with_muscles

START, END = 0.618, 1.853
FILES = {
    "model.osim": "muscles/subject01/subject01_simbody_adjusted.osim.xz",
    "motion.mot": "muscles/subject01/subject01_walk1_rra.mot.xz",
    "forces.mot": "walk_opensim_subject01/subject01_walk1_grf.mot.xz",
}
AIMS = {"static": ("Static optimization", 5), "inverse": ("MocoInverse", 20)}


def main() -> int:
    parser = peer_runs.arguments(__doc__, "opensim")
    parser.add_argument("data", type=Path, help="the folder that holds reference/")
    options = parser.parse_args()
    python, reference = (
        peer_runs.interpreter_with("opensim", "opensim==4.6", options.python),
        options.data / "reference",
    )
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "OPENSIM_MOCO_PARALLEL": "0"}
    markers = reference / "walk_opensim_subject01/subject01_walk1.trc.xz"
    trial = ocp.track(markers, mass=72.6, forces=reference / FILES["forces.mot"], progress=False)
    cycle = (trial.time >= START) & (trial.time <= END)
    cut = {
        key: getattr(trial, key)[cycle]
        for key in ("time", "q", "v", "a", "tau", "contact_forces", "in_contact")
    }
    started = time.process_time()
    with_muscles(replace(trial, **cut), None)
    ours, missed = time.process_time() - started, False
    print(f"| Tool | Seconds | Over ours |\n|---|---|---|\n| ocp | {ours:.1f} | 1 |", flush=True)
    with peer_runs.workspace(options.keep) as folder:
        for name, source in FILES.items():
            (folder / name).write_bytes(lzma.decompress((reference / source).read_bytes()))
        for method, (title, aim) in AIMS.items():
            command = [
                python,
                Path(__file__).resolve().with_name("opensim_muscles_peer.py"),
                method,
                str(START),
                str(END),
            ]
            output = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout
            seconds = float(output.rpartition("\nseconds")[2].split()[0])
            print(f"| {title} | {seconds:.1f} | {seconds / ours:.1f} |", flush=True)
            missed |= seconds < aim * ours
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
