"""The task of recovering from a push, or from a lean."""

import cmath
import math

import numpy as np

from ocp.body import Body
from ocp.errors import InputError, check_number, check_whole
from ocp.interrupts import interruptible
from ocp.synthesis.constraints import NoPenetration
from ocp.synthesis.problem.mesh import Mesh
from ocp.synthesis.problem.task import FreeTiming, Task
from ocp.synthesis.problem.terms import Constraint
from ocp.synthesis.recovery.plan import Upset
from ocp.synthesis.recovery.search import FewestSteps
from ocp.synthesis.recovery.standing import Standing
from ocp.synthesis.recovery.terms import NearState, Reaction, Shove, StrengthAtSpeed
from ocp.synthesis.recovery.walking import STEPS, Walking
from ocp.synthesis.tasks.common import physical_constraints
from ocp.synthesis.tasks.style import natural_costs

PUSH_SECONDS, REACTION_TIME = 0.2, 0.15
STEEPEST_LEAN = 0.8  # rad
_LEAD = 0.1  # s of standing before the push
_PROBE_SPEED, _PROBE_DURING = 0.5, (0.02, 0.42)  # m/s and s, of the push by which a lean is tried
_UNAWARE, _SETTLING = 0.05, 0.2  # s between knots before the reaction, and at the end
_STRONGEST = 5.0  # m/s
# Keeping upright matters less than usual, or the arms would do what people do with their hips.
_POSTURE = {
    "pelvis_tilt": 0.5,
    "pelvis_list": 8.0,
    "hip_flexion_*": 0.0,
    "lumbar_extension": 1.0,
    "arm_flex_*": 2.0,
}
_AS_WALKED = 3e-4  # rad or m


@interruptible
def recover(
    body: Body,
    *,
    impulse: float | None = None,
    direction: float = 0.0,
    point: str = "chest",
    duration: float = PUSH_SECONDS,
    reaction_time: float = REACTION_TIME,
    steps: int | None = None,
    speed: float | None = None,
    phase: float | None = None,
    lean: float | None = None,
) -> Task:
    """A person takes a push with as few steps as they can, and ends at rest, or walking on.

    Args:
        body: who is pushed.
        impulse: of the push, in N·s; 60 by default. Its force rises and falls evenly.
        direction: in which it sends the person, in radians anticlockwise from ahead.
        point: where it acts: a joint, link or named point, such as "pelvis" or "right_shoulder".
        duration: of the push, in seconds.
        reaction_time: the seconds from its start until any muscle answers.
        steps: 0 to 3, to try only that many.
        speed: in m/s, of someone who is pushed while walking, and who walks on.
        phase: when in that stride the push starts, from 0 at right heel strike to 1; 0.25 by default.
        lean: in place of a push, the radians by which the person leans forward on a rope that is let go.
    """
    body.frame_id(point)
    duration = check_number("duration", duration, 0.05, 1, "s")
    reaction_time = check_number("reaction_time", reaction_time, 0.05, 0.6, "s")
    if abs(direction := check_number("direction", direction)) > 7:
        raise InputError(
            f"direction is in radians: {direction:g} looks like degrees. Use {math.radians(direction):.3g}."
        )
    counts = range(4) if steps is None else [check_whole("steps", steps, 0, 3)]
    if phase is not None and speed is None:
        raise InputError("phase is a moment in a walker's stride. Give the speed too.")
    settings: dict[str, float | str]
    upset: Upset
    if lean is not None:
        if impulse is not None or speed is not None or direction:
            raise InputError("A lean is forwards and from standing. Leave out impulse, direction and speed.")
        if 1 < check_number("lean", lean) < 90:
            raise InputError(
                f"lean is in radians: {lean:g} looks like degrees. Use {math.radians(lean):.3g}."
            )
        settings = {"lean": check_number("lean", lean, 0.02, STEEPEST_LEAN, "rad")}
        push = Shove.of("pelvis", _PROBE_SPEED * body.mass, 0.0, _PROBE_DURING)
        upset = Standing(body, _PROBE_SPEED, float(np.mean(_PROBE_DURING)), reaction_time, lean)
        search = FewestSteps(upset, push, 0.0, counts)
    else:
        impulse = check_number(
            "impulse", 60.0 if impulse is None else impulse, 1, _STRONGEST * body.mass, "N·s for this body"
        )
        kick, start = cmath.rect(impulse / body.mass, direction), _LEAD
        settings = {"impulse": impulse, "direction": direction, "point": point, "duration": duration}
        if speed is None:
            upset = Standing(body, kick, start + duration / 2, start + reaction_time)
        elif steps is not None:
            raise InputError(f"A walker is back in their gait after {STEPS} steps. Leave out steps.")
        else:
            phase = check_number("phase", 0.25 if phase is None else phase, 0, 1)
            upset = walker = Walking(body, speed, phase, kick, reaction_time)
            start, counts, settings = walker.pushed, [STEPS], settings | {"speed": speed, "phase": phase}
        settings["push_starts"] = start
        search = FewestSteps(
            upset, Shove.of(point, impulse, direction, (start, start + duration)), 1.0, counts
        )
    return _task(body, search, settings | {"reaction_time": reaction_time})


def _task(body: Body, search: FewestSteps, settings: dict[str, float | str]) -> Task:
    upset, plan, (start, end) = search.upset, search.plans()[0], search.push.window(math.inf)
    t, names, reacts = upset.undisturbed, body.coordinate_names, upset.reacts
    q, v = (dict(zip(names, table[0].tolist(), strict=True)) for table in (t.q, t.v))
    first = NearState(q, v, room=_AS_WALKED * bool(upset.knots), at=0.0)
    later = (reacts, plan.contacts.duration)
    constraints: list[Constraint] = [
        first,
        upset.ending(),
        Reaction(t, reacts),
        StrengthAtSpeed(during=later),
    ]
    for term in physical_constraints():
        if isinstance(term, NoPenetration):  # a heel or a foot may only just have lifted at the start
            constraints.append(NoPenetration(during=(0, reacts)))
            term.during = later
        constraints.append(term)
    unaware = np.linspace(start, reacts, max(round((reacts - start) / _UNAWARE), 1) + 1).tolist()
    return Task(
        body,
        plan.contacts,
        natural_costs(_POSTURE, body=body),
        constraints,
        mesh=Mesh(
            spacing=_SETTLING, refinements=3, extra_knots=[*upset.knots, reacts] if upset.knots else unaware
        ),
        name="recover",
        sketch=plan.sketch,
        settings=settings,
        timing=FreeTiming(most=1.8, after=max(reacts, end * search.wanted)),
        elements=[search.push] if search.wanted else [],
        _search=search,
        _rough=True,
    )
