"""`ocp synthesize`"""

import warnings
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import ocp
from ocp.cli.shared import saving
from ocp.cli.shared.mix_ups import naming_the_right_command


def synthesize(
    motion: Annotated[
        str, Argument(metavar="MOTION", help="walk, gait, sit-stand, side-step, jump, or a TASK.toml.")
    ],
    height: Annotated[float | None, Option(metavar="M", help="Body height; 1.75 by default.")] = None,
    mass: Annotated[float | None, Option(metavar="KG", help="Body mass; 73, or 77.5 with --paper.")] = None,
    sex: Annotated[
        str | None, Option(metavar="male|female", help="Whose proportions; male by default.")
    ] = None,
    person: saving.Person = None,
    speed: Annotated[float | None, Option(metavar="M_PER_S", help="walk, gait: forward speed.")] = None,
    steps: Annotated[int | None, Option(metavar="N", help="walk: number of steps.")] = None,
    step_length: Annotated[float | None, Option(metavar="M", help="walk, gait: length of a step.")] = None,
    slope: Annotated[float | None, Option(metavar="RAD", help="walk, gait: incline; uphill is +.")] = None,
    turn: Annotated[float | None, Option(metavar="RAD", help="walk: angle to turn; left is +.")] = None,
    free_timing: Annotated[
        bool, Option("--free-timing", help="gait: the solver picks phases and step.")
    ] = False,
    side: Annotated[str | None, Option(metavar="right|left", help="side-step: which way.")] = None,
    distance: Annotated[float | None, Option(metavar="M", help="side-step: how far.")] = None,
    seat_height: Annotated[float | None, Option(metavar="M", help="sit-stand: height of the seat.")] = None,
    duration: Annotated[float | None, Option(metavar="S", help="sit-stand, side-step: time taken.")] = None,
    jump_height: Annotated[float | None, Option(metavar="M", help="jump: rise in flight.")] = None,
    basis: Annotated[str | None, Option(metavar="trig|bspline", help="Splines; trig by default.")] = None,
    paper: Annotated[
        bool, Option("--paper", help="The paper's problem plus a posture cost; no settings.")
    ] = False,
    guess: Annotated[Path | None, Option(metavar="DIR", help="An earlier result to start from.")] = None,
    max_iterations: Annotated[int | None, Option(metavar="N", help="When the solver gives up.")] = None,
    out: Annotated[Path | None, saving.out_option("NAME")] = None,
    quiet: saving.Quiet = False,
) -> None:
    """Synthesize a motion and write its data and report.

    Options override the body and the settings in a task file.
    """
    if motion == "jump" and jump_height is None and height is not None and 0 < height < 1:
        raise ocp.InputError(f"--height is the person's. For a jump of {height:g} m, give --jump-height.")
    with naming_the_right_command(motion, "synthesize"):
        task = ocp.load_task(
            motion,
            height=height,
            mass=mass,
            sex=sex,
            person=person,
            basis=basis,
            paper=paper or None,
            speed=speed,
            steps=steps,
            step_length=step_length,
            slope=slope,
            turn=turn,
            free_timing=free_timing or None,
            side=side,
            distance=distance,
            seat_height=seat_height,
            duration=duration,
            jump_height=jump_height,
        )
    out = saving.result_folder(out, Path(motion).stem + ("-paper" if task.actuated_base else ""), "synthesis")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Audit failed")  # the verdict below says it
        result = ocp.synthesize(task, guess=guess, max_iterations=max_iterations, progress=not quiet)
    saving.save(result, out, result.verdict, quiet=quiet)
    if quiet and result.summary["audit"]["passed"] is False:
        typer.echo(result.verdict, err=True)
