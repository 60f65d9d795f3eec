"""`ocp plan`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import ocp
from ocp.cli.commands.predict import Network
from ocp.cli.shared import saving
from ocp.cli.shared.mix_ups import naming_the_right_command


def plan(
    scene: Annotated[Path, Argument(metavar="SCENE.toml", help="A person, a robot, goals and obstacles.")],
    robot_priority: Annotated[
        float | None,
        Option(metavar="WEIGHT", help="Well below 1 the robot gives way, well above 1 the person does."),
    ] = None,
    network: Network = "vred",
    out: Annotated[Path | None, saving.out_option("NAME")] = None,
    quiet: saving.Quiet = False,
) -> None:
    """Plan a robot's motion together with the forecast of a person.

    A scene file can be as short as this, in metres and seconds:

    \b
      [person]  # a synthesized walk; or: recording = "walk.bvh" and at = 2.0
      speed = 1.2
      position = [-2.4, 0.0]
      [robot]
      type = "base"
      start = [0.8, -1.3]
      goal = [-0.8, 1.3]
    """
    out = saving.result_folder(out, scene.stem or "plan", "plan")
    with naming_the_right_command(scene, "plan", "predict --scene"):
        result = ocp.plan(scene, robot_priority=robot_priority, network=network, progress=not quiet)
    saving.save(result, out, result.verdict, quiet=quiet)
