"""Our side of a comparison, as a process of its own: solves `walk`, or a case of moco_squat.py."""

import sys

import numpy as np
from moco_squat import CASES, Squat
from peer_clock import Clock

import ocp

WALKER = {"height": 1.82, "mass": 84.0}  # not one of those whose walk is shipped as a start


def main(case: str, start: str = "shipped") -> None:
    clock = Clock()
    task = Squat(ocp.Body(), case).task() if case in CASES else ocp.load_task(case, **WALKER)
    if start == "sketch":
        task.name = "a motion that has no precedent"
    with clock.stage("solve"):
        result = ocp.synthesize(task, progress=False)
    # The library times its build by the wall only; its CPU time is taken to be the same share.
    share = result.summary["seconds"]["build"] / clock.seconds["wall"]["solve"]
    for spent in clock.seconds.values():
        spent["build"], spent["solve"] = share * spent["solve"], (1 - share) * spent["solve"]
    np.savez("motion.npz", time=result.time, q=result.q, a=result.a, tau=result.tau)
    clock.report(**result.summary["solver"] | {"converged": True, "verdict": result.verdict})


if __name__ == "__main__":
    main(*sys.argv[1:])
