"""`ocp predict`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

import ocp
from ocp.cli.shared import reading, saving
from ocp.cli.shared.mix_ups import naming_the_right_command
from ocp.errors import InputError

Network = Annotated[
    str, Option(metavar="NAME|FILE", help="A shipped network, or an .onnx file of `ocp train`.")
]


@reading.with_read_options
def predict(
    file: Annotated[
        Path, Argument(metavar="FILE", help=f"The person, as {reading.SKELETONS}, keypoints or markers.")
    ],
    at: Annotated[float, Option(metavar="S", help="The last moment that is seen, on the recording's clock.")],
    horizon: Annotated[float | None, Option(metavar="S", help="How far ahead; the scene's, or 1 s.")] = None,
    network: Network = "vred",
    goal: Annotated[
        list[str] | None,
        Option(metavar="JOINT=X,Y,Z[@T]", help="Where a joint is at the end, or T s after --at. Repeatable."),
    ] = None,
    scene: Annotated[Path | None, Option(metavar="SCENE.toml", help="Goals and obstacles.")] = None,
    search: Annotated[bool, Option("--search", help="Find the arrival time, up to the horizon.")] = False,
    samples: Annotated[int, Option(metavar="N", help="Also save this many sampled futures.")] = 0,
    physical: Annotated[
        bool, Option("--physical", help="Make it obey the body's physics, and find torques and forces.")
    ] = False,
    mass: Annotated[float | None, Option(metavar="KG", help="--physical: the person's mass.")] = None,
    sex: Annotated[str, Option(metavar="male|female", help="--physical: whose mass distribution.")] = "male",
    name_map: reading.NameMap = None,
    out: Annotated[Path | None, saving.out_option("NAME-predicted")] = None,
    quiet: saving.Quiet = False,
    *,
    read: reading.ReadOptions,
) -> None:
    """Forecast a person's motion, bent to any goals and obstacles.

    Positions are in metres, in the recording's world frame with z up, as `ocp view` shows it.
    """
    goals = [_goal(text) for text in goal or ()]
    if search and scene is None and all(goal.at is not None for goal in goals):
        raise InputError("--search finds when a goal is reached, so it needs a --goal without @T.")
    out = saving.result_folder(
        out, f"{saving.stem(file)}-predicted", "synthesis" if physical else "prediction", file
    )
    recording = ocp.read(file, **read)
    if not quiet:
        reading.print_notes(recording)
    with naming_the_right_command(scene, "plan", "predict --scene"):
        prediction = ocp.predict(
            recording,
            at=at,
            horizon=horizon,
            network=network,
            constraints=goals,
            scene=scene,
            search=search,
            name_map=name_map,
            samples=samples,
            physical=physical,
            mass=mass,
            sex=sex,
        )
    for note in () if quiet else getattr(prediction, "notes", ()):
        if recording.source is None or note not in recording.source.notes:
            echo(f"Note: {reading.printable(note)}", err=True)
    saving.save(prediction, out, prediction.verdict, quiet=quiet)


def _goal(text: str) -> "ocp.Reach":
    joint, _, place = text.partition("=")
    point, timed, time = place.partition("@")
    try:
        x, y, z = map(float, point.split(","))
        at = float(time) if timed else None
    except ValueError:
        raise InputError(
            f"--goal {text!r} is not JOINT=X,Y,Z or JOINT=X,Y,Z@T, such as right_wrist=0.6,0.2,1.1@0.8."
        ) from None
    try:
        return ocp.Reach(joint.strip(), (x, y, z), at)
    except InputError as error:
        raise InputError(f"--goal {text!r}: {error}") from None
