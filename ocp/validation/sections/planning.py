"""The paper's example of a person and a robot whose paths cross."""

from ocp.api.planning import plan
from ocp.planning.mobile_base import MobileBase
from ocp.planning.scene_file import Scene, WalkingPerson
from ocp.prediction.terms import Reach
from ocp.validation.checks.section import Check, Section

_METHOD = (
    "A synthesized walker and a mobile robot reach one spot at the same moment. The distance is the least "
    "between their surfaces in 4 s, and below zero they collide. No measurement is involved."
)


def planning_section() -> Section:
    scene = Scene(
        constraints=(Reach("pelvis", (2.4, 0, 0), ignore_height=True),),
        person=WalkingPerson(speed=1.2, position=(-2.4, 0)),
        robot=MobileBase(start=(0.8, -1.3), goal=(-0.8, 1.3)),
    )
    found = plan(scene, progress=False)
    apart, together = found.apart.least_distance, found.together.least_distance
    checks = [
        Check("planning.apart", "Distance when planned apart", apart, "m", most=0),
        Check(
            "planning.together", "Distance when planned together", together, "m", found.min_distance - 1e-3
        ),
    ]
    return Section("Planning with a robot", [_METHOD], checks)
