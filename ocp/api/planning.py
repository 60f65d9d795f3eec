"""From a scene to a plan for a person and a robot."""

from dataclasses import fields, replace
from functools import lru_cache

from ocp.api.prediction import observation_of, observe
from ocp.api.recordings import AnyRecording
from ocp.api.strides import repeat_stride
from ocp.api.synthesis import synthesize
from ocp.body import Body
from ocp.errors import InputError
from ocp.files.disk import AnyPath
from ocp.interrupts import interruptible
from ocp.motion import Motion
from ocp.planning.plan import Plan
from ocp.planning.planner import plan_together
from ocp.planning.scene_file import RecordedPerson, Scene, WalkingPerson, scene_of
from ocp.prediction.predictor import Predictor
from ocp.results.forecast.plan import JointPlan
from ocp.results.motion.result import Result
from ocp.synthesis.tasks import gait

HORIZON = 4.0  # s
_RUN_UP = 2.0  # s of a synthesized walk before the forecast starts
_BODY_MASS_INDEX = 23.8  # that of the default body


@interruptible
def plan(
    scene: Scene | AnyPath,
    recording: AnyRecording | None = None,
    *,
    at: float | None = None,
    robot_priority: float | None = None,
    network: AnyPath = "vred",
    progress: bool = True,
) -> JointPlan:
    """Optimize the forecast of the scene's person and the motion of its robot together, and also apart.

    Raises `InputError` for a scene that cannot be used, and `NoSolutionError` if the solver fails.

    Args:
        scene: a `Scene` or its file. Its horizon is 4 s by default.
        recording: takes the place of the scene's person.
        at: the last moment of the recording that is seen, in seconds; by default its end.
        robot_priority: a factor in place of the scene's. Well below 1 the robot gives way, and well above 1
            the person.
        network: "vred", "bidirectional", "transformer", "dct-mlp", or an ONNX file that `train` wrote.
        progress: whether to show the synthesis of a scene's walk on standard error.
    """
    known = scene_of(scene)
    name = "The scene" if isinstance(scene, Scene) else str(scene)
    if known.robot is None:
        raise InputError(f"{name} has no [robot] to plan for. `ocp predict` forecasts a person alone.")
    coordination = known.coordination
    if robot_priority is not None:
        coordination = replace(coordination, robot_priority=robot_priority)
    predictor = Predictor(network)
    if recording is not None:
        motion = observation_of(recording)
    elif at is not None:
        raise InputError("`at` goes with a recording. The scene's own person has their time in the scene.")
    elif isinstance(known.person, RecordedPerson):
        motion, at = observation_of(known.person.recording), known.person.at
    elif isinstance(known.person, WalkingPerson):
        motion = _walk(known.person, progress)
    else:
        raise InputError(f"{name} has no [person]. Give it a recording and a time, or the speed of a walk.")

    found = plan_together(
        observe(predictor, motion, at),
        known.robot,
        horizon=known.horizon or HORIZON,
        costs=known.costs,
        constraints=known.constraints,
        coordination=coordination,
        predictor=predictor,
    )
    values = {field.name: getattr(found, field.name) for field in fields(Plan)}
    return JointPlan(**values, _recording=motion, _coordination=coordination)


def _walk(person: WalkingPerson, progress: bool) -> Motion:
    """It ends with the pelvis over the person's position, at time zero."""
    walk = repeat_stride(_stride(person.height, person.speed, progress), _RUN_UP, heading=person.heading)
    shift = [*(person.position - walk.root_positions[-1, :2]), 0]
    return replace(walk, root_positions=walk.root_positions + shift, start=-_RUN_UP)


@lru_cache(maxsize=8)  # the synthesis takes longer than a plan, and a scene is often planned again
def _stride(height: float, speed: float, progress: bool) -> Result:
    return synthesize(gait(Body(height, _BODY_MASS_INDEX * height**2), speed=speed), progress=progress)
